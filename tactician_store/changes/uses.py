"""Giving the uses of a global the arguments that it takes now."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tactician_store.changes.binders import origins
from tactician_store.changes.comparing import Reshaping
from tactician_store.definitions import Arity, Binder
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import arguments
from tactician_store.syntax.tree import Node, parse, run_of

# The text for a new argument, given the global and the position of the binder.
Filler = Callable[[Reshaping, int], str]

_BEFORE_A_TERM = frozenset(
    (
        *("apply", "eapply", "exact", "eexact", "refine", "proof", "specialize", "generalize"),
        *("destruct", "edestruct", "elim", "case", "case_eq", "induction", "inversion", "exists"),
        *("rewrite", "erewrite", "setoid_rewrite", "change", "replace", "transitivity", "with"),
        *("if", "then", "else", "match", "in"),
    )
)
_BINDING = Shape("( $key:NAME|NUMBER := $_:ANY* )")


class Manner(NamedTuple):
    """The choices that the types leave open."""

    fill: Filler
    is_ssreflect: bool = False
    from_end: bool = False  # as in `origins`
    # Whether a new argument is given even where it would be the last, as it must be in `map f`.
    is_eager: bool = False


def with_uses(text: str, reshapings: Sequence[Reshaping], manner: Manner) -> str:
    by_name = {each.name: each for each in reshapings}
    names = [x for x in parse(text).tokens() if _last(x) in by_name]
    for start in [x.start for x in reversed(names)]:  # an edit moves nothing before it
        tree = parse(text)
        name = next(x for x in tree.tokens() if x.start == start)
        text = _with_use(tree, name, by_name[_last(name)], manner)
    return text


def argument_lists(text: str, name: str) -> Iterator[list[Node]]:
    """Those of each use of a global."""
    tree = parse(text)
    for use in (x for x in tree.tokens() if _last(x) == name):
        if _is_head(tree, use, is_ssreflect=False):
            yield arguments(tree.after(use), in_term=True)


def given_for(text: str, reshaping: Reshaping, position: int) -> Iterator[str]:
    """What the uses in an up-to-date text give for one binder."""
    explicit = [at for at, binder in enumerate(reshaping.new.binders) if not binder.is_implicit]
    for some in argument_lists(text, reshaping.name):
        given = dict(zip(explicit, some, strict=False)).get(position)
        if given and not given.find(":"):
            yield given.text


def _with_use(tree: Node, name: Node, reshaping: Reshaping, manner: Manner) -> str:
    old, new = reshaping.old, reshaping.new
    is_explicit = _before(tree, name) == "@"
    is_head = is_explicit or _is_head(tree, name, is_ssreflect=manner.is_ssreflect)
    following = tree.after(name)
    if following.head == "with" and (bindings := arguments(following[1:])):
        return _with_bindings(bindings, reshaping, manner)
    given = arguments(following, in_term=True) if is_head else []
    named = [x.text for x in given if _BINDING.fullmatch(x)]
    values = [x.text for x in given if x.text not in named]
    olds, news = (
        [at for at, each in enumerate(arity.binders) if is_explicit or not each.is_implicit]
        for arity in (old, new)
    )
    is_constant = not olds and not all(new.binders[at].is_proof for at in news)
    is_listed = _before(tree, name) in ("unfold", "fold", "simpl", ",") and not given
    if is_listed or not (given or manner.is_eager or is_constant):
        return tree.source
    written = _rearranged(values, olds, news, reshaping, manner)
    if written == values:
        return tree.source
    whole, around = run_of([name, *given]), tree.path(name)[-1]
    text = " ".join([name.text, *named, *written])
    if around.is_group("(") and around.inner.text == whole.text:
        return (around if text == name.text else whole).replaced(text)
    return whole.replaced(text if given or text == name.text else f"({text})")


def _rearranged(
    values: Sequence[str], olds: Sequence[int], news: Sequence[int], own: Reshaping, manner: Manner
) -> list[str]:
    """The values of the old binders at some positions, as those of the new binders at others."""
    sources = origins(own.old.binders, own.new.binders, from_end=manner.from_end)
    known = dict(zip(olds, values, strict=False))
    count = max((rank + 1 for rank, at in enumerate(news) if sources[at] in known), default=0)
    is_whole = len(values) >= len(olds)
    while count < len(news) and sources[at := news[count]] not in olds:
        is_data = is_whole and not own.new.binders[at].is_proof
        if not (manner.is_eager or is_data or values[len(olds) :]):
            break
        count += 1

    def value(at: int) -> str:
        source = sources[at]
        return manner.fill(own, at) if source is None else known.get(source, "_")

    return [*map(value, news[:count]), *values[len(olds) :]]


def _with_bindings(bindings: Sequence[Node], own: Reshaping, manner: Manner) -> str:
    """`with a b` gives the variables that the conclusion lacks. `with (2 := H)` counts premises."""
    keys = [match.parts["key"] for x in bindings if (match := _BINDING.fullmatch(x))]
    if not keys:
        values, olds, news = [x.text for x in bindings], _hidden(own.old), _hidden(own.new)
        written = _rearranged(values, olds, news, own, manner._replace(is_eager=True))
        whole = run_of(bindings)
        return whole.replaced(" ".join(written)) if written else whole.source
    sources = origins(own.old.binders, own.new.binders, from_end=manner.from_end)
    olds_keys, new_keys = _keys(own.old.binders), _keys(own.new.binders)
    now = {olds_keys[i]: new_keys[j] for j, i in enumerate(sources) if i is not None}
    return bindings[0].edited({key: now.get(key.text, key.text) for key in keys})


def _hidden(arity: Arity) -> list[int]:
    shown = set(tokens(arity.result))
    return [at for at, x in enumerate(arity.binders) if x.is_dependent and x.name not in shown]


def _keys(binders: Sequence[Binder]) -> list[str]:
    counts = (sum(not x.is_dependent for x in binders[: at + 1]) for at in range(len(binders)))
    return [x.name if x.is_dependent else str(n) for x, n in zip(binders, counts, strict=True)]


def _is_head(tree: Node, name: Node, *, is_ssreflect: bool) -> bool:
    """Whether what follows a name are its arguments, and not more items of a list."""
    around, before = tree.path(name)[-1], _before(tree, name)
    if is_ssreflect and not around.is_group("("):
        return before in (":=", "exists", "exact", "proof") or around is not tree
    return before in _BEFORE_A_TERM or not (before[-1:].isalnum() or before[-1:] in tuple(")]_'"))


def _before(tree: Node, name: Node) -> str:
    siblings = tree.path(name)[-1].children
    at = siblings.index(name)
    return siblings[at - 1].text if at else ""


def _last(token: Node) -> str:
    return token.text.rpartition(".")[2] if token.kind is Kind.NAME else ""
