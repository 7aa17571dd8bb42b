"""Files are made ready for real Coq, without a write in the user's tree."""

import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from installed_coq import COQC, COQTOP, CORE
from tactician_store.coq.installation import find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.project import (
    dependents,
    in_build_order,
    installed_path,
    open_file,
    open_scratch,
)
from tactician_store.project.sources import MAX_SOURCE_BYTES

PROJECT = {
    "_CoqProject": "-R theories P",
    "theories/A.v": "Definition a := 1.\n",
    "theories/B.v": "Require Import A.\nDefinition b := a.\n",
    "theories/C.v": "Require Import B.\nCheck (eq_refl : b = 1).\n",
}


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return root


def opened(path, *flags):
    return open_file(find_coq(), path, path.name, flags)


def coqc(folder, *arguments):
    subprocess.run([*COQC, *arguments], cwd=folder, check=True)


def refusal(unit):
    """What plain Coq has against the unit, if anything."""
    command = [*COQTOP, "-batch", *unit.arguments, "-topfile", unit.topfile]
    run = subprocess.run([*command, "-l", unit.path], cwd="/", capture_output=True, check=False)
    return run.stderr.decode() if run.returncode else ""


def compiled(unit, name):
    return unit.topfile.with_name(name).resolve()


def test_awkward_tree_is_read_and_left_alone(tmp_path):
    root = write(
        tmp_path / "mes preuves é",
        {
            "_CoqProject": "-R theories P",
            "theories/Bool.v": "Definition own := 1.\n",
            "theories/Part.v": "Definition part := own.\n",
            "elsewhere.txt": b"\xef\xbb\xbfRequire Import Bool.\r\n(* \xe9 *) Load Part.\r\n",
            "theories/B.v": "Require Import A.\nCheck part.\n",
        },
    )
    (root / "theories/A.v").symlink_to("../elsewhere.txt")
    before = {path: path.lstat().st_mtime_ns for path in root.rglob("*")}
    file = opened(root / "theories/B.v")
    assert (file.module, file.project, file.relative) == ("P.B", root.name, "theories/B.v")
    assert (file.problems, refusal(file.unit)) == ((), "")
    assert {path: path.lstat().st_mtime_ns for path in root.rglob("*")} == before
    write(root, {"theories/Part.v": "Definition part := 2.\n"})
    assert opened(root / "theories/B.v").version != file.version


def test_versions_follow_meaning_and_not_place(tmp_path):
    def version(folder, changes, *flags):
        return opened(write(tmp_path / folder, PROJECT | changes) / "theories/B.v", *flags).version

    first = version("one", {})
    assert version("two", {"_CoqProject": "-R theories P -arg -w -arg -all"}) == first
    assert version("later", {"theories/C.v": ""}) == first
    assert version("edited", {"theories/A.v": "Definition a := 2."}) != first
    assert version("renamed", {"_CoqProject": "-R theories Q"}) != first
    assert version("flag", {}, "-impredicative-set") != first
    assert opened(tmp_path / "one/theories/C.v").requirements[-1] == first


def test_fresh_objects_are_used_and_stale_ones_are_not(tmp_path):
    write(tmp_path, PROJECT)
    for name in "AB":
        coqc(tmp_path, "-R", "theories", "P", f"theories/{name}.v")
    source, user = tmp_path / "theories/A.v", tmp_path / "theories/C.v"
    assert compiled(opened(user).unit, "B.vo") == tmp_path / "theories/B.vo"
    assert tmp_path not in compiled(opened(user, "-indices-matter").unit, "B.vo").parents

    source.write_text("Definition a := 2.\n")
    os.utime(source, (0, 0))
    assert 'cannot unify "b" and "1"' in " ".join(refusal(opened(user).unit).split())

    coqc(tmp_path, "-R", "theories", "P", "theories/A.v")
    unit = opened(user).unit
    assert compiled(unit, "A.vo") == tmp_path / "theories/A.vo"
    assert tmp_path not in compiled(unit, "B.vo").parents


@pytest.mark.parametrize("name", ["A.v", "Part.v"])
def test_a_later_file_sees_an_edited_one(tmp_path, name):
    files = {"theories/A.v": "Load Part.", "theories/Part.v": "Definition a := 2."}
    theories = write(tmp_path, PROJECT | files | {"theories/One.v": "Definition one := 1."})
    theories /= "theories"
    for each in "AB":
        coqc(tmp_path, "-R", "theories", "P", f"theories/{each}.v")
    before = {path: path.lstat().st_mtime_ns for path in tmp_path.rglob("*")}
    edited = {theories / name: b"Require Import One. Definition a := one."}
    file = open_file(find_coq(), theories / "C.v", "C.v", edited=edited)
    assert (file.problems, refusal(file.unit)) == ((), "")
    assert {path.name for path in file.sources} == {"One.v", "A.v", "B.v", name}
    assert "cannot unify" in " ".join(refusal(opened(theories / "C.v").unit).split())
    itself = open_file(find_coq(), theories / name, name, edited=edited)
    assert itself.unit.path.read_bytes() == edited[theories / name]
    assert {path: path.lstat().st_mtime_ns for path in tmp_path.rglob("*")} == before
    (theories / name).write_bytes(edited[theories / name])
    assert opened(theories / "C.v").version == file.version


def test_build_order_and_dependents(tmp_path):
    files = {"A.v": "Load Z.", "Z.v": "", "X.v": "Require Y.", "Y.v": "Require X. Load X."}
    write(tmp_path, PROJECT | {f"theories/{name}": text for name, text in files.items()})
    write(tmp_path, {"theories/Bad.v": "Require A. (*", "theories/Wide.v": "A".encode("utf-16")})
    coq, theories = find_coq(), tmp_path / "theories"
    order = in_build_order(coq, [tmp_path])
    assert sorted(order) == sorted(theories.iterdir())
    assert [path.stem for path in order[theories / "C.v"]] == ["Z", "A", "B"]
    assert all(set(order[path]) <= set(list(order)[:n]) for n, path in enumerate(order))
    assert list(in_build_order(coq, [theories / "C.v", theories / "A.v"]).items()) == [
        (theories / "A.v", ()),
        (theories / "C.v", (theories / "A.v",)),
    ]
    users = [path.stem for path in dependents(coq, theories / "Z.v")]
    assert [name for name in users if name != "Bad"] == ["A", "B", "C"]
    assert "Bad" in users
    (tmp_path / "_CoqProject").unlink()
    assert dependents(coq, theories / "B.v") == [theories / "C.v"]


def test_concurrent_runs_share_one_compilation(tmp_path):
    write(tmp_path, PROJECT | {"_CoqProject": "-R theories Concurrent"})
    with ThreadPoolExecutor(3) as pool:
        files = list(pool.map(opened, [tmp_path / "theories/C.v"] * 3))
    assert files[0] == files[1] == files[2]
    assert refusal(files[0].unit) == ""
    made = compiled(files[0].unit, "B.vo").stat().st_mtime_ns
    assert compiled(opened(tmp_path / "theories/C.v").unit, "B.vo").stat().st_mtime_ns == made


def test_bad_requires_are_problems(tmp_path):
    text = "Require Import A.\nRequire Nowhere.\nRequire Bad.\nRequire .. 3.\n"
    write(tmp_path, {"A.v": "", "Bad.v": "\nCheck nothing.", "Main.v": text})
    file = opened(tmp_path / "Main.v")
    assert [(p.file, p.line) for p in file.problems] == [("Main.v", 2), ("Bad.v", 2)]
    assert "line 2" in refusal(file.unit)


def test_flags_that_require(tmp_path):
    project = {"_CoqProject": '-R theories P -arg "-ri Coq.Bool.Bool"'}
    file = opened(write(tmp_path, PROJECT | project) / "theories/A.v")
    assert file.requirements[-1] == opened(installed_path(find_coq(), "Coq.Bool.Bool")).version


def test_standard_library():
    coq = find_coq()
    logic = opened(installed_path(coq, f"{CORE}.Init.Logic"))
    assert (logic.project, logic.relative) == (CORE, "theories/Init/Logic.v")
    assert logic.unit.arguments == ("-noinit",)
    lists = opened(installed_path(coq, "Coq.Lists.List"))
    assert lists.unit.arguments == ()
    assert logic.version in lists.requirements
    assert installed_path(coq, "Coq.Lists.Nothing") is None


def test_how_a_library_was_built_is_inferred(tmp_path, monkeypatch):
    library = write(
        tmp_path / "path/Odd",
        {"sub/A.v": "Inductive one := it.", "B.v": "Require Import A. Definition b := it."},
    )
    for name in ("sub/A.v", "B.v"):
        coqc(library, "-R", ".", "Odd", "-noinit", "-indices-matter", name)
    monkeypatch.setenv("COQPATH", str(library.parent))
    file = opened(library / "B.v")
    assert file.unit.arguments == ("-R", str(library), "Odd", "-indices-matter", "-noinit")
    assert (file.relative, refusal(file.unit)) == ("user-contrib/Odd/B.v", "")
    helped = opened(library / "B.v", "-type-in-type")
    assert (helped.version, helped.unit.arguments[-1]) == (file.version, "-type-in-type")


def test_a_file_that_declares_nothing_has_the_flags_of_what_it_requires(tmp_path, monkeypatch):
    plain = dict.fromkeys(["P.v", "Q.v"], "Inductive one := it.")
    odd = {"A.v": "Inductive one := it.", "B.v": "Require Mixed.A.", "C.v": "Require Mixed.B."}
    library = write(tmp_path / "path/Mixed", plain | odd)
    for name in (*plain, *odd):
        coqc(library, "-Q", ".", "Mixed", *["-indices-matter"] * (name in odd), name)
    monkeypatch.setenv("COQPATH", str(library.parent))
    assert opened(library / "C.v").unit.arguments == ("-indices-matter",)
    assert opened(library / "P.v").unit.arguments == ()


def test_an_object_without_source_has_a_stable_version(tmp_path, monkeypatch):
    library = write(tmp_path / "one/Closed", {"A.v": "Definition a := 1."})
    coqc(library, "-Q", ".", "Closed", "A.v")
    (library / "A.v").unlink()
    shutil.copytree(tmp_path / "one", tmp_path / "two")
    main = write(tmp_path / "work", {"Main.v": "From Closed Require Import A. Check a."}) / "Main.v"
    files = []
    for folder in ("one", "two"):
        monkeypatch.setenv("COQPATH", str(tmp_path / folder))
        files.append(opened(main))
    assert (files[1].problems, refusal(files[1].unit)) == ((), "")
    assert files[0].requirements == files[1].requirements
    assert (
        len(files[0].requirements)
        == len(opened(write(tmp_path, {"E.v": ""}) / "E.v").requirements) + 1
    )


def test_scratch(tmp_path):
    coq = find_coq()
    unit = open_scratch(coq, write(tmp_path, PROJECT), ["P.B", "Bool"])
    assert unit.path.read_bytes() == b""
    command = [*COQTOP, "-batch", *unit.arguments, "-ri", "P.B"]
    subprocess.run(command, cwd="/", check=True)
    with pytest.raises(TacticianStoreError, match="not the name of a module"):
        open_scratch(coq, tmp_path, ["List. Quit"])
    with pytest.raises(TacticianStoreError, match=r"cannot find P\.Nothing"):
        open_scratch(coq, tmp_path, ["P.Nothing"])


def test_an_oversized_source_is_refused(tmp_path):
    with (tmp_path / "Big.v").open("wb") as file:
        file.truncate(MAX_SOURCE_BYTES + 1)
    with pytest.raises(TacticianStoreError, match=r"Big\.v: .*64 MiB"):
        opened(tmp_path / "Big.v")
