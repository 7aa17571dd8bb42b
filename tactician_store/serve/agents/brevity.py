"""Making an answer short enough for an agent to read. Its keys and their types stay."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

# The lengths to which lists are cut at first. Each further level halves them.
# What a proof assumes is never cut, since a part of that would mislead.
_LISTS = {
    "sources": 1,
    "goals": 8,
    "steps": 40,
    "uses": 20,
    "used_by": 20,
    "mended": 20,
    "output": 60,
    "holes": 12,
    "definitions": 6,
}
_TERMS = ("goal", "hypotheses", "statement", "error", "message", "definitions")
_SCRIPTS = ("proof", "partial", "source", "tactic", "failed", "old", "new", "script", "output")


def compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def shortened(answer: Any, room: int) -> Any:
    """The answer itself if it fits. What can be read elsewhere goes first, and scripts last."""
    for change in _changes():
        if len(compact(answer)) <= room:
            return answer
        answer = _everywhere(answer, change)
    results = answer.get("result", [])
    while len(results) > 1 and len(compact(answer)) > room:
        answer = {"result": (results := results[:-1])}
    for level in range(2, 7):
        if len(compact(answer)) > room:
            answer = _everywhere(answer, partial(_cut_lists, level))
            answer = _everywhere(
                answer, partial(_cut_texts, (*_TERMS, *_SCRIPTS), room >> level - 2)
            )
    return answer


def _changes() -> Iterator[Callable[[dict[str, Any]], dict[str, Any]]]:
    yield _without_repeats
    yield partial(_cut_lists, 0)
    yield partial(_cut_texts, _TERMS, 600)
    yield partial(_cut_lists, 1)
    yield partial(_cut_texts, _TERMS, 250)
    yield partial(_cut_lists, 2)


def _everywhere(value: Any, change: Callable[[dict[str, Any]], dict[str, Any]]) -> Any:
    if isinstance(value, list):
        return [_everywhere(each, change) for each in value]
    if isinstance(value, dict):
        return {key: _everywhere(each, change) for key, each in change(value).items()}
    return value


def _without_repeats(fields: dict[str, Any]) -> dict[str, Any]:
    """A step keeps only the hypotheses that its parent lacks, and a source none."""
    if isinstance(steps := fields.get("steps"), list):
        above = (() if x["parent"] is None else steps[x["parent"]]["hypotheses"] for x in steps)
        pairs = zip(steps, above, strict=True)
        new = [x | {"hypotheses": [h for h in x["hypotheses"] if h not in old]} for x, old in pairs]
        return fields | {"steps": new}
    if "sources" in fields:
        return fields | {"sources": [each | {"hypotheses": []} for each in fields["sources"][:1]]}
    return fields


def _cut_lists(level: int, fields: dict[str, Any]) -> dict[str, Any]:
    lists = {key: each for key, each in fields.items() if isinstance(each, list)}
    cut = {key: lists[key][: max(1, most >> level)] for key, most in _LISTS.items() if key in lists}
    if "hypotheses" in lists:
        cut["hypotheses"] = lists["hypotheses"][-max(1, 80 >> level) :]
    return fields | cut


def _cut_texts(keys: tuple[str, ...], most: int, fields: dict[str, Any]) -> dict[str, Any]:
    def cut(value: Any) -> Any:
        if isinstance(value, str) and len(value) > most:
            return f"{value[: most // 2 - 2]} … {value[2 - most // 2 :]}"
        return list(map(cut, value)) if isinstance(value, list) else value

    return fields | {key: cut(fields[key]) for key in keys if key in fields}
