"""All that a search may ask about recorded proofs. Nothing else tells it of them.

A step is named by a number, which means something only to the memory that gave it.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tactician_store.candidates.renaming import Recorded
from tactician_store.index.arrays import Array
from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.nearness import Pool
from tactician_store.records import Goal, StoredText, Tactic
from tactician_store.store import StoredFile
from tactician_store.store.found import FoundKey, FoundProof
from tactician_store.store.precedents import Precedent

Shares = list[tuple[int, float]]  # tactics, each as its newest step and its share of the steps
PrintedGoal = tuple[str, tuple[str, ...]]  # a conclusion, and its "name : type" lines


class StoredStep(NamedTuple):
    """A recorded tactic, as a source of candidates needs it."""

    tactic: Recorded
    lemma: str  # the last part of its lemma's name
    # The whole tactic, if its file is not loaded here, so that its names may have to be respelled.
    foreign: Tactic | None


class StepTraits(NamedTuple):
    """An entry for each of some steps."""

    ages: Array  # how many steps came after it
    children: Array  # how many goals it left
    has_previous: Array  # whether its goal was made by the tactic that was asked about


class CommonTactics(NamedTuple):
    """The commonest tactics of three kinds."""

    lately: Shares
    closing: Shares  # among recent steps that closed their goals
    following: Shares  # among steps after the tactic that was asked about


class Question(NamedTuple):
    """A goal whose candidates are about to be gathered."""

    goal: Goal
    previous: str | None
    followed: Sequence[int]  # the steps whose children will be asked for
    wanted: int  # the `count` for `most_alike`
    is_in_search: bool


class Memory(ABC):
    """Answers questions about recorded proofs.

    `identity` changes whenever the stored steps behind it may have.

    `previous` is always the tactic that made a goal, or None at the start of a proof.
    """

    identity: str

    def expect(self, question: Question) -> None:  # noqa: B027
        """Comes before the questions about a goal, so that a server can answer all at once."""

    # Similar steps.

    @abstractmethod
    def pool(self, goal: Goal, also: Sequence[int] = ()) -> Pool | None:
        """How alike some steps are to a goal, among them `also`. None if there are no steps."""

    @abstractmethod
    def most_alike(self, pool: Pool, previous: str | None, count: int) -> Iterator[int]:
        """A pool's best steps, few of any one tactic, and enough to choose `count` from."""

    @abstractmethod
    def step(self, step: int) -> StoredStep: ...

    @abstractmethod
    def children(self, step: int) -> list[int]:
        """The steps on the goals that a step left."""

    @abstractmethod
    def traits(self, steps: Array, previous: str | None) -> StepTraits: ...

    @abstractmethod
    def examples(self, tactics: list[str], pool: Pool | None, most: int) -> dict[str, list[int]]:
        """For each tactic, the steps of a pool that have it, best first, or else its newest."""

    # What people use.

    @abstractmethod
    def common(self, previous: str | None) -> CommonTactics: ...

    @abstractmethod
    def closers(self) -> list[str]:
        """Tactics that lately closed goals, and name no hypothesis."""

    @abstractmethod
    def counts(self, tactics: list[str]) -> Array:
        """How many steps have each tactic."""

    @abstractmethod
    def uses_of(self, names: list[str]) -> list[tuple[float, float]]:
        """For the last part of each name: how many steps use it, and how many recent ones."""

    @abstractmethod
    def used(self, names: list[str]) -> dict[str, int]:
        """How many steps name a global with each last name, if any do."""

    # Whole proofs.

    @abstractmethod
    def proofs_at(self, steps: Sequence[int]) -> list[tuple[Exemplar, int]]:
        """The proof that has each step, and the step's position in it."""

    @abstractmethod
    def proofs_of_form(self, skeletons: Sequence[int], most: int) -> list[Exemplar]:
        """The newest proofs of a conclusion of the last skeleton, with as many hypotheses."""

    @abstractmethod
    def proofs_near(self, goal: Goal, most: int) -> list[Exemplar]:
        """The proofs whose first goals are most like a goal, best last."""

    @abstractmethod
    def last_proof(self, module: str, path: str, name: str) -> Exemplar | None:
        """A lemma's most lately recorded proof."""

    @abstractmethod
    def precedents(self, name: str, state: int, projects: Sequence[str]) -> list[Precedent]:
        """Proofs in any snapshot that start from a state, then those of a name, newest first."""

    @abstractmethod
    def proof(self, version: str, position: int) -> Exemplar: ...

    # What searches have found.

    @abstractmethod
    def found_proofs(self, key: FoundKey) -> list[FoundProof]: ...

    @abstractmethod
    def keep_found(self, key: FoundKey, proof: FoundProof, project: str) -> None:
        """Nothing happens if the user may not write."""

    # The files around those proofs.

    @abstractmethod
    def texts(self, version: str) -> list[StoredText]: ...

    @abstractmethod
    def printed(self, states: Iterable[int]) -> dict[int, PrintedGoal]: ...

    @abstractmethod
    def locate(self, versions: Iterable[str]) -> dict[str, StoredFile]:
        """Each stored version in the newest snapshot that holds it."""

    @abstractmethod
    def modules_under(self, version: str) -> dict[str, str]:
        """A version and the stored ones that it requires, even indirectly, by module."""

    @abstractmethod
    def past_meanings(self, written: str) -> list[str]:
        """The full names that a name has stood for in stored tactics, commonest first."""
