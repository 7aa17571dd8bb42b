"""Libraries that are installed as findlib packages, in the layout of Rocq 9.3, on any Coq."""

import os
import subprocess

import pytest

from installed_coq import COQ, COQC
from real_builds import write
from tactician_store.ingest import IngestSettings, ingest_library, ingest_path
from tactician_store.project import installed_path, open_file

META = """rocqpath = "Shapes.Base"
package "more" (
  directory = "more"
  rocqpath = "Shapes.More"
  requires = "shapes only-ocaml"
)
"""
POINT = "Inductive point : Prop := it.\nLemma some : point. Proof. exact it. Qed.\n"
LINE = "Require Export Shapes.Base.Point.\nLemma again : point. Proof. exact some. Qed.\n"
USES = "From Shapes Require Import Line.\nLemma mine : point. Proof. exact again. Qed.\n"


@pytest.fixture
def findlib(tmp_path, monkeypatch):
    """A folder of packages. `shapes.more` requires `shapes`."""
    files = {
        "shapes/META": META,
        "shapes/rocq.d/Point.v": POINT,
        "shapes/more/rocq.d/Line.v": f"Require Short.\n{LINE}",
        "shapes/more/rocq.d/Short.v": "",
        "only-ocaml/META": "",
    }
    root = write(tmp_path / "find lib", files)
    mounts = ["-Q", "rocq.d", "Shapes.Base", "-R", "more/rocq.d", "Shapes.More"]
    for name in ("rocq.d/Point.v", "more/rocq.d/Short.v", "more/rocq.d/Line.v"):
        subprocess.run([*COQC, *mounts, name], cwd=root / "shapes", check=True)
    monkeypatch.setenv("OCAMLPATH", f"{root}{os.pathsep}{os.environ.get('OCAMLPATH', '')}")
    return root


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ("--rocq-package mine --legacy-support -package shapes.more", []),
        ("--no-rocq-package-warning -arg -package -arg shapes.more", []),
        ("", ["-package", "shapes.more"]),
    ],
)
def test_a_package_brings_those_that_it_requires(database, findlib, tmp_path, options, flags):
    files = {"_RocqProject": f"{options} -Q . Mine", "A.v": USES, "B.v": "Require Mine.A."}
    root = write(tmp_path / "p", files)
    report = ingest_path(database, COQ, root, IngestSettings(flags=flags))
    assert (report.failures, report.proofs) == ((), 1)
    assert "Shapes" in report.missing_libraries
    line = open_file(COQ, findlib / "shapes/more/rocq.d/Line.v", "Line.v")
    assert (line.module, line.relative) == ("Shapes.More.Line", "user-contrib/Shapes/More/Line.v")
    assert open_file(COQ, root / "A.v", "A.v", flags).requirements[-1] == line.version


def test_a_package_is_an_installed_library(database, findlib):
    assert installed_path(COQ, "Shapes.Base.Point") == findlib / "shapes/rocq.d/Point.v"
    report = ingest_library(database, COQ, "Shapes", IngestSettings())
    assert (report.failures, report.files_recorded, report.proofs) == ((), 3, 2)
    report = ingest_path(database, COQ, findlib / "shapes/more/rocq.d", IngestSettings())
    assert (report.project, report.files_reused) == ("Shapes.More", 2)


def test_a_library_installed_the_old_way_may_need_a_package(
    database, findlib, tmp_path, monkeypatch
):
    library = write(tmp_path / "contrib/Old", {"A.v": LINE})
    mounts = ["-Q", findlib / "shapes/rocq.d", "Shapes.Base", "-Q", ".", "Old"]
    subprocess.run([*COQC, *mounts, "A.v"], cwd=library, check=True)
    monkeypatch.setenv("COQPATH", str(library.parent))
    report = ingest_library(database, COQ, "Old", IngestSettings())
    assert (report.failures, report.proofs) == ((), 1)


def test_a_missing_package_stops_only_the_files_that_need_it(database, tmp_path, caplog):
    root = write(tmp_path, {"_RocqProject": "-package gone -Q . P", "A.v": POINT, "B.v": USES})
    report = ingest_path(database, COQ, root, IngestSettings())
    assert ([failure.file for failure in report.failures], report.proofs) == (["B.v"], 1)
    assert caplog.text.count("-package gone is passed over") == 1


@pytest.mark.usefixtures("findlib")
def test_a_package_that_is_not_asked_for_is_named(tmp_path):
    root = write(tmp_path / "p", {"_RocqProject": "-Q . P", "A.v": USES})
    (problem,) = open_file(COQ, root / "A.v", "A.v").problems
    assert "Add `-package shapes.more` to the project file" in problem.message
