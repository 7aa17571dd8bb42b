"""Mending the uses of a lemma whose statement has changed, one by one or all at once."""

from collections.abc import Iterable, Iterator
from functools import partial

from tactician_store.candidates.wording import pieces
from tactician_store.mend.case import FailureCase, Idea, Ideas, MendContext
from tactician_store.mend.draft import TACTIC, Draft, Sentence, reworded, spliced
from tactician_store.mend.use_variants import LIKELY, UNLIKELY, LemmaUse, UseChange, turned, uses_in
from tactician_store.mend.vocabulary import TACTIC_WORDS
from tactician_store.syntax.names import fresh

_EVERY = (*LIKELY, *UNLIKELY)


def ideas(case: FailureCase) -> Ideas:
    changed = {name: at for at in reversed(case.suspicion) for name in case.changed_names(at)}
    yield Idea(0.1, partial(_all_turned, case, changed), True)
    for name, at in changed.items():
        yield Idea(0.25, partial(_everywhere, case, at, name))
        yield Idea(3.0, partial(_restated, case, name))
    for at, cost in case.suspicion.items():
        if names := case.changed_names(at):
            yield Idea(0.3, partial(_in_sentence, case, at, _EVERY, names))
        others = [x for x in pieces(case.draft[at].plain)[1::2] if x not in TACTIC_WORDS]
        yield Idea(0.8 + cost, partial(_in_sentence, case, at, LIKELY, others))
        yield Idea(1.6 + cost, partial(_in_sentence, case, at, UNLIKELY, others))


def _in_sentence(
    case: FailureCase, at: int, changes: Iterable[UseChange], names: list[str]
) -> Iterator[Draft]:
    text, context = case.draft[at].text, case.context
    for change in changes:
        for name in dict.fromkeys(names):
            uses, ways = uses_in(text, name), dict[object, None]()
            for use in uses:
                for way, new in change(context, use):
                    ways[way] = None
                    yield reworded(case.draft, at, new)
            for way in ways if uses[1:] else ():
                yield reworded(case.draft, at, _at_each_use(context, text, name, change, way))


def _everywhere(case: FailureCase, at: int, name: str) -> Iterator[Draft]:
    """What mends one use is likely to mend the others."""
    context, draft = case.context, case.draft
    for change in _EVERY if sum(name in pieces(each.text) for each in draft) > 1 else ():
        uses = uses_in(draft[at].text, name)
        for way in dict.fromkeys(way for use in uses for way, _ in change(context, use)):
            yield _throughout(case, draft, name, change, way)


def _all_turned(case: FailureCase, suspects: Iterable[str]) -> Iterator[Draft]:
    """The old and the new statements show which equations have been turned round."""
    history, draft = case.context.history, case.draft
    if history and any(map(history.translation.is_turned, suspects)):
        for name in filter(history.translation.is_turned, history.exemplar.globals):
            draft = _throughout(case, draft, name, turned, 0)
        yield draft


def _throughout(
    case: FailureCase, draft: Draft, name: str, change: UseChange, way: object
) -> Draft:
    """The draft with one change to a lemma in each sentence that uses it as the author did."""

    def changed(each: Sentence) -> Sentence:
        if each.role != TACTIC or each.origin is None or name in each.adapted:
            return each
        text = _at_each_use(case.context, each.text, name, change, way)
        return (
            each
            if text == each.text
            else each.with_text(text)._replace(adapted=(*each.adapted, name))
        )

    return tuple(map(changed, draft))


def _at_each_use(context: MendContext, text: str, name: str, change: UseChange, way: object) -> str:
    for position in reversed(range(len(uses_in(text, name)))):
        uses: list[LemmaUse] = uses_in(text, name)[position : position + 1]
        text = next((new for use in uses for own, new in change(context, use) if own == way), text)
    return text


def _restated(case: FailureCase, name: str) -> Iterator[Draft]:
    """The old statement as a hypothesis, if it follows from the new one. It hides no lemma."""
    context, history = case.context, case.context.history
    old = history.translation.old_statement(name) if history and "." not in name else None
    if old is None:
        return
    first = next(at for at, each in enumerate(case.draft) if name in pieces(each.text))
    own = fresh(f"{name}_old", {word for each in case.draft for word in pieces(each.text)})
    draft = tuple(each.with_names({name: own}) for each in case.draft)
    for turn in ("", "symmetry; "):
        proof = f"intros; {turn}eapply {name}; try eassumption; {context.any_closer}"
        stated = Sentence(context.sentence(f"assert ({own} : {old}) by ({proof})"))
        yield from (spliced(draft, at, at, stated) for at in dict.fromkeys((first, 0)))
