"""Writing several moves as one, as people do."""

from collections import Counter
from collections.abc import Iterator, Sequence

from tactician_store.candidates.wording import is_erratic, verb
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback
from tactician_store.script.script import ADMIT, Move, is_cut, size, tree_end, trees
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
_LONGEST_UNIFORM, _LONGEST_SIDE = 130, 60  # characters
_MOST_CLOSERS = 3
_SIMPLIFYING = ("simpl in *", "simpl")
_PREPARING = ("intros", "simpl", "cbn", "subst")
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
        proof = rest[: tree_end(rest, 0)]
        folds = (*_closed(proof, style), *_shared(proof), *_prepared(proof), *_pruned(proof))
        for change in (*_joined(rest), *(_proved_by(proof) if is_cut(proof[0]) else folds)):
            if size(change.moves) <= size(rest[: change.replaced]):
                yield change

    def joins(rest: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
        return _joined(rest)

    moves = playback.improved(playback.improved(moves, joins), _uniform)
    moves = playback.improved(moves, _hoisted)
    moves = playback.improved(playback.improved(moves, changes, backward=True), _trimmed)
    return playback.improved(moves, _opened)


def _trimmed(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    """Folding may have left a long chain with a link that does nothing."""
    clauses = [clause.text for clause in parse(moves[0].tactic).split(";")]
    for at in range(1, len(clauses) - 1) if len(clauses) > 3 else ():
        yield Change([Move("; ".join(clauses[:at] + clauses[at + 1 :]), moves[0].made)], 1)


def _opened(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    """Steps that only prepare a goal share a sentence."""
    tactics = [move.tactic for move in moves[:2] if move.made == 1]
    if len(tactics) == 2 and all(
        verb(x)[1] in (*_PREPARING, "clear") and ";" not in x for x in tactics
    ):
        yield Change([Move("; ".join(tactics), 1)], 2)


def _hoisted(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    """All branches begin alike."""
    head, end = moves[0], tree_end(moves, 0)
    branches = trees(moves[1:end])
    if (
        len(branches) > 1
        and len({branch[0].tactic for branch in branches}) == 1
        and not is_cut(head)
    ):
        tactic = f"{head.tactic}; {branches[0][0].tactic}"
        made = sum(branch[0].made for branch in branches)
        if not is_greedy(head.tactic):
            yield Change([Move(tactic, made), *(m for branch in branches for m in branch[1:])], end)


def _prepared(proof: Sequence[Move]) -> Iterator[Change]:
    """Most branches begin by introducing or simplifying, which does the others no harm."""
    head, branches = proof[0], trees(proof[1:])
    firsts = [branch[0].tactic for branch in branches if branch[0].made == 1]
    for tactic in sorted({x for x in firsts if verb(x)[1] in _PREPARING}, key=_by_length):
        alike = [x for x in set(firsts) if x == tactic or (x == "simpl" and tactic == "simpl in *")]
        if head.made > 1 and sum(map(firsts.count, alike)) > 1 and not is_greedy(head.tactic):
            rest = (move for b in branches for move in b[b[0].tactic in alike and b[0].made :])
            yield Change([Move(f"{head.tactic}; {tactic}", head.made), *rest], len(proof))


def _uniform(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    """Case analyses nest, and all of their cases end alike."""
    proof = branch = moves[: tree_end(moves, 0)]
    if proof[0].made < 2 or sum(move.made > 1 for move in proof) < 2 or any(map(is_cut, proof)):
        return
    steps = []
    while branch[0].made:
        steps += [branch[0].tactic] * (branch[0].tactic not in _SIMPLIFYING)
        branch = max(trees(branch[1:]), key=len)
    simplifying = [x for x in _SIMPLIFYING if Move(x, 1) in proof][:1]
    closers = Counter(move.tactic for move in proof if not move.made and move != ADMIT)
    for closer, _count in (
        closers.most_common(_MOST_CLOSERS) if not any(map(is_greedy, steps)) else ()
    ):
        trying = [*simplifying, closer if closer in _CHANGE_NO_GOAL else f"try {closer}"]
        for between in ([], simplifying, trying):
            inner = (x for step in steps[:-1] for x in (step, *between))
            text = "; ".join([*inner, steps[-1], *simplifying, closer])
            if len(text) <= min(_LONGEST_UNIFORM, size(proof)) and not is_erratic(
                " ".join(between)
            ):
                yield Change([Move(text, 0)], len(proof))


def _proved_by(proof: Sequence[Move]) -> Iterator[Change]:
    """A cut's own proof is one tactic."""
    if not proof[1].made and proof[1] != ADMIT and len(side := proof[1].tactic) <= _LONGEST_SIDE:
        yield Change([Move(f"{proof[0].tactic} by {f'({side})' if ';' in side else side}", 1)], 2)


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
        short = (each for each in closers if len(each) <= _LONGEST_CLOSER or len(set(closers)) == 1)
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
