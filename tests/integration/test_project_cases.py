"""Ingest reads what the manuals allow as the real build does, and writes nothing."""

import subprocess
from pathlib import Path

import pytest

import real_builds
from installed_coq import COQ, COQC
from real_builds import write
from tactician_store.errors import TacticianStoreError
from tactician_store.ingest import IngestSettings, ingest_library, ingest_path
from tactician_store.project import in_build_order, installed_path, open_file

ONE = "Inductive one : Set := it.\n"
LOAD_VERBOSELY = "-lv" if COQ.release < (9, 3) else "-l"
USES = "Check it.\n"
DUNE = "(lang dune 2.9)\n(using coq 0.3)\n"


def project(text):
    return {"_CoqProject": f"-arg -noinit {text}"}


def theory(fields):
    return f"(coq.theory (flags -noinit) {fields})"


MAKE = {
    "every spelling of Load": {
        **project("-Q t P t/A.v t/B.v t/C.v"),
        "t/A.v": 'Load Verbose (* why *) part. Check it. (* Load gone. *) Load "deep/x.v".',
        "t/B.v": 'Require P.A. Load "./inc-files/y". Time Load "./t/deep/../deep/x".',
        "t/C.v": 'Require P.B. Load "../outside". Check P.A.it.',
        "t/deep/part.v": ONE,
        "t/deep/x.v": "",
        "inc-files/y.v": 'Load "x".',
        "../outside.v": "",
    },
    "a file that a flag loads": {
        **project(f"-R t P -arg -l -arg ./first -arg {LOAD_VERBOSELY} -arg second t/A.v t/B.v"),
        "first.v": ONE,
        "t/second.v": USES,
        "t/A.v": USES,
        "t/B.v": f"Require A. {USES}",
    },
    "output and data by relative paths": {
        **project("-Q t P t/A.v t/B.v"),
        "t/A.v": 'From P.data Extra Dependency "a b.txt". Redirect "out/log" Check Set.',
        "t/B.v": 'Require P.A. Cd "out". Redirect "../t/data/log" Check Set. Load "./z".',
        "t/data/a b.txt": b"\xff\xfe",
        "out/z.v": "",
    },
    "links to folders": {
        **project("-Q alias P real/A.v shared/S.v alias/B.v alias/A.v"),
        "alias": Path("real"),
        "real/sub": Path("../shared"),
        "shared/S.v": ONE,
        "real/A.v": "Require Export P.sub.S.",
        "real/B.v": f"Require Import P.A. {USES}",
    },
    "a root without a name": {
        **project("-I . -Q t P A.v t/B.v"),
        "A.v": ONE,
        "t/B.v": f"Require Import A. {USES}",
    },
}
DUNES = {
    "flags that a rule filters from a file": {
        "dune": "(env (_ (coq (flags (:standard -noinit)))))"
        "(rule (with-stdout-to flags (pipe-stdout (cat config/flags) (bash \"grep -v '^#'\"))))",
        "config/flags": "# Needed by A.\n(-impredicative-set)\n",
        "t/dune": "(coq.theory (name T) (flags :standard (:include ../flags)))",
        "t/A.v": "Definition identity : Set := forall A : Set, forall _ : A, A.",
    },
    "ignored folders hide nothing": {
        "base/dune": theory("(name Base)"),
        "base/A.v": ONE,
        "t/dune": "(include_subdirs qualified)" + theory("(name T) (theories Base)"),
        "t/new/B.v": "From Base Require Export A.",
        "t/C.v": f"Require Import B. {USES}",
        "t/_old/B.v": "broken",
    },
    "vendored files are built only if required": {
        "dune": "(vendored_dirs vendor)",
        "vendor/v/src/dune": theory("(name V) (theories Util)"),
        "vendor/v/src/Used.v": "From Util Require Export U.",
        "vendor/v/src/Unused.v": "Check nothing.",
        "vendor/v/u/dune": theory("(name Util)"),
        "vendor/v/u/U.v": ONE,
        "t/dune": theory("(name T) (theories V)"),
        "t/A.v": f"From V Require Import Used. {USES}",
    },
    "two theories in a folder, and copies": {
        "t/dune": theory("(name First) (modules A Copy)")
        + theory("(name Second) (modules B Linked)")
        + "(copy_files ../shared/C*.v)",
        "shared/Copy.v": ONE,
        "t/Linked.v": Path("../shared/Copy.v"),
        "t/A.v": f"Require Import First.Copy. {USES}",
        "t/B.v": f"Require Import Second.Linked. {USES}",
    },
    "an extraction": {
        "t/dune": theory("(name T) (modules A Part)"),
        "t/A.v": 'Load Part. Redirect "t/log" Check it.',
        "t/Part.v": ONE,
        "x/dune": "(coq.extraction (prelude X) (extracted_modules one) (theories T))",
        "x/X.v": 'Require T.A Extraction. Extraction "one.ml" T.A.one.',
    },
    "one folder linked into two theories": {
        **{f"{n}/dune": "(include_subdirs qualified)" + theory(f"(name T{n})") for n in "ab"},
        **{f"{n}/common": Path("../common") for n in "ab"},
        **{f"{n}/A.v": f"Require Import T{n}.common.C. {USES}" for n in "ab"},
        "common/C.v": ONE,
    },
}


def ingested(database, path, **options):
    tree = path.parent
    before = {each: each.lstat().st_mtime_ns for each in tree.rglob("*")}
    assert ingest_path(database, COQ, path, IngestSettings(jobs=2, **options)).failures == ()
    assert {each: each.lstat().st_mtime_ns for each in tree.rglob("*")} == before
    return sorted(file.module for file in database.chosen_files())


def modules(compiled):
    return sorted(module for module, _ in compiled.values())


@pytest.mark.parametrize("case", MAKE)
def test_as_coqc_under_make(database, tmp_path, case):
    root = write(tmp_path / "p", MAKE[case])
    ours = ingested(database, root)
    if "Load" in case or "relative" in case:
        # coqdep fails on much that coqc accepts, so the files are given in their order.
        for path in in_build_order(COQ, [root]):
            subprocess.run([*COQC, "-noinit", "-Q", "t", "P", path], cwd=root, check=True)
    else:
        real_builds.make(root)
    assert ours == modules(real_builds.compiled(root))


@pytest.mark.parametrize("case", DUNES)
def test_as_dune(database, tmp_path, case):
    root = write(tmp_path / "p", {"dune-project": DUNE, **DUNES[case]})
    assert ingested(database, root) == modules(real_builds.dune(root))


def test_a_generated_source_is_taken_from_the_last_build(database, tmp_path):
    rule = f'(rule (with-stdout-to Gen.v (echo "{ONE}")))'
    files = {"dune-project": DUNE, "dune": theory("(name T)") + rule, "A.v": "Require Gen."}
    root = write(tmp_path / "p", files)
    blocked, failure = ingest_path(database, COQ, root, IngestSettings()).failures
    assert (blocked.cause, failure.file) == (failure, "Gen.v")
    assert "Run `dune build` first" in failure.message
    assert modules(real_builds.dune(root)) == ingested(database, root) == ["T.A", "T.Gen"]
    assert list(in_build_order(COQ, [root])) == [root / "A.v"]


def test_a_project_of_a_workspace_sees_the_others(tmp_path):
    files = {
        **{f"{name}/dune-project": DUNE for name in ("app", "lib")},
        "dune-workspace": "(lang dune 2.9)",
        "lib/dune": theory("(name Lib) (package lib)"),
        "lib/L.v": ONE,
        "app/dune": theory("(name App) (theories Lib)"),
        "app/A.v": "Require Lib.L.",
    }
    file = open_file(COQ, write(tmp_path, files) / "app/A.v", "A.v")
    assert (file.project, file.problems, file.sources) == ("app", (), (tmp_path / "lib/L.v",))
    assert file.requirements == (open_file(COQ, tmp_path / "lib/L.v", "L.v").version,)


def test_a_link_into_a_project_leads_to_its_settings(tmp_path):
    write(tmp_path, {"p/_CoqProject": "-Q t P -arg -noinit", "p/t/A.v": "", "link": Path("p/t")})
    file = open_file(COQ, tmp_path / "link/A.v", "A.v")
    assert (file.module, file.project, file.relative) == ("P.A", "p", "t/A.v")


def test_what_is_named_by_path_is_part_of_a_version(tmp_path, monkeypatch):
    files = {"A.v": 'From P Extra Dependency "data".', "data": "", "../first.v": ""}
    root = write(tmp_path / "p", project("-Q . P") | files)
    monkeypatch.chdir(tmp_path)
    versions = {
        open_file(COQ, write(root, change) / "A.v", "A.v", ["-l", "first"]).version
        for change in ({}, {"data": "more"}, {"../first.v": ONE})
    }
    assert len(versions) == 3


def test_coq_gets_a_copy_of_the_solver_answers_that_a_project_ships(tmp_path):
    root = write(tmp_path / "p", project("-Q t P") | {"t/A.v": "", ".csdp.cache": "answers"})
    copy = open_file(COQ, root / "t/A.v", "A.v").unit.furnish(tmp_path / "run") / ".csdp.cache"
    assert (copy.read_text(), copy.samefile(root / ".csdp.cache")) == ("answers", False)


def test_a_file_that_loads_itself_is_refused(tmp_path):
    write(tmp_path, {"A.v": "Load B.", "B.v": "Load A."})
    with pytest.raises(TacticianStoreError, match="loads itself"):
        open_file(COQ, tmp_path / "A.v", "A.v")


def test_libraries_are_found_where_coq_finds_them(database, tmp_path, monkeypatch):
    places = ["home/coq", "data1/coq", "data2/coq", "path1", "path2"]
    for place in places:
        own = f"Only{place.partition('/')[0]}.v"
        for name in ("Same.v", own):
            library = write(tmp_path / place / "Lib", {name: ""})
            subprocess.run([*COQC, "-noinit", "-Q", ".", "Lib", name], cwd=library, check=True)
    monkeypatch.chdir(write(tmp_path, {"Ask.v": 'Locate File "Same.v".'}))
    for variable, value in [
        ("XDG_DATA_HOME", "home"),
        ("XDG_DATA_DIRS", "data1:data2"),
        ("ROCQPATH", "path2"),
        ("COQPATH", "path1:path2"),
        ("COQPATH", "path1"),
    ]:
        monkeypatch.setenv(variable, value)
        answer = subprocess.check_output([*COQC, "-noinit", "Ask.v"], text=True)
        assert str(installed_path(COQ, "Lib.Same")) == answer.split()[-1]
    report = ingest_library(database, COQ, "Lib", IngestSettings())
    assert (report.failures, report.files_recorded) == ((), 5 + COQ.is_rocq)


def test_a_project_hides_its_installed_copy(database, tmp_path, monkeypatch):
    for place in ("a", "z"):
        library = write(tmp_path / place / "Lib", {"A.v": ""})
        subprocess.run([*COQC, "-noinit", "-Q", ".", "Lib", "A.v"], cwd=library, check=True)
    files = project("-Q . Lib") | {"A.v": ONE, "B.v": f"Require Import Lib.A. {USES}"}
    monkeypatch.setenv("COQPATH", f"{tmp_path / 'a'}:{tmp_path / 'z'}")
    assert ingested(database, write(tmp_path / "p", files)) == ["Lib.A", "Lib.B"]


def test_files_that_no_mount_covers_are_passed_over(command_line, db_url, tmp_path):
    files = {"t/A.v": ONE, "t/old-stuff/B.v": "broken", "Notes.v": "broken", "play/C.v": ONE}
    root = write(tmp_path, project("-Q t P") | files)
    said = command_line("ingest", root, url=db_url)
    assert "Passed over 3 files" in said
    assert "1 file recorded" in said
    [report] = command_line("ingest", root / "play", "--json", url=db_url)
    assert (report["files_recorded"], report["passed_over"]) == (1, [])
    write(root, project("-Q typo P"))
    assert "covers any .v file" in command_line("ingest", root, url=db_url, status=2)


def test_a_cause_is_stated_once(command_line, database, db_url, tmp_path):
    files = {
        "Broken.v": "\nCheck nothing.",
        **{f"Uses{n}.v": "Require Broken." for n in range(4)},
        **{f"Lacks{n}.v": f"From Gone Require Part{n}." for n in range(2)},
        "Later.v": "Require Lacks1.",
        **{f"Plugin{n}.v": 'Declare ML Module "no-such.plugin".' for n in range(2)},
    }
    root = write(tmp_path, project("-R . P") | files)
    said = " ".join(command_line("ingest", root, url=db_url, status=1).split())
    assert (said.count("nothing was not found"), said.count("install Gone")) == (1, 1)
    assert "4 files require it and were not read: Uses0.v, Uses1.v, and 2 more." in said
    assert "The same cause stops 2 more files: Lacks1.v, Later.v." in said
    assert "The same cause stops 1 more file: Plugin1.v." in said
    report = ingest_path(database, COQ, root, IngestSettings(flags=["-no-such-flag"]))
    (cause,) = {failure.cause or failure for failure in report.failures}
    assert (len(report.failures), "-no-such-flag" in cause.message) == (len(files), True)
