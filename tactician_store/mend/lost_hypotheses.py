"""Finding the hypotheses that lost names meant, with no history, by the places where they stand.

Coq's own choice of names changes between versions, as after `functional induction`.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from tactician_store.coq.stepper import Failed
from tactician_store.mend import names
from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import Draft, reworded
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.tactics import arguments, clauses, with_names
from tactician_store.syntax.tree import parse, run_of

_CLEARED_COST, _TYPED_COST, _GUESSED_COST = 0.2, 0.25, 0.55
_MOST_HYPOTHESES, _MOST_TEXTS, _SECONDS = 40, 120, 0.5


def ideas(case: FailureCase) -> Ideas:
    name, history = names.unknown(case), case.context.history
    if not name or "." in name or not case.attempt.state.focused:
        return
    if history and name in history.exemplar.globals:
        return
    at, text = case.attempt.at, case.draft[case.attempt.at].text
    if tokens(text).count(name) == 1 and (new := _uncleared(text).get(name)):
        yield Idea(_CLEARED_COST, lambda: [reworded(case.draft, at, new)], True)
        return
    is_known = _application(text, name) or name in case.context.aliases
    yield Idea(_TYPED_COST if is_known else _GUESSED_COST, partial(_drafts, case, name))
    yield Idea(_GUESSED_COST, partial(_with_cleared, case, name))


def _with_cleared(case: FailureCase, name: str) -> Iterator[Draft]:
    """Where names have moved, a `clear` may take the hypothesis that is meant."""
    at = case.attempt.at
    for earlier in case.attempt.lineage:
        for hypothesis, text in _uncleared(case.draft[earlier].text).items():
            new = with_names(case.draft[at].text, {name: hypothesis})
            yield reworded(reworded(case.draft, earlier, text), at, new)


def _uncleared(sentence: str) -> dict[str, str]:
    """For each name that a sentence clears, the sentence that does not."""
    found: dict[str, str] = {}
    for clause in (x for x in clauses(sentence) if x.head == "clear" and not x.find("-")):
        cleared = clause.children[1:]
        found |= {x.text: x.removed() for x in cleared if cleared[1:]}
    return found


def _drafts(case: FailureCase, name: str) -> Iterator[Draft]:
    at, aliases = case.attempt.at, case.context.aliases
    texts = islice(_readings(case, case.draft[at].text, name, {}), _MOST_TEXTS)
    for rank, meant in enumerate(filter(None, texts)):
        aliases.update({} if rank else meant)
        yield reworded(case.draft, at, with_names(case.draft[at].text, meant))


def _readings(
    case: FailureCase, text: str, name: str, meant: dict[str, str]
) -> Iterator[dict[str, str] | None]:
    """For each text that is tried, what its lost names mean, or None if Coq refuses it."""
    for hypothesis in _candidates(case, text, name):
        new, more = with_names(text, {name: hypothesis}), meant | {name: hypothesis}
        failed = _failure(case, new)
        yield None if failed else more
        other = failed and names.lost_in(new, case.attempt.stepper.error(failed))
        if other and other not in (*more, *more.values()):
            yield from _readings(case, new, other, more)


def _candidates(case: FailureCase, text: str, name: str) -> Iterator[str]:
    """What the name last meant comes first, and then the newest hypotheses."""
    present = case.attempt.stepper.goal(case.attempt.state).names[::-1][:_MOST_HYPOTHESES]
    before = _application(text, name)
    if before and _failure(case, case.context.sentence(f"epose ({before})")):
        before = ""  # it has a bound variable, or another lost name
    for each in sorted(present, key=lambda x: x != case.context.aliases.get(name)):
        if not (before and _failure(case, case.context.sentence(f"epose ({before} {each})"))):
            yield each


def _application(text: str, name: str) -> str:
    """The function to which a name is given, with the arguments before it. Empty if none."""
    tree = parse(text)
    if (place := tree.find(name)) and (around := tree.path(place)[-1]).is_group("("):
        given = arguments(around.inner)
        before = [x for x in given if x.stop <= place.start]
        return run_of(before).text if before and len(before) < len(given) else ""
    return ""


def _failure(case: FailureCase, sentence: str) -> Failed | None:
    seconds = min(_SECONDS, case.context.seconds_left())
    after = case.attempt.stepper.step(case.attempt.state, sentence, seconds)
    return after if isinstance(after, Failed) else None
