"""The requests that the plugin answers, and the rows that it sends.

`coq_plugin/protocol/request.mli` is the other end. The plugin states its own definitions when it
starts, and `check_agreement` holds them against these.
"""

import json
import re
import types
from collections.abc import Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import cache
from typing import Any, NamedTuple, dataclass_transform, get_args, get_origin, get_type_hints

import orjson

from tactician_store.errors import ErrorInfo, ErrorKind, TacticianStoreError

_REQUESTS: dict[str, type] = {}
_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}


@dataclass_transform(field_specifiers=(field,))
class Request:
    """Its name on the wire is its class's, in snake case."""

    def __init_subclass__(cls) -> None:
        _REQUESTS[_snake(cls.__name__)] = dataclass(cls)


@cache
def _snake(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", "_", name).lower()


# Reading a file.


class Hello(Request):
    pass


class Open(Request):
    text: str
    detail: str
    setting: str
    trusted: bool
    patience: float | None
    assists: bool


@dataclass(frozen=True)
class Skippable:
    """See `coq_plugin/record/skipping.mli`."""

    context: str
    length: int
    digest: str
    variables: Sequence[str]


class Know(Request):
    proofs: Sequence[Skippable]


class Return(Request):
    text: str
    at: int
    outside: bool


class Next(Request):
    skip_before: int


class Finish(Request):
    pass


class Recheck(Request):
    pass


class Definitions(Request):
    pass


class Exports(Request):
    pass


class Digests(Request):
    pass


class Save(Request):
    path: str


class Where(Request):
    pass


class PassOver(Request):
    variables: Sequence[str] | None


class Retake(Request):
    statement: int


class GoalAt(Request):
    start: int
    stop: int


class GoalDeferring(Request):
    start: int
    stop: int
    opens: Sequence[int]
    ends: Sequence[int]


class RecordDeferred(Request):
    seconds: float


class Pose(Request):
    term: str


class Gaps(Request):
    text: str


class ChooseGaps(Request):
    goals: Sequence[int]


class LookAtGap(Request):
    goal: int


class CheckOwn(Request):
    """As `CheckScript`, for the file's own proof, to which no search's limits apply."""

    script: str
    seconds: float
    audit: bool
    commands: int
    endings: Sequence[str]


class Index(Request):
    pass


# Searching.


class Search(Request):
    found: bool
    dropped: Sequence[int]  # the ids of searches that are no longer needed


class OfSearch(Request):
    """A request to one search. Its link fills the id in."""

    search: int = field(default=-1, kw_only=True)


class Branch(OfSearch):
    group: int
    dropped: Sequence[int]


class Describe(OfSearch):
    group: int
    trees: bool = False


class Show(OfSearch):
    groups: Sequence[int]


class Names(OfSearch):
    groups: Sequence[int]


class Subterm(OfSearch):
    group: int
    hypothesis: str
    path: Sequence[int]


class Structure(OfSearch):
    group: int


class Lemmas(OfSearch):
    group: int
    favoured: Sequence[str]


class Finishers(OfSearch):
    group: int


class Inductions(OfSearch):
    group: int
    helpers: Sequence[str]


class Openings(OfSearch):
    group: int
    helpers: Sequence[str]


class Locals(OfSearch):
    group: int


class Conjectures(OfSearch):
    group: int
    helpers: Sequence[str]
    above: Sequence[int]
    terms: int
    seconds: float


class Refute(OfSearch):
    group: int
    effort: float
    seconds: float


class RefuteLemma(OfSearch):
    name: str
    effort: float
    seconds: float


class Bar(OfSearch):
    lemmas: Sequence[str]
    reasons: Sequence[str]


class Beneath(OfSearch):
    lemmas: Sequence[str]
    names: Sequence[str]


class Choosy(OfSearch):
    is_choosy: bool


class Blemish(OfSearch):
    name: str


class Weigh(OfSearch):
    identity: str
    names: Sequence[str]
    uses: Sequence[int]


class Plan(OfSearch):
    group: int
    procedure: str
    favoured: Sequence[str]
    closers: Sequence[str]
    seconds: float
    slack: float


class Run(OfSearch):
    group: int
    seconds: float
    tactics: Sequence[str]
    limits: Sequence[float]


class CheckTactic(OfSearch):
    tactic: str
    seconds: float
    audit: bool


class CheckScript(OfSearch):
    script: str
    seconds: float
    audit: bool
    commands: int
    endings: Sequence[str]


class Mangle(OfSearch):
    mangled: bool


class Forbid(OfSearch):
    variables: Sequence[str]


class Meanings(OfSearch):
    name: str


class Homes(OfSearch):
    name: str


class Vocabulary(OfSearch):
    pass


class Skeletons(OfSearch):
    group: int


class Furthest(OfSearch):
    pass


class Loaded(OfSearch):
    pass


class Nature(OfSearch):
    pass


class Rehearse(OfSearch):
    pass


class Notices(OfSearch):
    pass


# Running a proof's text, while a search is open.


class Begin(Request):
    pass


class Step(Request):
    state: int
    text: str
    seconds: float
    commands: bool


class Query(Request):
    state: int
    text: str
    seconds: float


class Explain(Request):
    failure: int


class Look(Request):
    state: int
    goal: int


class SingleOut(Request):
    state: int
    goal: int


# In the user's own Coq.


class Proof(Request):
    key: int


class Advice(Request):
    """It ends a call, and has no reply."""

    script: str
    message: str
    replacement: str = ""  # for the tactic in which `synth` stands
    takes_period: bool = False  # whether it stands for the period after that, too


# Rows: frequent replies, which are sent as lists.


class GoalGroup(NamedTuple):
    """Goals that share existential variables, and so are solved together. Most often one."""

    number: int
    key: int  # equal for groups that the same script solves
    shape: int  # equal for groups that differ only in the names of hypotheses
    essence: int  # equal for goals that say the same; see `coq_plugin/saturate/essence.mli`
    is_introduced: bool
    goals: int
    size: int
    hypotheses: int
    has_evar: bool
    # Of its first goal. See `coq_plugin/terms/outlook.mli`.
    aim: int
    is_trivial: bool
    is_doubtful: bool
    gap: int
    support: int


class TextState(NamedTuple):
    """Where a proof stands between two of its sentences. The counts are of goals."""

    number: int
    key: int  # equal for states from which the same text does the same
    focused: int
    unfocused: int
    shelved: int

    @property
    def open(self) -> int:
        return self.focused + self.unfocused


class SentTrial(NamedTuple):
    failure: str | None
    made: int
    groups: list[list[Any]]
    seconds: float


class Proposal(NamedTuple):
    """A lemma, hypothesis, constant or term that Coq finds to fit a goal."""

    kind: str
    subject: str
    place: str
    measures: list[int]  # in hundredths: one of the three kinds below


class Conjecture(NamedTuple):
    """A statement that no test has broken. See `coq_plugin/conjecture/conjectures.mli`."""

    statement: str
    in_full: str
    name: str
    key: int
    origin: str
    size: int
    passed: int


LEMMA_MEASURES = (
    *("specificity", "unmatched", "undetermined", "premises met", "premises unmet", "growth"),
    *("result present", "similarity", "coverage", "recency", "this file", "hypothesis"),
    *("depth", "place age"),
)
STRUCTURE_MEASURES = (
    *("constructors", "recursive", "age", "occurrences", "leading", "size"),
    *("in facts", "inspected", "constructor arguments", "shared", "own type"),
)
GOAL_MEASURES = (
    *("equation", "equivalence", "predicate", "conjunction", "disjunction"),
    *("iff", "negation", "false", "exists", "forall"),
    *("implication", "match", "inductive", "own definition", "hides cases"),
    *("comparison", "evars", "size", "same heads", "constructor side"),
    *("variable side", "lopsided", "matches", "redexes", "stuck"),
    *("own definitions", "arithmetic", "other symbols", "facts", "general facts"),
    *(
        "compound facts",
        "disjunctive facts",
        "negative facts",
        "inductive facts",
        "arithmetic facts",
    ),
    *("equations", "substitutions", "injections", "like facts", "matches in facts"),
    *("redexes in facts", "own definitions in facts", "lia"),
)

_ROWS: dict[str, Sequence[str]] = {
    "GoalGroup": GoalGroup._fields,
    "TextState": TextState._fields,
    "SentTrial": SentTrial._fields,
    "Proposal": Proposal._fields,
    "Conjecture": Conjecture._fields,
    "ErrorInfo": ErrorInfo._fields,
    "error kinds": [kind.value for kind in ErrorKind],
    "lemma measures": LEMMA_MEASURES,
    "structure measures": STRUCTURE_MEASURES,
    "goal measures": GOAL_MEASURES,
}


def encode(request: Request) -> bytes:
    fields = {"request": _snake(type(request).__name__), **vars(request)}
    text = json.dumps(fields, ensure_ascii=False, separators=(",", ":"), default=vars)
    return text.encode(errors="surrogateescape") + b"\n"


def decode(line: bytes) -> dict[str, Any]:
    try:
        message: dict[str, Any] = orjson.loads(line)
    except orjson.JSONDecodeError:  # Coq's strings and comments need not be UTF-8
        message = orjson.loads(line.decode(errors="surrogateescape").translate(_AS_LATIN_1))
    return message


def decode_error(sent: Sequence[Any]) -> ErrorInfo:
    kind, message, name, span, note = sent
    return ErrorInfo(ErrorKind(kind), message.strip(), name, span and (span[0], span[1]), note)


def check_agreement(hello: dict[str, Any]) -> None:
    """Refuse a plugin that defines a request or a row otherwise than we do."""
    requests, rows = hello["requests"], hello["rows"]
    pairs = [
        *((n, theirs, n in _REQUESTS and _written(_REQUESTS[n])) for n, theirs in requests.items()),
        *((n, rows.get(n), list(_ROWS.get(n, ()))) for n in _ROWS.keys() | rows.keys()),
    ]
    for name, theirs, ours in pairs:
        if theirs != ours:
            raise TacticianStoreError(
                f"the Coq plugin and the Python code disagree on {name}: {theirs} against {ours}. "
                "Start Coq or your editor again. If that does not help, reinstall tactician-store."
            )


@cache
def _written(kind: Any) -> str:
    if is_dataclass(kind):
        fields = sorted(get_type_hints(kind).items())
        return "{" + ", ".join(f"{name}: {_written(own)}" for name, own in fields) + "}"
    if get_origin(kind) is Sequence:
        return f"[{_written(get_args(kind)[0])}]"
    return (
        f"{_written(get_args(kind)[0])}?" if get_origin(kind) is types.UnionType else kind.__name__
    )
