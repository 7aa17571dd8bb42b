"""Filling a sketch: each hole goes through the pipeline alone, with the whole of the timeout."""

import time
from collections.abc import Sequence
from dataclasses import replace

from tactician_store.coq.verdict import Refused
from tactician_store.environment import file_seconds
from tactician_store.errors import CoqError
from tactician_store.pipeline import pipeline
from tactician_store.pipeline.board import Board, HoleResult
from tactician_store.pipeline.hole_context import HoleContext, by_position, with_admits
from tactician_store.pipeline.stages import barring, vetting
from tactician_store.pipeline.work import Work
from tactician_store.results import Hole, Subgoal
from tactician_store.script.script import Move, Script
from tactician_store.search.problem import Lane

_POLL_SECONDS = 0.01
_MISFIT = "A proof was found, but it does not work at this place in the sketch."


class Filler:
    """Fills the holes of a begun proof from the byte `start` on, and sets `work.outcome`."""

    def __init__(self, work: Work, board: Board, start: int) -> None:
        context = work.subject.lemma_context
        assert context is not None
        barring.run(work)
        goal = context.pose()
        assert goal.begun is not None
        self._work, self._board, self._context = work, board, context
        self._checker, self._begun, self._lines = goal.checker, goal.begun, goal.gap_lines
        offsets = self._begun.offsets()
        self._groups = [x for x in self._begun.groups if offsets[x[-1]] >= start]

    def run(self) -> None:
        board, holes, lane = self._board, range(len(self._groups)), self._work.lane
        for hole in filter(board.claim, holes):
            self._own(hole)
        for hole in (x for x in reversed(holes) if not board.result_file(x).exists()):
            result = self._search(hole, Lane(max(1, lane.number), max(2, lane.of)))
            if result.moves:
                board.post(hole, result)
        while not all(board.result_file(hole).exists() for hole in holes):
            time.sleep(_POLL_SECONDS)
        self._assemble([board.result(hole) for hole in holes])

    def _own(self, hole: int) -> None:
        """Others wait for its result, so there must be one whatever happens."""
        lost = replace(self._work.outcome, message="Coq was lost in this search.", stopped="time")
        result = HoleResult(lost)
        try:
            result = self._search(hole, Lane())
        except CoqError:
            self._board.lost += 1
            raise
        finally:
            self._board.post(hole, result)

    def _search(self, hole: int, lane: Lane) -> HoleResult:
        whole, stop = self._work, self._board.result_file(hole)
        given = self._groups[hole], whole.settings.timeout, stop
        work = replace(whole, subject=HoleContext(self._context, self._begun, *given), lane=lane)
        pipeline.run(work)
        return HoleResult(work.outcome, work.script.moves if work.script else ())

    def _assemble(self, results: Sequence[HoleResult]) -> None:
        work, checker = self._work, self._checker
        checker.runner.extend(file_seconds())
        found = [
            by_position(x, y.moves) for x, y in zip(self._groups, results, strict=True) if y.moves
        ]
        proofs, script = self._fitting(found)
        message = None
        if len(proofs) == len(self._lines):
            verdict = checker.verdict(with_admits(self._begun, proofs))
            message = _refusal(verdict) if isinstance(verdict, Refused) else self._take(verdict)
        used = [y.outcome for x, y in zip(self._groups, results, strict=True) if x[0] in proofs]
        work.outcome = replace(
            work.outcome,
            filled=len(proofs),
            replayed=tuple(dict.fromkeys(x for each in used for x in each.replayed)),
            conjectures=tuple(dict.fromkeys(x for each in used for x in each.conjectures)),
        )
        if work.outcome.proof is None:
            holes = self._left(results, proofs)
            is_written = script and proofs and self._context.purpose.writes_partial
            work.outcome = replace(
                work.outcome,
                message=message,
                partial=script and script.text,
                place=self._context.place("Admitted.") if is_written else None,
                goals=tuple(Subgoal(each.goal, each.hypotheses) for each in holes),
                holes=holes,
                stopped=next((each.stopped for each in holes if each.stopped), "exhausted"),
            )

    def _fitting(
        self, found: Sequence[dict[int, Sequence[Move]]]
    ) -> tuple[dict[int, Sequence[Move]], Script | None]:
        """All the proofs if they go together, or else each that goes with those before it."""

        def checked(proofs: dict[int, Sequence[Move]]) -> Script | None:
            return self._checker.unfinished(with_admits(self._begun, proofs))

        every = {at: proof for each in found for at, proof in each.items()}
        if script := checked(every):
            return every, script
        kept: dict[int, Sequence[Move]] = {}
        script = checked(kept)
        for each in found:
            if longer := checked(kept | each):
                kept, script = kept | each, longer
        return kept, script

    def _take(self, script: Script) -> str | None:
        """Gives the reason if the sketch itself rests on something false."""
        work, before = self._work, self._work.outcome
        work.take(script, self._checker)
        if objection := vetting.run(work):
            work.outcome = before
        return objection

    def _left(
        self, results: Sequence[HoleResult], proofs: dict[int, Sequence[Move]]
    ) -> tuple[Hole, ...]:
        pairs = zip(self._groups, results, strict=True)
        by_gap, holes = {at: result for group, result in pairs for at in group}, []
        for number, at in enumerate(sorted(by_gap), 1):
            if at not in proofs:
                (outcome, moves), goal = by_gap[at], self._context.session.gap(at)
                said = outcome.counterexample, _MISFIT if moves else outcome.message
                place = number, self._lines[at], goal.conclusion.text, goal.lines()
                holes.append(Hole(*place, *said, outcome.stopped))
        return tuple(holes)


def _refusal(refused: Refused) -> str:
    return f"No goal is left, but the proof is refused: {' '.join(refused.why.split())}"
