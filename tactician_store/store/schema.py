"""The tables as declared. Only the migrations create them; a test holds the two equal."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    ForeignKey,
    ForeignKeyConstraint,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

REVISION = "0009"
REVISION_TABLE = "schema_revision"

metadata = MetaData()


def _key(name: str, *details: Any) -> Column[Any]:
    return Column(name, *details, primary_key=True, autoincrement=False)


def _serial(name: str) -> Column[int]:
    return Column(name, Integer, Identity(), primary_key=True)


def _required(name: str, *details: Any, **options: Any) -> Column[Any]:
    return Column(name, *details, nullable=False, **options)


def _created() -> Column[Any]:
    return _required("created", DateTime(timezone=True), server_default=func.now())


def _part_of(target: str) -> ForeignKey:
    return ForeignKey(target, ondelete="CASCADE")


project = Table("project", metadata, _serial("id"), _required("name", Text, unique=True))

snapshot = Table(
    "snapshot",
    metadata,
    _serial("id"),
    _required("project", Integer, _part_of("project.id"), index=True),
    Column("commit", Text),
    _created(),
)

file_version = Table(
    "file_version",
    metadata,
    _serial("number"),  # stands for the long id in every step
    _required("id", Text, unique=True),
    _required("module", Text, index=True),
    _required("source_hash", Text),
    _required("coq_version", Text),
    _required("flags", ARRAY(Text)),
    _required("proofs", Integer),
    _required("steps", Integer),
    _created(),
    _required("is_misread", Boolean, server_default=text("false")),  # see misread.py
    Column("trees", LargeBinary),  # see trees.py
    Column("definitions", LargeBinary),  # see definitions.py
    Column("exports", LargeBinary),  # likewise
    Index("ix_misread_version", "id", postgresql_where=text("is_misread")),
    Index("ix_version_without_trees", "id", postgresql_where=text("trees IS NULL AND proofs > 0")),
)

snapshot_file = Table(
    "snapshot_file",
    metadata,
    _key("snapshot", Integer, _part_of("snapshot.id")),
    _key("path", Text),
    _required("version", Integer, ForeignKey("file_version.number"), index=True),
)

dependency = Table(
    "dependency",
    metadata,
    _key("version", Integer, _part_of("file_version.number")),
    _key("position", Integer),
    _required("required", Text),  # a file version's id, which need not be stored
)

proof = Table(
    "proof",
    metadata,
    _key("version", Integer, _part_of("file_version.number")),
    _key("position", Integer),
    _required("name", Text, index=True),
    _required("path", Text),
    _required("line", Integer),
    _required("ending", Text),
    _required("steps", Integer),
    Column("statement", Text),
    Column("source", Text),
    Column("variables", ARRAY(Text)),
    Column("context", Text),
)

left_out = Table(
    "left_out",
    metadata,
    _key("version", Integer, _part_of("file_version.number")),
    _key("position", Integer),
    _required("name", Text),
    _required("line", Integer),
    _required("reason", Text),
)

# No foreign key points at a state, term or tactic. Each would lock a much-shared row for every
# step written, and arrays cannot have one. The lock in locks.py protects these references.
step = Table(
    "step",
    metadata,
    _required("state", BigInteger),
    _required("tactic", BigInteger),
    _key("version", Integer),
    _key("proof", Integer),
    _key("position", Integer),
    _required("line", Integer),
    _required("parent", Integer),
    ForeignKeyConstraint(
        ["version", "proof"], ["proof.version", "proof.position"], ondelete="CASCADE"
    ),
    Index("ix_first_step_state", "state", postgresql_where=text("position = 0")),
)

state = Table(
    "state",
    metadata,
    _key("id", BigInteger),
    _required("goal", BigInteger),
    _required("names", ARRAY(Text)),
    _required("hypotheses", ARRAY(BigInteger)),
)

term = Table("term", metadata, _key("id", BigInteger), _required("text", Text))

feature_set = Table(
    "feature_set",
    metadata,
    _key("term", BigInteger),
    _key("scheme", Text),
    _required("features", LargeBinary),
)

tactic = Table(
    "tactic",
    metadata,
    _key("id", BigInteger),
    _required("text", Text),
    _required("globals_written", ARRAY(Text)),
    _required("globals_full", ARRAY(Text)),
    _required("locals", ARRAY(Text)),
)

signature_scheme = Table(
    "signature_scheme",
    metadata,
    _serial("id"),
    _required("features", Text),
    _required("hashing", Text),
    _required("seed", BigInteger),
    _required("length", SmallInteger),
    UniqueConstraint("features", "hashing", "seed", "length"),
)

signature = Table(
    "signature",
    metadata,
    _key("state", BigInteger),
    _key("scheme", Integer),
    _required("minhash", LargeBinary),
)

run = Table(
    "run",
    metadata,
    _serial("id"),
    _required("name", Text, unique=True),
    _required("kind", Text),
    _required("configuration", JSONB),
    _required("versions", JSONB),
    _required("snapshots", JSONB),
    _required("planned", Integer),
    _created(),
)

outcome = Table(
    "outcome",
    metadata,
    _key("run", Integer, _part_of("run.id")),
    _key("file", Text),
    _key("line", Integer),
    _key("name", Text),
    _required("arrival", BigInteger, Identity()),
    _required("details", JSONB),
)

score = Table(
    "score",
    metadata,
    _key("run", Integer, _part_of("run.id")),
    _key("predictor", Text),
    _key("intra_lemma", Boolean),
    _required("arrival", BigInteger, Identity()),
    _required("details", JSONB),
)

model = Table(
    "model",
    metadata,
    _key("format", Integer),  # there is one model at most of each
    _required("content", LargeBinary),
    _required("modules", ARRAY(Text)),  # that it was trained on
    _created(),
)

found_proof = Table(
    "found_proof",
    metadata,
    _key("goal", BigInteger),
    _key("dependencies", BigInteger),
    _required("project", Text),  # in which it was found; may be empty
    _required("script", Text),  # see found.py
    _created(),
)

verdict = Table(
    "verdict",
    metadata,
    _key("module", Text),
    _key("lemma", Text),
    _key("statement", BigInteger),  # see verdicts.py
    _required("project", Text),
    _required("version", Text),  # a file version's id, which need not be stored
    Column("proof", Text),
    Column("counterexample", Text),
    _created(),
)
