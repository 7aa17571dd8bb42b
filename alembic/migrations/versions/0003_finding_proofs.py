"""Finding a lemma's proofs in every snapshot, by its name or by the state that they start from."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.execute("CREATE INDEX ix_proof_name ON proof (name)")
    op.execute("CREATE INDEX ix_first_step_state ON step (state) WHERE position = 0")
