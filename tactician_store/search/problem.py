"""What a strategy is given."""

from typing import NamedTuple

from tactician_store.coq.runner import Runner
from tactician_store.predict.prediction import Predictor
from tactician_store.script.judge import Judge


class Lane(NamedTuple):
    """Which of several searches for one lemma this is."""

    number: int = 0
    of: int = 1


class Problem(NamedTuple):
    judge: Judge
    predictor: Predictor
    lemma: str
    lane: Lane = Lane()
    hints: tuple[str, ...] = ()  # lemmas that the user thinks relevant

    @property
    def runner(self) -> Runner:
        return self.judge.runner
