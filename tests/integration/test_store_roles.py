"""Roles get rights on the store's tables, and on nobody else's."""

import psycopg
import pytest

from tactician_store import Store, TacticianStoreError, migrate
from tactician_store.store import Database, roles

WRITE = "SELECT, INSERT, UPDATE, DELETE"
# What `role` ran in the first release.
RELEASED = """
    CREATE ROLE {role} LOGIN;
    REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC, {role};
    REVOKE CREATE ON SCHEMA public FROM PUBLIC, {role};
    GRANT {connect} ON DATABASE {database} TO {role};
    GRANT USAGE ON SCHEMA public TO {role};
    GRANT {rights} ON ALL TABLES IN SCHEMA public TO {role};
    ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT {rights} ON TABLES TO {role};
    REVOKE INSERT, UPDATE, DELETE ON schema_revision FROM {role}
"""


@pytest.fixture
def owner(store, db_url):
    """A connection to a store that shares its schema with another program."""
    with psycopg.connect(db_url, autocommit=True) as connection:
        connection.execute("CREATE TABLE payroll (id serial, pay int); CREATE TABLE notes (x int)")
        connection.execute("CREATE VIEW totals AS SELECT sum(pay) FROM payroll")
        yield connection


def rights(owner, role, *tables):
    query = """
        SELECT coalesce(string_agg(kind, ', ' ORDER BY n), '')
        FROM unnest('{SELECT,INSERT,UPDATE,DELETE,TRUNCATE}'::text[]) WITH ORDINALITY AS r (kind, n)
        WHERE has_table_privilege(%s, %s, kind)
    """
    return [owner.execute(query, [role, table]).fetchone()[0] for table in tables]


def as_released(owner, role, granted):
    connect = "CONNECT, TEMPORARY" if granted == WRITE else "CONNECT"
    words = {"role": role, "database": owner.info.dbname, "connect": connect, "rights": granted}
    owner.execute(RELEASED.format(**words))


def test_a_role_gets_our_tables_and_keeps_what_else_it_had(store, owner, db_url):
    owner.execute("CREATE ROLE clerk LOGIN; GRANT UPDATE ON notes TO clerk")
    owner.execute("CREATE ROLE bystander")
    store.set_role("clerk", "secret", writer=True)
    owner.execute("CREATE TABLE later (x int)")
    others = ("payroll", "payroll_id_seq", "totals", "later", "notes")
    assert rights(owner, "clerk", *others) == ["", "", "", "", "UPDATE"]
    assert rights(owner, "clerk", "step", "schema_revision") == [WRITE, "SELECT"]
    with Database(db_url.replace("//tactician@", "//clerk@")) as writer:
        assert writer.add_snapshot("p", {}, None) == 1
    store.set_role("clerk", "secret")
    assert rights(owner, "clerk", "step", "snapshot_id_seq", "notes") == [*["SELECT"] * 2, "UPDATE"]
    temporary = "SELECT has_database_privilege('bystander', current_database(), 'TEMPORARY')"
    assert owner.execute(temporary).fetchone() == (True,)


@pytest.mark.parametrize("how", ["migrate", "role"])
def test_what_the_release_gave_beyond_them_is_taken_back(store, owner, db_url, how, caplog):
    reader, writer, analyst = (f"{name}_{how}" for name in ("reader", "writer", "analyst"))
    as_released(owner, reader, "SELECT")
    as_released(owner, writer, WRITE)
    owner.execute(f"""
        CREATE TABLE since (x int);
        GRANT INSERT ON notes TO {reader};
        GRANT SELECT (id) ON payroll TO {writer};
        CREATE ROLE {analyst} LOGIN;
        GRANT SELECT ON ALL TABLES IN SCHEMA public TO {analyst};
        ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO {analyst}
    """)
    if how == "migrate":
        migrate(db_url.replace("//tactician@", f"//{writer}@"))  # who may not, and changes nothing
        assert rights(owner, writer, "payroll") == [WRITE]
        migrate(db_url)
    else:
        store.set_role(reader, "secret")
        store.set_role(writer, "secret", writer=True)
    assert f"{writer} has lost" in caplog.text and "notes, payroll, since, totals." in caplog.text
    owner.execute("CREATE TABLE later (x int)")
    tables = ("step", "notes", "payroll", "totals", "since", "later")
    assert rights(owner, reader, *tables) == ["SELECT", "SELECT, INSERT", "", "", "", ""]
    assert rights(owner, writer, *tables) == [WRITE, "", "", "", "", ""]
    assert rights(owner, analyst, *tables) == ["SELECT"] * 6
    column = "SELECT has_column_privilege(%s, 'payroll', 'id', 'SELECT')"
    assert owner.execute(column, [writer]).fetchone() == (True,)


def test_the_owners_later_grants_are_not_taken_for_the_releases(store, owner, db_url):
    store.set_role("trusted", "secret", writer=True)
    owner.execute(f"GRANT {WRITE} ON payroll TO trusted")
    owner.execute(f"ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT {WRITE} ON TABLES TO trusted")
    store.set_role("trusted", "another", writer=True)
    migrate(db_url)
    assert rights(owner, "trusted", "payroll") == [WRITE]


def test_a_store_in_a_schema_of_its_own(db_url):
    with psycopg.connect(db_url, autocommit=True) as owner:
        owner.execute('CREATE SCHEMA "Our proofs"; CREATE TABLE public.step (x int)')
        with Store(f"{db_url}?options=-csearch_path%3D%22Our%5C%20proofs%22") as store:
            store.set_role("visitor", "secret")
        assert rights(owner, "visitor", '"Our proofs".step', "public.step") == ["SELECT", ""]


@pytest.mark.parametrize("name", ["public", "pg_x", "", "tactician"])
def test_a_name_that_no_role_of_ours_can_have(store, name):
    with pytest.raises(TacticianStoreError, match=r"Choose another|Give up to"):
        store.set_role(name, "secret")


@pytest.fixture
def hosted(db_url):
    """The URL of a store whose owner is no superuser, as on a hosted server, and a superuser."""
    with psycopg.connect(db_url, autocommit=True) as admin:
        name = f"owner_{admin.info.dbname}"
        admin.execute(
            f"CREATE ROLE {name} LOGIN; ALTER DATABASE {admin.info.dbname} OWNER TO {name}"
        )
        migrate(url := db_url.replace("//tactician@", f"//{name}@"))
        yield url, admin


def test_an_owner_who_may_not_make_roles_is_told_what_to_ask_for(hosted, command_line):
    url, admin = hosted
    role = {"url": url, "TACTICIAN_STORE_ROLE_PASSWORD": "secret"}
    admin.execute("CREATE ROLE foreigner")
    for name, cause in (("newcomer", "lacks CREATEROLE"), ("foreigner", "someone else made")):
        said = " ".join(command_line("role", name, "--writer", status=2, **role).split())
        assert cause in said
        admin.execute(said.partition("administrator run: ")[2])
        command_line("role", name, "--writer", **role)
        assert rights(admin, name, "step") == [WRITE]


def test_a_role_is_not_made_by_someone_whose_grants_do_nothing(hosted, db_url):
    url, admin = hosted
    with Store(db_url) as store:
        store.set_role("deputy", "secret")
    admin.execute("ALTER ROLE deputy CREATEROLE")
    deputy = Store(db_url.replace("//tactician@", "//deputy@"))
    with deputy, pytest.raises(TacticianStoreError, match=r"Connect as owner_\w+, not as deputy"):
        deputy.set_role("hopeful", "secret")
    database = admin.info.dbname
    admin.execute(f"ALTER ROLE owner_{database} CREATEROLE")
    admin.execute(f"ALTER DATABASE {database} OWNER TO tactician")
    with Store(url) as store, pytest.raises(TacticianStoreError, match="may not grant TEMPORARY"):
        store.set_role("hopeful", "secret", writer=True)
    assert admin.execute("SELECT to_regrole('hopeful')").fetchone() == (None,)


NEON = (
    "Received HTTP code 400 from control plane: "
    '{"error":"Neon only supports being given plaintext passwords"}'
)
PASSWORD = "it's a \\ long %s one"


@pytest.fixture
def policy(store, db_url, monkeypatch):
    """Has the server refuse hashes, and passwords with `weak`. Gives the statements with either.

    PostgreSQL has no trigger on roles, so each such statement is also put in a table that has one.
    """
    sent, execute = [], psycopg.Connection.execute

    def noting(session, query, *more, **options):
        cursor = execute(session, query, *more, **options)
        text = query if isinstance(query, str) else query.as_string(session)
        if " LOGIN PASSWORD " in text:
            sent.append(text)
            execute(session, "INSERT INTO outbox VALUES (%s)", [text])
        return cursor

    def enforce(message, code="XX000", when="DEFERRED"):
        with psycopg.connect(db_url) as admin:
            admin.execute(f"""
                CREATE TABLE outbox (statement text);
                CREATE FUNCTION judge() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                    IF NEW.statement ~ 'SCRAM' THEN RAISE '{message}' USING ERRCODE = '{code}';
                    ELSIF NEW.statement ~ 'weak' THEN RAISE 'too easy: %', NEW.statement;
                    END IF;
                    RETURN NULL;
                END $$;
                CREATE CONSTRAINT TRIGGER judge AFTER INSERT ON outbox
                    INITIALLY {when} FOR EACH ROW EXECUTE FUNCTION judge()
            """)
        monkeypatch.setattr(psycopg.Connection, "execute", noting)
        return sent

    return enforce


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("at_commit", (NEON,)),
        ("at_once", ("password type is not a plain text", "28000", "IMMEDIATE")),
    ],
)
def test_a_server_that_refuses_a_hash_gets_the_password(store, owner, policy, name, rule, caplog):
    sent = policy(*rule)
    store.set_role(name, PASSWORD)
    assert ["SCRAM-SHA-256$" in each for each in sent] == [True, False]
    assert "sent the password itself" in caplog.text and rights(owner, name, "step") == ["SELECT"]
    with pytest.raises(TacticianStoreError, match=r"too easy.*Nothing was changed") as refusal:
        store.set_role(name, "weak", writer=True)
    assert "weak" not in str(refusal.value) and rights(owner, name, "step") == ["SELECT"]


def test_no_other_refusal_has_the_password_sent_unasked(store, owner, policy):
    sent = policy("rule 7 forbids this")
    with pytest.raises(TacticianStoreError, match=r"rule 7 forbids this.*--plain-password"):
        store.set_role("asked", PASSWORD)
    assert len(sent) == 1 and "long" not in sent[0]
    store.set_role("asked", PASSWORD, plain_password=True)
    assert rights(owner, "asked", "step") == ["SELECT"]


def test_the_password_is_not_sent_unasked_over_an_open_network(store, policy, monkeypatch):
    sent = policy(NEON)
    monkeypatch.setattr(roles, "is_private", lambda _: False)
    with pytest.raises(TacticianStoreError, match="sslmode=require"):
        store.set_role("exposed", PASSWORD)
    assert len(sent) == 1 and "long" not in sent[0]


def test_any_other_refusal_of_a_hosted_server_is_explained(store, owner, write_project):
    owner.execute("""
        CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql
            AS $$ BEGIN RAISE 'the plan allows no more'; END $$;
        CREATE TRIGGER refuse BEFORE INSERT ON project FOR EACH ROW EXECUTE FUNCTION refuse()
    """)
    with pytest.raises(TacticianStoreError, match=r"allows no more\. The server has refused"):
        store.ingest(write_project(A="Goal True. exact I. Qed."))
