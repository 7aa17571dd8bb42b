"""The standard library's names: Coq up to version 8, and Corelib and Stdlib from Rocq 9."""

STANDARD = ("Coq", "Corelib", "Stdlib")


def neutral(name: str) -> str:
    """A module's or a global's full name, the same under every version."""
    return _under("Coq", name)


def spelled_for(name: str, *, rocq: bool) -> str:
    """A full name as a version writes it. Stdlib passes on the modules of Corelib."""
    if not rocq:
        return neutral(name)
    return name if name.partition(".")[0] == "Corelib" else _under("Stdlib", name)


def unprefixed(name: str) -> str:
    """A full name, as far as every version can look it up."""
    first, _, rest = name.partition(".")
    return rest if first in STANDARD and rest else name


def _under(prefix: str, name: str) -> str:
    first, dot, rest = name.partition(".")
    return f"{prefix}{dot}{rest}" if first in STANDARD else name
