"""Dropping what a found proof does not need."""

import re
from collections.abc import Iterator, Sequence

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback
from tactician_store.script.script import Move, size, tree_end
from tactician_store.syntax.lexer import NAME

_APPLIES = re.compile(rf"(?:e?apply|exact) \(?@?({NAME})")
_SLOW_CLOSERS = ("easy", "lia", "tauto", "congruence", "firstorder")
_MOST_LEMMAS = 3  # after `using`
_LISTS = re.compile(r"((?:e?auto|firstorder) using |unfold |rewrite (?=\?))([^;()]*?)( in \*)?")
_PLAINER = (
    (re.compile(r"^e(apply|auto|rewrite|assumption|constructor|destruct)\b"), r"\1"),
    (re.compile(r"; e(apply|assumption)\b"), r"; \1"),
    (re.compile(r" using [^;()]*$"), ""),
    (re.compile(r" with (\*|arith)$"), ""),
    (re.compile(r" eqn:[\w'?]+$"), ""),
    (re.compile(r"^apply (<-|->) "), "apply "),
    (re.compile(r" at \d+$"), ""),
    (re.compile(r" in \|- \*$"), ""),
    (re.compile(r" with( \([\w']+ := [^:]*\))+$"), ""),
    (re.compile(rf"^(apply|rewrite|rewrite <-|destruct|case) \(@?({NAME}) [^;]*\)$"), r"\1 \2"),
    (re.compile(r" in \*"), ""),
    (re.compile(r"; (simpl|subst|intros|e?assumption|auto)(?=;|$)"), ""),
    (re.compile(r"; (d?intuition|firstorder)\b[^;()]*"), "; auto"),
    (re.compile(rf"^(?:apply|exact) \(@?({NAME}) [^;]*\)$"), r"eapply \1"),
    (re.compile(r"^repeat intro$"), "intros"),
    (re.compile(r"^(try|repeat) "), ""),
    (re.compile(r"^rewrite \?([^ ,]+)$"), r"rewrite \1"),
)


def shortened(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    def changes(rest: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
        (tactic, made), end = rest[0], tree_end(rest, 0)
        parts = {tuple(rest[start : tree_end(rest, start)]): None for start in range(1, end)}
        for part in sorted(parts, key=len):
            yield Change(part, end)
        yield from _in_one(_closers(rest[:end], playback.names([node], 1)[0]), rest[:end])
        for text in _plainer(tactic):
            yield Change([Move(text, made)], 1)

    def slow_changes(rest: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
        proof = rest[: tree_end(rest, 0)]
        return _in_one(_SLOW_CLOSERS if len(proof) > 1 else (), proof)

    return playback.improved(playback.improved(moves, changes), slow_changes)


def _closers(proof: Sequence[Move], hypotheses: Sequence[str]) -> list[str]:
    """Single tactics that may do the work of a goal's whole proof."""
    applied = (match[1] for move in proof if (match := _APPLIES.match(move.tactic)))
    lemmas = [name for name in dict.fromkeys(applied) if name not in hypotheses]
    closers = ["auto", "eauto"] if len(proof) > 1 or lemmas else []
    closers += [f"apply {lemma}" for lemma in lemmas[:_MOST_LEMMAS]]
    folds = len(proof) == 2 and proof[0].tactic.startswith("apply")  # into something as short
    if 0 < len(lemmas) <= _MOST_LEMMAS and not folds:
        closers += [f"{verb} using {', '.join(lemmas)}" for verb in ("auto", "eauto")]
    return closers


def _in_one(closers: Sequence[str], proof: Sequence[Move]) -> Iterator[Change]:
    changes = (Change([Move(closer, 0)], len(proof)) for closer in closers)
    return (change for change in changes if size(change.moves) < size(proof))


def _plainer(tactic: str) -> Iterator[str]:
    for pattern, replacement in _PLAINER:
        if (text := pattern.sub(replacement, tactic, count=1)) != tactic:
            yield text
    if listed := _LISTS.fullmatch(tactic):
        separator = ", " if ", " in listed[2] else " "
        items = listed[2].split(separator)
        for dropped in reversed(range(len(items)) if len(items) > 1 else ()):
            kept = items[:dropped] + items[dropped + 1 :]
            yield listed[1] + separator.join(kept) + (listed[3] or "")
