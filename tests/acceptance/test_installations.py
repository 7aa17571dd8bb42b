"""Choosing among installations of Coq, and what doctor says of a set-up."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from installed_coq import COQ, COQC, CORE
from tactician_store import Store, diagnose
from tactician_store.coq import ocaml
from tactician_store.coq.installation import find_coq
from tactician_store.coq.sources import breaks_for
from tactician_store.index.catalog import Catalog
from tactician_store.store import Database


def installation(folder: Path, version: str, ocaml: str = "5.0.0") -> Path:
    """The Coq under test in another folder, where it claims another version."""
    folder.mkdir(parents=True)
    for name in ("rocq", "coqc", "coqtop", "coqdep"):
        if (real := COQ.bin / name).exists():
            (folder / name).write_text(
                f'#!/bin/sh\ncase "$*" in *-print-version) echo {version} {ocaml}; exit;; esac\n'
                f'exec {shlex.quote(str(real))} "$@"\n'
            )
            (folder / name).chmod(0o755)
    return folder


def test_each_way_to_choose_an_installation(tmp_path, monkeypatch):
    named = installation(tmp_path / "opam/proofs/bin", COQ.version)
    local = installation(tmp_path / "project/_opam/bin", COQ.version)
    monkeypatch.setenv("OPAMROOT", str(tmp_path / "opam"))
    monkeypatch.setenv("PATH", f"{local}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("COQBIN", raising=False)
    assert find_coq().bin == local
    for choice in (f"{named}/", named.parent, named / Path(COQC[0]).name, "proofs"):
        monkeypatch.setenv("COQBIN", str(choice))
        assert find_coq().bin == named
        assert find_coq().environment()["PATH"].startswith(f"{named}{os.pathsep}")
    monkeypatch.delenv("COQBIN")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("ROCQBIN", str(tmp_path / "project"))
    assert find_coq().bin == local
    monkeypatch.delenv("ROCQBIN")
    (tmp_path / "opam-program").write_text(f"#!/bin/sh\necho {named}\n")
    (tmp_path / "opam-program").chmod(0o755)
    (tmp_path / "path").mkdir()
    (tmp_path / "opam-program").rename(tmp_path / "path/opam")
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    assert find_coq().bin == named


@pytest.fixture
def doctor(command_line):
    def run(*options, **settings):
        found = command_line(*options, "doctor", "--json", **settings)
        return {each["subject"]: (each["status"], each["message"]) for each in found}

    return run


def test_an_untested_version_is_tried_with_a_warning(command_line, db_url, tmp_path):
    folder = installation(tmp_path / "bin", f"{COQ.release[0]}.99+rc1")
    (tmp_path / "A.v").write_text("Goal True. exact I. Qed.")
    # It is built as the last tested version before it, which may be the Coq that it really is.
    fits = breaks_for((COQ.release[0], 99)) == breaks_for(COQ.release)
    ingest = ("--coq", folder, "ingest", tmp_path / "A.v")
    said = command_line(*ingest, url=db_url, status=0 if fits else 2)
    assert "99+rc1 is untested" in said
    assert ("1 proof, 1 step" if fits else 'File "compat/') in said


def test_a_version_that_the_plugin_does_not_build_on(doctor, db_url, tmp_path):
    folder = installation(tmp_path / "bin", f"{COQ.release[0]}.99.0")
    (folder / "ocamlfind").write_text("#!/bin/sh\necho Unbound value >&2; exit 2\n")
    (folder / "ocamlfind").chmod(0o755)
    status, message = doctor("--coq", folder, url=db_url, status=1)["plugin"]
    assert status == "problem" and "Unbound value" in message
    assert "choose one from 8.16 to 9.3" in message


def script(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.fixture
def other_switch(tmp_path):
    """The variables of an active switch whose OCaml and libraries are of no use to our Coq."""
    switch = tmp_path / "switch"
    for name in ("ocamlfind", "ocamlopt", "ocamlopt.opt"):
        script(switch / "bin" / name, '[ "$1" = -version ] && echo 3.12.1 || exit 2')
    for package in ("coq-core", "rocq-runtime", "zarith"):
        (switch / "lib" / package).mkdir(parents=True)
        (switch / "lib" / package / "META").write_text('version = "0"')
    (switch / "findlib.conf").write_text(f'path="{switch}/lib"\nocamlopt="{switch}/bin/ocamlopt"')
    return {
        "PATH": f"{switch}/bin{os.pathsep}{os.environ['PATH']}",
        "OCAMLFIND": f"{switch}/bin/ocamlfind",
        "OCAMLFIND_CONF": f"{switch}/findlib.conf",
        "OCAMLPATH": f"{switch}/lib",
        "OCAMLLIB": f"{switch}/lib/ocaml",
    }


def test_the_plugin_is_built_with_coqs_own_ocaml(command_line, db_url, other_switch, tmp_path):
    (tmp_path / "A.v").write_text("Goal True. exact I. Qed.")
    fresh = {"TACTICIAN_STORE_HOME": str(tmp_path / "home")}
    said = command_line("ingest", tmp_path / "A.v", url=db_url, **other_switch, **fresh)
    assert "1 proof, 1 step" in said


def test_a_coq_whose_ocaml_is_gone(doctor, db_url, other_switch, tmp_path):
    folder = installation(tmp_path / "bin", COQ.version, ocaml="4.02.3")
    for program in (tmp_path / "switch/bin").iterdir():
        shutil.copy(program, folder)
    status, message = doctor("--coq", folder, url=db_url, status=1)["plugin"]
    assert status == "problem" and f"OCaml 4.02.3, but the nearest ocamlopt, in {folder}" in message


def test_a_coq_whose_ocaml_is_too_old(doctor, db_url, tmp_path):
    folder = installation(tmp_path / "bin", COQ.version, ocaml="4.10.2")
    script(folder / "ocamlopt", "echo 4.10.2")
    status, message = doctor("--coq", folder, url=db_url, status=1)["plugin"]
    assert status == "problem" and "4.10.2, and the plugin needs OCaml 4.11 or later" in message


@pytest.mark.parametrize("lack", ["no compiler", "another compiler"])
def test_a_coq_from_nix_is_told_of_nix(db_url, tmp_path, monkeypatch, lack):
    folder = installation(tmp_path / "nix/store/0-coq/bin", COQ.version)
    (tmp_path / "profile").symlink_to(folder)
    monkeypatch.setenv("COQBIN", str(tmp_path / "profile"))
    if lack == "no compiler":  # this machine's own would be found
        monkeypatch.setattr(ocaml, "_programs", lambda *_: [])
    else:
        script(folder / "ocamlfind", "echo Package zarith not found >&2; exit 2")
    (message,) = (x.message for x in diagnose(db_url) if x.status == "problem")
    assert "_{}_{}.ocamlPackages.ocaml ".format(*COQ.release) in message
    assert "nix-shell -p" in message and "apt-get" not in message


def test_doctor_goes_on_after_a_problem(doctor, command_line, tmp_path):
    url = f"postgresql://me:secret@/db?host={tmp_path}"
    said = doctor("--coq", tmp_path, url=url, status=1)
    assert [status for status, _ in said.values()] == ["problem", "problem"]
    assert "apt-get install coq" in said["coq"][1] and "cannot connect" in said["database"][1]
    assert "secret" not in command_line("doctor", url=url, status=1)


def test_doctor_follows_a_store_as_it_fills(doctor, db_url, write_project):
    assert "ingest --library Coq" in doctor(url=db_url)["database"][1]
    with Store(db_url) as store:
        store.ingest(write_project(A="Goal True. exact I. Qed."))
        assert f"lacks the standard library of {COQ}" in doctor(url=db_url)["database"][1]
        store.ingest_library(f"{CORE}.Init.Logic")
    said = doctor(url=db_url)
    assert {subject: status for subject, (status, _) in said.items()} == dict.fromkeys(
        ["coq", "plugin", "database", "index"], "ok"
    )
    with Database(db_url) as database:
        shutil.rmtree(Catalog(database).folder)
    status, message = doctor(url=db_url)["index"]
    assert status == "warning" and "lacks 2 of 2 files" in message


@pytest.mark.parametrize("variable", ["COQPATH", "XDG_DATA_HOME"])
def test_a_relative_path_means_what_it_does_to_coqc(variable, command_line, db_url, tmp_path):
    (library := tmp_path / "share/coq/Lib").mkdir(parents=True)
    (library / "L.v").write_text("Definition two := 2.")
    subprocess.run([*COQC, "-Q", library, "Lib", library / "L.v"], check=True)
    (work := tmp_path / "work").mkdir()
    (work / "A.v").write_text("From Lib Require Import L. Goal two = 2. reflexivity. Qed.")
    relative = {variable: "../share/coq" if variable == "COQPATH" else "../share"}
    assert "1 proof, 1 step" in command_line("ingest", "A.v", url=db_url, cwd=work, **relative)


def test_a_makefile_gets_the_folder_of_the_programs(command_line, tmp_path):
    (tmp_path / "Makefile").write_text("all:\n\t@echo $(COQBIN) $(ROCQBIN)\n")
    make = ("exec", "--", "make", "--no-print-directory")
    said = command_line("--coq", COQ.bin.parent, *make, cwd=tmp_path, ROCQBIN="a-switch")
    assert said == f"{COQ.bin}/ {COQ.bin}/\n"


def test_a_build_that_changes_folder_keeps_its_store(command_line, store_home):
    relative = {"TACTICIAN_STORE_HOME": store_home.name}
    said = command_line("exec", "printenv", *relative, cwd=store_home.parent, **relative)
    assert said == f"{store_home}\n"
