"""Which files of the compatibility layer a version of Coq takes."""

from pathlib import Path

from tactician_store.coq.installation import TESTED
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
