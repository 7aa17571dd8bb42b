"""Mending a name that Coq does not know, or knows as something else."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher, get_close_matches
from functools import partial
from itertools import chain, islice

from tactician_store.candidates.resolving import spellings_here
from tactician_store.candidates.wording import last_name, pieces
from tactician_store.coq.names import Names
from tactician_store.coq.stepper import Failed
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import BULLET, Draft, reworded, spliced
from tactician_store.mend.history import ProofHistory
from tactician_store.mend.rewording import prefixes
from tactician_store.mend.vocabulary import RETIRED, TACTIC_WORDS, present_forms, without_number
from tactician_store.replay.tokens import is_name, tokens
from tactician_store.syntax.lexer import NAME

_OF_A_NAME = (ErrorKind.UNKNOWN_REFERENCE, ErrorKind.UNUSABLE_NAME, ErrorKind.DEPRECATED)
_FEW, _MANY = 8, 60
ON_EVIDENCE = 0.05  # the cost of a name that is no guess


def ideas(case: FailureCase) -> Ideas:
    attempt = case.attempt
    if attempt.failed is None or case.draft[attempt.at].role == BULLET:
        return
    words = pieces(case.draft[attempt.at].plain)[1::2]
    yield Idea(ON_EVIDENCE, partial(_present_forms, case), True)
    if (name := unknown(case)) is not None:
        yield Idea(0.0, partial(_unnumbered, case, name), True)
        yield Idea(ON_EVIDENCE, partial(_renamings, case, name, _on_evidence(case, name)), True)
        yield Idea(0.6, partial(_renamings, case, name, _by_spelling(case, name)), True)
        yield Idea(1.0, partial(_renamings, case, name, _by_fit(case, name)))
        yield Idea(1.2, partial(_renamings, case, name, _newcomers(case, name)))
        return
    if attempt.error.kind == ErrorKind.SYNTAX:
        yield Idea(0.4, partial(_respellings, case, words))
    for at, cost in islice(case.suspicion.items(), _FEW):
        cost = 0.1 if case.changed_names(at) else 0.7 + cost
        yield Idea(cost, partial(_other_meanings, case, at))


def unknown(case: FailureCase) -> str | None:
    """The name in the failing sentence that Coq's error is about."""
    attempt = case.attempt
    return attempt.failed and lost_in(case.draft[attempt.at].plain, attempt.error)


def lost_in(sentence: str, error: ErrorInfo) -> str | None:
    words = pieces(sentence)[1::2] if error.kind in _OF_A_NAME else ()
    return next((word for word in words if error.name in (word, last_name(word))), None)


def _present_forms(case: FailureCase) -> Iterator[Draft]:
    at = case.attempt.at
    for text in present_forms(case.draft[at].text):
        yield spliced(case.draft, at, at + 1, case.draft[at]._replace(text=text))


def _unnumbered(case: FailureCase, name: str) -> Iterator[Draft]:
    at = case.attempt.at
    if (text := without_number(case.draft[at].text, name)) != case.draft[at].text:
        yield reworded(case.draft, at, text)


def _renamings(case: FailureCase, name: str, candidates: Iterable[str]) -> Iterator[Draft]:
    at = case.attempt.at
    tried = set()
    for new in _advised_first(case, candidates):  # the later ones may be costly to find
        if new in tried:
            continue
        tried.add(new)
        yield _renamed(case.draft, at, at + 1, name, new)
        if not _is_bound_later(case, name):
            yield _renamed(case.draft, at, len(case.draft), name, new)


def _advised_first(case: FailureCase, names: Iterable[str]) -> Iterator[str]:
    """A deprecated name gives way to those in Coq's note. It and private ones come last."""
    lookup, last = case.context.lookup, []
    for name in names:
        if (blemish := lookup.blemish(name)) is None:
            yield name
        else:
            yield from _advised(lookup, name, blemish)
            last.append(name)
    yield from last


def _advised(lookup: Names, name: str, error: ErrorInfo) -> list[str]:
    return [x for x in reversed(re.findall(NAME, error.note)) if x != name and lookup.meanings(x)]


def _renamed(draft: Draft, start: int, stop: int, name: str, new: str) -> Draft:
    return spliced(draft, start, stop, *(x.with_names({name: new}) for x in draft[start:stop]))


def _is_bound_later(case: FailureCase, name: str) -> bool:
    history = case.context.history
    return name not in history.exemplar.globals if history else len(name) <= 3


def _on_evidence(case: FailureCase, name: str) -> Iterator[str]:
    context, error = case.context, case.attempt.error
    lookup, memory = context.lookup, context.surroundings.memory
    yield from _advised(lookup, name, error)
    yield from RETIRED.get(name, ())
    if history := context.history:
        _learn(case, history)
        yield from islice(history.translation.successors(name), _FEW)
    yield from lookup.homes(last_name(name))[:_FEW]
    # Others may have written it while it was still another name for something that is here.
    for full in memory.past_meanings(name) if len(name) > 3 else ():
        yield from spellings_here(name, full, lookup.meanings)


def _learn(case: FailureCase, history: ProofHistory) -> None:
    """Hold the goals at the failure and at the start against the old ones, as printed."""
    for at in case.attempt.suspects[:2]:
        step, goal = case.draft[at].step, case.goal(at)
        if (
            step is not None
            and goal
            and (old := history.surroundings.printed(history.exemplar, step))
        ):
            history.translation.learn(old[0], goal.conclusion.text)
            names = history.comparer.hypotheses(history.exemplar.goal(step), goal)
            types = dict(zip(goal.names, goal.hypotheses, strict=True))
            for name, _, text in (line.partition(" : ") for line in old[1]):
                if name in names:
                    history.translation.learn(text, types[names[name]].text)


def _by_spelling(case: FailureCase, name: str) -> Iterator[str]:
    lookup, last = case.context.lookup, last_name(name)
    goal, qualifier = case.goal(case.attempt.at), name.removesuffix(last_name(name))
    in_proof = {word for each in case.draft for word in pieces(each.plain)[1::2]}
    local = {*TACTIC_WORDS, *in_proof, *(goal.names if goal else ())} - {name}
    yield from get_close_matches(name, sorted(local), _FEW, 0.5)
    letters = set(last)
    near = [
        word
        for word in lookup.vocabulary
        if abs(len(word) - len(last)) <= 4 and len(letters.symmetric_difference(word)) <= 5
    ]
    for word in get_close_matches(last, near, _FEW, 0.6):
        known = [x for x in (qualifier + word, word) if lookup.meanings(x)]
        yield from known[:1] or lookup.homes(word)[:2]


def _by_fit(case: FailureCase, name: str) -> Iterator[str]:
    """What fits the goal that the name meets, which the start of its sentence may have made."""
    attempt, prover = case.attempt, case.context.prover
    state, text = attempt.state, case.draft[attempt.at].text
    for prefix in prefixes(text, name):
        after = attempt.stepper.step(attempt.state, prefix, min(1, case.context.seconds_left()))
        if not isinstance(after, Failed) and after.focused:
            state = after
            break
    if state.focused and prover:
        found = [*prover.fitting(state), *attempt.stepper.goal(state).names[::-1]]
        names = dict.fromkeys(x for x in found if re.fullmatch(NAME, x))
        yield from sorted(names, key=lambda x: -_resemblance(name, x))[:_MANY]


def _newcomers(case: FailureCase, name: str) -> Iterator[str]:
    """Names that are new since the old proof, or else those of the file, most alike first."""
    history, lookup = case.context.history, case.context.lookup
    own = sorted(case.context.surroundings.own.names, key=lambda x: (-_resemblance(name, x), x))
    words = set(last_name(name).lower().split("_"))
    kin = (
        x
        for x in lookup.vocabulary
        if len(words & set(x.lower().split("_"))) >= max(len(words) - 1, 1)
    )
    related = sorted(kin, key=lambda x: -_resemblance(name, x))[: _MANY // 2]
    new = history.translation.newcomers(name) if history else []
    yield from islice(filter(lookup.meanings, new), _MANY)
    if goal := case.goal(case.attempt.at):
        shown = tokens(" ".join(term.text for term in (goal.conclusion, *goal.hypotheses[::-1])))
        yield from islice(filter(lookup.meanings, dict.fromkeys(filter(is_name, shown))), _MANY)
    yield from islice(filter(lookup.meanings, own), _MANY // 2)
    yield from chain.from_iterable(lookup.homes(x)[:2] for x in related)


def _resemblance(name: str, other: str) -> float:
    return SequenceMatcher(None, last_name(name).lower(), last_name(other).lower()).ratio()


def _respellings(case: FailureCase, words: Iterable[str]) -> Iterator[Draft]:
    at = case.attempt.at
    for word in dict.fromkeys(words):
        if word not in TACTIC_WORDS and is_name(word):
            for new in (*RETIRED.get(word, ()), *get_close_matches(word, TACTIC_WORDS, 3, 0.6)):
                yield _renamed(case.draft, at, at + 1, word, new)


def _other_meanings(case: FailureCase, at: int) -> Iterator[Draft]:
    """A name may have come to stand for something else, while its old meaning lives on."""
    history, lookup = case.context.history, case.context.lookup
    for name in dict.fromkeys(pieces(case.draft[at].plain)[1::2]):
        if history and name in history.exemplar.globals:
            others = [history.translation.carried(name, by_analogy=False)]
            if history.translation.has_changed(name):
                others += islice(history.translation.successors(name), 3)
        else:
            others = lookup.homes(last_name(name))[:3] if len(name) > 4 else []
        yield from (_renamed(case.draft, at, at + 1, name, x) for x in others if x != name)
