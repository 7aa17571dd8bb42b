"""A hole of a sketch as the subject of the pipeline."""

import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tactician_store.budget import OVERTIME_SECONDS
from tactician_store.coq.runner import Runner
from tactician_store.coq.verdict import Verdict
from tactician_store.pipeline.lemma_context import LemmaContext
from tactician_store.pipeline.posing import ADMITTED, OpenGoal
from tactician_store.pipeline.work import Subject
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.filling import Begun
from tactician_store.script.script import ADMIT, Move, trees


class HoleContext(Subject):
    """The gaps at `positions`, which are several only if they share existential variables.

    Creating the file `stop` ends its time early.
    """

    is_for_user, audit_seconds = True, OVERTIME_SECONDS

    def __init__(
        self,
        lemma: LemmaContext,
        begun: Begun,
        positions: Sequence[int],
        seconds: float,
        stop: Path,
    ) -> None:
        self.name, self.seconds, self.trace = lemma.name, seconds, lemma.trace
        self._lemma, self._begun, self._positions, self._stop = lemma, begun, positions, stop
        self._deadline = time.monotonic() + seconds

    def seconds_left(self) -> float:
        return 0 if self.is_cancelled() else self._deadline - time.monotonic()

    def is_cancelled(self) -> bool:
        return self._stop.exists()

    def end_within(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def start(self) -> Runner:
        self._lemma.session.choose_gaps(self._positions)
        return self._lemma.runner(self.seconds_left(), self._stop, found=True)

    def pose(self) -> OpenGoal:
        """Several goals have no one tactic for a proof, so theirs is checked within the sketch."""
        runner, begun = self.start(), self._begun
        if len(self._positions) == 1:
            return OpenGoal(ScriptChecker.of_tactic(runner, begun.style), [])

        def texts(moves: Sequence[Move]) -> Iterator[str]:
            if proofs := by_position(self._positions, moves):
                yield from begun.fillings(with_admits(begun, proofs))

        def check(text: str, *, audit: bool = False) -> Verdict:
            return runner.checker.script(text, ADMITTED, commands=begun.commands, audit=audit)

        return OpenGoal(ScriptChecker(runner, texts, check, style=begun.style), [])


def by_position(positions: Sequence[int], moves: Sequence[Move]) -> dict[int, Sequence[Move]]:
    """The proof of each gap. Empty if the moves do not make one for each."""
    proofs = trees(moves) if positions[1:] else [moves]
    return dict(zip(positions, proofs, strict=True)) if len(proofs) == len(positions) else {}


def with_admits(begun: Begun, proofs: Mapping[int, Sequence[Move]]) -> list[Move]:
    """The moves for all gaps, with `admit` for each that has no proof."""
    return [move for at in range(len(begun.offsets())) for move in proofs.get(at, [ADMIT])]
