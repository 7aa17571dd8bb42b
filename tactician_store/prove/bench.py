"""The time and the Coq that all the work on one lemma shares."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from tactician_store.coq.lemma import Lemma
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner, Trial
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Stepper
from tactician_store.search.trace import Trace


class Bench:
    """Its time is up after `seconds`, or as soon as the file `stop` exists."""

    def __init__(
        self,
        session: Session,
        source: bytes,
        lemma: Lemma,
        seconds: float,
        stop: Path | None,
        trace: Trace | None,
        on_second: Callable[[int], None],
    ) -> None:
        self.session, self.source, self.lemma = session, source, lemma
        self.began, self.seconds, self._stop = time.monotonic(), seconds, stop
        self.trace, self._on_second, self._told = trace, on_second, -1
        self._meanings: dict[str, dict[str, str]] = {}
        self._barred: dict[str, str] = {}
        self._workers: list[Runner | Stepper] = []

    def seconds_left(self) -> float:
        spent = time.monotonic() - self.began
        if self._told != int(spent):
            self._told = int(spent)
            self._on_second(self._told)
        return 0 if self._stop and self._stop.exists() else self.seconds - spent

    def end_within(self, seconds: float) -> None:
        self.seconds = min(self.seconds, time.monotonic() - self.began + seconds)

    def start(self, found: bool, seconds: float = float("inf")) -> Runner:
        """It takes the place of the last runner, which can then only check and look names up."""

        def on_trials(runner: Runner, group: GoalGroup, trials: Sequence[Trial]) -> None:
            if self.trace:
                self.trace.on_trials(runner, group, trials)
            self.seconds_left()

        seconds, channel = min(seconds, self.seconds_left()), self.session.channel
        runner = Runner(
            channel,
            seconds,
            self._stop,
            found=found,
            meanings=self._meanings,
            barred=self._barred,
            on_trials=on_trials,
        )
        self._workers.append(runner)
        return runner

    def stepper(self) -> Stepper:
        """At the start of the proof. It lasts until the lemma is posed again."""
        self._workers.append(stepper := Stepper(self.session.channel))
        return stepper

    @property
    def tactics_run(self) -> int:
        return sum(each.tactics_run for each in self._workers)

    @property
    def coq_seconds(self) -> float:
        return sum(each.coq_seconds for each in self._workers)
