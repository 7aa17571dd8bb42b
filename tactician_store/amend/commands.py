"""The present forms of commands that Coq no longer accepts. Each means what the old one did."""

from collections.abc import Iterator
from itertools import count, takewhile

from tactician_store.mend.vocabulary import present_forms
from tactician_store.syntax.shapes import Shape, rules
from tactician_store.syntax.tactics import body, command, used_names
from tactician_store.syntax.tree import Node

_IDENT_ENTRY = Shape("$_:NAME ident")
_FORMS = rules(
    ("^ Abort $_:NAME", "Abort"),
    ("Add Morphism", "Declare Morphism"),  # in a module type
    ("Implicit Arguments", "Arguments"),
    ("Language Ocaml", "Language OCaml"),
    ("Numeral Notation", "Number Notation"),
    ("^ Add $kind:InjTyp|BinOp|UnOp|CstOp|BinRel|PropOp|PropUOp|Saturate", "Add Zify $kind"),
    ("only parsing , compat $_", "only parsing"),
    ("compat $_ , only parsing", "only parsing"),
    ("compat $_", "only parsing"),
)
# These once took a locality, and ignored it.
_WITHOUT_LOCALITY = (
    *("Inductive", "CoInductive", "Variant", "Record", "Structure", "Class", "Function", "Scheme"),
    *("Variable", "Variables", "Hypothesis", "Hypotheses", "Context", "Let", "Goal", "Require"),
)
_ATTRIBUTES = {
    "polymorphic": "polymorphic",
    "monomorphic": "polymorphic=no",
    "template": "template",
    "notemplate": "template=no",
    "noncumulative": "cumulative=no",
}
_MOST_NAMESAKES = 4  # among the names that one file's hints are given
_MODULE_IN_PARENTHESES = Shape(":= ( $module+ ) $")


def modernised(sentence: str) -> Iterator[str]:
    """Coq judges them, and only a sentence that it has refused should be given."""
    tree, verb = body(sentence), command(sentence)
    yield from present_forms(sentence)
    for shape, template in _FORMS:
        yield from (match.rewritten(template) for match in shape.search(tree))
    yield _with_attributes(tree)
    if tree.head in ("Local", "Global") and verb in _WITHOUT_LOCALITY:
        yield tree[:1].removed_up_to(tree[1:])
    if verb == "Arguments":
        yield from (texts := list(_with_trailing_implicits(tree)))
        yield from map(_renaming, (sentence, texts[0]))
    elif verb == "Instance":
        yield from _instances(tree)
    elif verb == "Module":
        yield from (x.rewritten(":= $module") for x in _MODULE_IN_PARENTHESES.search(tree))
    elif verb == "Hint":
        yield (closed := _with_abstractions(tree))
        yield from with_constants(closed)
    elif verb in ("Notation", "Reserved"):
        yield with_entry(tree, "name")
    yield _with_enclosed_alternatives(tree)


def with_entry(notation: Node, word: str) -> str:
    return notation.edited({x.whole.children[1]: word for x in _IDENT_ENTRY.search(notation)})


def with_constants(hint: str) -> Iterator[str]:
    """Rocq 9 takes only names as hints, so each term gets one in a sentence above."""
    tree = body(hint)
    words = [x.text for x in tree.children]
    is_of_terms = words[words.index("Hint") + 1] in ("Resolve", "Immediate")
    terms = [x for x in tree.children if x.is_group("(")] if is_of_terms else []
    for first in range(_MOST_NAMESAKES) if terms else ():
        names = {x: f"{_head(x)}_hint{n or ''}" for n, x in enumerate(terms, first)}
        definitions = (f"Definition {name} := {x.inner.text}.\n" for x, name in names.items())
        yield "".join(definitions) + tree.edited(names)


def _head(term: Node) -> str:
    """The lemma that a term applies."""
    names = (x.text for x in used_names(term.inner.split("=>")[-1]))
    return next((x for x in names if x not in ("proj1", "proj2")), "a").rpartition(".")[2]


def _with_attributes(tree: Node) -> str:
    if tree.head != "#":
        return tree.source
    attributes, changes = tree.children[1], {}
    for word in (x for x in attributes.tokens() if x.text in _ATTRIBUTES):
        new, is_bare = _ATTRIBUTES[word.text], word in attributes.children
        changes[word] = f"universes({new})" if is_bare else new
    return tree.edited(changes)


def _with_trailing_implicits(tree: Node) -> Iterator[str]:
    """Before Coq 8.12, `[A]` at the end of the arguments was taken for `{A}`."""
    lists = [run.children[::-1] for run in tree.split(":")[0].split(",")]
    ends = [list(takewhile(lambda x: x.is_group("[") or x.is_group("{"), x)) for x in lists]
    for groups in ([x for end in ends for x in end], *ends):
        yield tree.edited({x: f"{{{x.inner.text}}}" for x in groups if x.is_group("[")})


def _renaming(arguments: str) -> str:
    """Coq's own names for arguments have changed, and other text may use the old ones."""
    tree = body(arguments)
    return tree.suffixed(", rename" if tree.split(":")[1:] else " : rename")


def _instances(tree: Node) -> Iterator[str]:
    """An instance's type was once generalised unasked, and its body could leave goals."""
    head, *rest = tree.split(":=")
    colon = next((x for x in head.children if x.text == ":"), None)
    if colon and (claim := head.after(colon).split("|")[0]).children:
        bare = claim[1:] if claim.head == "!" else claim
        yield claim.replaced(bare.text)
        yield claim.replaced(f"`{{{bare.text}}}")
    if rest:
        yield f"#[refine] {tree.source}"


def _with_abstractions(tree: Node) -> str:
    """Before Coq 8.13, a hint held for whatever its term left open."""
    changes = {}
    for term in (x.inner for x in tree.children if x.is_group("(")):
        unused = (name for n in count() if not tree.find(name := f"x{n or ''}"))
        if names := dict(zip((x for x in term.children if x.text == "_"), unused, strict=False)):
            words = (names.get(x, x.text) for x in term.children)
            filled = "".join(x.lead + word for x, word in zip(term.children, words, strict=True))
            changes[term] = f"fun {' '.join(names.values())} => {filled.strip()}"
    return tree.edited(changes)


def _with_enclosed_alternatives(tree: Node) -> str:
    """Since Coq 8.11, the pattern `(_, 0 | 1)` is written `(_, (0 | 1))`."""
    arms = (arm for x in tree.walk() if x.is_group("match") for arm in x.inner.split("|"))
    patterns = (arm.split("=>")[0] for arm in arms if arm.split("=>")[1:])
    tuples = (x.inner.split(",") for each in patterns for x in each.children if x.is_group("("))
    parts = (part for each in tuples if each[1:] for part in each)
    return tree.edited({x: f"({x.text})" for x in parts if x.split("|")[1:]})
