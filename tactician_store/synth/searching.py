"""The search behind `synth`."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

from tactician_store.candidates.registry import COUNTEREXAMPLE, REPLAY
from tactician_store.coq.runner import REFUTING_EFFORT, Requests, Runner
from tactician_store.predict.prediction import Predictor
from tactician_store.records import Recording
from tactician_store.replay.replay import Replay
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Origin, counterexample_remark
from tactician_store.script.judge import Judge
from tactician_store.script.polish import OVERTIME_SECONDS
from tactician_store.script.script import Script
from tactician_store.script.style import ProofStyle
from tactician_store.search.problem import Problem
from tactician_store.search.registry import STRATEGIES
from tactician_store.search.vetting import bar_false_premises, unblemished
from tactician_store.settings import SearchSettings
from tactician_store.store import Database
from tactician_store.synth.call import Call

_AUDIT_SECONDS = 5.0
_RECHECK_SECONDS = 2.0
_MOST_REMEMBERED = 1000


@dataclass(frozen=True)
class Answer:
    script: Script | None
    style: ProofStyle
    seconds: float
    advice: str = ""  # if there is no script
    origins: tuple[Origin, ...] = ()
    assumptions: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Sources:
    """What a search learns from."""

    predictor: Predictor
    database: Database | None
    requirements: Sequence[str]
    earlier: Recording


class Synth:
    """An editor runs a sentence again at each change above it, so a goal's proof is remembered."""

    def __init__(self, settings: SearchSettings) -> None:
        self._settings = settings
        self._found: dict[object, tuple[Script, tuple[Origin, ...]]] = {}

    def answer(self, coq: Requests, call: Call, sources: Sources) -> Answer:
        seconds, began = call.seconds_or(self._settings.timeout), time.monotonic()
        runner = Runner(coq, seconds, found=True)
        style = ProofStyle.of_tactics([each.text for each in sources.earlier.tactics.values()])
        judge, goal = Judge.of_tactic(runner, style), runner.goal(runner.root)
        key = (goal.names, *(term.id for term in (*goal.hypotheses, goal.conclusion)), *call.hints)
        old, origins = self._found.pop(key, (None, ()))
        if old and call.allowed is None:
            runner.extend(_RECHECK_SECONDS)
        script, advice = old and judge.accepted(old.moves), ""
        if script is None and (values := self._counterexample(runner, seconds)) is not None:
            advice = counterexample_remark(values, "goal")
            return Answer(None, style, time.monotonic() - began, advice)
        while True:
            if script is None:
                runner.end_within(began + seconds - time.monotonic())
                script, origins = self._search(judge, call, sources)
            took = time.monotonic() - began
            if script is None:
                advice = advice or judge.advice or "Try: synth SECONDS using LEMMA, LEMMA"
                return Answer(None, style, took, advice)
            # The user's Coq waits anyway, so this is not cut short with the search.
            runner.extend(_AUDIT_SECONDS)
            assumptions = judge.assumptions(script)
            if (objection := self._objection(runner, assumptions, script)) is None:
                self._remember(key, script, origins)
                return Answer(script, style, took, "", origins, assumptions)
            script, advice = None, f"One was dropped. {objection}"

    def _counterexample(self, runner: Runner, seconds: float) -> dict[str, str] | None:
        if COUNTEREXAMPLE in self._settings.without:
            return None
        return runner.counterexample(runner.root, min(REFUTING_EFFORT, seconds / 4))

    def _objection(
        self, runner: Runner, assumptions: tuple[str, ...] | None, script: Script
    ) -> str | None:
        if COUNTEREXAMPLE in self._settings.without:
            return None
        return bar_false_premises(runner, assumptions, script.text)

    def _remember(self, key: object, script: Script, origins: tuple[Origin, ...]) -> None:
        self._found[key] = script, origins
        if len(self._found) > _MOST_REMEMBERED:
            del self._found[next(iter(self._found))]

    def _search(
        self, judge: Judge, call: Call, sources: Sources
    ) -> tuple[Script | None, tuple[Origin, ...]]:
        without, replay = self._settings.without, None
        strategy = STRATEGIES[self._settings.strategy]
        if strategy.replays and REPLAY not in without:
            required = dict.fromkeys(sources.requirements)
            around = Surroundings(sources.database, name=call.lemma, required=required)
            replay = Replay(sources.predictor, around)
        problem = Problem(
            judge,
            sources.predictor,
            call.lemma,
            hints=tuple(call.hints),
            without=without,
            replay=replay,
            overtime=OVERTIME_SECONDS if call.allowed is None else 0,
        )
        script = unblemished(strategy.search, problem, strategy.search(problem))
        return script, replay.origins() if replay else ()
