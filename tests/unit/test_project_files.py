"""Project files are read as their build systems read them."""

import random

import pytest

from real_builds import write
from tactician_store.errors import TacticianStoreError
from tactician_store.project.coqproject import read_coqproject
from tactician_store.project.discovery import Projects
from tactician_store.project.dune_syntax import parse, satisfies
from tactician_store.project.mounts import Mount
from tactician_store.project.sources import coq_files


def read_dune(root):
    return Projects().around(root)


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
    assert layout.settings.flags[:4] == ("-w", "-all", "-set", "Universe Polymorphism")
    assert layout.settings.values_of("-I") == [str(tmp_path / "src")]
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
        ("--rocq-packge a", r"unknown option --rocq-packge\. Did you mean --rocq-package\?"),
        ("--license MIT", r"unknown option --license\. Correct it, or remove it\.$"),
        ("-Q . X\n--description", r"_CoqProject:2: --description lacks a value"),
        ("-R . my-name", r"'my-name' is not a logical name"),
        ("-R . X nowhere", r"'nowhere' is no \.v file"),
        ("-arg -w", r"-w takes 1 value"),
        ('COQFLAGS = "$(COQFLAGS) -q"', "COQFLAGS is defined by itself"),
        ("COQFLAGS = 'x", "a quote in the variable COQFLAGS"),
    ],
)
def test_bad_coqproject(tmp_path, text, message):
    write(tmp_path, {"_CoqProject": text})
    with pytest.raises(TacticianStoreError, match=message):
        read_coqproject(tmp_path / "_CoqProject")


def test_a_template_is_read_without_its_placeholders(tmp_path):
    template = (
        "@META@\n-R @srcdir@/src P\n-Q @LIB@ Lib\n-arg -w -arg @WARNINGS@ -arg -noinit\n"
        "src/A.v\nsrc/plugin.@ML4_OR_MLG@\n"
    )
    write(tmp_path, {"_CoqProject.in": template, "src/A.v": "", "src/B.v": ""})
    layout = Projects().around(tmp_path)
    assert (names(layout), layout.settings.flags) == (["src/A.v"], ("-noinit",))
    assert layout.settings.mounts == (Mount(tmp_path / "src", "P", True),)


def test_no_list_means_every_source_once(tmp_path):
    skipped = {"_build/B.v": "", ".git/C.v": "", ".#A.v": ""}
    write(tmp_path, {"_CoqProject": "", "A.v": "", "sub/D.v": "", **skipped})
    (tmp_path / "sub/loop").symlink_to(tmp_path)
    (tmp_path / "alias").symlink_to(tmp_path / "sub")
    layout = read_coqproject(tmp_path / "_CoqProject")
    assert names(layout) == ["A.v", "sub/D.v"]
    assert layout.settings.module(tmp_path / "sub/D.v") == "Top.alias.D"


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
    settings = layout.settings_for(tmp_path / "app/A.v")
    assert (settings.mounts, settings.options) == (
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
        ("(coq.theory (name A) (flags %{bin:f}))", "only dune can expand"),
        ("(coq.theory (name A) (flags (:include f)))", "f, which does not exist.*dune build"),
        ("(coq.theory (name A) (theories A))", "cycle: A -> A"),
        ("#| (coq.theory (name A)) |#", "is no stanza"),
        ("(include dune)", "includes itself"),
        ("(include gone.inc)", r"gone\.inc does not exist"),
        ("(* -*- tuareg -*- *) send {|(coq.theory (name A))|}", "written in OCaml"),
        ("(coq.theory " + "(" * 5000, "nested too deeply"),
    ],
)
def test_bad_dune_file(tmp_path, text, message):
    write(tmp_path, {"dune": text})
    with pytest.raises(TacticianStoreError, match=message):
        read_dune(tmp_path)


def test_dune_strings(tmp_path):
    text = '(a "b\\\n   c\\x41\\066 ;(" "\\| one\\t"\n  "\\> two\\t\n d\\e) ; "\n'
    assert parse(write(tmp_path, {"dune": text}) / "dune") == [
        ["a", "bcAB ;(", 'one\t"\ntwo\\t\n', "d\\e"]
    ]


@pytest.mark.parametrize(
    ("predicate", "chosen"),
    [
        (":standard _*", "src test1 _old"),
        ("* \\ test?", "src _old"),
        (":standard \\ src", "test1"),
        ("(and :standard (not {src,doc}))", "test1"),
        ("(or [!t]* **)", "src test1 _old .git"),
    ],
)
def test_dune_predicates(tmp_path, predicate, chosen):
    parsed = parse(write(tmp_path, {"dune": predicate}) / "dune")
    found = (
        name
        for name in ("src", "test1", "_old", ".git")
        if satisfies(name, parsed, standard=name[0] not in "._")
    )
    assert " ".join(found) == chosen


def test_dune_flags_of_modules_and_from_variables(tmp_path, monkeypatch):
    monkeypatch.setenv("SET", "-type-in-type")
    stanza = """(coq.theory (name T) (flags %{read-lines:flags} %{env:SET=-q} -w "-%{profile}")
        (modules_flags (B (:standard \\ -noinit -w -dev)) (C (%{env:UNSET=-indices-matter}))))"""
    files = dict.fromkeys(["A.v", "B.v", "C.v"], "")
    write(tmp_path, {**files, "dune": stanza, "flags": "-noinit\n-impredicative-set\n"})
    layout = read_dune(tmp_path)
    assert [layout.settings_for(path).flags for path in layout.files()] == [
        ("-noinit", "-impredicative-set", "-type-in-type", "-w", "-dev"),
        ("-impredicative-set", "-type-in-type"),
        ("-indices-matter",),
    ]


FLAGS = "# For all.\n-impredicative-set\n\n-set\n'Default Goal Selector=!'\n"
READS_FLAGS = "(coq.theory (name T) (flags %{read-lines:../made}))"


@pytest.mark.parametrize("saved", [FLAGS, "\ufeff" + FLAGS.replace("\n", " \r\n")])
@pytest.mark.parametrize(
    "rule",
    [
        r"""(with-stdout-to made (pipe-stdout (cat c/f) (bash "grep '^[^#]\\+' || true")))""",
        """(with-stdout-to made (run grep -v "^#" %{dep:c/f}))""",
        """(target made) (deps c/f) (action (system "sed 's/#.*//;/^$/d' %{deps} > %{target}"))""",
        """(deps (:in c/f)) (action (with-stdout-to made (bash "tail -n +2 < %{in} | cat")))""",
        """(with-stdout-to made (with-stdin-from c/f (run cut -d# -f1)))""",
        r"""(write-file made "-impredicative-set\n-set\nDefault Goal Selector=!")""",
    ],
)
def test_dune_flags_that_a_rule_makes(tmp_path, rule, saved, caplog):
    files = {"dune": f"(rule {rule})", "c/f": saved, "t/dune": READS_FLAGS, "t/A.v": ""}
    layout = read_dune(write(tmp_path, files | {"_build/default/made": "-stale"}))
    flags = layout.settings_for(tmp_path / "t/A.v").flags
    assert (flags, caplog.text) == (("-impredicative-set", "-set", "Default Goal Selector=!"), "")


@pytest.mark.parametrize(
    "action",
    [
        "(run ./make-flags)",
        '(bash "touch ran")',
        '(bash "echo $(touch ran)")',
        '(bash "echo -all; touch ran")',
        '(run sed "s/a/b/w ran" dune)',
        "(run sed -i s/rule/ran/ dune)",
        "(cat made)",
    ],
)
def test_a_rule_that_only_dune_can_run_is_passed_over(tmp_path, action, caplog):
    theory = "(coq.theory (name T) (flags -w %{read:made} -noinit))"
    dune = f"(rule (with-stdout-to made {action})) {theory}"
    path = write(tmp_path, {"dune": dune, "A.v": ""}) / "A.v"
    assert read_dune(tmp_path).settings_for(path).flags == ("-noinit",)
    assert caplog.text.count("run `dune build made`") == 1
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"dune": dune, "A.v": ""}
    write(tmp_path, {"_build/default/made": "-all"})
    assert read_dune(tmp_path).settings_for(path).flags == ("-w", "-all", "-noinit")


@pytest.mark.parametrize(("name", "flag"), [("_RocqProject", "-new"), ("_CoqProject", "-old")])
def test_each_project_file_has_its_own_makefile(tmp_path, name, flag):
    files = {"CoqMakefile.local": "COQFLAGS = -old", "Makefile.rocq.local": "COQFLAGS = -new"}
    assert read_coqproject(write(tmp_path, {name: "", **files}) / name).settings.flags == (flag,)


def test_variables_of_make(tmp_path, caplog):
    local = "ifeq ($(A),)\n  COQEXTRAFLAGS += -noinit\nendif\nCOQC := opam exec -- coqc ${MORE}\n"
    project = "-Q $(LIB)/src Lib\nLIB = ../lib\nMORE = -type-in-type"
    write(tmp_path / "p", {"_CoqProject": project, "Makefile.coq.local": local})
    settings = read_coqproject(tmp_path / "p/_CoqProject").settings
    assert settings.mounts == (Mount(tmp_path / "lib/src", "Lib", False),)
    assert settings.flags == ("-type-in-type",)
    assert "only make can tell what it sets COQEXTRAFLAGS to" in caplog.text


@pytest.mark.parametrize(
    ("files", "modules"),
    [
        ({"_CoqProject": "-Q t Make"}, ["Dune.A"]),
        ({"_CoqProject": "-Q t Make", "t/dune": "(coq.theory)"}, ["Make.A", "Make.B"]),
        ({"_CoqProject": "-Q t Make t/B.v"}, ["Make.B"]),
        ({"_CoqProject": "-Q t Make", "Makefile": "\tcoq_makefile"}, ["Make.A", "Make.B"]),
        ({"t/_RocqProject": "-R ../_build/default/t Make -R . Make"}, ["Dune.A"]),
        ({"t/dune": "", "Make": "-Q t Make\nt/B.v"}, ["Make.B"]),
        ({"t/dune": "", "Make": "Notes on how to make it."}, ["t.A", "t.B"]),
        ({"_CoqProject": "-Q t Old t/A.v", "_RocqProject": "-Q t New t/B.v"}, ["New.B"]),
        (
            {"t/dune": "", "_CoqProject.in": "-Q t Old", "_RocqProject.in": "-Q t New"},
            ["New.A", "New.B"],
        ),
    ],
)
def test_which_build_file_counts(tmp_path, files, modules):
    dune = {"dune-project": "", "t/dune": "(coq.theory (name Dune) (modules A))"}
    found = Projects().of_folder(write(tmp_path, {"t/A.v": "", "t/B.v": "", **dune, **files}))
    assert [own.settings_for(path).module(path) for path, own in found.items()] == modules
    for path, own in found.items():
        if own.root == tmp_path and "t.A" not in modules:
            assert Projects().of_file(path) == own


@pytest.mark.parametrize("inner", ["Make", "_CoqProject.in"])
@pytest.mark.parametrize(
    ("outer", "root", "module", "sees_base"),
    [
        ({"_CoqProject": "-R base L.base -R p/sub L.sub"}, "", "L.sub.A", True),
        ({"_RocqProject": "-R . Whole"}, "", "Whole.p.sub.A", True),
        ({"Make": "-R . Whole base/B.v p/sub/A.v"}, "", "Whole.p.sub.A", True),
        ({"_CoqProject": "-R base L.base -R p L base/B.v"}, "", "L.sub.A", True),
        ({"_CoqProject": "-R . Whole base/B.v"}, "p/sub", "L.sub.A", True),
        ({"_CoqProject": "-R base L.base"}, "p/sub", "L.sub.A", True),
        ({"_CoqProject": "-arg -w -arg -all"}, "p/sub", "L.sub.A", False),
        ({"dune": "(include_subdirs qualified) (coq.theory (name D))"}, "", "D.p.sub.A", True),
        ({}, "p/sub", "L.sub.A", False),
    ],
)
def test_a_file_that_editors_do_not_read_gives_way(tmp_path, inner, outer, root, module, sees_base):
    files = {"base/B.v": "", "p/sub/A.v": "", f"p/sub/{inner}": "-R . L.sub\nA.v"}
    path = write(tmp_path, files | outer) / "p/sub/A.v"
    layout = Projects().of_file(path)
    settings = layout.settings_for(path)
    assert (layout.root, settings.module(path)) == (tmp_path / root, module)
    assert bool(settings.module(tmp_path / "base/B.v")) == sees_base
    assert Projects().of_folder(path.parent) == {path: layout}


@pytest.mark.parametrize(
    ("outer", "root", "module"),
    [
        ("-R . Whole lib/A.v", "", "Whole.lib.A"),
        ("-R lib Lib lib/A.v", "lib", "Lib.A"),
        ("-R . Whole B.v", "lib", "Lib.A"),
        ("-R . Whole", "lib", "Lib.A"),
        ("B.v lib/A.v", "lib", "Lib.A"),
        ("-R", "lib", "Lib.A"),
    ],
)
def test_a_copied_library_goes_by_the_project_that_lists_it(tmp_path, outer, root, module):
    files = {"_CoqProject": outer, "B.v": "", "lib/A.v": "", "lib/_CoqProject": "-R . Lib A.v"}
    path = write(tmp_path, files) / "lib/A.v"
    layout = Projects().of_file(path)
    assert (layout.root, layout.settings.module(path)) == (tmp_path / root, module)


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
