"""What changed between two snapshots."""

from collections import Counter

from tactician_store.results import LemmaChange, SnapshotDiff
from tactician_store.store import Database


def diff(database: Database, old: int, new: int) -> SnapshotDiff:
    before, after = ({f.path: f.version for f in database.snapshot_files(n)} for n in (old, new))
    versions = database.file_versions([*before.values(), *after.values()])
    edited, rerecorded, lemmas = [], [], []
    for path in sorted(before | after):
        was, now = before.get(path), after.get(path)
        if was == now:
            continue
        if was and now:
            a, b = versions[was], versions[now]
            if (a.source_hash, a.flags, a.module) == (b.source_hash, b.flags, b.module):
                rerecorded.append(path)
                continue
            edited.append(path)
        changes = _changes(*(database.lemma_digests(v) if v else [] for v in (was, now)))
        lemmas += [LemmaChange(path, name, change) for name, change in changes]
    added, removed = sorted(after.keys() - before), sorted(before.keys() - after)
    return SnapshotDiff(
        old, new, tuple(added), tuple(removed), tuple(edited), tuple(rerecorded), tuple(lemmas)
    )


def _changes(old: list[tuple[str, str]], new: list[tuple[str, str]]) -> list[tuple[str, str]]:
    gone, come = (
        [name for name, _ in (Counter(a) - Counter(b)).elements()]
        for a, b in ((old, new), (new, old))
    )
    changes = []
    for name in come:
        # An admitted lemma is stored without the modules around it.
        same = [x for x in gone if x == name] or [
            x for x in gone if x.endswith(f".{name}") or name.endswith(f".{x}")
        ]
        if same:
            gone.remove(same[0])
        changes.append((name, "changed" if same else "added"))
    return changes + [(name, "removed") for name in gone]
