"""The bytes that a step takes in the database and in the index, with and without trees.

    python benchmarks/sizes.py [PATH...] [--library NAME] [--jobs 2]

It ingests into a new, temporary store. A path is a file or a folder, here or under Coq's own
library, as in `theories/Lists`. With no path and no library, it measures the store that you use.
"""

import argparse
import os
import tempfile
from pathlib import Path

import psycopg

from tactician_store import Store, stop_server
from tactician_store.coq.installation import find_coq
from tactician_store.index import arrays
from tactician_store.index.catalog import Catalog
from tactician_store.index.trees import tree_columns
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE, Database
from tactician_store.store.schema import metadata

_QUERY = """
    SELECT sum(steps), coalesce(sum(length(trees)), 0)::int8,
        (SELECT sum(pg_total_relation_size(name))::int8 FROM unnest(%s::text[]) AS name)
    FROM file_version
"""


def show(what: str, total: int, trees: int, steps: int) -> None:
    print(
        f"{what}: {total / steps:,.0f} bytes a step, and {(total - trees) / steps:,.0f} "
        f"without trees. Ratio: {total / (total - trees):.3f}"
    )


def measure() -> None:
    with Database() as database, psycopg.connect(database.address()) as connection:
        [(steps, trees, stored)] = connection.execute(_QUERY, [list(metadata.tables)])
        if not steps:
            raise SystemExit("The store has no steps.")
        catalog = Catalog(database)
        segments = [
            p.segment for p in catalog.covering([f.version for f in database.chosen_files()])
        ]
    terms = sum(len(segment.columns["term_id"]) for segment in segments)
    bare = sum(int((segment.columns["tree_moves.lengths"] == 0).sum()) for segment in segments)
    print(f"{steps:,} steps; {bare:,} of {terms:,} terms have no tree")
    show("database", stored, trees, steps)
    files = [*catalog.folder.iterdir(), *(catalog.folder.parent / "files").iterdir()]
    names, indexed = tree_columns([]).keys(), 0
    for path in files:
        columns = arrays.load(path, mapped=False) or {}
        indexed += sum(columns[name].nbytes for name in names & columns.keys())
    show("index", sum(path.stat().st_size for path in files), indexed, steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--library")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    if not (args.paths or args.library):
        measure()
        return
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        os.environ.pop(URL_VARIABLE, None)
        try:
            with Store() as store:
                if args.library:
                    store.ingest_library(args.library, jobs=args.jobs)
                for number, given in enumerate(args.paths):
                    path = given if given.exists() else find_coq().root / given
                    store.ingest(path, name=f"sample{number}", jobs=args.jobs)
            measure()
        finally:
            stop_server()


if __name__ == "__main__":
    main()
