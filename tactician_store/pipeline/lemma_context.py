"""A whole lemma as the subject of the pipeline."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store.changes.evidence import Evidence
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.link import Meter, SearchLink, Trial
from tactician_store.coq.names import KnownMeanings
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Stepper
from tactician_store.pipeline.bad_premises import BadPremises
from tactician_store.pipeline.posing import OpenGoal, pose
from tactician_store.pipeline.work import Subject
from tactician_store.project.sources import source_hash
from tactician_store.results import Place
from tactician_store.search.trace import Trace
from tactician_store.session.earlier_proofs import EarlierProofs


@dataclass(frozen=True)
class Purpose:
    """What a lemma's proof is wanted for, and what it must keep to."""

    # Which kind of proof a result would replace, as in `Place`. None in an evaluation.
    replaces: str | None = None
    writes_partial: bool = False  # whether an unfinished proof is to be written too
    # The section variables that would change a type which later lines may rely on.
    unwanted: frozenset[str] = frozenset()
    is_endless: bool = False  # whether its own proof is known not to end
    bad_premises: BadPremises = field(default_factory=BadPremises)
    evidence: Evidence = field(default_factory=Evidence)  # of what has broken its proof


class LemmaContext(Subject):
    """The Coq and the deadline for one lemma. Creating the file `stop` ends it early.

    `on_second` is told each whole second that has been spent.
    """

    def __init__(
        self,
        session: Session,
        source: bytes,
        lemma: Lemma,
        purpose: Purpose,
        earlier: EarlierProofs,
        seconds: float,
        *,
        began: float,
        stop: Path | None,
        trace: Trace | None,
        on_second: Callable[[int], None],
    ) -> None:
        self.session, self.source, self.lemma, self.purpose = session, source, lemma, purpose
        self.name, self.is_for_user = lemma.name, purpose.replaces is not None
        self.lemma_context, self.earlier, self.trace = self, earlier, trace
        self.began, self.seconds, self._stop = began, seconds, stop
        self._on_second, self._told = on_second, -1
        self.meter = Meter(on_trials=self._on_trials)
        self._meanings: KnownMeanings = {}
        self._barred: dict[str, str] = {}

    def seconds_left(self) -> float:
        spent = time.monotonic() - self.began
        if self._told != int(spent):
            self._told = int(spent)
            self._on_second(self._told)
        return 0 if self.is_cancelled() else self.seconds - spent

    def is_cancelled(self) -> bool:
        return self._stop is not None and self._stop.exists()

    def end_within(self, seconds: float) -> None:
        self.seconds = min(self.seconds, time.monotonic() - self.began + seconds)

    def start(self, found: bool = False, seconds: float = float("inf")) -> Runner:
        """A new search at the statement, or with `found`, at what Coq last found."""
        return self.runner(min(seconds, self.seconds_left()), self._stop, found=found)

    def runner(self, seconds: float, stop: Path | None, *, found: bool) -> Runner:
        """A search that is not held to the lemma's deadline."""
        return Runner(
            self.session.channel,
            seconds,
            stop,
            found=found,
            meanings=self._meanings,
            barred=self._barred,
            meter=self.meter,
        )

    def pose(self) -> OpenGoal:
        """Pose the lemma. That may read its begun proof, which ends every earlier search."""
        return pose(self.session, self.source, self.lemma, self.purpose.replaces, self.start)

    def stepper(self) -> Stepper:
        """A stepper for running text from the start of the proof."""
        return Stepper(self.session.channel, self.meter)

    def place(self, ending: str, *, verbatim: bool = False) -> Place | None:
        if (replaces := self.purpose.replaces) is None:
            return None
        return Place(source_hash(self.source), self.lemma.body, replaces, ending, verbatim)

    def _on_trials(self, link: SearchLink, group: GoalGroup, trials: Sequence[Trial]) -> None:
        if self.trace:
            self.trace.on_trials(link, group, trials)
        self.seconds_left()
