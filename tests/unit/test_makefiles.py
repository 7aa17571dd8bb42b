"""A checkout whose makefile writes the project file is read before make has run."""

import shutil
import subprocess

import pytest

from real_builds import write
from tactician_store.project.coqproject import read_coqproject
from tactician_store.project.discovery import Projects

SOURCES = {"src/A.v": "", "src/sub/B.v": ""}
WRITING = {
    "echo in a subshell": """NAME := Lib
FILES := $(shell find src -name '*.v')
_CoqProject: Makefile
\t(echo "-Q src $(NAME)"; \\
   echo '-arg "-w -all"'; echo $(FILES)) > _CoqProject
""",
    "printf with the folder's path": """ROOT := $(shell cygpath -m "$$(pwd)" 2>/dev/null || pwd)
_CoqProject:
\t@printf -- '-R $(ROOT)/src/ Lib\\n-arg -impredicative-set\\n' > $@
""",
    "line by line": """PATHS = -Q src ${NAME} # comment
NAME ?= Lib
PATHS += -Q src/sub Other
_CoqProject:
\t@echo "# Made by make: -Q no Such" > $@
\t@echo $(PATHS) >> $@
\t{ echo -arg -noinit ; ls src/*.v src/sub/*.v ; } >> $@
""",
    "printf with values": """
PRINT := { printf -- '-Q %s/ %s\\n' src Lib; printf -- '-arg %s ' -w -all; }
_CoqProject:
\t$(PRINT) > $@
""",
    "joined from parts": "_CoqProject: paths files\n\tcat $^ > $@\n",
    "copied in an included file": "include rules.mk\n",
}
OTHERS = {
    "paths": "-R src Lib\n",
    "files": "src/A.v\n",
    "whole": "-Q src Lib -arg -noinit src/sub/B.v",
    "rules.mk": "_CoqProject: whole ; cp $< $@\n",
}


def read(layout):
    settings = layout.settings
    return {str(path.relative_to(layout.root)): settings.module(path) for path in layout.files()}, (
        settings.flags
    )


@pytest.mark.parametrize("case", WRITING)
def test_as_after_make(tmp_path, case):
    root = write(tmp_path / "p", {"Makefile": WRITING[case], **SOURCES, **OTHERS})
    ours = read(Projects().of_file(root / "src/A.v"))
    saved = "\ufeff" + WRITING[case].replace("\n", "\r\n")
    other = write(shutil.copytree(root, tmp_path / "q"), {"Makefile": saved})
    subprocess.run(["make", "-s", "_CoqProject"], cwd=root, check=True)
    assert ours == read(read_coqproject(root / "_CoqProject"))
    assert ours == read(Projects().around(other))


@pytest.mark.parametrize(
    ("recipe", "flags"),
    [
        ("$(COQBIN)coq_makefile -R src Lib -arg -noinit $(shell find src) -o $@", ("-noinit",)),
        ('"$(COQBIN)rocq" makefile -f paths $(VS) -arg -w -arg $(WARNINGS) -o $@', ()),
        ("$(COQMAKEFILE) -Q src Lib src/*.v src/sub/B.v > $@", ()),
        ("$(COQC) -q -R src Lib -indices-matter $<", ("-indices-matter",)),
        ('@echo coqc -R src No; rocq compile -Q "src" Lib $<', ()),
    ],
)
def test_arguments_of_a_recipe(tmp_path, recipe, flags):
    root = write(tmp_path, {"Makefile": f"all:\n\t{recipe}\n", **SOURCES, **OTHERS})
    assert read(Projects().around(root)) == (
        {"src/A.v": "Lib.A", "src/sub/B.v": "Lib.sub.B"},
        flags,
    )


@pytest.mark.parametrize(
    "text",
    [
        "P = $(foreach d,src,-R $(d) Lib.$(d)) -Q src/sub Sub\n_CoqProject:\n\techo $(P) > $@",
        "ifdef A\nP += -R src Lib\nendif\nall:\n\tcoqc $(P) -Q src/sub Sub $<",
        "all:\n\tcoq_makefile -R $(DIR) Lib",
        "all:\n\tcoq_makefile -R src $$NAME",
        "all:\n\tcoq_makefile -R gone Lib",
        "all:\n\tcoq_makefile -R src",
        "A = $(A) $(B\nall:\n\tcp -R src Lib $(A) 'x\n\tcoqdoc -R src Lib",
    ],
)
def test_a_makefile_that_does_not_spell_out_its_load_paths_is_no_project(tmp_path, text):
    assert Projects().around(write(tmp_path, {"Makefile": text, **SOURCES})) is None


@pytest.mark.parametrize(
    ("outer", "module"),
    [
        ({}, "Inner.B"),
        ({"Makefile": "all:\n\tcoq_makefile -R src Lib"}, "Lib.sub.B"),
        ({"_CoqProject": "-R src Lib src/A.v"}, "Lib.sub.B"),
    ],
)
def test_a_makefile_gives_way_to_the_project_above(tmp_path, outer, module):
    inner = {"src/sub/Makefile": "all:\n\tcoq_makefile -R . Inner"}
    path = write(tmp_path, SOURCES | inner | outer) / "src/sub/B.v"
    assert Projects().of_file(path).settings.module(path) == module
