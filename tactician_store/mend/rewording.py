"""Small changes to one sentence: its patterns, its branches, and its tactics."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from tactician_store.errors import ErrorKind
from tactician_store.mend.case import Case, Idea, Ideas, Setting
from tactician_store.mend.clauses import (
    Bracket,
    Part,
    body,
    brackets,
    clauses,
    outer_clauses,
    words,
)
from tactician_store.mend.draft import Draft, reworded

_PATTERN = re.compile(r"(?:\bintros?\b|\bas\b|=>)")
_CLOSING = re.compile(r"^(by|now)\s+")
_STRONGER = (
    (r"\b(apply|auto|assumption|constructor|destruct|rewrite|exists)\b", r"e\1"),
    (r"\bexact\b", "apply"),
    (r"\btrivial\b", "auto"),
    (r"\b(e?auto)\b(?: with [\w ]+)?", r"\1 with *"),
    (r"\b(intuition|firstorder)\b(?=\s*[;.|\])])", r"\1 auto with *"),
    (r"\bsimpl\b", "cbn"),
    (r"\bcbn\b", "simpl"),
    (r"\bintro\b", "intros"),
    (r"\brewrite\b", "setoid_rewrite"),
    (r"\bleft\b", "right"),
    (r"\bright\b", "left"),
    (r"\bproj1\b", "proj2"),
    (r"\bproj2\b", "proj1"),
    (r"\belimtype False\b", "exfalso"),
    (r"->(?!\s*\w)", "<-"),
    (r"<-(?!\s*\w)", "->"),
    (r"->", "<-"),
    (r"<-", "->"),
)


def ideas(case: Case) -> Ideas:
    about_branches = case.attempt.error.kind == ErrorKind.BRANCHES
    for at, cost in case.suspicion.items():
        yield Idea((0.2 if about_branches else 1.2) + cost, partial(_drafts, case, at, _branches))
        yield Idea(1.0 + cost, partial(_drafts, case, at, _patterns))
        yield Idea(1.4 + cost, partial(_drafts, case, at, _tactics))
        yield Idea(2.2 + cost, partial(_drafts, case, at, _less))
    if case.attempt.failed and case.attempt.at in case.suspicion:
        yield Idea(2.6, partial(_drafts, case, case.attempt.at, _cut_short))


def _drafts(
    case: Case, at: int, change: Callable[[Setting, str], Iterator[str]]
) -> Iterator[Draft]:
    return (reworded(case.draft, at, new) for new in change(case.setting, case.draft[at].text))


def _branches(setting: Setting, text: str) -> Iterator[str]:
    """One branch more or less, or two exchanged."""
    found = brackets(text)
    for bracket in found:
        parts, is_tactic = bracket.branches, _holds_tactics(text, bracket)
        alike = [each for each in found if len(each.branches) == len(parts)]
        for at in reversed(range(len(parts) + 1)):
            fillers = [setting.any_closer, ""] if is_tactic else [""]
            fillers += [part.of(text) for part in parts[max(at - 1, 0) : at + 1]]
            yield from (_with_branch(text, bracket, at, filler) for filler in fillers)
            if alike[1:] and bracket == alike[0]:
                every = text
                for each in reversed([x for x in alike if not _is_nested(x, alike)]):
                    filler = setting.any_closer if _holds_tactics(text, each) else ""
                    every = _with_branch(every, each, at, filler)
                yield every
        for a, b in pairwise(parts):
            yield (
                text[: a.start] + b.of(text) + text[a.stop : b.start] + a.of(text) + text[b.stop :]
            )
            yield text[: a.start] + text[b.start :]
        if parts[1:]:
            yield text[: parts[-2].stop] + text[parts[-1].stop :]


def _holds_tactics(text: str, bracket: Bracket) -> bool:
    return text[: bracket.whole.start].rstrip().endswith(";")


def _is_nested(inner: Bracket, others: list[Bracket]) -> bool:
    return any(x.whole.start < inner.whole.start < x.whole.stop for x in others)


def _with_branch(text: str, bracket: Bracket, at: int, filler: str) -> str:
    bar = " | " if " | " in bracket.whole.of(text) or filler else "|"
    if at < len(bracket.branches):
        start = bracket.branches[at].start
        return text[:start] + (filler + bar if filler else bar.lstrip()) + text[start:]
    stop = bracket.branches[-1].stop
    return text[:stop] + (bar + filler if filler else bar.rstrip()) + text[stop:]


def _patterns(_: Setting, text: str) -> Iterator[str]:
    """One name more or less among those that are introduced, or two exchanged."""
    for clause in clauses(text):
        if not (start := _PATTERN.search(text, *clause)):
            continue
        whole = Part(start.end(), clause.stop)
        inner = [
            b
            for x in brackets(text)
            if whole.start <= x.whole.start < whole.stop
            for b in x.branches
        ]
        if start[0] == "intro":
            yield f"{text[: start.start()]}intros _{text[start.end() :]}"
        for names in (words(text, part) for part in (whole, *inner)):
            for filler in ("_", "?"):
                yield from (f"{text[: x.start]}{filler} {text[x.start :]}" for x in names)
                yield from (f"{text[: x.stop]} {filler}{text[x.stop :]}" for x in names[-1:])
            for a, b in pairwise(names):
                yield (
                    text[: a.start]
                    + b.of(text)
                    + text[a.stop : b.start]
                    + a.of(text)
                    + text[b.stop :]
                )
                yield text[: a.start] + text[b.start :]
            if names[1:]:
                yield text[: names[-2].stop] + text[names[-1].stop :]


def _tactics(setting: Setting, text: str) -> Iterator[str]:
    for pattern, replacement in _STRONGER:
        for found in list(re.finditer(pattern, text))[:8]:
            yield Part(*found.span()).replaced(text, found.expand(replacement))
    yield _ended(text, f"; {setting.any_closer}")
    yield _ended(text, f"; try {setting.any_closer}")
    for clause in clauses(text):
        is_last = not text[clause.stop :].lstrip().startswith(";")
        if is_last and len(words(text, clause)) <= 4:
            yield clause.replaced(text, setting.any_closer)
        if not is_last:
            yield f"{text[: clause.stop]}; try {setting.any_closer}{text[clause.stop :]}"
            yield f"{text[: clause.stop]}; {_reordering(setting)}{text[clause.stop :]}"


def _reordering(setting: Setting) -> str:
    return "last first" if setting.is_ssreflect else "revgoals"


def _less(setting: Setting, text: str) -> Iterator[str]:
    """Without a part that has nothing left to do."""
    for a, b in pairwise(outer_clauses(text)):
        yield text[: a.stop] + text[b.stop :]
        yield text[: a.start] + text[b.start :]
    for clause in clauses(text):
        if len(clauses(text)) > 1:
            yield clause.replaced(text, f"try {clause.of(text)}")
        items = words(text, clause)
        for a, b in pairwise(items) if re.search(r"rewrite|unfold|clear", clause.of(text)) else ():
            yield text[: a.stop] + text[b.stop :]
            if setting.is_ssreflect:
                yield b.replaced(text, re.sub(r"^(-?)\d*!?", r"\1?", b.of(text)))
                yield b.replaced(text, f"/= {b.of(text)}")
        if where := re.search(r"\s+(at [\d ]+|with\s.*|in [\w']+)\Z", clause.of(text), re.DOTALL):
            shorter = clause.of(text)[: where.start()]
            yield clause.replaced(text, re.sub(r"\bapply\b(?!:)", "eapply", shorter))


def _cut_short(_: Setting, text: str) -> Iterator[str]:
    """What is left is then solved in some other way."""
    bare = _CLOSING.sub("", text)
    yield bare
    for clause in reversed(outer_clauses(bare)):
        yield bare[: clause.stop] + "."
        if "rewrite" in clause.of(bare):
            yield from (bare[: item.stop] + "." for item in words(bare, clause)[-2:0:-1])


def _ended(text: str, more: str) -> str:
    stop = body(text).stop
    return text[:stop] + more + text[stop:]
