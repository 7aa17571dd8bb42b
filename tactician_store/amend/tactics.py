"""Edits to the tactics of a whole file, those in definitions and hints too."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from tactician_store.changes.comparing import Reshaping
from tactician_store.changes.uses import Manner, argument_lists, with_uses
from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import STATEMENT_WORDS, sentences
from tactician_store.mend.vocabulary import without_number
from tactician_store.script.layout import Edit
from tactician_store.syntax.tactics import command
from tactician_store.syntax.tree import Node, decoded, encoded, parse

_WITH_TERMS = (
    *STATEMENT_WORDS.split("|"),
    *("Goal", "Fixpoint", "CoFixpoint", "Function", "Inductive", "CoInductive", "Variant"),
    *("Record", "Structure", "Class", "Canonical", "Coercion", "Notation", "Infix", "Reserved"),
    *("Variable", "Variables", "Hypothesis", "Hypotheses", "Context", "Parameter", "Parameters"),
    *("Axiom", "Axioms", "Conjecture", "Arguments", "Implicit", "Check", "Eval", "Compute"),
    *("Search", "Extract", "Extraction", "Add", "Scheme", "Opaque", "Transparent"),
)
_TAKE_TACTIC = {"with": ("Proof", "Solve"), "using": ("Hint",)}
_TACTICALS = (
    *("by", "try", "repeat", "now", "abstract", "progress", "intuition", "firstorder"),
    *("then", "else", "in", "Time", "time"),
)


def replaced(source: bytes, tactic: str, new: str) -> tuple[Edit, ...]:
    """Another tactic wherever one is called."""
    spans = [Span(*x) for x in sentences(source) if encoded(tactic) in source[x[0] : x[1]]]
    texts = {x: encoded(with_tactic(decoded(x.of(source)), tactic, new)) for x in spans}
    return tuple(Edit(*x, text) for x, text in texts.items() if text != x.of(source))


def updated(
    source: bytes, reshapings_at: Callable[[Span], list[Reshaping]]
) -> Iterator[tuple[Edit, bool]]:
    """Coq does not type a tactic's definition, so a stale use there fails only in proofs.

    Each edit comes with whether the number of its arguments shows a use to be stale.
    """
    for span, text in _definitions(source):
        reshapings = reshapings_at(span)
        stale = [each for each in reshapings if _is_stale(text, each)]
        for some in (stale, reshapings):
            if (new := with_uses(text, some, Manner(lambda *_: "_"))) != text:
                yield Edit(*span, encoded(new)), some is stale


def unnumbered(source: bytes, name: str) -> tuple[Edit, ...]:
    """For a binding that Coq does not know, in the tactics that a file defines."""
    texts = ((span, text, without_number(text, name)) for span, text in _definitions(source))
    return tuple(Edit(*span, encoded(new)) for span, old, new in texts if new != old)


def _definitions(source: bytes) -> Iterator[tuple[Span, str]]:
    for span in (Span(*each) for each in sentences(source)):
        text = decoded(span.of(source))
        if command(text) in ("Ltac", "Tactic") or text.startswith("Hint Extern"):
            yield span, text


def with_tactic(sentence: str, old: str, new: str) -> str:
    """A variable or a constant may have the tactic's name."""
    tree = parse(sentence)
    if command(sentence) in _WITH_TERMS:  # an author's own tactic may start with a capital too
        runs = [b for x in tree.walk() for a, b in pairwise(x.children) if a.text == ":"]
        places = [x for run in runs if "ltac:" + run.text in sentence for x in run.tokens()]
    else:
        places = [b for a, b in pairwise([tree, *tree.tokens()]) if a is tree or _leads(a, tree)]
    return tree.edited({x: new for x in places if x.text == old})


def _leads(word: Node, sentence: Node) -> bool:
    """Whether a tactic may follow a word. A database of hints may have a tactic's name too."""
    if word.text in ("with", "using"):
        return word in sentence.children and command(sentence.source) in _TAKE_TACTIC[word.text]
    if word.text == ":":
        return command(sentence.source) != "Hint"
    return word.text in _TACTICALS or not word.text[-1].isalpha()


def _is_stale(text: str, reshaping: Reshaping) -> bool:
    """Whether every use has as many arguments as the global took, and takes no longer."""
    old, new = (sum(not x.is_implicit for x in arity.binders) for arity in reshaping[1:])
    return old != new and set(map(len, argument_lists(text, reshaping.name))) == {old}
