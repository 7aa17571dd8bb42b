"""What Coq's deprecation warnings say to write in a sentence's place."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, product

from tactician_store.amend import requires, retired, tactics
from tactician_store.amend.adapting import adapted, in_two_steps
from tactician_store.amend.classes import with_instances
from tactician_store.amend.commands import with_constants, with_entry
from tactician_store.amend.focusing import unfocused
from tactician_store.amend.successors import successor
from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import blank_before
from tactician_store.errors import ErrorInfo
from tactician_store.mend.solvers import with_solver
from tactician_store.mend.vocabulary import RETIRED, present_forms
from tactician_store.script.layout import Edit
from tactician_store.syntax.lexer import NAME
from tactician_store.syntax.tactics import body, command, used_names
from tactician_store.syntax.tree import Node, decoded, encoded, parse

# A warning ends with its own name and its categories, which stay the same between versions.
_TAGS = re.compile(r"\[([\w.,-]+)\]$")
_SCOPE = re.compile(r"Declare Scope ([\w']+)\.")
_DATABASE = re.compile(r'create "([\w\']+)"')
_ADVISED = re.compile(rf"\b(?:[Uu]se|or)\s+(?:the \w+ version\s+)?\[?(\(.*?\)+|{NAME})")
_HELPERS = re.compile(rf"(?:together with|and) ({NAME}\.{NAME})")
_IN_ANOTHER_FORM = re.compile("bidirectional|together with|symmetry")
# Coq accepts any lemma in these, and a wrong one may show only in other files.
_UNCHECKED = ("Hint", "Ltac", "Tactic")
_OUTSIDE_SECTIONS = {
    "Let": "Definition",
    "Variable": "Parameter",
    "Variables": "Parameters",
    "Hypothesis": "Axiom",
    "Hypotheses": "Axioms",
}
_BY_INTUITION = "intuition-auto-with-star"
_SOLVERS = (
    "auto",
    "lia",
    *(f"auto with {x}" for x in ("datatypes", "arith", "bool", "zarith", "*")),
)
_FEW, _MOST = 3, 24


def is_warning(error: ErrorInfo) -> bool:
    """Coq makes errors of some warnings before it removes what they are about."""
    return bool(_own_tag(error))


def is_deprecation(warning: ErrorInfo) -> bool:
    tags = _TAGS.search(warning.message)
    return tags is not None and "deprecated" in tags[1]


def edits(source: bytes, span: Span, warnings: list[ErrorInfo]) -> list[Edit]:
    """Ways to clear the warnings of one sentence, the likeliest first."""
    text = decoded(span.of(source))
    if require := requires.parsed(text, span):
        return [_indented(source, x) for x in _for_require(source, require, warnings)]
    if any(_own_tag(each) in ("deprecated-focus", "deprecated-unfocus") for each in warnings):
        return list(unfocused(source, span))
    warnings = list({each.message: each for each in warnings}.values())
    counts = [range(len(list(rewordings(text, each))) or 1) for each in warnings]
    found = []
    for choice in sorted(islice(product(*counts), 10 * _MOST), key=sum)[:_MOST]:
        new = text
        for warning, rank in zip(warnings, choice, strict=True):
            new = next(islice(rewordings(new, warning), rank, None), new)
        found += [Edit(*span, encoded(new))] if new != text else []
    for warning in warnings if warnings[1:] else ():  # another may be past help
        found += [Edit(*span, encoded(x)) for x in islice(rewordings(text, warning), _FEW)]
    found = [_indented(source, each) for each in found]
    return [each for each in dict.fromkeys(found) if each.text != span.of(source)]


def _indented(source: bytes, edit: Edit) -> Edit:
    """A sentence that an edit adds on a line of its own gets the margin of the old one."""
    margin = encoded(blank_before(source, edit.start))
    return edit._replace(text=re.sub(rb"(?<=\.\n)(?=\S)", margin, edit.text))


def for_file(source: bytes, at: int, warning: ErrorInfo) -> Iterator[list[Edit]]:
    """For a warning at a byte whose cause is elsewhere, as in the definition of a tactic."""
    for solver in ("auto", "auto with *") if _own_tag(warning) == _BY_INTUITION else ():
        yield [requires.below(source, at, f"\n\nLocal Ltac Tauto.intuition_solver ::= {solver}.")]
    old = (warning.name or "").rpartition(".")[2]
    if (new := RETIRED.get(old, ("",))[0]) in retired.TACTIC_HOMES:  # which is not imported
        for require in requires.requires(source):
            for name in require.names:
                heirs = retired.MODULES.get(name.text.rpartition(".")[2], ())
                if retired.TACTIC_HOMES[new] in heirs:
                    edit = requires.replacing(source, require, name, heirs)
                    yield [edit, *tactics.replaced(source, old, new)]


def _for_require(
    source: bytes, require: requires.Require, warnings: list[ErrorInfo]
) -> Iterator[Edit]:
    """One kind of change at a time. The next pass meets the warnings that are left."""
    for warning in warnings:
        last = (warning.name or "").rpartition(".")[2]
        for name in (x for x in require.names if x.text.rpartition(".")[2] == last):
            advised = [x.rpartition(".")[2] for x in _advised(warning) if x[0].isupper()]
            for others in (retired.MODULES.get(last), advised[:1]):
                yield from [requires.replacing(source, require, name, others)] if others else ()
            yield requires.replacing(source, require, name, [])
    tags = " ".join(map(_own_tag, warnings))
    if require.prefix and "from-Coq" in tags:
        yield require.edit(require.prefix.replaced("Stdlib" + require.prefix.text[len("Coq") :]))
    elif "dirpath-Coq" in tags or "from-Coq" in tags:
        yield require.edit(_under_stdlib(decoded(require.span.of(source))))
    elif "missing-stdlib" in tags:
        yield require.edit(_apart(require, warnings))


def _apart(require: requires.Require, warnings: list[ErrorInfo]) -> str:
    """One sentence for each run of modules that are, or are not, of the standard library."""
    lines: list[tuple[bool, list[str]]] = []
    for name in require.names:
        is_standard = any(each.mentions(name.text.rpartition(".")[2]) for each in warnings)
        if not lines or lines[-1][0] != is_standard:
            lines.append((is_standard, []))
        lines[-1][1].append(name.text)
    verb = f"Require {require.verb}".strip()
    return "\n".join(f"{'From Stdlib ' * own}{verb} {' '.join(names)}." for own, names in lines)


def rewordings(text: str, warning: ErrorInfo) -> Iterator[str]:
    tag, tree = _own_tag(warning), parse(text)
    if "without-locality" in tag:
        yield _with_attribute(tree, "global")  # which is what it meant, so no other file changes
    elif tag == "implicit-core-hint-db":
        yield body(text).suffixed(" : core")
    elif tag == "undeclared-scope" and (scope := _SCOPE.search(warning.message)):
        yield f"{scope[0]}\n{text}"
    elif tag == "implicit-create-hint-db" and (database := _DATABASE.search(warning.message)):
        yield f"Create HintDb {database[1]}.\n{text}"
    elif tag == "notation-for-abbreviation" and (keyword := tree.find("Notation")):
        yield keyword.replaced("Abbreviation")
    elif tag == "deprecated-ident-entry":
        yield from (with_entry(tree, word) for word in ("name", "ident"))
    elif tag == _BY_INTUITION:
        for solver in _SOLVERS:
            yield with_solver(text, solver, ("intuition", "dintuition"))
    elif tag == "deprecated-dirpath-Coq":
        yield _under_stdlib(text)
    elif tag == "declaration-outside-section":
        if keyword := tree.find(*_OUTSIDE_SECTIONS):
            yield keyword.replaced(f"Local {_OUTSIDE_SECTIONS[keyword.text]}")
    elif tag == "argument-scope-delimiter":
        keys = (b for a, b in pairwise(tree.tokens()) if a.text == "%" and b.text[0] != "_")
        yield tree.edited({key: f"_{key.text}" for key in keys})
    elif tag == "fragile-hint-constr":
        yield from with_constants(text)
    elif tag == "future-coercion-class-field":
        yield with_instances(text)
    yield from present_forms(text)
    if warning.name:
        yield from _for_name(tree, warning)


def _for_name(tree: Node, warning: ErrorInfo) -> Iterator[str]:
    last = (warning.name or "").rpartition(".")[2]
    places = [x for x in used_names(tree) if x.text.rpartition(".")[2] == last]
    differs = bool(_IN_ANOTHER_FORM.search(warning.note))
    for written in dict.fromkeys(x.text for x in places):
        if known := successor(written):
            differs |= bool(known.claim)
            yield from dict.fromkeys(known.in_place(tree.source, written))
    if differs and command(tree.source) in _UNCHECKED:
        return
    yield from in_two_steps(tree, places[0]) if places else ()
    advised = [*_advised(warning), *RETIRED.get(last, ())] if places else []
    for rank, new in enumerate(advised):
        yield tree.edited(dict.fromkeys(places, new))
        yield from () if rank else adapted(tree, places[0], new, _HELPERS.findall(warning.note))


def _advised(warning: ErrorInfo) -> list[str]:
    return [x for x in _ADVISED.findall(warning.note) if x not in ("the", "a", "instead")]


def _with_attribute(tree: Node, attribute: str) -> str:
    if tree.head == "#" and tree.children[1].is_group("["):
        return tree.children[1].inner.prefixed(f"{attribute}, ")
    return tree.prefixed(f"#[{attribute}] ")


def _under_stdlib(text: str) -> str:
    names = (x for x in parse(text).tokens() if x.text.startswith("Coq."))
    return parse(text).edited({x: f"Stdlib{x.text[len('Coq') :]}" for x in names})


def _own_tag(warning: ErrorInfo) -> str:
    tags = _TAGS.search(warning.message)
    return tags[1].partition(",")[0] if tags else ""
