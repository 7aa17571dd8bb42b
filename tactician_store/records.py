"""What recording a file yields. Every stage shares these values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b

from tactician_store.definitions import Definitions
from tactician_store.exports import Exports

# The feature schemes that the plugin computes. A change to one needs a new version in its name.
SHINGLES = "shingles-1"
PATHS = "paths-1"
SCHEMES = (SHINGLES, PATHS)

# Part of every file version's hash, so raising it makes the next ingest record everything anew.
RECORDER_VERSION = 1
MODEL_FORMAT = 1  # of a trained model


def content_id(*parts: str | bytes) -> int:
    """A signed 64-bit name for some content, the same on every machine."""
    digest = blake2b(digest_size=8)
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        digest.update(len(data).to_bytes(4, "little") + data)
    return int.from_bytes(digest.digest(), "little", signed=True)


@dataclass(frozen=True, slots=True)
class Term:
    """A goal or a hypothesis's type. Its id is a hash of its text and features alone."""

    id: int
    text: str
    features: tuple[bytes, ...]  # one sorted little-endian uint32 array for each of SCHEMES
    tree: bytes = field(default=b"", compare=False)  # for `terms.tree_of`; empty if it has none


@dataclass(frozen=True, slots=True)
class ProofState:
    """One goal with its hypotheses, oldest first. Terms are given by id."""

    id: int
    names: tuple[str, ...]
    hypotheses: tuple[int, ...]
    goal: int


@dataclass(frozen=True, slots=True)
class Goal:
    """A proof state with its terms at hand: what predictors are asked about."""

    names: tuple[str, ...]
    hypotheses: tuple[Term, ...]
    conclusion: Term

    @classmethod
    def of(cls, state: ProofState, terms: Mapping[int, Term]) -> "Goal":
        return cls(state.names, tuple(terms[h] for h in state.hypotheses), terms[state.goal])

    def lines(self) -> tuple[str, ...]:
        """Its hypotheses, each as "name : type"."""
        return tuple(f"{n} : {h.text}" for n, h in zip(self.names, self.hypotheses, strict=True))


@dataclass(frozen=True, slots=True)
class Tactic:
    """Source text, less comments and layout, and what its names meant where it ran."""

    id: int
    text: str
    globals: tuple[tuple[str, str], ...]  # as written, in full
    locals: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Step:
    """A tactic that ran on a proof state. Both are given by id."""

    state: int
    tactic: int
    line: int
    parent: int  # position in the proof of the step that made this goal, or -1


@dataclass(frozen=True, slots=True)
class ProofText:
    """A proof as its author wrote it."""

    statement: str
    source: str  # from the end of the statement through the ending
    variables: tuple[str, ...] | None  # the section variables that its lemma takes, if known
    context: str | None  # a hash of all that comes before it, if it can be skipped


@dataclass(frozen=True, slots=True)
class StoredText:
    version: str
    position: int
    name: str  # with the modules around it
    line: int
    text: ProofText


@dataclass(frozen=True, slots=True)
class Proof:
    """A proof that Coq accepted."""

    name: str
    path: str  # the modules around it within the file, dotted; may be empty
    line: int  # of the statement
    ending: str  # "Qed" or "Defined"
    steps: tuple[Step, ...]
    text: ProofText | None = None
    # The trees of its terms, by id, since in another proof that id may be of another term.
    # None if a release that kept no trees recorded it.
    trees: Mapping[int, bytes] | None = field(default=None, hash=False, repr=False)

    @property
    def full_name(self) -> str:
        return f"{self.path}.{self.name}" if self.path else self.name


@dataclass(frozen=True, slots=True)
class SharedTrees:
    """The trees of some proofs, each given once."""

    trees: Sequence[tuple[int, bytes]]  # each after its term's id
    uses: Sequence[Sequence[int]]  # for each proof, positions in `trees`

    @classmethod
    def of(cls, proofs: Sequence[Proof]) -> "SharedTrees | None":
        """None unless there are proofs, and all were recorded with trees."""
        at: dict[tuple[int, bytes], int] = {}
        uses = [
            [at.setdefault(pair, len(at)) for pair in proof.trees.items()]
            for proof in proofs
            if proof.trees is not None
        ]
        return cls(list(at), uses) if 0 < len(uses) == len(proofs) else None

    def by_proof(self) -> list[dict[int, bytes]]:
        return [dict(map(self.trees.__getitem__, positions)) for positions in self.uses]


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A proof that gave no evidence."""

    name: str
    line: int
    reason: str  # "admitted", "aborted", "ltac2", "no tactics" or "missing file"


@dataclass
class Recording:
    """The proofs of one file, in order, and everything that their steps refer to."""

    proofs: list[Proof] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    terms: dict[int, Term] = field(default_factory=dict)  # without trees, which the proofs have
    states: dict[int, ProofState] = field(default_factory=dict)
    tactics: dict[int, Tactic] = field(default_factory=dict)
    signatures: dict[int, bytes] = field(default_factory=dict)  # MinHash, by state id
    definitions: Definitions | None = ()  # None if a release that kept none recorded it
    exports: Exports | None = field(default_factory=Exports)  # likewise

    def only(self, proofs: list[Proof]) -> "Recording":
        """Some of its proofs, and nothing that only the others refer to."""
        steps = [step for proof in proofs for step in proof.steps]
        states = {step.state: self.states[step.state] for step in steps}
        terms = (term for state in states.values() for term in (*state.hypotheses, state.goal))
        return Recording(
            proofs,
            terms={term: self.terms[term] for term in terms},
            states=states,
            tactics={step.tactic: self.tactics[step.tactic] for step in steps},
            signatures={id: each for id, each in self.signatures.items() if id in states},
        )


@dataclass(frozen=True, slots=True)
class SignatureScheme:
    """Signatures compare only if all of this is equal."""

    features: str
    hashing: str
    seed: int
    length: int


SIGNATURES = SignatureScheme(SHINGLES, "affine32", seed=1, length=128)


@dataclass(frozen=True, slots=True)
class FileVersion:
    """A file's content and everything else that decides what it means."""

    id: str  # hex hash of all the rest and RECORDER_VERSION; holds no absolute path
    module: str  # logical name, such as Coq.Lists.List
    source_hash: str
    coq_version: str
    flags: tuple[str, ...]  # those that change its meaning; no load paths
    requires: tuple[str, ...]  # ids of the versions that it requires directly, stored or not
