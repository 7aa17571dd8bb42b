"""Mending a proof whose hypotheses go by other names than they did."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count

from tactician_store.candidates.wording import pieces
from tactician_store.errors import ErrorKind
from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import TACTIC, Draft, Sentence, chosen_names, spliced
from tactician_store.replay.likeness import differing

_NUMBERED = re.compile(r"(H|H?eq\w*?|IH\w*?|[a-zA-Z])(\d*)")
_MOST_OTHERS = 16


def ideas(case: FailureCase) -> Ideas:
    yield Idea(0.15, partial(_by_types, case), True)
    if (error := case.attempt.error).kind == ErrorKind.NAME_TAKEN and error.name:
        yield Idea(0.3, partial(_made_room, case, error.name), True)
    yield Idea(0.9, partial(_moved_aside, case))
    for at, cost in case.suspicion.items():
        yield Idea(1.1 + cost, partial(_renumbered, case, at))
        yield Idea(2.0 + cost, partial(_other_hypotheses, case, at))


def _by_types(case: FailureCase) -> Iterator[Draft]:
    """Say the new names in a sentence, or give the hypotheses their old ones back.

    The second also brings back the names that Coq makes up from there on. It is not for names that
    a pattern gave, since that pattern is then what is wrong.
    """
    history, draft, earlier = case.context.history, case.draft, dict[str, str]()
    renamings: list[Draft] = []
    for at in sorted(case.attempt.suspects):
        if history is None or (old := case.old_goal(at)) is None or (new := case.goal(at)) is None:
            continue
        matched = history.comparer.hypotheses(old, new)
        names, extra = differing(matched), set(new.names) - set(matched.values())
        if (renamed := draft[at].with_names(names)) != draft[at]:
            yield spliced(draft, at, at + 1, renamed)
        back = {new: old for old, new in names.items()}
        in_the_way = [x for x in new.names if x in extra and (x in names or _is_made_up(x))]
        back |= _unused_names(case, new.names, in_the_way)
        is_due = back != earlier or at == case.attempt.at
        if back and is_due and chosen_names(draft[:at]).isdisjoint([*back, *back.values()]):
            renamings += _renaming(case, at, back)
        earlier = back
    yield from renamings


def _is_made_up(name: str) -> bool:
    """Whether it is named as Coq names things, and so may shift the names that come later."""
    return bool(_NUMBERED.fullmatch(name))


def _unused_names(case: FailureCase, present: tuple[str, ...], names: list[str]) -> dict[str, str]:
    taken = {*present, *(word for each in case.draft for word in pieces(each.text))}
    unused = (x for n in count() if (x := f"Hnew{n or ''}") not in taken)
    return dict(zip(names, unused, strict=False))


def _renaming(case: FailureCase, at: int, names: Mapping[str, str]) -> Iterator[Draft]:
    tactic = f"rename {', '.join(f'{old} into {new}' for old, new in names.items())}"
    yield spliced(case.draft, at, at, Sentence(case.context.sentence(tactic)))


def _made_room(case: FailureCase, name: str) -> Iterator[Draft]:
    """The proof introduces a name that is taken now."""
    at, goal = case.attempt.at, case.goal(case.attempt.at)
    if goal and name in goal.names:
        yield from _renaming(case, at, _unused_names(case, goal.names, [name]))
    new, stop = _unused_names(case, goal.names if goal else (), [name]), case.attempt.block_end(at)
    yield spliced(case.draft, at, stop, *(each.with_names(new) for each in case.draft[at:stop]))


def _moved_aside(case: FailureCase) -> Iterator[Draft]:
    """Take each numbered hypothesis for a newcomer that has shifted those after it."""
    seen: set[str] = set()
    for at in sorted(case.attempt.suspects):
        names = goal.names if (goal := case.goal(at)) else ()
        for new in [x for x in names if x not in seen and re.fullmatch(r"H\d*", x)]:
            later = [x for x in names if re.fullmatch(r"H\d*", x) and _number(x) > _number(new)]
            shifted = dict(zip(later, [new, *later], strict=False))
            yield from _renaming(case, at, _unused_names(case, names, [new]) | shifted)
        seen = set(names)


def _number(name: str) -> int:
    """Coq makes up H, then H0, then H1."""
    found = _NUMBERED.fullmatch(name)
    return int(found[2]) if found and found[2] else -1


def _renumbered(case: FailureCase, at: int) -> Iterator[Draft]:
    draft = case.draft
    words = dict.fromkeys(pieces(draft[at].plain)[3::2])
    numbered = [found for word in words if (found := _NUMBERED.fullmatch(word))]
    numbered = [x for x in numbered if x[2] or x[1] == "H"]
    for shift in (1, -1, 2, -2):
        moved = {x[0]: f"{x[1]}{n if (n := _number(x[0]) + shift) >= 0 else ''}" for x in numbered}
        for names in (moved, *({old: new} for old, new in moved.items())):
            yield spliced(draft, at, at + 1, draft[at].with_names(names))


def _other_hypotheses(case: FailureCase, at: int) -> Iterator[Draft]:
    draft, goal = case.draft, case.goal(at)
    if goal is not None and draft[at].role == TACTIC:
        for old in [x for x in dict.fromkeys(pieces(draft[at].plain)[3::2]) if x in goal.names]:
            for new in [x for x in reversed(goal.names) if x != old][:_MOST_OTHERS]:
                yield spliced(draft, at, at + 1, draft[at].with_names({old: new}))
