"""Seeded properties of saturation's e-graph and linear arithmetic.

They are in OCaml, in `tests/properties`, and run as a plugin that is linked to the real one.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tactician_store.coq.installation import find_coq
from tactician_store.coq.ocaml import OCaml
from tactician_store.coq.plugin import PACKAGE, plugin_environment

SOURCES = ("trials.ml", "linear_properties.ml", "egraph_properties.ml")
META = f'package "plugin" (requires = "{PACKAGE}.plugin" plugin(native) = "properties.cmxs")'
DRIVER = """
    Inductive T := Z | U (x : T) | W (x y : T).
    Parameters (a b c d e : T) (f : T -> T) (g : T -> T -> T).
    Declare ML Module "properties.plugin".
    Check a.
"""
OF_ANY_GRAPH = {"copy", "nested undo", "step inside", "woken"}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """By property: its verdict, and the situations that its trials came to."""
    coq, folder = find_coq(), tmp_path_factory.mktemp("ocaml") / "properties"
    shutil.copytree(Path(__file__).parents[1] / "properties", folder)
    (folder / "META").write_text(META)
    (folder / "Driver.v").write_text(DRIVER)
    ocaml, environment = OCaml.of(coq.command("coqc")), os.environ | plugin_environment(coq)
    for name, first in (("PATH", ocaml.compilers), ("OCAMLPATH", folder.parent)):
        environment[name] = f"{first}{os.pathsep}{environment[name]}"
    environment["OCAMLPATH"] += f"{os.pathsep}{coq.root.parent}"
    build = [ocaml.ocamlfind, "ocamlopt", "-rectypes", "-thread", "-w", "-40-58", "-shared"]
    build += ["-package", f"{PACKAGE}.plugin", "-o", "properties.cmxs", *SOURCES]
    for command in (build, [*coq.command("coqc"), "-q", "Driver.v"]):
        run = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        assert run.returncode == 0, run.stdout + run.stderr
    rows = (line.split("|") for line in run.stdout.splitlines() if line.startswith("property|"))
    return {name: (verdict, set(met.split(","))) for _, name, verdict, met in rows}


@pytest.mark.parametrize(
    ("heads", "situations"),
    [("functions", OF_ANY_GRAPH), ("constructors", {*OF_ANY_GRAPH, "contradiction"})],
)
def test_the_egraph_keeps_its_invariants_under_merges_and_undo(results, heads, situations):
    assert results[heads] == ("holds", situations)


@pytest.mark.parametrize("numbers", ["integers", "reals"])
@pytest.mark.parametrize(
    ("name", "situations"),
    [
        ("soundness", {"refuted", "not refuted"}),
        ("differences", {"refuted", "not refuted"}),
        ("planted contradiction", {"refuted"}),
        ("planted solution", {"not refuted"}),
        ("negation", {"true", "false"}),
    ],
)
def test_linear_arithmetic_agrees_with_brute_force(results, name, situations, numbers):
    assert results[f"{name} over {numbers}"] == ("holds", situations)
