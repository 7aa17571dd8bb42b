"""What `make` asks each package manager for. Stand-ins write down the calls."""

import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from installed_coq import COQ

ROOT = Path(__file__).parents[2]
TOOLS = ("dirname", "cmp", "grep", "env", "true", "cc", "sh")


class Machine:
    """A checkout whose Python packages are installed, and a PATH with no Coq and no manager."""

    def __init__(self, folder):
        self.folder, self.log = folder, folder / "log"
        shutil.copytree(ROOT / "scripts", folder / "scripts")
        self.program(".venv/bin/pip", "")
        for name in ("pyproject.toml", ".venv/installed-pyproject.toml"):
            shutil.copy(ROOT / "pyproject.toml", folder / name)
        self.program("bin/id", "echo 1000")
        for tool in TOOLS:
            (folder / "bin" / tool).symlink_to(shutil.which(tool))
        self.log.touch()

    def program(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_text(f"#!/bin/sh\n{text}\n")
        (self.folder / path).chmod(0o755)

    def manager(self, name, question="", answer=""):
        noting = f'echo {name} "$@" >>{shlex.quote(str(self.log))}'
        self.program(f"bin/{name}", f'[ "$*" = "{question}" ] && echo "{answer}" || {noting}')

    def coq_in(self, path):
        for name in ("rocq", "coqc", "coqtop"):
            if (real := COQ.bin / name).exists():
                self.program(f"{path}/{name}", f'exec {shlex.quote(str(real))} "$@"')

    def set_up(self, status=0, **variables):
        done = subprocess.run(
            [shutil.which("bash"), self.folder / "scripts/setup.sh"],
            env={"PATH": str(self.folder / "bin"), **variables},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else self.log.read_text().splitlines()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_a_mac_gets_rocq_from_homebrew_or_from_opam_if_asked(machine):
    machine.manager("brew", "--prefix", machine.folder)
    machine.manager("opam", "var --safe bin", machine.folder / "switch")
    assert machine.set_up() == ["brew install rocq"]
    assert machine.set_up(PACKAGES="opam")[1:] == ["opam install --yes rocq-prover"]
    assert "Choose apt, brew or opam" in machine.set_up(2, PACKAGES="port")


def test_a_coq_in_an_inactive_switch_is_completed_by_opam_and_keeps_its_version(machine):
    machine.manager("apt-get")
    machine.manager("opam", "var --safe bin", machine.folder / "switch")
    machine.coq_in("switch")
    (call,) = machine.set_up()
    runtime = "rocq-runtime" if COQ.is_rocq else "coq"
    assert call.startswith(f"opam install --yes {runtime}.{COQ.version} ocamlfind")


def test_a_complete_coq_from_anywhere_needs_no_manager(machine):
    machine.coq_in("bin")
    assert "cannot be installed from here: ocamlfind" in machine.set_up(2)
    (machine.folder / "bin/ocamlfind").symlink_to(shutil.which("ocamlfind"))
    assert machine.set_up() == []


def test_with_no_manager_it_names_what_is_missing(machine):
    assert "cannot be installed from here: rocq-prover" in machine.set_up(2)


def test_sudo_with_an_empty_password_is_used_and_one_that_asks_is_not(machine):
    machine.manager("apt-get")
    machine.program("bin/sudo", "read password")
    assert "sudo apt-get update && sudo apt-get install coq" in machine.set_up(2)
    machine.program("bin/sudo", '[ "$1" = -S ] && shift 3 && exec "$@"')
    assert machine.set_up()[-1].endswith("coq ocaml-findlib libcoq-core-ocaml-dev")
