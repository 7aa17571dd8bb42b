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

    def coq_in(self, path, cases=""):
        """`cases` are those of a shell's `case` on the arguments, where it is to differ."""
        for name in ("rocq", "coqc", "coqtop"):
            if (real := COQ.bin / name).exists():
                self.program(
                    f"{path}/{name}",
                    f'case "$*" in {cases} esac; exec {shlex.quote(str(real))} "$@"',
                )

    def set_up(self, status=0, *flags, **variables):
        done = subprocess.run(
            [shutil.which("bash"), self.folder / "scripts/setup.sh", *flags],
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


@pytest.mark.parametrize("known", ["default https://example.org", "any https://x/opam/released"])
def test_opam_gets_the_repository_of_the_test_libraries_if_it_lacks_it(machine, known):
    machine.manager("opam", "var --safe bin", machine.folder / "switch")
    opam = machine.folder / "bin/opam"
    listing = f'[ "$1 $2" = "repository list" ] && echo {known} && exit'
    opam.write_text(opam.read_text().replace("\n", f"\n{listing}\n", 1))
    for tool in ("dune", "pgbouncer", "docker-compose", "eprover", "chromium", "ocamlformat"):
        machine.program(f"bin/{tool}", "")
    for tool in ("git", "make", "patch"):
        (machine.folder / "bin" / tool).symlink_to(shutil.which(tool))
    *added, installed = machine.set_up(0, "--tests")
    assert [each.split()[:5] for each in added] == [
        ["opam", "repository", "add", "--yes", "rocq-released"]
    ] * ("released" not in known)
    assert installed.startswith("opam install --yes rocq-prover coqide-server coq-hammer")
    assert machine.set_up(0, "--core-tests")[len(added) + 1 :] == [
        "opam install --yes rocq-prover coqide-server"
    ]


@pytest.mark.parametrize("ocaml", ["4.09.1", "4.10.2"])
def test_an_ocaml_that_is_too_old_is_refused_before_anything_is_installed(machine, ocaml):
    machine.manager("opam", "var --safe bin", machine.folder / "switch")
    machine.program("switch/ocamlopt", f"echo {ocaml}")
    assert f"switch has OCaml {ocaml}, and the plugin needs OCaml 4.11" in machine.set_up(2)
    machine.coq_in("bin", f"*-print-version) echo {COQ.version} {ocaml}; exit;;")
    assert f"built with OCaml {ocaml}, and the plugin needs OCaml 4.11" in machine.set_up(2)
    assert machine.log.read_text() == ""


def test_a_coq_from_nix_gets_its_ocaml_from_nix(machine):
    machine.manager("apt-get")
    machine.coq_in("bin", "*-where) echo /nix/store/0-coq/lib/coq; exit;;")
    (machine.folder / "bin/ocamlfind").symlink_to(shutil.which("ocamlfind"))
    said = machine.set_up(2)
    assert "from here: ocamlopt" in said and machine.log.read_text() == ""
    assert "_{}_{}.ocamlPackages.findlib".format(*COQ.release) in said
