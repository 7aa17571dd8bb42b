"""What searches have found. Whoever has rights on runs gets the same on that."""

from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.execute("""
        CREATE TABLE found_proof (
            goal bigint NOT NULL,
            dependencies bigint NOT NULL,
            project text NOT NULL,
            script text NOT NULL,
            created timestamptz NOT NULL DEFAULT now(),
            PRIMARY KEY (goal, dependencies)
        )
    """)
    op.execute("""
        CREATE TABLE verdict (
            module text NOT NULL,
            lemma text NOT NULL,
            statement bigint NOT NULL,
            project text NOT NULL,
            version text NOT NULL,
            proof text,
            counterexample text,
            created timestamptz NOT NULL DEFAULT now(),
            PRIMARY KEY (module, lemma, statement)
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
                EXECUTE 'GRANT ' || granted.privilege_type || ' ON found_proof, verdict TO '
                    || quote_ident(pg_get_userbyid(granted.grantee));
            END LOOP;
        END $$
    """)
