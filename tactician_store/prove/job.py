"""What one worker is asked to prove."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store.changes.evidence import Evidence
from tactician_store.coq.installation import Coq
from tactician_store.index.scope import SnapshotFilter
from tactician_store.pipeline.bad_premises import BadPremises
from tactician_store.predict.learned.model import Model
from tactician_store.project import OpenFile
from tactician_store.prove.mended import Beneath
from tactician_store.records import content_id
from tactician_store.results import Outcome
from tactician_store.search.problem import Lane
from tactician_store.session.walk import Breakage, Variables
from tactician_store.settings import SearchSettings, Target

Result = tuple[SearchSettings, Outcome]


@dataclass(frozen=True)
class ProveRequest:
    """What holds for every lemma of a command."""

    scope: str = "visible"
    flags: tuple[str, ...] = ()
    among: SnapshotFilter = field(default_factory=SnapshotFilter)
    for_user: bool = False  # find out what proofs assume, and let spare cores share a lemma
    keep_begun: bool = False
    repair: bool = False
    trace: Path | None = None  # the file to which searches add what they tried
    partial: bool = False  # whether unfinished proofs are meant to be written too
    model: Model | None = None  # in place of the store's
    skip_longer: bool = False  # whether a repair that is much longer is not to be written
    upgrade: bool = False  # whether a repair also clears deprecation warnings
    fill_from: int | None = None  # the byte from which a begun proof's holes are searched apart


@dataclass(frozen=True)
class Job:
    """Lemmas of one file, each with the settings to try. All the settings need the same imports."""

    coq: Coq
    path: Path
    work: dict[Target, Sequence[SearchSettings]]
    request: ProveRequest
    file: OpenFile | None = None  # if it has been opened already
    variables: Variables = field(default_factory=dict)  # of the broken proofs
    relied_on: frozenset[int] = frozenset()  # those that should take no more than these
    endless: Mapping[int, Breakage] = field(default_factory=dict)  # those that did not end
    bad_premises: BadPremises = field(default_factory=BadPremises)  # in the files that it requires
    lane: Lane = field(default_factory=Lane)
    finish: Path | None = None  # a folder in which the lanes learn that a lemma has been proved
    keep: bool = False  # whether its Coq stays for the next command
    source: bytes | None = None  # a text to read in place of the file's
    evidence: Evidence = field(default_factory=Evidence)  # for a repair
    mended: Beneath = field(default_factory=dict)  # in this file, by an earlier job


def finish_flag(folder: Path, outcome: Outcome) -> Path:
    return folder / str(content_id(repr((outcome.file, outcome.line, outcome.name))))
