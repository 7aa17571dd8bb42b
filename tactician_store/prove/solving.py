"""The order of the work on one lemma: refute it, mend its text, try a twin's text, then search.

If the proof turns out to rest on a false lemma, that lemma is barred and the work starts again.
"""

from contextlib import suppress
from dataclasses import replace

from tactician_store.candidates.registry import COUNTEREXAMPLE, REPLAY
from tactician_store.coq.lemma import LTAC1, LTAC2
from tactician_store.coq.runner import REFUTING_EFFORT
from tactician_store.predict.prediction import Predictor
from tactician_store.project.sources import source_hash
from tactician_store.prove.bench import Bench
from tactician_store.prove.job import Job
from tactician_store.prove.posing import NotPosedError, Posed, own_refusal, pose
from tactician_store.prove.premises import BadPremises
from tactician_store.prove.repair import Repair
from tactician_store.prove.twins import replay_text
from tactician_store.replay.choosing import Choice
from tactician_store.replay.replay import Replay
from tactician_store.results import Outcome, Place, Subgoal
from tactician_store.script.judge import Judge
from tactician_store.script.polish import OVERTIME_SECONDS
from tactician_store.script.script import Move, Script
from tactician_store.search.problem import Problem
from tactician_store.search.registry import STRATEGIES
from tactician_store.search.vetting import bar_false_premises, unblemished
from tactician_store.session.earlier_proofs import EarlierProofs
from tactician_store.settings import SearchSettings

_REFUTING_SHARE = 0.25
_REFUTED_SHARE = 0.2  # in which to find where the broken proof of a false lemma fails
_EXPLAINING_SECONDS = 2.0  # past the limit, to find out why the author's own steps are refused


class Solving:
    """`outcome` is the best so far, and stays so if Coq is lost."""

    def __init__(
        self,
        bench: Bench,
        job: Job,
        settings: SearchSettings,
        predictor: Predictor,
        precedents: EarlierProofs,
        outcome: Outcome,
    ) -> None:
        self._bench, self._job, self._settings = bench, job, settings
        self._predictor, self._precedents = predictor, precedents
        self._strategy, self._lemma = STRATEGIES[settings.strategy], bench.lemma
        self._around = precedents.surroundings(bench.source, bench.lemma)
        self._replay: Replay | None = None
        if self._strategy.replays and REPLAY not in settings.without:
            self._replay = Replay(predictor, self._around)
        self.outcome, self.moves = outcome, tuple[Move, ...]()

    def run(self, bad_premises: BadPremises) -> None:
        if self._replaces is None:
            self._search()
            return
        self._refute()
        untried, objection = self.outcome, None
        if bad_premises.refuted or bad_premises.unmended:
            bad_premises.bar(self._bench.start(False), self._lemma.span.of(self._bench.source))
        self._find()
        while self.outcome.proof is not None and (found := self._objection()):
            self.outcome, objection = untried, f"A proof was dropped. {found}"
            self._find()
        if untried.counterexample is not None and self.outcome.proof is not None:
            self.outcome = replace(untried, message="Its proof rests on something false.")
        elif untried.counterexample is None and self.outcome.proof is None:
            message = self._own_refusal() or self.outcome.message or objection
            self.outcome = replace(self.outcome, message=message)

    def _find(self) -> None:
        is_mendable = self._lemma.mode in (LTAC1, LTAC2) and not self._strategy.external
        if self._replaces == "broken" and is_mendable:
            self._mend()
        if self.outcome.proof is None and self.outcome.counterexample is None:
            try:
                self._search()
            except NotPosedError:
                if self.outcome.partial is None:
                    raise

    def _objection(self) -> str | None:
        proof, assumptions = self.outcome.proof or "", self.outcome.assumptions
        if assumptions == () or COUNTEREXAMPLE in self._settings.without:
            return None
        return bar_false_premises(self._bench.start(False), assumptions, proof)

    def _own_refusal(self) -> str | None:
        bench, lemma = self._bench, self._lemma
        if self._replaces not in ("admitted", "begun") or not lemma.parts:
            return None
        (runner := bench.start(False)).extend(_EXPLAINING_SECONDS)
        return own_refusal(runner, bench.stepper(), bench.source, lemma)

    @property
    def _replaces(self) -> str | None:
        """As in `Place`, or None in an evaluation."""
        request = self._job.request
        if not request.for_user:
            return None
        if request.repair:
            return "broken"
        if self._lemma.ending != "Admitted":
            return "finished"
        return "begun" if self._lemma.parts and request.keep_begun else "admitted"

    @property
    def _unwanted(self) -> frozenset[str]:
        """The section variables that would change a type which later lines may rely on."""
        if self._lemma.statement not in self._job.relied_on:
            return frozenset()
        return self._lemma.optional_names - self._job.variables[self._lemma.statement]

    def _problem(self, judge: Judge) -> Problem:
        without, trace = self._settings.without, self._bench.trace
        name, lane = self._lemma.name, self._job.lane
        return Problem(judge, self._predictor, name, lane, (), without, trace, self._replay)

    def _mend(self) -> None:
        search = self._strategy.search
        repair = Repair(self._bench, self._around, self._problem, search, self._unwanted)
        exemplar = self._precedents.last_proof(self._lemma, repair.stepper)
        if self._replay and exemplar:
            self._replay.given = [Choice(exemplar, 0.9, False)]
        found = repair.run(exemplar, is_endless=self._lemma.statement in self._job.endless)
        place = self._place(found.ending, verbatim=True)
        outcome = replace(self.outcome, mended=found.mended)
        if found.error is None:
            outcome = replace(outcome, status="proved", proof=found.text, length=found.length)
            outcome = replace(outcome, assumptions=found.assumptions, warnings=found.blemishes)
            self.outcome = replace(outcome, place=place)
            if repair.is_worth_replacing:
                with suppress(NotPosedError):
                    self._search_narrowly()
        else:
            outcome = replace(outcome, message=found.error, partial=found.text)
            self.outcome = replace(outcome, place=place if self._job.request.partial else None)

    def _refute(self) -> None:
        if COUNTEREXAMPLE in self._settings.without:
            return
        runner = self._bench.start(False)
        effort = min(REFUTING_EFFORT, _REFUTING_SHARE * self._bench.seconds)
        if (values := runner.counterexample(runner.root, effort)) is not None:
            self.outcome = replace(self.outcome, counterexample=values)
            self._bench.end_within(_REFUTED_SHARE * self._bench.seconds)

    def _search(self) -> None:
        posed = self._pose()
        script = self._twins_text(posed.judge) or self._solve(posed.judge, is_first=True)
        if (script := self._unblemished(posed.judge, script)) is None:
            message = " ".join(filter(None, (self.outcome.message, _why_not(posed))))
            self.outcome = replace(self.outcome, message=message or None)
            return
        self._take(script, posed.judge)
        if self._unwanted & script.variables:
            self._search_narrowly()

    def _search_narrowly(self) -> None:
        judge = self._pose().judge
        with judge.runner.forbidding(self._unwanted):
            narrower = self._unblemished(judge, self._solve(judge))
            if narrower is not None and (self._unwanted or not narrower.blemishes):
                self._take(narrower, judge)

    def _unblemished(self, judge: Judge, script: Script | None) -> Script | None:
        if self._strategy.external:
            return script
        problem = self._problem(judge)._replace(overtime=OVERTIME_SECONDS)
        return unblemished(self._strategy.search, problem, script)

    def _pose(self) -> Posed:
        bench = self._bench
        return pose(bench.session, bench.source, self._lemma, self._replaces, bench.start)

    def _twins_text(self, judge: Judge) -> Script | None:
        replay, replaces, lemma = self._replay, self._replaces, self._lemma
        if replay is None or replaces == "broken" or not judge.runner.root.goals:
            return None
        stepper = self._bench.stepper()
        if replaces is not None:
            replay.given = self._precedents.of(lemma, stepper, own=replaces != "finished")
        if replaces in ("admitted", "begun"):
            found = self._precedents.elsewhere(
                replay.choices(judge.runner), stepper.goal(stepper.root)
            )
            self.outcome = replace(self.outcome, elsewhere=found)
        is_whole = replaces != "begun" and lemma.mode == LTAC1
        return replay_text(judge, stepper, replay) if is_whole else None

    def _solve(self, judge: Judge, *, is_first: bool = False) -> Script | None:
        if self._replay:
            self._replay.used = []
        if not judge.runner.root.goals:
            return judge.accepted([])
        problem = self._problem(judge)._replace(overtime=OVERTIME_SECONDS)
        if is_first and self._replaces is not None and self.outcome.partial is None:
            problem = problem._replace(on_unfinished=self._take_partial)
        return self._strategy.search(problem)

    def _take_partial(self, script: Script, goals: tuple[Subgoal, ...]) -> None:
        place = self._place(script.ending) if self._job.request.partial else None
        self.outcome = replace(self.outcome, partial=script.text, goals=goals, place=place)

    def _take(self, script: Script, judge: Judge) -> None:
        self.moves, self.outcome = (
            script.found,
            replace(
                self.outcome,
                status="proved",
                proof=script.text,
                length=script.length,
                imports=tuple(f"From {a} Require Import {b}." for a, b in self._strategy.imports),
                place=self._place(script.ending),
                replayed=self._replay.origins() if self._replay else (),
                assumptions=None,
                message=None,
                mended=(),
                partial=None,
                goals=(),
                warnings=script.blemishes,
            ),
        )
        if self._replaces is not None:
            self.outcome = replace(self.outcome, assumptions=judge.assumptions(script))

    def _place(self, ending: str, *, verbatim: bool = False) -> Place | None:
        if (replaces := self._replaces) is None:
            return None
        return Place(source_hash(self._bench.source), self._lemma.body, replaces, ending, verbatim)


def _why_not(posed: Posed) -> str | None:
    if posed.judge.advice or not posed.gap_lines:
        return posed.judge.advice
    return f"the goal left on line {posed.gap_lines[posed.judge.runner.furthest()]} is still open"
