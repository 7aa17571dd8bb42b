"""The stored proofs that one lemma's search may follow."""

from tactician_store.coq.runner import Runner
from tactician_store.memory.exemplar import Exemplar
from tactician_store.replay.choosing import Choice, whole_proofs
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Origin


class Replay:
    """`given` are proofs of this very lemma, which the caller has leave to use."""

    def __init__(self, surroundings: Surroundings) -> None:
        self.surroundings = surroundings
        self.given: list[Choice] = []
        self.used: list[Exemplar] = []  # by the proof that was found last
        self._chosen: dict[int, list[Choice]] = {}

    def choices(self, runner: Runner) -> list[Choice]:
        """The proofs that are most like a runner's first goal."""
        if (key := runner.root.key) not in self._chosen:
            goal, skeletons = runner.goals.first(runner.root), runner.goals.skeletons(runner.root)
            found = whole_proofs(goal, skeletons, self.surroundings)
            self._chosen[key] = [*self.given, *found]
        return self._chosen[key]

    def origins(self) -> tuple[Origin, ...]:
        return tuple(dict.fromkeys(map(self.surroundings.origin, self.used)))
