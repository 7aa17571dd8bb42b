"""The library's lemmas about a function that has taken another's place in a definition."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice

from tactician_store.candidates.wording import last_name
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.mend.case import MendContext
from tactician_store.replay.tokens import is_name, tokens
from tactician_store.syntax.tactics import with_names
from tactician_store.syntax.tree import parse

_SEARCH_SECONDS = 1.0
_SHORTEST, _MOST_KIN = 3, 4


def bridges(stepper: Stepper, context: MendContext) -> list[str]:
    """The simplest equations that mention both the old function and the new."""
    found: list[str] = []
    for pair in context.evidence.exchanged:
        equations = (name for name, words in _about(stepper, context, *pair) if "=" in words)
        found += islice(equations, _SHORTEST)
    return list(dict.fromkeys(found))


def with_kin(stepper: Stepper, context: MendContext, text: str) -> Iterator[str]:
    """A sentence whose lemma about the old function gives way to its like about the new one."""
    written = dict.fromkeys(x for x in tokens(text) if is_name(x) and "_" in x)
    for old, new in context.evidence.exchanged if written else ():
        former = {last_name(name) for name, _ in _about(stepper, context, old)}
        for name in (x for x in written if last_name(x) in former):
            others = [other for other, _ in _about(stepper, context, new)]
            itself = [new] if is_name(new) else []  # a decision is its own specification
            for other in (*get_close_matches(name, others, _MOST_KIN, 0.7), *itself):
                yield (changed := with_names(text, {name: other}))
                yield from _turned(changed, other)


def _turned(text: str, name: str) -> Iterator[str]:
    """With the last two arguments of a lemma exchanged."""
    for group in (x for x in parse(text).walk() if x.is_group("(")):
        if len(items := group.inner.items()) > 2 and items[0].text == name:
            yield items[-2].swapped(items[-1])


def _about(stepper: Stepper, context: MendContext, *words: str) -> list[tuple[str, list[str]]]:
    """The lemmas that mention some names and operators, with their statements, shortest first."""
    if words not in context.searched:
        items = " ".join(word if is_name(word) else f"(_ {word} _)" for word in words)
        seconds = min(_SEARCH_SECONDS, max(context.seconds_left(), 0.01))
        said = stepper.query(stepper.root, f"Search {items}.", seconds)
        lines = [] if isinstance(said, Failed) else sorted(said, key=len)
        parts = (line.partition(":") for line in lines)
        context.searched[words] = [(name.strip(), rest.split()) for name, _, rest in parts]
    return context.searched[words]
