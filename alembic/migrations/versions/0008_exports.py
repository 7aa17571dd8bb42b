"""What each file version exports.

It is null for the versions that are stored already, until their files are ingested again.
"""

from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.execute("ALTER TABLE file_version ADD COLUMN IF NOT EXISTS exports bytea")
    # The client has compressed them.
    op.execute("ALTER TABLE file_version ALTER COLUMN exports SET STORAGE EXTERNAL")
