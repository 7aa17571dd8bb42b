"""What the public API returns."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ProjectStatus:
    """A project's newest snapshot."""

    project: str
    snapshot: int
    files: int
    proofs: int
    steps: int
    commit: str | None
    outdated_files: int = 0  # that an earlier release recorded, and the next ingest records again


@dataclass(frozen=True)
class Failure:
    """A file that could not be recorded."""

    file: str
    line: int | None
    message: str
    cause: "Failure | None" = None  # what stopped it too: a file it requires, or a shared fault


@dataclass(frozen=True)
class IngestReport:
    """`proofs`, `steps` and `left_out` count the whole snapshot."""

    project: str
    snapshot: int | None  # None if no file could be recorded
    files_recorded: int
    files_reused: int
    proofs: int
    steps: int
    left_out: dict[str, int]
    failures: tuple[Failure, ...]
    missing_libraries: tuple[str, ...]
    dependencies: tuple["IngestReport", ...] = ()
    passed_over: tuple[str, ...] = ()  # .v files that no -Q or -R of their project covers


@dataclass(frozen=True)
class Source:
    """Where a suggested tactic worked."""

    project: str
    file: str
    line: int
    lemma: str
    goal: str
    hypotheses: tuple[str, ...]
    # If it is a stored step: its snapshot, and its position among the steps of its proof.
    snapshot: int | None = field(default=None, compare=False)
    step: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Subgoal:
    """A goal that a tactic leaves, with the hypotheses that it added or changed."""

    goal: str
    hypotheses: tuple[str, ...]


@dataclass(frozen=True)
class Hole:
    """A goal that a sketch leaves, and that was not closed."""

    number: int  # among the sketch's holes, from 1
    line: int
    goal: str
    hypotheses: tuple[str, ...]
    counterexample: dict[str, str] | None = field(default=None, hash=False)  # as in `Outcome`
    message: str | None = None
    stopped: str | None = None  # as in `Outcome`


@dataclass(frozen=True)
class Prospect:
    """A tactic that closes an open goal, or the values for which it is false."""

    goal: int  # among those in focus, from 1
    tactic: str | None = None
    counterexample: dict[str, str] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class OpenGoals:
    """Where a proof stands at a line, after any script. With an `error`, it is before `failed`."""

    lemma: str
    goals: tuple[Subgoal, ...]  # the first 50 in focus, each with all its hypotheses
    focused: int
    unfocused: int  # behind bullets and braces
    shelved: int
    finished: bool  # whether Coq accepts the proof as it stands
    error: str | None = None
    failed: str | None = None  # the sentence that Coq refused
    # These three are given only on request.
    advice: str | None = None  # on the error: the names that may be meant, or a missing Require
    prospects: tuple[Prospect, ...] = ()  # after a script
    definitions: tuple[str, ...] = ()  # with no script: what the first goal mentions


@dataclass(frozen=True)
class Printed:
    """What Coq says to a command such as `Search`."""

    output: tuple[str, ...]  # up to 500 messages; `Search` gives one for each lemma
    messages: int  # how many there were
    error: str | None = None
    advice: str | None = None  # as in `OpenGoals`


@dataclass(frozen=True)
class Diagnostic:
    """An error in a file, or a place where a proof is left open."""

    file: str
    line: int
    kind: str  # "error" or "open"
    lemma: str | None  # None outside proofs
    message: str
    failed: str | None = None  # the sentence that Coq refused
    goals: tuple[Subgoal, ...] = ()  # before that sentence, or those that are left open


@dataclass(frozen=True)
class Verification:
    """What plain Coq says of a lemma, and how its statement stands to the stored one."""

    file: str
    line: int
    name: str
    accepted: bool  # whether it has a finished proof that Coq accepts
    error: str | None
    # The axioms and admitted lemmas under it, and the checks that were switched off for it.
    assumptions: tuple[str, ...]
    variables: tuple[str, ...]  # those of its sections that it uses
    statement: str
    stored_statement: str | None  # these two are None if the store does not have the lemma
    same_statement: bool | None  # false too if something that it mentions has changed
    changes: tuple[str, ...]  # why it is not the same


@dataclass(frozen=True)
class Suggestion:
    """A tactic to try, with its evidence."""

    tactic: str
    score: float
    sources: tuple[Source, ...]
    goals: tuple[Subgoal, ...] | None = None  # that it leaves; None if it was not run to its end
    imports: tuple[str, ...] = ()  # sentences that it needs first
    state: Subgoal | None = None  # of the first suggestion at a place: the goal there, whole
    # Where it comes from: "similar" goals in `sources`, a "lemma" that fits, the "goal" itself, a
    # tactic that was "adapted" or is "common", a "search", or a "conjecture" that the goal needs.
    origin: str = "similar"
    proof: str | None = None  # that a search found, in sentences; it starts as `tactic` does
    inferred: tuple[str, ...] = ()  # the modules that a goal's text needed, beyond those given


OBLIGATIONS = "obligations"  # what a `Place` replaces, if that is some of a program's blocks
SENTENCES = "sentences"  # and if it is some sentences anywhere, such as a `Require`


@dataclass(frozen=True)
class Place:
    """Where a found proof would go."""

    source_hash: str  # of the file as it was read
    body: int  # the byte after the statement and its `Proof` sentence
    # "admitted", "begun" (which the proof keeps), "broken", "finished", "synth", "obligations" or
    # "sentences"
    replaces: str
    ending: str = "Qed."  # the sentence that Coq accepted after the proof
    verbatim: bool = False  # whether the proof is the author's text, laid out as it is to stand
    stop: int | None = None  # of those last three, which are replaced from `body` up to this byte


@dataclass(frozen=True)
class Origin:
    """Where a stored proof is."""

    project: str
    file: str
    line: int
    lemma: str


@dataclass(frozen=True)
class FoundLemma:
    """A lemma, or another global, of a project's newest snapshot."""

    project: str  # these three say where its text is, which may be in a functor
    file: str
    line: int
    name: str
    statement: str  # as its author wrote it, or else as Coq prints it
    full_name: str
    require: str  # the sentence that loads it
    steps: int
    written: str = field(default="", kw_only=True)  # its name after `require`, if it has one
    # "lemma", "axiom", "definition", "type" or "constructor"
    kind: str = field(default="lemma", kw_only=True)


@dataclass(frozen=True)
class ShownLemma(FoundLemma):
    """A lemma with its proof, and its place among the others."""

    proof: str  # from the end of the statement through the ending
    uses: tuple[Origin, ...]  # the stored lemmas that its tactics name
    used_by: tuple[Origin, ...]  # up to 100 of the proofs whose tactics name it
    users: int  # how many of those there are


@dataclass(frozen=True)
class Mend:
    """One change to a broken proof. `old` or `new` is empty for what was put in or taken out."""

    line: int
    old: str
    new: str


@dataclass(frozen=True)
class Outcome:
    """How the search for one lemma's proof ended."""

    file: str
    line: int
    name: str
    status: str  # "proved", "unproved" or "error"
    proof: str | None = None  # the text between `Proof.` and `Qed.`
    seconds: float = 0.0
    tactics_run: int = 0
    message: str | None = None
    module: str | None = None  # the file's logical name
    length: int | None = None  # steps in the found proof
    original_length: int | None = None  # steps in the stored proof, in evaluations
    imports: tuple[str, ...] = ()  # sentences that must stand before the lemma
    # The axioms and admitted lemmas that the proof rests on, or None if that was not looked into.
    assumptions: tuple[str, ...] | None = None
    coq_seconds: float = 0.0  # the part of `seconds` in which Coq ran tactics
    place: Place | None = None  # None in evaluations
    replayed: tuple[Origin, ...] = ()  # the proofs that this one follows, in whole or in part
    mended: tuple[Mend, ...] = ()  # by a repair, whether or not it finished
    # Of a lemma that is not proved: a script that Coq accepts, with `admit` for each goal left.
    partial: str | None = None
    goals: tuple[Subgoal, ...] = ()  # that `partial` leaves, or that were open before an error
    # The value of each variable, with which Coq has proved the statement false.
    counterexample: dict[str, str] | None = field(default=None, hash=False)
    elsewhere: tuple[
        FoundLemma, ...
    ] = ()  # other projects' lemmas with an admitted one's statement
    # The warnings, and the deprecated or private names, that the proof could not do without.
    warnings: tuple[str, ...] = ()
    # Why a search ended with no proof: "time", "exhausted", "refuted", "memory" or "cancelled".
    stopped: str | None = None
    conjectures: tuple[str, ...] = ()  # the helper lemmas that the proof states and proves
    # Of a repair: what has changed since its file was stored, there and in what that requires.
    changes: tuple[str, ...] = ()
    much_longer: bool = False  # whether the repair has made the proof so
    recalled: bool = False  # whether an earlier search found the proof, and Coq checked it again
    filled: int = 0  # how many holes `fill` has closed
    holes: tuple[Hole, ...] = ()  # those that it has left


@dataclass(frozen=True)
class Filling:
    """What `fill` has made of a script."""

    script: str  # with a proof in place of each `admit` that was closed
    finished: bool  # whether Coq accepts the lemma with it
    outcome: Outcome  # of the whole lemma


def falsity(values: dict[str, str]) -> str:
    """What a counterexample says of a statement."""
    given = ", ".join(f"{name} = {value}" for name, value in values.items())
    return f"is false for {given}" if given else "is false"


def counterexample_remark(values: dict[str, str], subject: str = "statement") -> str:
    return f"The {subject} {falsity(values)}."


def warning_remarks(warnings: tuple[str, ...]) -> list[str]:
    return [f"No proof was found without this: {each}" for each in warnings]


def lemma_remarks(outcome: Outcome) -> list[str]:
    """What was learned of a statement, with or without a proof."""
    values = outcome.counterexample
    return [
        *(() if values is None else (counterexample_remark(values),)),
        *(
            f"Already proved as {x.written or x.name} ({x.project}: {x.file}:{x.line}). {x.require}"
            for x in outcome.elsewhere
        ),
        *["An earlier search found this proof, and Coq has checked it again."] * outcome.recalled,
    ]


def origin_remarks(replayed: tuple[Origin, ...]) -> list[str]:
    """What every form of output says of the stored proofs that a found one follows."""
    places = ((each, f"{each.project}: " if each.project else "") for each in replayed)
    return [
        f"Follows {x.lemma} ({project}{x.file}:{x.line})." if x.file else f"Follows {x.lemma}."
        for x, project in places
    ]


def assumptions_remark(assumptions: tuple[str, ...] | None) -> str:
    """What every form of output says of a proof's assumptions. Empty if it has none."""
    if assumptions is None:
        return "Not checked for axioms and admitted lemmas."
    return f"Rests on axioms or admitted lemmas: {', '.join(assumptions)}" if assumptions else ""


@dataclass(frozen=True)
class PredictionScore:
    """How often a predictor ranked the author's tactic high. Rates are fractions of `steps`."""

    predictor: str
    intra_lemma: bool
    steps: int
    top1: float
    top10: float
    max: float
    curve: tuple[float, ...]  # cumulative top-k, for k from 1 to 30


@dataclass(frozen=True)
class Run:
    """A stored evaluation."""

    id: int
    name: str
    kind: str  # "search" or "predict"
    configuration: dict[str, Any]
    versions: dict[str, str]
    snapshots: dict[str, int]  # by project
    planned: int  # outcomes or scores that the run has once it is complete
    outcomes: tuple[Outcome, ...] = field(default=())
    scores: tuple[PredictionScore, ...] = field(default=())


@dataclass(frozen=True)
class Snapshot:
    """One state of a project."""

    project: str
    snapshot: int
    created: str  # ISO 8601, in UTC
    commit: str | None
    files: int
    proofs: int
    steps: int


@dataclass(frozen=True)
class LemmaChange:
    file: str
    lemma: str
    change: str  # "added", "removed", or "changed" in its statement or tactics


@dataclass(frozen=True)
class SnapshotDiff:
    """From one snapshot to another."""

    old: int
    new: int
    files_added: tuple[str, ...]
    files_removed: tuple[str, ...]
    files_edited: tuple[str, ...]
    files_rerecorded: tuple[str, ...]  # only because a dependency, or Coq itself, changed
    lemmas: tuple[LemmaChange, ...]


@dataclass(frozen=True)
class Collected:
    """What `collect` deleted."""

    file_versions: int
    steps: int


@dataclass(frozen=True)
class FileSummary:
    file: str
    module: str
    steps: int


@dataclass(frozen=True)
class LemmaSummary:
    lemma: str
    line: int
    steps: int


@dataclass(frozen=True)
class StoredStep:
    """A tactic, and the goal that it ran on."""

    line: int
    tactic: str
    goal: str
    hypotheses: tuple[str, ...]
    parent: int | None  # the position of the step that made the goal


@dataclass(frozen=True)
class StoredProof:
    project: str
    snapshot: int
    file: str
    line: int
    lemma: str
    steps: tuple[StoredStep, ...]
    source: str | None = None  # from the statement through the ending, if the store has that


@dataclass(frozen=True)
class Finding:
    """What `diagnose` says of one part of a set-up. A message that is not "ok" says what to do."""

    subject: str  # "coq", "plugin", "database" or "index"
    status: str  # "ok", "warning" or "problem"
    message: str


@dataclass(frozen=True)
class Training:
    """What a training learned from, and how its model did on lemmas of files that it held out."""

    lemmas: int
    goals: int
    dead_ends: int  # those of the goals that have no known proof
    held_out: int
    proved_before: int  # by the model that was in use
    proved_after: int
    stored: bool
