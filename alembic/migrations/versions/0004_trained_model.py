"""The model that a team has trained. Whoever has rights on runs gets the same on it."""

from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.execute("""
        CREATE TABLE model (
            format integer PRIMARY KEY,
            content bytea NOT NULL,
            modules text[] NOT NULL,
            created timestamptz NOT NULL DEFAULT now()
        )
    """)
    op.execute("""
        DO $$
        DECLARE granted record;
        BEGIN
            FOR granted IN
                SELECT privilege_type, grantee FROM pg_class, aclexplode(relacl)
                WHERE pg_class.oid = 'run'::regclass AND grantee NOT IN (0, relowner)
            LOOP
                EXECUTE 'GRANT ' || granted.privilege_type || ' ON model TO '
                    || quote_ident(pg_get_userbyid(granted.grantee));
            END LOOP;
        END $$
    """)
