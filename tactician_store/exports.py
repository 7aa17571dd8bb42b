"""What a file gives to those that require it, as Coq saw it at the file's end."""

from typing import Any, NamedTuple

KINDS = ("lemma", "axiom", "definition", "type", "constructor")


class Export(NamedTuple):
    """A global, whether it was written in the file or came from a functor or an `Include`."""

    name: str  # with the modules around it
    written: str  # a name for it after `Require Import` of the file
    canonical: str  # the kernel's full name, which all its aliases share
    kind: str  # one of KINDS
    home: str  # the module whose file has its opaque proof, if that is known
    statement: str  # its type; empty if that is too large
    tree: str  # of its type, for `terms.decode`; empty if it has none


class Spelling(NamedTuple):
    """How Coq prints a global that is applied to `argument_0`, `argument_1` and so on."""

    canonical: str
    text: str  # `hidden_` stands for an implicit argument


class Exports(NamedTuple):
    """`spellings` are those of the globals in the types."""

    globals: tuple[Export, ...] = ()
    spellings: tuple[Spelling, ...] = ()


def decoded(sent: Any) -> Exports:
    """From the plugin's reply, or the JSON of some. Raises `ValueError` if it is neither."""
    try:
        rows, spellings = sent
        found = Exports(tuple(Export(*x) for x in rows), tuple(Spelling(*x) for x in spellings))
    except TypeError as error:
        raise ValueError(f"an export is malformed: {error}") from None
    lines = (text for row in (*(x[:-1] for x in found.globals), *found.spellings) for text in row)
    if not all(isinstance(text, str) and "\n" not in text for text in lines):
        raise ValueError("an export has a field that is not one line of text")
    if not all(x.kind in KINDS and x.name and isinstance(x.tree, str) for x in found.globals):
        raise ValueError("an export is malformed")
    return found
