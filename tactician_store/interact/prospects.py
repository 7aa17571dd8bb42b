"""Which open goals one tactic closes, and which are false."""

from collections.abc import Iterator, Sequence

from tactician_store.budget import CLOSER_SECONDS, PROSPECT_EFFORT, PROSPECT_SECONDS
from tactician_store.candidates.forms import FINISHER_FORMS
from tactician_store.coq.link import Requests
from tactician_store.coq.protocol import TextState
from tactician_store.coq.runner import Runner
from tactician_store.coq.stepper import Stepper
from tactician_store.results import Prospect, Subgoal

_MOST_GOALS, _MOST_HYPOTHESES = 12, 3
_PLAIN = (
    *("reflexivity", "assumption", "discriminate", "contradiction", "now constructor", "auto"),
    *("congruence", "lia", "simpl; congruence", "easy", "tauto", "eauto"),
)
_SIMPLIFYING = ("simpl in *; lia", "simpl; auto", "subst; auto", "simpl in *; intuition congruence")


def prospects(
    coq: Requests, stepper: Stepper, state: TextState, goals: Sequence[Subgoal]
) -> Iterator[Prospect]:
    """Only the goals of which something is found. To close one with an evar would decide others."""
    goals = goals[:_MOST_GOALS]
    for position, goal in enumerate(goals):
        stepper.single_out(state, position)
        runner = Runner(coq, PROSPECT_SECONDS, found=True)
        if runner.root.has_evar:
            continue
        if tactic := _closer(runner, goal):
            yield Prospect(position + 1, f"{tactic}.")
        else:
            values = runner.goals.counterexample(runner.root, PROSPECT_EFFORT)
            yield from () if values is None else [Prospect(position + 1, counterexample=values)]


def _closer(runner: Runner, goal: Subgoal) -> str | None:
    def first(tactics: Sequence[str]) -> str | None:
        trials = runner.run(runner.root, tactics, CLOSER_SECONDS)
        return next((x.tactic for x in trials if not x.failure and not x.nodes), None)

    def by_lemma() -> str | None:
        fitting = runner.goals.finishers(runner.root)
        return first([FINISHER_FORMS[each.kind].format(each.subject) for each in fitting])

    return first([*_PLAIN, *_by_hypothesis(goal), *_SIMPLIFYING]) or by_lemma()


def _by_hypothesis(goal: Subgoal) -> Iterator[str]:
    for line in reversed(goal.hypotheses[-_MOST_HYPOTHESES:]):
        name, _, said = line.partition(" : ")
        if " = " in said or " <-> " in said:
            yield from (f"now rewrite {name}", f"simpl; now rewrite {name}")
        if " " in said:
            yield f"now inversion {name}"
