"""Running a script from a line of a proof."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tactician_store.coq.protocol import TextState
from tactician_store.coq.runner import Runner
from tactician_store.coq.sentences import line_at, sentences
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.coq.verdict import Refused
from tactician_store.environment import file_seconds
from tactician_store.errors import ErrorInfo, TacticianStoreError
from tactician_store.interact.place import AtLemma
from tactician_store.interact.scripts import FileDraft, SentScript
from tactician_store.pipeline.stages.vetting import bar_false_premises
from tactician_store.results import OpenGoals, Subgoal
from tactician_store.settings import LONGEST_SECONDS

_LONGEST_SCRIPT = 100_000  # characters
_MOST_GOALS = 50
_UNSHELVE = "Unshelve."  # the one command that a script may hold


class Tried(NamedTuple):
    """What a script has left. `stepper` and `state` serve until Coq reads on."""

    goals: OpenGoals
    error: ErrorInfo | None  # of the sentence that failed
    stepper: Stepper
    state: TextState
    draft: FileDraft


def check_limits(text: str, seconds: float) -> None:
    if len(text) > _LONGEST_SCRIPT or not 0 < seconds <= LONGEST_SECONDS:
        raise TacticianStoreError(
            f"a script or a command may have {_LONGEST_SCRIPT:,} characters, and a timeout above 0 "
            f"and up to {LONGEST_SECONDS} s. Change them."
        )


def try_script(here: AtLemma, line: int, text: str, seconds: float) -> Tried:
    """Run a script from before the first sentence of a proof that ends on a line or after it."""
    check_limits(text, seconds)
    (session, source, lemma), script = here, SentScript(text)
    later = (x for x in lemma.parts if x.role != "bullet" and line_at(source, x.span.stop) >= line)
    cut = next((part.span.start for part in later), lemma.last.start)
    own, draft = [x for x in lemma.parts if x.span.start < cut], script.drafted(source, lemma, cut)
    stepper = Stepper(session.channel)
    texts = [part.span.of(source).decode(errors="surrogateescape") for part in own]
    texts += script.sentences
    state, deadline = stepper.root, time.monotonic() + file_seconds()
    for position, each in enumerate(texts):
        deadline = time.monotonic() + seconds if position == len(own) else deadline
        commands = position < len(own) or each == _UNSHELVE
        after = stepper.step(state, each, deadline - time.monotonic(), commands=commands)
        if isinstance(after, Failed):
            said = (error := stepper.error(after)).message
            if position < len(own):
                line = line_at(source, own[position].span.start)
                said = f"The file's own proof fails on line {line}: {said}"
            goals = replace(_open_goals(here, stepper, state), error=said, failed=each)
            return Tried(goals, error, stepper, state, draft)
        state = after
    goals = _open_goals(here, stepper, state)
    if not (state.open or state.shelved):
        others = (part.span.of(source) for part in own if part.role not in ("tactic", "bullet"))
        spare = sum(len(list(sentences(each))) for each in others) + texts.count(_UNSHELVE)
        goals = _ended(here, goals, texts, spare)
    return Tried(goals, None, stepper, state, draft)


def focused_goals(stepper: Stepper, state: TextState) -> tuple[Subgoal, ...]:
    found = (stepper.goal(state, position) for position in range(min(state.focused, _MOST_GOALS)))
    return tuple(Subgoal(goal.conclusion.text, goal.lines()) for goal in found)


def _open_goals(here: AtLemma, stepper: Stepper, state: TextState) -> OpenGoals:
    counts = state.focused, state.unfocused, state.shelved
    return OpenGoals(here.lemma.name, focused_goals(stepper, state), *counts, False)


def _ended(here: AtLemma, goals: OpenGoals, texts: Sequence[str], commands: int) -> OpenGoals:
    runner, script = Runner(here.session.channel, file_seconds()), "\n".join(texts)
    ending = "Defined." if here.lemma.ending == "Defined" else "Qed."
    verdict = runner.checker.script(script, [ending], commands=commands, audit=True)
    if isinstance(verdict, Refused):
        return replace(goals, error=" ".join(verdict.why.split()), failed=ending)
    if objection := bar_false_premises(runner, verdict.assumptions, script):
        return replace(goals, error=objection, failed=ending)
    return replace(goals, finished=True)
