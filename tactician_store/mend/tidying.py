"""Taking back the changes that a mended proof does not need, and making the others plain."""

from collections.abc import Collection, Iterator
from difflib import SequenceMatcher
from itertools import islice, takewhile

from tactician_store.mend.attempt import Attempt
from tactician_store.mend.case import MendContext
from tactician_store.mend.draft import BULLET, CARRIED, Draft, Sentence, reworded, spliced
from tactician_store.mend.mender import Mender
from tactician_store.mend.vocabulary import EQUATION
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.tactics import body, intro_patterns
from tactician_store.syntax.tree import parse, without_item


def tidied(mender: Mender, context: MendContext, original: Draft, attempt: Attempt) -> Attempt:
    """A plainer attempt that gets as far as this one, with no more goals left."""
    at, known = 0, {each.text for each in original}
    while at < len(attempt.draft) and context.seconds_left() > 0:
        each = attempt.draft[at]
        is_changed = each.origin is None or each.text not in known
        for draft in _plainer(context, original, attempt.draft, at) if is_changed else ():
            other = mender.attempt(draft)
            is_alike = attempt.is_complete or other.state.key == attempt.state.key
            if (
                is_alike
                and other.passed >= attempt.passed
                and other.is_complete == attempt.is_complete
            ):
                attempt = other
                break
        else:
            at += 1
    return _without_equations(mender, known, attempt) if attempt.is_complete else attempt


def _without_equations(mender: Mender, known: Collection[str], attempt: Attempt) -> Attempt:
    """A changed sentence loses an `eqn` that nothing names any more."""
    words = [word for each in attempt.draft for word in tokens(each.text)]
    for at, each in enumerate(attempt.draft):
        for match in islice(EQUATION.search(body(each.text)), each.text not in known):
            if words.count(match.parts["name"].text) == 1:
                other = mender.attempt(reworded(attempt.draft, at, match.rewritten("")))
                attempt = other if other.is_complete else attempt
    return attempt


def _plainer(context: MendContext, original: Draft, draft: Draft, at: int) -> Iterator[Draft]:
    text, origin = draft[at].text, draft[at].origin
    if draft[at].role == BULLET:
        return
    if origin is None:
        yield spliced(draft, at, at + 1)
        if (same := len(list(takewhile(draft[at].__eq__, draft[at:])))) > 1:
            yield spliced(draft, at, at + same, Sentence(f"all: {text}"))
        # The author's sentence may be left with nothing to do, if the new one does its work.
        for other in (at + 1, at - 1):
            if 0 <= other < len(draft) and body(draft[other].text).head == body(text).head:
                yield _in_place_of(draft, at, other)
    elif text != original[origin].text and not _has_carried_pattern(draft[at], original[origin]):
        yield reworded(draft, at, original[origin].text)
        old, new = _fragments(original[origin].text), _fragments(text)
        differences = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
        for kind, i, j, k, m in differences if len(differences) > 3 else ():
            if kind != "equal" and context.any_closer not in text:
                yield reworded(draft, at, "".join([*new[:k], *old[i:j], *new[m:]]))
    if context.any_closer in text:
        for closer in context.closers:
            if text == context.sentence(context.any_closer) and context.is_ssreflect:
                yield reworded(draft, at, f"by {closer}.")
            yield reworded(draft, at, text.replace(context.any_closer, closer, 1))
            yield reworded(draft, at, text.replace(context.any_closer, f"solve [{closer}]", 1))
    if origin is None and (tactic := body(text)).head == "rename":
        pairs = tactic[1:].split(",")
        for dropped in range(len(pairs)) if pairs[1:] else ():
            yield reworded(draft, at, without_item(pairs, dropped))


def _in_place_of(draft: Draft, at: int, other: int) -> Draft:
    return spliced(reworded(draft, other, draft[at].text), at, at + 1)


def _has_carried_pattern(sentence: Sentence, original: Sentence) -> bool:
    """Coq may accept the old pattern too, with its names on other things."""
    new, old = ([x.text for x in intro_patterns(each.text)] for each in (sentence, original))
    return CARRIED in sentence.adapted and new != old


def _fragments(text: str) -> list[str]:
    """Its tokens and what is between them, so that a change can be taken back by itself."""
    return [part for x in parse(text).tokens() for part in (x.lead, x.text) if part]
