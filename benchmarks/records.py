"""The share of recorded steps that do again what their record says.

    python benchmarks/records.py PATH... [--jobs 2]

A path is a file or a folder, here or under Coq's own library, as in `theories` or
`user-contrib/stdpp`. Each step's text is parsed alone and run at the step's own goal. It must leave
the goals of the steps that are recorded as its children. Every step that does not is listed.
"""

import argparse
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tactician_store.coq.installation import find_coq
from tactician_store.coq.session import Rechecked, Session
from tactician_store.errors import CoqError
from tactician_store.project import open_file


def sources(given: Path) -> list[Path]:
    path = given if given.exists() else find_coq().root / given
    return [path] if path.is_file() else sorted(path.rglob("*.v"))


def recheck(path: Path) -> Rechecked | CoqError:
    coq = find_coq()
    try:
        with Session(
            coq, open_file(coq, path, str(path)).unit, "features", trusted=True
        ) as session:
            return session.recheck()
    except CoqError as error:
        return error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    for given in args.paths:
        if not (paths := sources(given)):
            parser.error(f"{given} holds no Coq source.")
        steps, unread, kinds = 0, 0, Counter[str]()
        with ThreadPoolExecutor(args.jobs) as pool:
            for path, result in zip(paths, pool.map(recheck, paths), strict=True):
                if isinstance(result, CoqError):
                    print(f"  not read: {result}", flush=True)
                    unread += 1
                    continue
                steps += result.steps
                kinds.update(fault.kind for fault in result.faults)
                for line, tactic, kind in result.faults:
                    print(f"  {path}:{line}: {kind}: {tactic[:100]}", flush=True)
        right = steps - kinds.total()
        print(
            f"{given}: {right} of {steps} steps ({right / max(steps, 1):.3%}) "
            f"in {len(paths) - unread} of {len(paths)} files; {dict(kinds)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
