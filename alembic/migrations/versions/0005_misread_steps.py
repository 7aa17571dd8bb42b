"""Marks the file versions whose steps may have been stored wrongly.

Those hold `assert (H : P)` and its like as the bare name `H`, or `first [a | b]` as `[a | b]`.
It marks too many rather than too few, since the next ingest only records them again.
"""

from alembic import op

revision = "0005"
down_revision = "0004"

_GAP = r"(\s|\(\*.*\*\))*"
_NAMED_CUT = rf"(assert|enough|proof){_GAP}\({_GAP}[^\s():]+{_GAP}:"


def upgrade() -> None:
    op.execute("""
        ALTER TABLE file_version ADD COLUMN IF NOT EXISTS is_misread boolean NOT NULL DEFAULT false
    """)
    op.get_bind().exec_driver_sql(
        """
        UPDATE file_version SET is_misread = true
        WHERE number IN (SELECT version FROM proof WHERE source IS NULL OR source ~ %s)
        OR number IN (
            SELECT version FROM step JOIN tactic ON id = tactic WHERE left(text, 1) = '[')
        """,
        (_NAMED_CUT,),
    )
    op.execute(
        "CREATE INDEX IF NOT EXISTS ix_misread_version ON file_version (id) WHERE is_misread"
    )
