"""Saying what changed, in sentences."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from tactician_store.changes.binders import origins
from tactician_store.changes.comparing import Changes, Family, Pair
from tactician_store.definitions import Arity, Binder
from tactician_store.replay.tokens import tokens

_MOST_SENTENCES, _MOST_NAMES, _LONGEST_TYPE = 12, 4, 60
_RECORDS = ("Record", "Structure", "Class")
_THEOREMS = ("Lemma", "Theorem", "Corollary", "Proposition", "Fact", "Remark")


def described(changes: Changes, *, without_removals: bool = False) -> tuple[str, ...]:
    """Globals that changed alike share a sentence. What follows from another change has none.

    Until a file's imports are mended, what has only moved seems to be gone.
    """
    subjects = defaultdict[str, list[str]](list)
    for name, predicate in _facts(changes):
        subjects[predicate].append(name)
    for _, own in () if without_removals else changes.removed:
        subjects["went"] += [own.name] if own.text else []
    causes = {name for names in subjects.values() for name in names}
    everything = (*(pair.new for pair in changes.pairs), *changes.added, *changes.removed)
    causes |= {own.name for _, own in everything if own.owner in causes}
    causes = {name.rpartition(".")[2] for name in causes}
    for pair in changes.rewritten:
        old, new = (set(tokens(placed.definition.text)) for placed in pair)
        if causes.isdisjoint(old | new):
            what = "statement" if new.intersection(_THEOREMS) else "definition"
            subjects[f"got another {what}"].append(pair.new.definition.name)
    said = [f"{_listed(names)} {predicate}." for predicate, names in subjects.items() if names]
    if more := said[_MOST_SENTENCES:]:
        said[_MOST_SENTENCES:] = [f"And {len(more)} more."]
    return tuple(said)


def _facts(changes: Changes) -> Iterator[tuple[str, str]]:
    texts = {x.new.definition.name: x.new.definition.text for x in changes.pairs}
    for name, family in changes.families("", 0).items():
        yield from ((name, each) for each in _of_constructors(family))
    for pair in changes.pairs:
        old, new = pair.old.definition, pair.new.definition
        is_record = bool(set(tokens(texts.get(new.owner, ""))[:8]).intersection(_RECORDS))
        subject = new.owner if is_record else new.name
        if old.last_name != new.last_name:
            yield old.name, f"became `{new.name}`"
        elif (pair.old.module, old.name) != (pair.new.module, new.name) and not new.owner:
            yield old.name, f"moved to {_home(pair)}"
        if old.arity.binders != new.arity.binders:
            yield from ((subject, x) for x in _of_binders(old.arity, new.arity, is_record))


def _home(pair: Pair) -> str:
    return ".".join([pair.new.module, *pair.new.definition.name.split(".")[:-1]])


def _of_constructors(family: Family) -> Iterator[str]:
    old, new = ([name for name, _ in side] for side in family)
    for verb, some, others in (("gained", new, old), ("lost", old, new)):
        if names := [name for name in some if name not in others]:
            yield f"{verb} the constructor{'s' * bool(names[1:])} {_listed(names)}"
    if [x for x in old if x in new] != [x for x in new if x in old]:
        yield "got another order of constructors"


def _of_binders(old: Arity, new: Arity, is_record: bool) -> Iterator[str]:
    sources = origins(old.binders, new.binders)
    pairs = [(old.binders[i], new.binders[j]) for j, i in enumerate(sources) if i is not None]
    for binder, source in zip(new.binders, sources, strict=True):
        if source is None:
            yield f"gained {_called(binder, is_record)}"
    for at, binder in enumerate(old.binders):
        if at not in sources:
            yield f"lost {_called(binder, is_record)}"
    kept = [source for source in sources if source is not None]
    if kept != sorted(kept):
        yield f"got another order of {'fields' if is_record else 'arguments'}"
    for word, is_now in (("implicit", True), ("explicit", False)):
        if names := [b.name for a, b in pairs if a.is_implicit != b.is_implicit == is_now]:
            yield f"made {_listed(names)} {word}"


def _called(binder: Binder, is_record: bool) -> str:
    kind = "field" if is_record else "premise" if binder.is_proof else "argument"
    shown = binder.type if len(binder.type) <= _LONGEST_TYPE else f"{binder.type[:_LONGEST_TYPE]}…"
    return f"the {kind} `{binder.name} : {shown}`" if binder.name else f"the {kind} `{shown}`"


def _listed(names: Sequence[str]) -> str:
    quoted = [f"`{name}`" for name in dict.fromkeys(names)]
    if len(quoted) > _MOST_NAMES + 1:
        quoted[_MOST_NAMES:] = [f"{len(quoted) - _MOST_NAMES} more"]
    return " and ".join(filter(None, (", ".join(quoted[:-1]), quoted[-1])))
