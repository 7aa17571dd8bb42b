"""A project's admitted lemmas, with what searches have shown of them and what rests on them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from tactician_store.find.finder import Finder
from tactician_store.records import content_id
from tactician_store.replay.tokens import tokens
from tactician_store.store import Database
from tactician_store.store.verdicts import VerdictKey

_MOST_LISTED = 1000  # of the lemmas that rest on one


def verdict_key(module: str, lemma: str, statement: str) -> VerdictKey:
    """Layout and comments do not count."""
    words = (word.encode(errors="replace") for word in tokens(statement))
    return VerdictKey(module, lemma, content_id(*words))


def admitted_lemmas(
    database: Database, finder: Finder, project: str, part: slice
) -> Iterator[dict[str, Any]]:
    """Some of those in its newest snapshot. `docs/use/page.md` lists the keys."""
    files = {each.version: each for each in database.chosen_files([project])}
    admitted = database.admitted(next(iter(files.values())).snapshot)[part] if files else []
    verdicts = database.verdicts(list({files[version].module for version, _, _ in admitted}))
    definitions = lru_cache(1)(database.definitions)
    for version, short, line in admitted:
        own = (x for x in definitions(version) or () if (x.last_name, x.line) == (short, line))
        name, statement = next(((x.name, x.text) for x in own), (short, ""))
        file = files[version]
        verdict = verdicts.get(verdict_key(file.module, name, statement))
        resting = finder.resting_on(f"{file.module}.{name}")
        yield {
            "file": file.path,
            "line": line,
            "lemma": name,
            "statement": statement,
            "proof": verdict and verdict.proof,
            "counterexample": verdict and verdict.counterexample,
            "is_current": verdict and verdict.version == version,
            "used_by": resting[:_MOST_LISTED],
            "users": len(resting),
        }
