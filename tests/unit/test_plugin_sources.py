"""Which versions of Coq and OCaml the plugin's sources serve."""

import re
import subprocess
from pathlib import Path

from installed_coq import COQC
from tactician_store.coq.advice import OLDEST_OCAML
from tactician_store.coq.installation import TESTED
from tactician_store.coq.ocaml import OCaml
from tactician_store.coq.sources import breaks_for

COMPAT = Path(__file__).parents[2] / "coq_plugin/compat"


def test_a_version_takes_the_newest_file_of_each_name_that_is_not_too_new():
    def commands(*release):
        return next(path for path in breaks_for(release) if path.endswith("/commands.ml"))

    assert commands(8, 15) == commands(8, 16) == "compat/8.16/commands.ml"
    assert commands(8, 20) == commands(9, 0) == "compat/8.18/commands.ml"
    assert commands(9, 10) == "compat/9.2/commands.ml"


def test_each_file_serves_a_tested_version_and_each_version_has_every_name():
    files = {f"compat/{path.relative_to(COMPAT)}" for path in COMPAT.glob("*/*.ml")}
    assert {path for release in TESTED for path in breaks_for(release)} == files
    names = sorted({Path(path).name for path in files})
    for release in TESTED:
        assert sorted(Path(path).name for path in breaks_for(release)) == names


def test_the_oldest_ocaml_is_that_of_the_newest_library_function_in_use():
    where = subprocess.check_output([OCaml.of(COQC).compilers / "ocamlopt", "-where"], text=True)
    sources = "\n".join(path.read_text() for path in COMPAT.parent.rglob("*.ml"))
    used, since = set(re.findall(r"(?<![\w.])(?:Stdlib\.)?([A-Z]\w*\.\w+)", sources)), {}
    for interface in Path(where.strip()).glob("*.mli"):
        module = interface.stem[0].upper() + interface.stem[1:]
        for item in re.split(r"\n(?=val |external |module |type )", interface.read_text()):
            name = re.match(r"(?:val|external) (\w+)", item)
            version = re.search(r"@since (\d+)\.(\d+)", item)
            if name and version and f"{module}.{name[1]}" in used:
                since[f"{module}.{name[1]}"] = int(version[1]), int(version[2])
    assert {name: each for name, each in since.items() if each > OLDEST_OCAML} == {}
    assert OLDEST_OCAML in since.values()
