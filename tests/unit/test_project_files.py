"""Project files are read as their build systems read them."""

import random

import pytest

from tactician_store.errors import TacticianStoreError
from tactician_store.project.coqproject import read_coqproject
from tactician_store.project.discovery import Projects
from tactician_store.project.dune import read_dune
from tactician_store.project.settings import Mount, Settings
from tactician_store.project.sources import coq_files


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text if isinstance(text, bytes) else text.encode())


def names(layout):
    return [layout.relative(path) for path in layout.files()]


def test_coqproject_with_every_kind_of_line(tmp_path):
    project = (
        '\ufeff# a "comment\r\n-R "my théories" A.B # more\r\n-Q lib ""\r\n-I src\r\n'
        "COQC = other\r\n-docroot doc\r\n"
        "-arg -w -arg -all -arg \"-set 'Universe Polymorphism' -indices-matter\"\r\n"
        'src/plugin.mlg META.plugin lib "my théories/X.v"\r\n'
    )
    write(tmp_path, {"_CoqProject": project, "lib/sub/Y.v": "", "Unlisted.v": ""})
    layout = read_coqproject(tmp_path / "_CoqProject")
    assert names(layout) == ["lib/sub/Y.v", "my théories/X.v"]
    assert [layout.settings.module(path) for path in layout.files()] == ["sub.Y", "A.B.X"]
    assert layout.settings.flags[:4] == ("-I", str(tmp_path / "src"), "-w", "-all")
    assert layout.settings.meaning == ("-indices-matter", "-set", "Universe Polymorphism")


def test_layout_and_comments_never_change_a_coqproject(tmp_path):
    words = ["-R", "a", "A", "-arg", "-noinit", "-Q", "b", "B", "a/X.v", "b/Y.v"]
    file = tmp_path / "_RocqProject"
    file.write_text(" ".join(words))
    expected = read_coqproject(file)
    chance = random.Random(1)
    gaps = [" ", "\t", "\n", "\r\n", "\r", ' # -R "x\n', "#é\r\n"]
    for _ in range(200):
        text = "".join(chance.choice([word, f'"{word}"']) + chance.choice(gaps) for word in words)
        file.write_bytes(text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "latin-1"])))
        assert read_coqproject(file) == expected, text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n-R theories", r"_CoqProject:2: -R lacks a value"),
        ('-Q "theories X', r"_CoqProject:1: a quote is never closed"),
        ("-R . X\n\n-noinit", r"_CoqProject:3: .*write `-arg -noinit`"),
        ("-R . my-name", r"'my-name' is not a logical name"),
        ("-R . X nowhere", r"'nowhere' is no \.v file"),
        ("-arg -w", r"-w takes 1 value"),
    ],
)
def test_bad_coqproject(tmp_path, text, message):
    write(tmp_path, {"_CoqProject": text})
    with pytest.raises(TacticianStoreError, match=message):
        read_coqproject(tmp_path / "_CoqProject")


def test_no_list_means_every_source_once(tmp_path):
    skipped = {"_build/B.v": "", ".git/C.v": "", ".#A.v": ""}
    write(tmp_path, {"_CoqProject": "", "A.v": "", "sub/D.v": "", **skipped})
    (tmp_path / "sub/loop").symlink_to(tmp_path)
    (tmp_path / "alias").symlink_to(tmp_path / "sub")
    layout = read_coqproject(tmp_path / "_CoqProject")
    assert names(layout) == ["A.v", "sub/D.v"]
    assert layout.settings.module(tmp_path / "sub/D.v") == "Top.sub.D"


def test_a_linked_folder_outside_the_tree_is_followed(tmp_path):
    write(tmp_path, {"elsewhere/A.v": "", "project/B.v": ""})
    (tmp_path / "project/linked").symlink_to(tmp_path / "elsewhere")
    assert [path.name for path in coq_files(tmp_path / "project")] == ["B.v", "A.v"]


def test_dune_theories(tmp_path):
    write(
        tmp_path,
        {
            "dune": "(env (_ (coq (flags :standard -impredicative-set))))",
            "base/dune": "(include_subdirs qualified) ; (\n"
            "(coq.theory (name Base) (modules :standard \\ sub.Old))",
            "app/dune": '(rocq.theory (name App) (theories Base stdpp) (flags -w "-all"))',
            "_build/default/app/dune": "(coq.theory (name Copy))",
            **dict.fromkeys(["base/sub/New.v", "base/sub/Old.v", "app/A.v", "app/sub/B.v"], ""),
        },
    )
    layout = read_dune(tmp_path)
    assert names(layout) == ["app/A.v", "base/sub/New.v"]
    assert layout.settings_for(tmp_path / "app/A.v") == Settings(
        (Mount(tmp_path / "base", "Base", False), Mount(tmp_path / "app", "App", True)),
        (("-w", "-all"),),
    )
    assert layout.settings_for(tmp_path / "base/sub/New.v").meaning == ("-impredicative-set",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(coq.theory (name A)", "never closed"),
        ("(coq.theory (name A)))", "no partner"),
        ("(coq.theory)", "has no name"),
        ("(coq.theory (name A) (flags %{read:f}))", "only dune can expand"),
    ],
)
def test_bad_dune_file(tmp_path, text, message):
    write(tmp_path, {"dune": text})
    with pytest.raises(TacticianStoreError, match=message):
        read_dune(tmp_path)


def test_dune_wins_over_a_coqproject_for_editors(tmp_path):
    files = {"dune-project": "", "t/dune": "(coq.theory (name T))", "t/A.v": ""}
    write(tmp_path, {**files, "_CoqProject": "-R _build/default/t T"})
    path = tmp_path / "t/A.v"
    assert Projects().of_file(path).settings_for(path).module(path) == "T.A"


def test_projects_inside_a_folder_keep_their_settings(tmp_path):
    files = dict.fromkeys(["Loose.v", "p/A.v", "p/Unlisted.v"], "")
    write(tmp_path, {**files, "p/_CoqProject": "-Q . P A.v"})
    found = Projects().of_folder(tmp_path)
    assert [own.settings.module(path) for path, own in found.items()] == ["Loose", "P.A"]
