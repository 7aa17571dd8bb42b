"""Writing several moves as one, as people do."""

from collections.abc import Iterator, Sequence

from tactician_store.candidates.wording import is_erratic, verb
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback
from tactician_store.script.script import Move, size, tree_end, trees
from tactician_store.script.style import ProofStyle
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import is_greedy
from tactician_store.syntax.tree import Node, parse

_CHANGE_NO_GOAL = ("auto", "trivial", "eauto")  # that they do not close
_EASY = (
    "assumption",
    "reflexivity",
    "trivial",
    "auto",
    "easy",
    "discriminate",
    "contradiction",
    "done",
)
_LONGEST_CLOSER = 24  # that is tried on a goal which had another
_LONGEST_CHAIN = 5  # of tactics that are joined to serve all branches
_INTRODUCES_LAST = "$_:intro|intros $a* $last:NAME"
_JOINS = [
    (Shape(first), Shape(second), joined)
    for first, second, joined in (
        ("$_:intro|intros $a+", "$_:intro|intros $b+", "intros $a $b"),
        (_INTRODUCES_LAST, "destruct $last as $b:BRACKETS|PARENS", "intros $a $b"),
        (_INTRODUCES_LAST, "destruct $last", "intros $a []"),
        ("rewrite $arrow:<-? $a:NAME", "rewrite $arrow:<-? $a", "rewrite $arrow 2 $a"),
        ("$verb:rewrite|exists|unfold $a+", "$verb $b+", "$verb $a, $b"),
        ("apply $a:NAME|,+", "apply $b:NAME|,+", "apply $a, $b"),
        ("revert $a+", "induction $b:ANY+", "revert $a; induction $b"),
        ("$a:inversion|injection $b:ANY+", "$c:subst|clear $d:ANY*", "$a $b; $c $d"),
    )
]
_REWRITES = Shape("rewrite $arrow:<-? $fact:NAME")
_APART = ("in", "at", "by", "with")  # a clause that would take in what is joined to it


def folded(playback: Playback, moves: Sequence[Move], style: ProofStyle) -> list[Move]:
    def changes(rest: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
        end = tree_end(rest, 0)
        for change in (
            *_joined(rest),
            *_closed(rest[:end], style),
            *_shared(rest[:end]),
            *_pruned(rest[:end]),
        ):
            if size(change.moves) <= size(rest[: change.replaced]):
                yield change

    def joins(rest: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
        return _joined(rest)

    moves = playback.improved(playback.improved(moves, joins), _hoisted)
    return playback.improved(moves, changes, backward=True)


def _hoisted(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    """All branches begin alike."""
    head, end = moves[0], tree_end(moves, 0)
    branches = trees(moves[1:end])
    if len(branches) > 1 and len({branch[0].tactic for branch in branches}) == 1:
        tactic = f"{head.tactic}; {branches[0][0].tactic}"
        made = sum(branch[0].made for branch in branches)
        if not is_greedy(head.tactic):
            yield Change([Move(tactic, made), *(m for branch in branches for m in branch[1:])], end)


def _joined(moves: Sequence[Move]) -> Iterator[Change]:
    if moves[0].made == 1 and len(moves) > 1:
        for text in _joins(parse(moves[0].tactic), parse(moves[1].tactic)):
            yield Change([Move(text, moves[1].made)], 2)


def _joins(first: Node, second: Node) -> Iterator[str]:
    if first.find(*_APART) or second.find(*_APART):
        return
    for before, after, joined in _JOINS:
        if (match := before.fullmatch(first)) and (match := after.fullmatch(second, match.parts)):
            yield match.expanded(joined)
    is_introduction = first.head in ("intro", "intros") and not first.find(";")
    if is_introduction and (rewrites := _REWRITES.fullmatch(second)):
        last = [token for token in first.tokens() if token.text not in ("]", ")")][-1]
        if last.text == rewrites.parts["fact"].text:
            yield last.replaced(rewrites.parts["arrow"].text or "->")


def _closed(proof: Sequence[Move], style: ProofStyle) -> Iterator[Change]:
    """Each branch is one tactic, and one tactic may do for all."""
    (head, made), closers = proof[0], [move.tactic for move in proof[1:]]
    if not made or len(closers) != made or is_greedy(head):
        return
    texts = [f"{style.closing} {head}"] * bool(style.closing and set(closers) <= set(_EASY))
    if made == 1 and closers[0] in ("assumption", "reflexivity"):
        texts.append(f"{head}; auto")
    elif made > 1:
        short = (each for each in closers if len(each) <= _LONGEST_CLOSER)
        texts += [f"{head}; {closer}" for closer in sorted({"auto", *short}, key=_by_length)]
    for text in texts:
        yield Change([Move(text, 0)], len(proof))


def _shared(proof: Sequence[Move]) -> Iterator[Change]:
    """The few steps of one branch may do for all."""
    head, branches = proof[0], trees(proof[1:])
    if head.made > 1 and all(move.made < 2 for move in proof[1:]):
        tactics = [move.tactic for move in (head, *max(branches, key=len, default=()))]
        if 2 < len(tactics) <= _LONGEST_CHAIN and not any(map(is_greedy, tactics[:-1])):
            yield Change([Move("; ".join(tactics), 0)], len(proof))


def _pruned(proof: Sequence[Move]) -> Iterator[Change]:
    """Some branches are one tactic, which can go on the line that makes them."""
    (head, made), branches = proof[0], trees(proof[1:])
    if made < 2 or len(branches) != made or is_greedy(head):
        return
    if verb(head)[1] in ("assert", "enough") and len(branches[0]) == 1:
        side = branches[0][0].tactic
        yield Change([Move(f"{head} by {f'({side})' if ';' in side else side}", 1)], 2)
        return
    brief = {b[0].tactic for b in branches if len(b) == 1 and len(b[0].tactic) <= _LONGEST_CLOSER}
    for closer in sorted(brief | ({"auto"} if brief else set()), key=_by_length):
        closes = {closer, *_EASY[:4]} if closer in _CHANGE_NO_GOAL else {closer}
        kept = [b for b in branches if len(b) > 1 or b[0].tactic not in closes]
        if 0 < len(kept) < made and not is_erratic(closer):
            rest = [move for branch in kept for move in branch]
            texts = [f"{head} by {closer}"] * (verb(head)[1] == "rewrite" and len(kept) == 1)
            texts.append(f"{head}; {closer if closer in _CHANGE_NO_GOAL else f'try {closer}'}")
            yield from (Change([Move(text, len(kept)), *rest], len(proof)) for text in texts)


def _by_length(text: str) -> tuple[int, str]:
    return len(text), text
