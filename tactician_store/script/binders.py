"""The places at which a tactic names hypotheses. A template has `SLOT` at each."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from tactician_store.candidates.wording import pieces
from tactician_store.script.atoms import top_level

SLOT = "\0"
_WORD = r"[^\W\d][\w']*"
_BINDER = re.compile(rf"\?{_WORD}|\?|(?<![\w'])(?!_(?![\w'])){_WORD}")
_INTRODUCES = re.compile(r"intros?(?! until\b)( [^%;]*)?")
_INTRODUCES_ALL = re.compile(rf"repeat intro|intros until [\w']+|intros?( {SLOT})*")
_STATES = re.compile(rf"^(e?assert|enough|set|pose) \(({_WORD})(?= ?:)")
_AS = re.compile(r" as ")
_AFTER_PATTERN = re.compile(r" (?:eqn|in|using|by|at)\b|[,;]")
_EQUATION = re.compile(rf"\beqn: ?(\?|{_WORD})")
_TRAILING = re.compile(r"(?:(?<=[\[|])\?)?(?: \?)*(?= ?[|\]])")
_TAKES_APART = re.compile(
    r"(e?destruct|e?induction|functional induction|inversion|inversion_clear) ([\w'.]+|\([^;]*?\))"
    rf"((?: eqn:{SLOT})?(?: using [^;]*| in \*)?)"
)


def template(tactic: str) -> str:
    if match := _INTRODUCES.fullmatch(tactic):
        return "intros" + _BINDER.sub(SLOT, match[1]) if match[1] else tactic
    for start, stop in reversed(list(_patterns(tactic))):
        tactic = tactic[:start] + _BINDER.sub(SLOT, tactic[start:stop]) + tactic[stop:]
    return _EQUATION.sub(f"eqn:{SLOT}", _STATES.sub(rf"\1 ({SLOT}", tactic))


def _patterns(tactic: str) -> Iterator[tuple[int, int]]:
    """Where what follows each `as` is."""
    outer = list(top_level(tactic))
    ends = [m.start() for span in outer for m in _AFTER_PATTERN.finditer(tactic, *span)]
    for start in (m.end() for span in outer for m in _AS.finditer(tactic, *span)):
        yield start, min((end for end in ends if end > start), default=len(tactic))


def without_patterns(form: str) -> str:
    for start, stop in reversed(list(_patterns(form))):
        form = form[: start - len(" as ")] + form[stop:]
    return "intros" if form.startswith("intros ") and _INTRODUCES_ALL.fullmatch(form) else form


def filled(form: str, names: Iterable[str]) -> str:
    """Coq names what a branch of a pattern leaves out, so `?` is dropped from the end of one."""
    parts, given = form.split(SLOT), iter(names)
    text = parts[0] + "".join(next(given, "?") + part for part in parts[1:])
    return (
        _TRAILING.sub("", text).replace("[ |", "[|").replace("||", "| |") if SLOT in form else text
    )


def renamed(form: str, names: Mapping[str, str]) -> str:
    """The `x` of `with (x := …)` is a lemma's name, and stays."""
    parts = list(pieces(form))
    for at in range(1, len(parts), 2):
        if not (parts[at - 1].endswith("(") and parts[at + 1].lstrip().startswith(":=")):
            parts[at] = names.get(parts[at], parts[at])
    return "".join(parts)


def taken_apart(form: str) -> tuple[str, str] | None:
    """The verb and the subject of a tactic that takes a pattern for each constructor."""
    match = _TAKES_APART.fullmatch(without_patterns(form))
    return match and (match[1], match[2])


def with_branches(form: str, widths: Sequence[int]) -> str:
    """For such a tactic, a pattern with so many slots in each branch."""
    match = _TAKES_APART.fullmatch(without_patterns(form))
    assert match is not None
    branches = [" ".join(SLOT * width) for width in widths]
    return f"{match[1]} {match[2]} as [{' | '.join(branches)}]{match[3]}"


def other_templates(form: str, new: int) -> Iterator[str]:
    """For a tactic that adds so many hypotheses to its goal, and names too few of them."""
    if _INTRODUCES_ALL.fullmatch(form):
        yield "intros" + f" {SLOT}" * new
    elif form == "move=> *":
        yield "move=>" + f" {SLOT}" * new
    elif form.startswith("remember "):
        yield f"{without_patterns(form).split(' eqn:')[0]} as {SLOT} eqn:{SLOT}"
    elif form.startswith(("pose proof ", "epose proof ")):
        yield f"{without_patterns(form)} as {SLOT}"
    elif match := re.fullmatch(r"(assert|enough) (.*?)( by .*)?", form, re.DOTALL):
        yield f"{match[1]} {match[2]} as {SLOT}{match[3] or ''}"
