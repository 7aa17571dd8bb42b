"""The search behind `synth`."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tactician_store.budget import EDITOR_RECHECK_SECONDS
from tactician_store.coq.link import Requests
from tactician_store.coq.runner import Runner
from tactician_store.pipeline import pipeline
from tactician_store.pipeline.goal_context import GoalContext
from tactician_store.pipeline.work import Work
from tactician_store.predict.prediction import Predictor
from tactician_store.records import Recording
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Origin, Outcome, counterexample_remark
from tactician_store.script.script import Script
from tactician_store.script.style import ProofStyle
from tactician_store.settings import SearchSettings
from tactician_store.synth.call import Call
from tactician_store.terms import Kind, tree_of

_MOST_REMEMBERED = 1000
_UNKNOWN = "Coq has not yet worked out what is to be proved here. Write out the `_` before it."


@dataclass(frozen=True)
class Answer:
    """What one call of `synth` has found."""

    script: Script | None
    style: ProofStyle
    seconds: float
    advice: str = ""  # if there is no script
    origins: tuple[Origin, ...] = ()
    assumptions: tuple[str, ...] | None = None
    stopped: str | None = None  # as in `Outcome`


@dataclass(frozen=True)
class Sources:
    """What a search learns from."""

    predictor: Predictor
    requirements: Sequence[str]
    earlier: Recording
    shares: bool = True  # as in `Work`


class Synth:
    """An editor runs a sentence again at each change above it, so a goal's proof is remembered."""

    def __init__(self, settings: SearchSettings) -> None:
        self._settings = settings
        self._found: dict[object, tuple[Script, tuple[Origin, ...]]] = {}

    def answer(self, coq: Requests, call: Call, sources: Sources) -> Answer:
        seconds, began = call.seconds_or(self._settings.timeout), time.monotonic()
        runner = Runner(coq, seconds, found=True)
        style = ProofStyle.of_tactics([each.text for each in sources.earlier.tactics.values()])
        subject, goal = (
            GoalContext(runner, call.lemma, seconds, style),
            runner.goals.first(runner.root),
        )
        if not call.is_placed and _is_unknown(runner):
            return Answer(None, style, time.monotonic() - began, _UNKNOWN)
        if call.allowed is not None:
            subject.overtime = 0
        required, predictor = dict.fromkeys(sources.requirements), sources.predictor
        around = Surroundings(predictor.memory, name=call.lemma, required=required)
        outcome = Outcome("", 0, call.lemma, "unproved")
        work = Work(subject, self._settings, predictor, around, outcome, hints=tuple(call.hints))
        work.shares = sources.shares
        key = (goal.names, *(term.id for term in (*goal.hypotheses, goal.conclusion)), *call.hints)
        if remembered := self._found.pop(key, None):
            _take_again(work, *remembered, has_patience=call.allowed is None)
        pipeline.run(work)
        took, outcome = time.monotonic() - began, work.outcome
        if work.script is None:
            return Answer(None, style, took, _advice(outcome, call), stopped=outcome.stopped)
        self._found[key] = work.script, outcome.replayed
        if len(self._found) > _MOST_REMEMBERED:
            del self._found[next(iter(self._found))]
        return Answer(work.script, style, took, "", outcome.replayed, outcome.assumptions)


def _is_unknown(runner: Runner) -> bool:
    """Whether the goal is like `?P 1`, as in `exist _ 1 ltac:(synth)`. Anything would prove it."""
    if not runner.root.has_evar:
        return False
    tree = tree_of(runner.goals.first(runner.root, trees=True).conclusion)
    return tree is not None and tree.kind is Kind.EVAR


def _take_again(work: Work, old: Script, origins: tuple[Origin, ...], has_patience: bool) -> None:
    checker = work.subject.pose().checker
    checker.runner.extend(EDITOR_RECHECK_SECONDS * has_patience)
    if script := checker.accepted(old.moves):
        work.take(script._replace(conjectures=old.conjectures), checker)
        work.outcome = replace(work.outcome, replayed=origins)


def _advice(outcome: Outcome, call: Call) -> str:
    if outcome.counterexample is not None:
        return counterexample_remark(outcome.counterexample, "goal")
    word = "Fill" if call.call == "fill" else "synth"
    return outcome.message or f"Try: {word} SECONDS using LEMMA, LEMMA"
