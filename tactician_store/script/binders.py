"""The places at which a tactic names hypotheses. A template has `SLOT` at each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile

from tactician_store.syntax.shapes import Match, Shape
from tactician_store.syntax.tactics import as_clauses, binders, brackets, branches
from tactician_store.syntax.tree import Node, parse

SLOT = "\0"
_INTRODUCES = Shape("$_:intro|intros $pattern:~%|until*")
_INTRODUCES_ALL = [
    Shape(each) for each in ("repeat intro", "intros until $_", f"$_:intro|intros $_:{SLOT}*")
]
_STATES = Shape("^ $_:assert|eassert|enough|set|pose ( $name:NAME $_::|:= $_:ANY* )")
_EQUATION = Shape("eqn : $name:?|NAME")
_VERBS = "destruct|edestruct|induction|einduction|inversion|inversion_clear"
_TAKES_APART = Shape(f"$functional:functional? $verb:{_VERBS} $subject:TERM $rest*")
_AFTER_SUBJECT = [
    Shape(f"{equation} {more}")
    for equation in ("", f"eqn : {SLOT}")
    for more in ("", "using $_+", "in *")
]


def template(tactic: str) -> str:
    tree = parse(tactic)
    if match := _INTRODUCES.fullmatch(tree):
        pattern = match.parts["pattern"]
        verb = {tree[:1]: "intros"} if pattern.children else {}
        return tree.edited(verb | dict.fromkeys(binders(pattern), SLOT))
    slots = {x: SLOT for each in as_clauses(tree) for x in binders(each[1:])}
    slots |= {each.parts["name"]: SLOT for each in _STATES.search(tree)}
    slots |= {each.whole: f"eqn:{SLOT}" for each in _EQUATION.search(tree)}
    return tree.edited(slots)


def without_patterns(form: str) -> str:
    tree = parse(form)
    if tree.head == "intros" and _introduces_all(tree):
        return "intros"
    return tree.edited({each.with_lead(): "" for each in as_clauses(tree)})


def _introduces_all(tactic: Node) -> bool:
    return any(shape.fullmatch(tactic) for shape in _INTRODUCES_ALL)


def filled(form: str, names: Iterable[str]) -> str:
    """Coq names what a branch of a pattern leaves out, so `?` is dropped from the end of one."""
    if SLOT not in form:
        return form
    parts, given = form.split(SLOT), iter(names)
    tree = parse(parts[0] + "".join(next(given, "?") + part for part in parts[1:]))
    ends = (reversed(branch.items()) for each in brackets(tree) for branch in branches(each))
    spare = (x for end in ends for x in takewhile(lambda item: item.text == "?", end))
    return tree.edited({x.with_lead(): "" for x in spare}).replace("[ |", "[|").replace("||", "| |")


def renamed(form: str, names: Mapping[str, str]) -> str:
    """The `x` of `with (x := …)` is a lemma's name, and stays."""
    tree = parse(form)
    bound = {x.children[1] for x in tree.walk() if x.is_group("(") and x[2:].head == ":="}
    free = (x for x in tree.tokens() if x.text in names and x not in bound)
    return tree.edited({x: names[x.text] for x in free})


def taken_apart(form: str) -> tuple[str, str] | None:
    """The verb and the subject of a tactic that takes a pattern for each constructor."""
    match = _taking_apart(form)
    return match and (match.expanded("$functional $verb").strip(), match.parts["subject"].text)


def with_branches(form: str, widths: Sequence[int]) -> str:
    """For such a tactic, a pattern with so many slots in each branch."""
    match = _taking_apart(form)
    assert match is not None
    pattern = " | ".join(" ".join(SLOT * width) for width in widths)
    return match.parts["subject"].suffixed(f" as [{pattern}]")


def _taking_apart(form: str) -> Match | None:
    match = _TAKES_APART.fullmatch(parse(without_patterns(form)))
    is_plain = match and any(shape.fullmatch(match.parts["rest"]) for shape in _AFTER_SUBJECT)
    return match if is_plain else None


def other_templates(form: str, new: int) -> Iterator[str]:
    """For a tactic that adds so many hypotheses to its goal, and names too few of them."""
    if _introduces_all(tree := parse(form)):
        yield "intros" + f" {SLOT}" * new
    elif form == "move=> *":
        yield "move=>" + f" {SLOT}" * new
    elif form.startswith("remember "):
        yield f"{without_patterns(form).split(' eqn:')[0]} as {SLOT} eqn:{SLOT}"
    elif form.startswith(("pose proof ", "epose proof ")):
        yield f"{without_patterns(form)} as {SLOT}"
    elif tree.head in ("assert", "enough") and tree.children[1:]:
        by = next((at for at, each in enumerate(tree.children) if each.text == "by"), None)
        yield tree[:by].suffixed(f" as {SLOT}")
