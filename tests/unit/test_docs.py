"""The links of the README and the docs resolve, and the pages and sources that are named exist."""

import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCES = (
    *("tactician_store", "coq_plugin", "cli", "alembic", "benchmarks"),
    *("scripts", "examples", "tests", ".ci", ".github"),
)
# Folders that the product makes, or that are the user's. A page names them as it does ours.
NOT_OURS = {"build/", "core/", "libraries/", "plugin/", "postgres/", "roots/", "training/"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives to a page's headings."""
    found: set[str] = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.M):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        assert anchor not in found, f"{page.name} has two headings {heading!r}"
        found.add(anchor)
    return found


def links(page: Path) -> list[str]:
    text = re.sub(r"`[^`]*`", "", prose(page))
    found = re.findall(r'(?:\]\(|src=")([^)"]+)', text)
    return [link for link in found if "://" not in link]


def resolves(page: Path, link: str) -> bool:
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@cache
def sources() -> list[Path]:
    return [path for folder in SOURCES for path in (ROOT / folder, *(ROOT / folder).rglob("*"))]


def named_paths(page: Path) -> set[str]:
    """Paths from the root, names of Python and OCaml files, and folders in backquotes."""
    text, tops = page.read_text(), "|".join(map(re.escape, SOURCES))
    from_root = re.findall(rf"(?<![\w./-])(?:{tops})/[\w./-]*[\w/]", text)
    files = re.findall(r"(?<![\w./-])\w[\w./-]*\.(?:py|mli?)\b", text)
    folders = re.findall(r"`(\w[\w./]*/)`", text)
    return {*from_root, *files, *(x for x in folders if x[: x.index("/") + 1] not in NOT_OURS)}


@each_page
def test_every_link_resolves(page: Path) -> None:
    assert [link for link in links(page) if not resolves(page, link)] == []


@each_page
def test_every_source_path_exists(page: Path) -> None:
    """A page may leave out the folders above, as in `coq/runner.py`."""
    paths = [f"/{path.relative_to(ROOT)}" for path in sources()]
    endings = {name: f"/{name.rstrip('/')}" for name in named_paths(page)}
    assert [name for name, end in endings.items() if not any(x.endswith(end) for x in paths)] == []


def test_the_readme_lists_every_page() -> None:
    assert set(PAGES[1:]) <= {ROOT / link for link in links(PAGES[0])}


def test_every_page_that_the_code_names_exists() -> None:
    files = [x for x in sources() if x.suffix in {".py", ".ml", ".mli", ".sh", ".yml", ".js"}]
    text = "\n".join(x.read_text() for x in (*files, *ROOT.glob("*.yml"), ROOT / "Makefile"))
    assert [x for x in re.findall(r"docs/[\w/]+\.md", text) if not (ROOT / x).exists()] == []
