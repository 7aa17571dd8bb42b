"""The stored proofs that one lemma's search may follow."""

from tactician_store.coq.runner import Runner
from tactician_store.predict.learned.predictor import Learned
from tactician_store.predict.prediction import Predictor
from tactician_store.replay.choosing import Choice, whole_proofs
from tactician_store.replay.exemplar import Exemplar
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Origin


class Replay:
    """`given` are proofs of this very lemma, which the caller has leave to use."""

    def __init__(self, predictor: Predictor, surroundings: Surroundings) -> None:
        self.surroundings, self._predictor = surroundings, predictor
        self.given: list[Choice] = []
        self.used: list[Exemplar] = []  # by the proof that was found last
        self._chosen: dict[int, list[Choice]] = {}

    def choices(self, runner: Runner) -> list[Choice]:
        """For a runner's first goal. The published predictors choose no whole proofs."""
        if (key := runner.root.key) not in self._chosen:
            found = []
            if isinstance(predictor := self._predictor, Learned) and predictor.corpus.parts:
                goal, skeletons = runner.goal(runner.root), runner.skeletons(runner.root)
                pool = predictor.memory.nearness.pool(goal, ())
                found = whole_proofs(predictor.corpus, pool, goal, skeletons, self.surroundings)
            self._chosen[key] = [*self.given, *found]
        return self._chosen[key]

    def origins(self) -> tuple[Origin, ...]:
        return tuple(dict.fromkeys(map(self.surroundings.origin, self.used)))
