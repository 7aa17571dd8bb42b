"""Reading on past an error that cannot be mended, to report the others in the same run."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tactician_store.amend.homes import declared_in
from tactician_store.amend.outcomes import left
from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import STATEMENT_WORDS, sentences
from tactician_store.replay.tokens import tokens
from tactician_store.results import Outcome
from tactician_store.session.reading import Reading
from tactician_store.session.walk import Breakage
from tactician_store.syntax.tactics import command
from tactician_store.syntax.tree import decoded, encoded

# What later text loses with one of these, it names. Without a `Require`, a notation, an instance or
# a hint, any error might be only a consequence.
_SEPARABLE = frozenset(
    (
        *STATEMENT_WORDS.replace("|Instance", "").split("|"),
        *("Fixpoint", "CoFixpoint", "Inductive", "Variant", "Record", "Ltac", "Axiom", "Parameter"),
        *("Goal", "Check", "Print", "Compute", "Eval", "About", "Search", "Locate"),
    )
)
_ENDING = re.compile(rb"(?:Time\s+)?(?:Qed|Defined|Admitted|Abort)\b|Proof\s+(?!with\b|using\b|\.)")
_MOST_ERRORS = 100


class Omission(NamedTuple):
    """A file as read with blanks for some sentences that fail."""

    reading: Reading
    lost: frozenset[bytes]  # the names that those declare
    stop: int = 0  # the byte after the last blank

    def may_cause(self, failure: Breakage) -> bool:
        """Whether a failure's text mentions what was left out."""
        words = tokens(decoded(self.reading.text_of(failure).of(self.reading.source)))
        return not self.lost.isdisjoint(encoded(word.rpartition(".")[2]) for word in words)


def omissions(reading: Reading, read: Callable[[bytes], Reading]) -> Iterator[Omission]:
    """Each leaves out one more sentence: that which ended the reading before."""
    lost = frozenset[bytes]()
    for _ in range(_MOST_ERRORS):
        if reading.fatal is None:
            return
        span, source = reading.sentence_after(reading.fatal.offset), reading.source
        if command(decoded(span.of(source))) not in _SEPARABLE:
            return
        lost |= declared_in(span.of(source))
        stop = _end_of(reading, span)
        blank = re.sub(rb"[^\r\n]", b" ", source[span.start : stop])
        reading = read(source[: span.start] + blank + source[stop:])
        yield Omission(reading, lost, stop)


def later_errors(trials: Trials) -> Iterator[Outcome]:
    """Those after the first that ends the reading, unless they mention what was left out."""
    source = trials.reading.source
    for omission in omissions(trials.reading, trials.read):
        reading = omission.reading
        for failure in reading.failures.values():
            if reading.text_of(failure).stop > omission.stop and not omission.may_cause(failure):
                at = reading.sentence_after(failure.offset).start
                yield left(trials.file, source, at, str(failure.error), "error")
        source = reading.source


def _end_of(reading: Reading, span: Span) -> int:
    """A statement takes its proof along."""
    source, rest = reading.source, sentences(reading.source, span.stop)
    if b":=" in span.of(source) and not source[span.stop :].lstrip().startswith(b"Proof"):
        return span.stop
    for start, stop in rest:
        if _ENDING.match(source, start):
            return stop
        if command(decoded(source[start:stop])) in _SEPARABLE:
            break
    return span.stop
