"""Other ways to write one use of a lemma: for other sides, arguments or premises."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from tactician_store.mend.case import Setting
from tactician_store.mend.clauses import Part, atoms, clauses, closing, mentions

# What stands before a lemma in a `rewrite`: its direction, then counts, occurrences and patterns.
_PLAIN_ITEM = re.compile(r"(<-\s*|->\s*)?(\d*\s*[!?]?\s*)([(@\s]*)\Z")
_SSR_ITEM = re.compile(r"(?<=\s)(-?)(\d*[!?]?(?:\{[^}]*\})?(?:\[[^\]]*\])?)([(@]*)\Z")
_APPLIES = re.compile(r"\b(e?apply|exact|refine)\b")
_TAKES_A_TERM = re.compile(
    r"(?:[(,]|<-|->|:=|"
    r"\b(?:e?apply|exact|refine|proof|e?destruct|elim|case|generalize|inversion):?)\Z"
)
_MOST_ARGUMENTS = 9


class Use(NamedTuple):
    text: str  # the sentence
    clause: Part
    name: Part

    @property
    def before(self) -> str:
        return self.text[self.clause.start : self.name.start]

    @property
    def arguments(self) -> list[Part]:
        """A name has none where it is itself an argument."""
        if not _TAKES_A_TERM.search(self.before.rstrip("@").rstrip()):
            return []
        return atoms(self.text, self.name.stop, self.clause.stop)[:_MOST_ARGUMENTS]

    @property
    def term(self) -> Part:
        start = self.name.start - self.before.endswith("@")
        return Part(start, (self.arguments or [self.name])[-1].stop)

    def with_term(self, new: str) -> str:
        start, stop = self.term
        is_enclosed = self.text[start - 1 : start] + self.text[stop : stop + 1] == "()"
        return self.term.replaced(self.text, new if is_enclosed else f"({new})")

    def followed_by(self, more: str) -> str:
        return self.text[: self.clause.stop] + more + self.text[self.clause.stop :]

    def at(self, match: re.Match[str], group: int) -> Part:
        """Of a match in `before`."""
        return Part(self.clause.start + match.start(group), self.clause.start + match.end(group))


# It gives new sentences, each with a key that is the same for the same change to another use.
Variants = Iterator[tuple[object, str]]
Change = Callable[[Setting, Use], Variants]


def uses_in(text: str, name: str) -> list[Use]:
    found = (Use(text, clause, each) for clause in clauses(text) for each in mentions(text, clause))
    return [use for use in found if use.name.of(text) == name]


def turned(setting: Setting, use: Use) -> Variants:
    """Rewriting the other way, or using the equation the other way round."""
    return enumerate(_turned(setting, use))


def _turned(setting: Setting, use: Use) -> Iterator[str]:
    text, before = use.text, use.before
    if "rewrite" in before and "=>" not in before.rpartition("rewrite")[2]:
        if setting.is_ssreflect and (item := _SSR_ITEM.search(before)):
            yield use.at(item, 1).replaced(text, "" if item[1] else "-")
        if (item := _PLAIN_ITEM.search(before)) and item[1]:
            yield use.at(item, 1).replaced(text, "" if item[1].startswith("<-") else "<- ")
        elif item:
            at = use.name.start - len(item[0].lstrip())
            yield f"{text[:at]}<- {text[at:]}"
    elif applies := _APPLIES.search(before):
        at, stop = use.at(applies, 0).start, use.clause.stop
        if arrow := re.search(r"<-|->", before):
            yield use.at(arrow, 0).replaced(text, "->" if arrow[0] == "<-" else "<-")
        if place := re.search(r"\bin\s+([\w']+)", text[use.name.stop : stop]):
            yield use.followed_by(f"; symmetry in {place[1]}")
            yield f"{text[:at]}symmetry in {place[1]}; {text[at:]}"
        elif before[: applies.start()].strip() in ("", "by", "now"):
            yield f"{text[:at]}symmetry; {text[at:]}"
        else:
            yield f"{text[:at]}(symmetry; {text[at:stop]}){text[stop:]}"
    if arrow := re.compile(r"(?:=>|\bas)[\s\[]*(<-|->)").search(
        text, use.name.stop, use.clause.stop
    ):
        yield Part(*arrow.span(1)).replaced(text, "->" if arrow[1] == "<-" else "<-")


def _symmetric(setting: Setting, use: Use) -> Variants:
    """The term under `eq_sym`, with as many more arguments as it may need."""
    for more in range(5):
        inner = use.term.of(use.text) + " _" * more
        inner = f"({inner})" if " " in inner else inner
        yield more, use.with_term(f"{'esym' if setting.is_ssreflect else 'eq_sym'} {inner}")


def _permuted(_: Setting, use: Use) -> Variants:
    for given, span in _argument_lists(use):
        padded = [*given, "_"]
        for i, j in sorted(combinations(range(len(padded)), 2), key=lambda x: x[1] - x[0]):
            new = padded.copy()
            new[i], new[j] = new[j], new[i]
            if new != padded and (j - i <= 2 or len(given) <= 4):
                yield (i, j), span.replaced(use.text, " ".join(new[:-1] if j < len(given) else new))
    numbered = re.compile(r"(?<=\()\d+(?=\s*:=)")  # as in `with (1 := H)`
    for shift in (1, -1) if numbered.search(use.text, *use.clause) else ():
        moved = numbered.sub(partial(_shifted, shift), use.clause.of(use.text))
        yield shift, use.clause.replaced(use.text, moved)
    if use.arguments and "next" not in use.term.of(use.text):  # it is applied to one more later
        last = use.arguments[-1]
        head = use.text[use.term.start : last.start]
        yield "later", use.with_term(f"fun next => {head}next {last.of(use.text)}")


def _shifted(shift: int, number: re.Match[str]) -> str:
    return str(int(number[0]) + shift)


def _with_other_arity(setting: Setting, use: Use) -> Variants:
    text = use.text
    for given, span in _argument_lists(use):
        for filler in ("_", f"ltac:({setting.any_closer})"):
            for i in range(len(given) + 1):
                yield (filler, i), span.replaced(text, " ".join([*given[:i], filler, *given[i:]]))
        for i in range(len(given)):
            yield ("less", i), span.replaced(text, " ".join([*given[:i], *given[i + 1 :]]))
            yield ("open", i), span.replaced(text, " ".join([*given[:i], "_", *given[i + 1 :]]))
        yield "none", text[: use.name.stop] + text[span.stop :]
    for more in range(4) if not use.arguments else ():
        yield more, use.with_term(f"{use.term.of(text)}{' _' * more} ltac:({setting.any_closer})")


def _argument_lists(use: Use) -> Iterator[tuple[list[str], Part]]:
    lists = [use.arguments]
    if bindings := re.compile(r"\s+with\b").match(use.text, use.name.stop, use.clause.stop):
        lists.append(atoms(use.text, bindings.end(), use.clause.stop))
    for parts in filter(None, lists):
        yield [part.of(use.text) for part in parts], Part(parts[0].start, parts[-1].stop)


def _with_other_goals(setting: Setting, use: Use) -> Variants:
    """A new premise leaves a new goal, and premises in another order leave theirs so."""
    text, clause, closer = use.text, use.clause, setting.any_closer
    if (
        use.name != mentions(text, clause)[0]
        and "rewrite" not in use.before
        and not setting.is_ssreflect
    ):
        return
    if "rewrite" in use.before:
        opened = text.rfind("(", clause.start, use.name.start)
        stop = max(use.name.stop, (opened >= 0 and closing(text, opened)) or 0)
        if setting.is_ssreflect:
            yield "done", f"{text[:stop]} //{text[stop:]}"
        elif not re.search(r"\bby\b", clause.of(text)):
            yield "by", use.followed_by(f" by {closer}")
    endings = [" => //", "; last first"] if setting.is_ssreflect else []
    endings += [f"; [{closer} | ..]", f"; [.. | {closer}]"]
    endings += [f"; [{'| ' * skipped}{closer} | ..]" for skipped in (1, 2, 3)]
    endings += [f"; try {closer}", *(f"; swap {first} {first + 1}" for first in (1, 2, 3))]
    yield from ((ending, use.followed_by(ending)) for ending in endings)


LIKELY: tuple[Change, ...] = (turned, _permuted, _with_other_goals)
UNLIKELY: tuple[Change, ...] = (_symmetric, _with_other_arity)
