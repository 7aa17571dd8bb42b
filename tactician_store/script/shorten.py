"""Dropping what a found proof does not need."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import inf

from tactician_store.candidates.wording import is_induction, words
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback
from tactician_store.script.script import ADMIT, Move, size, tree_end
from tactician_store.syntax.shapes import Shape, rules
from tactician_store.syntax.tree import parse, without_item

_APPLIES = [
    Shape(f"$_:apply|eapply|exact {term} $_:ANY*")
    for term in ("$_:@? $lemma:NAME", "( $_:@? $lemma:NAME $_:ANY* )")
]
_REWRITES = [
    Shape(f"rewrite $arrow:<-? {term} $_:ANY*")
    for term in ("$lemma:NAME", "( $lemma:NAME $_:ANY* )")
]
_REFLEXIVITY = Move("reflexivity", 0)
_SLOW_CLOSERS = ("easy", "lia", "tauto", "congruence", "firstorder")
_SLOW_SECONDS_FOR_A_MOVE = 0.02  # for trying those, which mostly fail
_MOST_LEMMAS = 3  # after `using`
_LISTS = [
    Shape(f"{verb} $items:~(+ {place}")
    for verb in ("$_:auto|eauto|firstorder using", "unfold", "rewrite", "revert")
    for place in ("in *", "")
]
_TYPED = Shape("$before:NAME|PARENS ( $names:NAME+ : $_+ )")
_WITH_EVARS = ("apply", "auto", "rewrite", "assumption", "constructor", "destruct")
_APPLIED = "( $_:@? $lemma:NAME $_+ )"
_PLAINER = rules(
    *((f"^ e{verb}", verb) for verb in _WITH_EVARS),
    ("; eapply", "; apply"),
    ("; eassumption", "; assumption"),
    ("using $_:~(+ $", ""),
    ("with $_:*|arith $", ""),
    ("forall $names:NAME+ : $_:~,+ ,", "forall $names,"),
    ("eqn : $_:?|NAME $", ""),
    ("^ apply $_:<-|->", "apply"),
    ("at $_:NUMBER $", ""),
    ("in |- * $", ""),
    ("with $_:BINDING+ $", ""),
    (f"^ $verb:apply|rewrite $arrow:<-? {_APPLIED} $", "$verb $arrow $lemma"),
    ("in *", ""),
    ("; $_:simpl|subst|intros|assumption|eassumption|auto $;", ""),
    ("; $_:intuition|dintuition|firstorder $_:~(*", "; auto"),
    (f"^ $_:apply|exact {_APPLIED} $", "eapply $lemma"),
    ("^ induction $x:NAME $", "destruct $x"),
    ("^ repeat intro $", "intros"),
    ("^ $_:try|repeat $tactic:ANY+", "$tactic"),
    ("^ rewrite ? $lemma:NAME $", "rewrite $lemma"),
)


# Other proofs of a goal, given one, the seconds that they may take, and whether to search for them.
Reprover = Callable[[GoalGroup, Sequence[Move], float, bool], Iterable[Sequence[Move]]]

_CONTRIVED = [
    Shape(each)
    for each in (
        "^ $_:change|assert|pose|replace|specialize",
        "at $_:NUMBER",
        "^ rewrite $_:<-? $_:PARENS",
    )
]
_CONTRIVED_SIZE = 30  # what such a tactic costs its reader, beyond its characters
_LONG, _MOVES_FOR_A_LEMMA = 12, 2  # a few routine steps are best left as they are
_REPROVING_ROUNDS = 2
_FIRST_ROUND_SHARE = 0.4
_REPROVING_SHARE = 0.8  # of the time that is left, for one goal
_POSES = Shape("pose proof ( $_:@? $lemma:NAME $_:ANY* ) $_:ANY*")


def reproved(playback: Playback, moves: Sequence[Move], reprover: Reprover) -> list[Move]:
    """With a plainer proof for each goal whose own is contrived, and then for each long one.

    Only the second round searches, since a search that fails takes all its time.
    """

    def changes(least: float, rest: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
        proof = rest[: tree_end(rest, 0)]
        is_long = len(proof) + _MOVES_FOR_A_LEMMA * len(lemmas_of(proof)) >= least
        is_poor = is_long or _burden(proof) > size(proof)
        has_idea = any(is_induction(move.tactic) or move == ADMIT for move in proof)
        if is_poor and not has_idea and tried[node.key] < _REPROVING_ROUNDS:
            tried[node.key] += 1
            others = reprover(node, proof, _REPROVING_SHARE * playback.seconds_left(), least < inf)
            yield from (Change(x, len(proof)) for x in others if _burden(x) < _burden(proof))

    tried, seconds = Counter[int](), playback.seconds_left()
    playback.allow(_FIRST_ROUND_SHARE * seconds)
    moves = playback.improved(moves, partial(changes, inf))
    tried.clear()
    playback.allow((1 - _FIRST_ROUND_SHARE) * seconds + playback.seconds_left())
    return playback.improved(moves, partial(changes, _LONG))


def _burden(moves: Sequence[Move]) -> int:
    contrived = (any(next(x.search(parse(m.tactic)), None) for x in _CONTRIVED) for m in moves)
    return size(moves) + _CONTRIVED_SIZE * sum(contrived)


def lemmas_of(proof: Sequence[Move]) -> dict[str, str | None]:
    """The lemmas and hypotheses that a proof uses, each with its arrow if it rewrites with it."""
    found: dict[str, str | None] = {}
    for tree in (parse(move.tactic) for move in proof):
        for shape in (*_APPLIES, _POSES):
            if match := shape.fullmatch(tree):
                found.setdefault(match.parts["lemma"].text, None)
        for match in filter(None, (shape.fullmatch(tree) for shape in _REWRITES)):
            found[match.parts["lemma"].text] = "<- " * bool(match.parts["arrow"].text)
    return found


def shortened(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    def changes(rest: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
        (tactic, made), end = rest[0], tree_end(rest, 0)
        parts = {tuple(rest[start : tree_end(rest, start)]): None for start in range(1, end)}
        frees_names = tactic.startswith("clear ") and not node.is_introduced
        for part in () if frees_names else sorted(parts, key=len):
            yield Change(part, end)
        yield from _in_one(_closers(rest[:end], playback.names([node], 1)[0]), rest[:end])
        yield from _without_detours(rest[:end])
        for text in _plainer(tactic):
            yield Change([Move(text, made)], 1)

    def slow_changes(rest: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
        proof = rest[: tree_end(rest, 0)]
        return _in_one(_SLOW_CLOSERS if len(proof) > 1 else (), proof)

    moves = playback.improved(moves, changes)
    playback.allow(min(playback.seconds_left(), _SLOW_SECONDS_FOR_A_MOVE * len(moves)))
    return playback.improved(moves, slow_changes)


def _closers(proof: Sequence[Move], hypotheses: Sequence[str]) -> list[str]:
    """Single tactics that may do the work of a goal's whole proof."""
    matches = (shape.fullmatch(parse(move.tactic)) for move in proof for shape in _APPLIES)
    applied = (match.parts["lemma"].text for match in matches if match)
    lemmas = [name for name in dict.fromkeys(applied) if name not in hypotheses]
    closers = ["auto", "eauto"] if len(proof) > 1 or lemmas else []
    closers += [f"apply {lemma}" for lemma in lemmas[:_MOST_LEMMAS]]
    folds = len(proof) == 2 and proof[0].tactic.startswith("apply")  # into something as short
    if 0 < len(lemmas) <= _MOST_LEMMAS and not folds:
        closers += [f"{verb} using {', '.join(lemmas)}" for verb in ("auto", "eauto")]
    return closers


def _without_detours(proof: Sequence[Move]) -> Iterator[Change]:
    """If it starts by rewriting with a lemma that it uses again: without it, or with it alone."""
    if not (
        match := next(filter(None, (x.fullmatch(parse(proof[0].tactic)) for x in _REWRITES)), None)
    ):
        return
    lemma = match.parts["lemma"].text
    uses = [move for move in proof if lemma in words(move.tactic)]
    if len(uses) < 2 or any(move.made > 1 for move in uses):
        return
    others = (move if move not in uses else None if move.made else _REFLEXIVITY for move in proof)
    yield Change([move for move in others if move], len(proof))
    for arrow in ("", "<- "):
        if size(moves := [Move(f"rewrite {arrow}!{lemma}", 1), _REFLEXIVITY]) < size(proof):
            yield Change(moves, len(proof))


def _in_one(closers: Sequence[str], proof: Sequence[Move]) -> Iterator[Change]:
    changes = (Change([Move(closer, 0)], len(proof)) for closer in closers)
    return (change for change in changes if size(change.moves) < size(proof))


def _plainer(tactic: str) -> Iterator[str]:
    tree = parse(tactic)
    for shape, template in _PLAINER:
        if match := next(shape.search(tree), None):
            yield match.rewritten(template)
    for match in _TYPED.search(tree) if tree.head == "assert" else ():
        if match.parts["before"].text != "assert":
            yield match.rewritten("$before $names")
    listed = next((x.parts["items"] for shape in _LISTS if (x := shape.fullmatch(tree))), None)
    if listed and (tree.head != "rewrite" or listed.head == "?"):
        items = listed.split(",") if listed.find(",") else listed.items()
        yield from (without_item(items, at) for at in reversed(range(len(items))) if items[1:])
