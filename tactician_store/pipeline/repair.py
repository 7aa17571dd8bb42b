"""Mending one broken proof in its author's own text."""

import re
import time
from collections.abc import Sequence
from typing import NamedTuple

from tactician_store import budget
from tactician_store.coq.lemma import LTAC2
from tactician_store.coq.sentences import line_at, line_end, sentences
from tactician_store.coq.verdict import Accepted, Verdict
from tactician_store.errors import abridged
from tactician_store.memory.exemplar import Exemplar
from tactician_store.mend import blocks
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.carrying import Carrier, has_many_shifts
from tactician_store.mend.case import MendContext
from tactician_store.mend.draft import (
    HOLE,
    TACTIC,
    Draft,
    Sentence,
    changes,
    of_lemma,
    with_idle_bullets,
)
from tactician_store.mend.history import ProofHistory
from tactician_store.mend.holes import GivenUpGoal, with_holes
from tactician_store.mend.mender import EVERY_WAY, FOR_DATA, FOR_DATA_AND_PROOFS, Mender
from tactician_store.mend.rendering import edits
from tactician_store.mend.tidying import tidied
from tactician_store.pipeline.lemma_context import LemmaContext
from tactician_store.pipeline.posing import NotPosedError, endings_of
from tactician_store.pipeline.subgoals import SubgoalProver
from tactician_store.pipeline.work import Work
from tactician_store.replay.tokens import is_name, tokens
from tactician_store.results import Mend
from tactician_store.script.blemishes import added
from tactician_store.script.layout import Edit, apply, line_edits
from tactician_store.syntax.tactics import body
from tactician_store.syntax.tree import decoded

_SSREFLECT = re.compile(rb"\bmove\b|\b(?:apply|case|elim|exact):|(?:^|[.;\-]\s+)by\s", re.MULTILINE)
_BUILDS_DATA = re.compile(r"\b(?:e?exists|e?exact|refine|left|right|e?constructor)\b")


class Repaired(NamedTuple):
    """A proof's text after mending, whole or with holes."""

    text: str  # all that stands between `Proof.` and the ending
    ending: str
    length: int
    mended: tuple[Mend, ...]
    error: str | None = None  # why it could not be finished; then the text has holes
    assumptions: tuple[str, ...] | None = None
    blemishes: tuple[str, ...] = ()  # that the changes bring


class Repair:
    """One run of mending on a lemma, within its part of the lemma's time."""

    def __init__(self, context: LemmaContext, work: Work) -> None:
        self._context, self._around = context, work.surroundings
        self._unwanted = context.purpose.unwanted
        self.runner, self.stepper = context.start(), context.stepper()
        self._prover = SubgoalProver(context, work, self.stepper)
        self._original, self._reserve = of_lemma(context.source, context.lemma), 0.0
        self._places = list(range(len(self._original.draft)))  # before any case was moved
        # Whether it keeps little, and has unwanted variables or blemishes.
        self.is_worth_replacing = False
        self._refusal = ""  # why the ending refused a draft that left no goal
        # Mended, but for the goals that its author admits, or for what its ending finds.
        self._refused: Attempt | None = None

    def run(self, exemplar: Exemplar | None) -> Repaired:
        """`exemplar` is the lemma's last stored proof. Time is left for a search afresh."""
        lemma, total = self._context.lemma, self._context.seconds_left()
        history = ProofHistory(exemplar, self._around, self.runner.names) if exemplar else None
        mend_context, draft = self._mend_context(history), self._original.draft
        draft = history.annotated(draft) if history else draft
        if self.stepper.ignores_bullets():
            draft = with_idle_bullets(draft)
        try:
            endings = endings_of(self.runner, self._context.source, lemma, "broken")
        except NotPosedError:
            mender = Mender(self.stepper, mend_context, FOR_DATA_AND_PROOFS)
            if found := self._as_data(mender, mend_context, draft):
                return found
            if lemma.ending != "Defined" or not mender.best or mender.best.is_complete:
                raise
            raise NotPosedError("unproved", self._about_data(mender.best)) from None
        if lemma.ending == "Proof":
            mender = Mender(self.stepper, mend_context, FOR_DATA)
            if found := self._as_data(mender, mend_context, draft):
                return found
        reserves = budget.repair_reserves(total, len(draft))
        self._reserve = reserves.afresh + reserves.holes
        mender = Mender(self.stepper, mend_context, EVERY_WAY)
        if self._context.purpose.is_endless:
            mender.patience = budget.ENDLESS_SENTENCE_SHARE
        carrier = Carrier(self.stepper, mend_context, mender.patience * mend_context.seconds_left())
        given = carrier, mend_context, self.stepper.root, self._original, draft
        carried = blocks.carried(*given)
        if has_many_shifts(carried.original.draft, carried.draft):
            mend_context.follows_shifts = False
            carried = blocks.carried(*given)
        self._original, draft, self._places = carried
        if smallest := self._smallest(mender, mend_context, draft, endings):
            return self._finished(*smallest)
        self._reserve = reserves.afresh
        best = self._refused or mender.best or mender.attempt(draft)
        return self._unfinished(mender, mend_context, best)

    def _smallest(
        self, mender: Mender, mend_context: MendContext, draft: Draft, endings: Sequence[str]
    ) -> tuple[Draft, str] | None:
        """The first mended draft and its ending, or a better one that turns up soon after."""
        found, fewest = None, (True, True)
        for attempt in mender.solutions(draft) if draft else ():
            self._reserve, reserve = 0.0, self._reserve
            tidy = tidied(mender, mend_context, self._original.draft, attempt).draft
            verdict, self._reserve = self._check(tidy, endings), reserve
            if not isinstance(verdict, Accepted):
                self._refusal = self._refusal or " ".join(verdict.why.split())
                is_sure = self._context.lemma.ending == "Admitted" or _only_names(draft, tidy)
                if is_sure and self._refused is None:
                    self._refused = mender.attempt(tidy)
                continue
            # With only names changed, a proof takes what it always did, whatever was guessed.
            is_renaming, size = _is_renaming(self._original.draft, tidy), changes(draft, tidy)
            is_narrow = is_renaming or not verdict.variables & self._unwanted
            flaws = not is_narrow, bool(self._blemishes(verdict))
            if found is None or flaws < fewest:
                seconds = (budget.SMALLER_MEND_SECONDS, budget.UNBLEMISHED_MEND_SECONDS)[flaws[1]]
                mender.until = time.monotonic() + min(seconds, mend_context.seconds_left() / 2)
            if found is None or flaws < fewest or not any(flaws):
                found, fewest = (tidy, verdict.ending), flaws
                self.is_worth_replacing = any(flaws) and 2 * size >= len(draft)
            if not any(flaws):
                mender.most_changes = size - 1
                if size <= 1 or is_renaming:
                    break
        return found

    def _mend_context(self, history: ProofHistory | None) -> MendContext:
        context, runner = self._context, self.runner
        is_ssreflect = runner.has_ssreflect and bool(_SSREFLECT.search(context.source))

        def seconds_left() -> float:
            return context.seconds_left() - self._reserve

        self._prover.seconds_left, is_ltac2 = seconds_left, context.lemma.mode == LTAC2
        given = runner.names, self._around, history, self._prover, is_ssreflect, is_ltac2
        return MendContext(*given, seconds_left, context.purpose.evidence)

    def _about_data(self, best: Attempt) -> str:
        origin = best.draft[best.at].origin if best.failed else None
        return (
            f"line {self._line(origin)}: {abridged(best.error.message)} Other code may compute "
            "with this definition, so no other body is sought. Mend it yourself."
        )

    def _as_data(self, mender: Mender, mend_context: MendContext, draft: Draft) -> Repaired | None:
        """Other code may compute with a definition, so only its names and its proofs may change."""
        lemma = self._context.lemma
        own = lemma.last.of(self._context.source)
        closing = body(decoded(own))
        if term := lemma.ending == closing.head == "Proof" and closing[1:]:
            draft = (*draft, Sentence(f"exact ({term.text}).", origin=len(draft)))
        for attempt in mender.solutions(draft):
            kept = {each.origin for each in attempt.draft}
            if any(_BUILDS_DATA.search(x.text) for x in draft if x.origin not in kept):
                continue
            if not term:
                attempt = tidied(mender, mend_context, self._original.draft, attempt)
            new, ending, mends = attempt.draft, decoded(own) or "Defined.", tuple[Mend, ...]()
            if term:
                new, ending = new[:-1], term.replaced(new[-1].text[len("exact (") : -2])
                mends = (
                    Mend(line_at(self._context.source, lemma.last.start), decoded(own), ending),
                )
            if isinstance(self._check(new, [ending]), Accepted):
                found = self._finished(new, ending)
                return found._replace(mended=(*found.mended, *mends))
        return None

    def _finished(self, draft: Draft, ending: str) -> Repaired:
        audited = self._check(draft, [ending], audit=True)
        length = sum(each.role == TACTIC for each in draft)
        found = Repaired(self._text(draft), ending, length, self._mends(draft))
        if not isinstance(audited, Accepted):
            return found
        return found._replace(assumptions=audited.assumptions, blemishes=self._blemishes(audited))

    def _blemishes(self, verdict: Accepted) -> tuple[str, ...]:
        return added(verdict.blemishes, self._context.lemma.span.of(self._context.source))

    def _unfinished(self, mender: Mender, mend_context: MendContext, best: Attempt) -> Repaired:
        if best.is_complete:  # and its ending refuses it
            holes = [GivenUpGoal(None, self._refusal)]
            draft: Draft = best.draft
        else:
            attempt, holes = with_holes(mender, mend_context, best)
            self._reserve = 0.0
            draft = tidied(mender, mend_context, self._original.draft, attempt).draft
        lines = [self._line(hole.origin) for hole in holes]
        error = f"line {lines[0]}: {abridged(holes[0].error)}"
        if others := [str(line) for line in dict.fromkeys(lines) if line != lines[0]]:
            error += f" It also fails on line{'s' * bool(others[1:])} {', '.join(others)}."
        return Repaired(self._text(draft), "Admitted.", 0, self._mends(draft), error)

    def _check(self, draft: Draft, endings: Sequence[str], *, audit: bool = False) -> Verdict:
        own = (x.text.encode(errors="surrogateescape") for x in draft if x.may_be_command)
        commands = sum(len(list(sentences(text))) for text in own)
        return self.runner.checker.script(
            self._text(draft), endings, commands=commands, audit=audit
        )

    def _edits(self, draft: Draft) -> list[Edit]:
        return edits(
            self._original, draft, line_end(self._context.source, self._context.lemma.body)
        )

    def _text(self, draft: Draft) -> str:
        return decoded(apply(self._original.text, self._edits(draft)))

    def _mends(self, draft: Draft) -> tuple[Mend, ...]:
        source, body, found = self._context.source, self._context.lemma.body, []
        holes = tuple(each.text for each in draft if each.role == HOLE)
        written, made = source[body : self._context.lemma.last.start], self._edits(draft)
        if written != self._original.text:
            made = line_edits(written, apply(self._original.text, made))
        for start, stop, text in made:
            old, new = decoded(written[start:stop]), decoded(text)
            if not any(hole in new for hole in holes):
                line = line_at(source, body + start + len(old) - len(old.lstrip()))
                found.append(Mend(line + new.startswith(("\n", "\r")), old.strip(), new.strip()))
        return tuple(found)

    def _line(self, origin: int | None) -> int:
        lemma = self._context.lemma
        span = lemma.last if origin is None else lemma.parts[self._places[origin]].span
        return line_at(self._context.source, span.start)


def _only_names(old: Draft, new: Draft) -> bool:
    before, after = _tokens(old), _tokens(new)
    pairs = zip(before, after, strict=False)
    return len(before) == len(after) and all(a == b or is_name(a) for a, b in pairs)


def _tokens(draft: Draft) -> Sequence[str]:
    return tokens(" ".join(each.text for each in draft))


def _is_renaming(old: Draft, new: Draft) -> bool:
    """Whether only a few names have changed, and none that is still in use."""
    before, after = _tokens(old), _tokens(new)
    differing = {a for a, b in zip(before, after, strict=False) if a != b}
    is_few = len(differing) < len(set(before)) / 4
    return is_few and _only_names(old, new) and differing.isdisjoint(after)
