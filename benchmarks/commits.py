"""Draws commits that changed a definition, and proofs about it, for `history.py --definitions`.

    python benchmarks/commits.py REPOSITORY OUT [--since 2020] [--count 10] [--seed 1]

Each commit that is drawn becomes a folder in OUT, with the checkouts `old` and `new`. These hold
only the files with such proofs and the files that those require. A commit is passed over if this
Coq does not build both checkouts quickly, if it admits lemmas, or if it changed so many proofs
that it would outweigh the others. `omega` becomes `lia` in both, so that older commits build.
"""

import argparse
import random
import re
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import subjects
from history import about_changed_definitions, changed_definitions, changed_proofs

_MOST_PROOFS = 15
_MOST_ADMITTED = 4


def git(repository: Path, *arguments: str) -> str:
    done = subprocess.run(["git", "-C", repository, *arguments], capture_output=True, check=True)
    return done.stdout.decode(errors="surrogateescape")


def may_fit(repository: Path, commit: str) -> bool:
    """A quick test, on the files that the commit changed."""
    names = git(
        repository, "diff-tree", "-r", "--name-only", "--diff-filter=M", commit
    ).splitlines()
    old, new = (
        {x: git(repository, "show", f"{side}:{x}") for x in names if x.endswith(".v")}
        for side in (f"{commit}^", commit)
    )
    return bool(changed_definitions(old, new) and changed_proofs(old, new))


def checkout(repository: Path, commit: str, folder: str) -> subjects.Texts:
    """All the Coq files of a folder, and the options of its _CoqProject."""
    with tempfile.TemporaryDirectory() as scratch:
        tree = subprocess.run(
            ["git", "-C", repository, "archive", f"{commit}:{folder}"],
            capture_output=True,
            check=False,
        )
        subprocess.run(
            ["tar", "-x", "-C", scratch], input=tree.stdout, capture_output=True, check=False
        )
        if not (project := Path(scratch, "_CoqProject")).is_file():
            return {}
        project.write_text(re.sub(r"#.*|\S+\.v\b", "", project.read_text()))
        texts = subjects.read(Path(scratch))
    return {name: with_lia(text) if name.endswith(".v") else text for name, text in texts.items()}


def with_lia(text: str) -> str:
    text = re.sub(r"\b(Coq\.)?(omega\.)?Omega\b", "Lia Arith", text)
    return re.sub(r"\bomega\b", "lia", text)


def cut_down(texts: subjects.Texts, files: set[str]) -> subjects.Texts:
    """Only some files, and those that they require."""
    with tempfile.TemporaryDirectory() as scratch:
        command = ["coqdep", "-sort", *subjects.mounts(texts), *(files & texts.keys())]
        folder = subjects.write(Path(scratch), texts)
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    names = [name for x in done.stdout.split() if (name := str(Path(x))) in texts]
    options = re.sub(r"\S+\.v\b", "", texts["_CoqProject"]).strip()
    return {"_CoqProject": "\n".join([options, *names, ""])} | {x: texts[x] for x in names}


def build_error(texts: subjects.Texts, seconds: float) -> str:
    """Empty if the project builds in time."""
    with tempfile.TemporaryDirectory() as scratch:
        make = f"coq_makefile -f _CoqProject -o Makefile && timeout {seconds} make -j2"
        folder = subjects.write(Path(scratch), texts)
        done = subprocess.run(make, shell=True, cwd=folder, capture_output=True, check=False)
    error = b" ".join(done.stderr.partition(b"Error:")[2].split()[:12]).decode(errors="replace")
    return (error or "too slow") if done.returncode else ""


def changes(args: argparse.Namespace) -> Iterator[tuple[str, subjects.Texts, subjects.Texts]]:
    span = f"--since={args.since}-01-01", f"--until={args.until}-12-31"
    commits = git(args.repository, "rev-list", "--no-merges", *span, "HEAD", "--", "*.v").split()
    random.Random(args.seed).shuffle(commits)
    commits = [commit for commit in commits if not (args.out / commit[:7]).exists()]
    for commit in filter(partial(may_fit, args.repository), commits):
        old, new = (checkout(args.repository, x, args.folder) for x in (f"{commit}^", commit))
        proofs = about_changed_definitions(old, new)
        if not 0 < len(proofs) <= _MOST_PROOFS:
            continue
        files = {proof.file for proof in proofs}
        old, new = cut_down(old, files), cut_down(new, files)
        admitted = sum(x.lemma.ending == "Admitted" for x in subjects.proofs(new))
        if admitted <= _MOST_ADMITTED and about_changed_definitions(old, new):
            yield commit[:7], old, new


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repository", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--folder", default="", help="where the _CoqProject is")
    parser.add_argument("--since", type=int, default=2020)
    parser.add_argument("--until", type=int, default=2023)
    parser.add_argument("--count", type=int, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=20, help="the longest build")
    args, drawn = parser.parse_args(), 0
    for commit, old, new in changes(args):
        error = build_error(new, args.seconds) or build_error(old, args.seconds)
        print(commit, len(about_changed_definitions(old, new)), error or "drawn", flush=True)
        if not error:
            subjects.write(args.out / commit / "old", old)
            subjects.write(args.out / commit / "new", new)
            if (drawn := drawn + 1) == args.count:
                break


if __name__ == "__main__":
    main()
