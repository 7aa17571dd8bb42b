"""Other ways to use a lemma whose statement has changed: its sides, arguments or premises."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

from tactician_store.mend.case import Case, Idea, Ideas, Setting
from tactician_store.mend.clauses import Part, atoms, clauses, closing, mentions
from tactician_store.mend.draft import Draft, reworded
from tactician_store.mend.vocabulary import TACTIC_WORDS

# What stands before a lemma in a `rewrite`: its direction, then counts, occurrences and patterns.
_PLAIN_ITEM = re.compile(r"(<-\s*|->\s*)?(\d*\s*[!?]?\s*)([(@\s]*)\Z")
_SSR_ITEM = re.compile(r"(?<=\s)(-?)(\d*[!?]?(?:\{[^}]*\})?(?:\[[^\]]*\])?)([(@]*)\Z")
_APPLIES = re.compile(r"\b(e?apply|exact|refine)\b")
_MOST_ARGUMENTS = 9

Change = Callable[[Setting, str, Part, Part], Iterator[str]]  # given a clause, and a name in it


def ideas(case: Case) -> Ideas:
    for at, cost in case.suspicion.items():
        if changed := case.changed_names(at):
            yield Idea(0.3, partial(_drafts, case, at, (*_FIRST, *_SECOND), changed), True)
        yield Idea(0.8 + cost, partial(_drafts, case, at, _FIRST, None))
        yield Idea(1.6 + cost, partial(_drafts, case, at, _SECOND, None))


def _drafts(
    case: Case, at: int, changes: tuple[Change, ...], only: list[str] | None
) -> Iterator[Draft]:
    text, setting = case.draft[at].text, case.setting
    for change in changes:
        uses: dict[str, list[list[str]]] = {}
        for clause in clauses(text):
            for name in mentions(text, clause):
                word = name.of(text)
                if word in only if only else word not in TACTIC_WORDS:
                    uses.setdefault(word, []).append(list(change(setting, text, clause, name)))
        for word, variants in uses.items():
            yield from (reworded(case.draft, at, new) for each in variants for new in each)
            for number in range(min(map(len, variants))) if variants[1:] else ():
                yield reworded(case.draft, at, _at_every_use(setting, text, word, change, number))


def _at_every_use(setting: Setting, text: str, word: str, change: Change, number: int) -> str:
    def uses() -> list[tuple[Part, Part]]:
        return [(c, n) for c in clauses(text) for n in mentions(text, c) if n.of(text) == word]

    for position in reversed(range(len(uses()))):
        for use in uses()[position : position + 1]:
            text = next(iter(list(change(setting, text, *use))[number:]), text)
    return text


def _turned(setting: Setting, text: str, clause: Part, name: Part) -> Iterator[str]:
    """Rewriting the other way, or using the equation the other way round."""
    before = text[clause.start : name.start]
    if "rewrite" in before:
        if setting.is_ssreflect and (item := _SSR_ITEM.search(before)):
            yield _span(clause, item, 1).replaced(text, "" if item[1] else "-")
        if item := _PLAIN_ITEM.search(before):
            if (item[1] or "").startswith("<-"):
                yield _span(clause, item, 1).replaced(text, "")
            elif item[1]:
                yield _span(clause, item, 1).replaced(text, "<- ")
            else:
                at = clause.start + item.end() - len(item[0].lstrip())
                yield f"{text[:at]}<- {text[at:]}"
    elif applies := _APPLIES.search(before):
        at = clause.start + applies.start()
        if arrow := re.search(r"<-|->", before):
            yield _span(clause, arrow, 0).replaced(text, "->" if arrow[0] == "<-" else "<-")
        if place := re.search(r"\bin\s+([\w']+)", text[name.stop : clause.stop]):
            yield f"{text[: clause.stop]}; symmetry in {place[1]}{text[clause.stop :]}"
            yield f"{text[:at]}symmetry in {place[1]}; {text[at:]}"
        elif before[: applies.start()].strip() in ("", "by", "now"):
            yield f"{text[:at]}symmetry; {text[at:]}"
        else:
            yield f"{text[:at]}(symmetry; {text[at : clause.stop]}){text[clause.stop :]}"


def _symmetric(setting: Setting, text: str, clause: Part, name: Part) -> Iterator[str]:
    """The term under `eq_sym`, with as many more arguments as it may need."""
    arguments = _arguments(text, clause, name)
    term = Part(name.start - text[: name.start].endswith("@"), (arguments or [name])[-1].stop)
    for lemma in ("esym",) if setting.is_ssreflect else ("eq_sym",):
        for more in range(5):
            inner = term.of(text) + " _" * more
            inner = f"({inner})" if " " in inner else inner
            is_enclosed = (
                text[term.start - 1 : term.start] + text[term.stop : term.stop + 1] == "()"
            )
            yield term.replaced(text, f"{lemma} {inner}" if is_enclosed else f"({lemma} {inner})")


def _permuted(_: Setting, text: str, clause: Part, name: Part) -> Iterator[str]:
    for given, span in _argument_lists(text, clause, name):
        padded = [*given, "_"]
        for i, j in sorted(combinations(range(len(padded)), 2), key=lambda x: x[1] - x[0]):
            new = padded.copy()
            new[i], new[j] = new[j], new[i]
            if new != padded and (j - i <= 2 or len(given) <= 4):
                yield span.replaced(text, " ".join(new[:-1] if j < len(given) else new))


def _with_other_arity(setting: Setting, text: str, clause: Part, name: Part) -> Iterator[str]:
    for given, span in _argument_lists(text, clause, name):
        for filler in ("_", f"ltac:({setting.any_closer})"):
            for i in range(len(given) + 1):
                yield span.replaced(text, " ".join([*given[:i], filler, *given[i:]]))
        for i in range(len(given)):
            yield span.replaced(text, " ".join([*given[:i], *given[i + 1 :]]))
            yield span.replaced(text, " ".join([*given[:i], "_", *given[i + 1 :]]))
        yield text[: name.stop] + text[span.stop :]


def _arguments(text: str, clause: Part, name: Part) -> list[Part]:
    """A name has none in `rewrite a b`, nor where it is itself an argument."""
    before = text[clause.start : name.start].rstrip("@").rstrip()
    if before.endswith(("(", ",", "<-", "->", ":=")) or re.search(
        r"\b(e?apply|exact|refine|proof|destruct|elim|case|generalize|inversion):?\Z", before
    ):
        return atoms(text, name.stop, clause.stop)[:_MOST_ARGUMENTS]
    return []


def _argument_lists(text: str, clause: Part, name: Part) -> Iterator[tuple[list[str], Part]]:
    lists = [_arguments(text, clause, name)]
    if bindings := re.compile(r"\s+with\b").match(text, name.stop, clause.stop):
        lists.append(atoms(text, bindings.end(), clause.stop))
    for parts in filter(None, lists):
        yield [part.of(text) for part in parts], Part(parts[0].start, parts[-1].stop)


def _with_side_goal(setting: Setting, text: str, clause: Part, name: Part) -> Iterator[str]:
    """A new premise leaves a new goal, before or after the others."""
    if name != mentions(text, clause)[0] and "rewrite" not in text[clause.start : name.start]:
        return
    head, tail, closer = text[: clause.stop], text[clause.stop :], setting.any_closer
    if "rewrite" in clause.of(text):
        opened = text.rfind("(", clause.start, name.start)
        is_inside = opened >= 0 and (closing(text, opened) or 0) > name.start
        stop = closing(text, opened) or name.stop if is_inside else name.stop
        if setting.is_ssreflect:
            yield f"{text[:stop]} //{text[stop:]}"
        elif not re.search(r"\bby\b", clause.of(text)):
            yield f"{head} by {closer}{tail}"
    if setting.is_ssreflect:
        yield f"{head} => //{tail}"
    yield f"{head}; [{closer} | ..]{tail}"
    yield f"{head}; [.. | {closer}]{tail}"
    yield f"{head}; [| {closer} | ..]{tail}"
    yield f"{head}; [| | {closer} | ..]{tail}"
    yield f"{head}; try {closer}{tail}"


def _span(clause: Part, match: re.Match[str], group: int) -> Part:
    return Part(clause.start + match.start(group), clause.start + match.end(group))


_FIRST: tuple[Change, ...] = (_turned, _permuted, _with_side_goal)
_SECOND: tuple[Change, ...] = (_symmetric, _with_other_arity)
