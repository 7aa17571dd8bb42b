"""A checkout that needs a step of its own build first is told which."""

import pytest

from installed_coq import COQ
from real_builds import write
from tactician_store.ingest import IngestSettings, ingest_path
from tactician_store.project import open_file

USER = "app/User.v"
CASES = {
    "a makefile computes the load paths": (
        {"Makefile": "_CoqProject other: Makefile\n\t./paths > $@\n", "lib/Base.v": ""},
        "There is no _CoqProject yet. Run `make _CoqProject` first.",
    ),
    "a script writes the project file": (
        {"configure": "#!/bin/sh\nmake CoqProject\n", "lib/Base.v": ""},
        "There is no project file yet. Run `./configure` first.",
    ),
    "a source is generated": (
        {"_CoqProject": "-R . Lib", "lib/Base.vy": "", "another-arch/Base.vy": ""},
        "The build seems to generate Base.v, since there is lib/Base.vy.",
    ),
    "a listed source is generated": (
        {"_CoqProject": f"-R . Lib {USER} lib/Base.v", "lib/Base.v.cppo": ""},
        "The build seems to generate Base.v, since there is lib/Base.v.cppo.",
    ),
    "another project of the checkout has it": (
        {"app/_CoqProject": "-R . App", "my lib/_CoqProject": "-Q . Lib", "my lib/Base.v": ""},
        "It is in another project, in my lib. Install that, or give --flags=",
    ),
    "nothing shows where it is": (
        {"_CoqProject": "-R . Lib", "lib/Base.v.d": "", "lib/Base.vos": ""},
        "Check the name, install",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_ingest_and_prove_name_the_step(database, tmp_path, monkeypatch, caplog, case):
    files, advice = CASES[case]
    root = write(tmp_path / "p", {".git/HEAD": "", USER: "From Lib Require Base.", **files})
    monkeypatch.chdir(root)
    failures = ingest_path(database, COQ, root, IngestSettings(jobs=1)).failures
    assert {advice in (failure.cause or failure).message for failure in failures} == {True}
    assert (advice in caplog.text) == advice.startswith("There is no")
    assert advice in open_file(COQ, root / USER, USER).problems[0].message


def test_the_flags_for_another_project_work(database, tmp_path, monkeypatch):
    files = {"app/_CoqProject": "-R . App", "lib/_CoqProject": "-Q . Lib", "lib/Base.v": ""}
    root = write(tmp_path, {".git/HEAD": "", USER: "Require Lib.Base.", **files})
    monkeypatch.chdir(root / "app")
    (problem,) = open_file(COQ, root / USER, USER).problems
    assert problem.message.endswith("--flags='-Q ../lib Lib'.")
    write(root, {"app/Next.v": "Require User."})
    (problem,) = open_file(COQ, root / "app/Next.v", "Next.v").problems
    assert (problem.file, "--flags='-Q ../lib Lib'" in problem.message) == ("User.v", True)
    how = IngestSettings(flags=["-Q", "../lib", "Lib"])
    assert ingest_path(database, COQ, root / "app", how).failures == ()


def test_a_required_file_lacks_its_plugin(tmp_path):
    files = {"A.v": 'Declare ML Module "no-such.plugin".', "B.v": "Require A."}
    root = write(tmp_path, {"_CoqProject": "-R . P", **files})
    (problem,) = open_file(COQ, root / "B.v", "B.v").problems
    assert problem.message.endswith("Build or install that plugin first.")


def test_a_project_for_rocq_is_told_from_a_missing_library(tmp_path):
    path = write(tmp_path, {"A.v": "From Stdlib Require NoSuchModule."}) / "A.v"
    (problem,) = open_file(COQ, path, "A.v").problems
    assert ("written for Rocq 9" in problem.message) == (not COQ.is_rocq)
