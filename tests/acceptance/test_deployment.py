"""docker-compose.yml and docs/operate/team.md, run against a real server with passwords."""

import os
import re
import subprocess
import sys
from copy import deepcopy
from pathlib import Path
from tempfile import NamedTemporaryFile
from urllib.request import Request, urlopen

import psutil
import psycopg
import pytest
import yaml
from psycopg.conninfo import conninfo_to_dict

from installed_coq import is_coq
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Store, TacticianStoreError, Target

ROOT = Path(__file__).parents[2]
SECRETS = {"OWNER_PASSWORD": "o's p@ss", "WEB_PASSWORD": "w/eb $ecret", "WEB_TOKEN": "0123" * 8}


def read_by_compose(variables):
    """What `docker-compose config` makes of the file. It needs no Docker engine."""
    environment = {"PATH": os.environ["PATH"]} | variables
    with NamedTemporaryFile() as empty:  # in place of the developer's own .env
        command = ["docker-compose", "--env-file", empty.name, "config"]
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def composed():
    done = read_by_compose(SECRETS)
    assert done.returncode == 0, done.stderr
    return yaml.safe_load(done.stdout.replace("$$", "$"))


@pytest.mark.parametrize("name", SECRETS)
def test_no_secret_has_a_default(name):
    done = read_by_compose({other: "x" for other in SECRETS if other != name})
    assert done.returncode and f"Put {name} in .env" in done.stderr


def test_ports_are_on_loopback_and_the_volume_keeps_its_name(composed):
    ports = [port for each in composed["services"].values() for port in each.get("ports", ())]
    # Compose 1 gives text, and Compose 2 fields.
    hosts = [port.split(":")[0] if isinstance(port, str) else port["host_ip"] for port in ports]
    assert hosts == ["127.0.0.1"] * 2
    assert composed["volumes"]["data"]["name"] == "tactician-store_data"


@pytest.fixture(scope="module")
def server(new_db_url):
    """A database `proofs` of a role `owner`, where every role must give its password."""
    socket = conninfo_to_dict(url := new_db_url())["host"]
    with psycopg.connect(url, autocommit=True) as admin:
        password = psycopg.sql.quote(SECRETS["OWNER_PASSWORD"])
        admin.execute(f"CREATE ROLE owner LOGIN CREATEROLE CREATEDB PASSWORD {password}")
        admin.execute("CREATE DATABASE proofs OWNER owner")
        rules = Path(admin.execute("SHOW hba_file").fetchone()[0])
        rules.write_text(f"local proofs,restored all scram-sha-256\n{rules.read_text()}")
        admin.execute("SELECT pg_reload_conf()")
        postmaster = psutil.Process(admin.info.backend_pid).parent()
        programs = Path(postmaster.exe()).parent
    path = os.pathsep.join([str(Path(sys.executable).parent), str(programs), os.environ["PATH"]])
    return socket, os.environ | {"PATH": path, "PGHOST": socket}


@pytest.fixture(scope="module")
def deployed(server, composed):
    """The services, once the health check and the migrations have passed."""
    socket, environment = server
    services = deepcopy(composed["services"])
    for service in services.values():
        own = service["environment"]
        url = own.get("TACTICIAN_STORE_URL", "").replace("postgres:5432", "") + f"?host={socket}"
        service["environment"] = environment | own | {"TACTICIAN_STORE_URL": url}
    check = [w.replace("127.0.0.1", socket) for w in services["postgres"]["healthcheck"]["test"]]
    subprocess.run(check[1:], env=environment, check=True)
    for _ in range(2):  # it runs at every start
        migrate = services["migrate"]
        subprocess.run(migrate["command"], env=migrate["environment"], check=True)
    return services


@pytest.fixture(scope="module")
def url_of(server, deployed):
    def url(role, password, database="proofs"):
        quoted = "".join(f"%{byte:02X}" for byte in password.encode())
        return f"postgresql://{role}:{quoted}@/{database}?host={server[0]}"

    with Store(url("owner", SECRETS["OWNER_PASSWORD"])) as owner:
        owner.set_role("ci", "ci's", writer=True)
    return url


@pytest.fixture(scope="module")
def filled(url_of, awkward):
    with Store(url_of("ci", "ci's")) as writer:
        writer.ingest(awkward.root / "theories/Steps.v")
        writer.ingest(awkward.root / "theories/Control.v")
        writer.remove_snapshot(1)
        writer.collect()


def test_the_web_service(deployed, filled, tmp_path):
    web = deployed["web"]
    command = [w.replace("0.0.0.0", "127.0.0.1").replace("8765", "0") for w in web["command"]]
    options = {"env": web["environment"], "cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(command, **options) as process:
        try:
            address = process.stderr.readline().split()[-1]
            headers = {"Authorization": f"Bearer {SECRETS['WEB_TOKEN']}"}
            with urlopen(Request(f"{address}api/suggest", b'{"goal": "True"}', headers)) as reply:
                assert b"exact I" in reply.read()
            (coq,) = (child for child in process.children() if is_coq(child))
            shown = str((process.cmdline(), coq.cmdline(), coq.environ()))
            assert [name for name, secret in SECRETS.items() if secret in shown] == []
        finally:
            process.terminate()


def test_a_reader_suggests_and_proves_and_changes_nothing(url_of, filled, awkward, contents):
    url, holes = url_of("web", SECRETS["WEB_PASSWORD"]), awkward.root / "theories/Holes.v"
    before = contents(url)
    with Store(url) as reader:
        assert reader.suggest(holes, 17)
        (outcome,) = reader.prove(
            [Target(str(holes), 17)], SearchSettings(timeout=GUIDED_ONLY), jobs=1
        )
        assert outcome.status == "proved"
        for change in (
            lambda: reader.ingest(awkward.root / "theories/Text.v"),
            lambda: reader.remove_project("awkward"),
            lambda: reader.evaluate_prediction("awkward"),
            lambda: reader.set_role("friend", "x", writer=True),
            reader.collect,
        ):
            with pytest.raises(TacticianStoreError, match="permission denied"):
                change()
    assert contents(url) == before


def test_a_wrong_password_is_refused_and_not_shown(url_of, command_line):
    said = command_line("status", url=url_of("web", "guess"), status=2)
    assert "Check the user and password" in said and "guess" not in said


def test_backup_and_restore_as_the_docs_give_them(server, url_of, filled, contents, tmp_path):
    section = (ROOT / "docs/operate/team.md").read_text().partition("## Backup and restore")[2]
    script = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
    password = SECRETS["OWNER_PASSWORD"]
    environment = server[1] | {"PGUSER": "owner", "PGPASSWORD": password}
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, check=True)
    restored = contents(url_of("ci", "ci's", "restored"))
    assert len(restored) == 2 and restored == contents(url_of("owner", password))
