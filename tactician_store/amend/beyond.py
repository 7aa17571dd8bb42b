"""Reading on past an error that cannot be mended, to report the others in the same run."""

import re
from collections.abc import Iterator

from tactician_store.amend.homes import declared_in
from tactician_store.amend.outcomes import left
from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import STATEMENT_WORDS, sentences
from tactician_store.replay.tokens import tokens
from tactician_store.results import Outcome
from tactician_store.session.reading import Reading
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


def later_errors(trials: Trials) -> Iterator[Outcome]:
    """Those after the first that ends the reading, unless they mention what was left out."""
    reading, lost = trials.reading, set[bytes]()
    for _ in range(_MOST_ERRORS):
        if reading.fatal is None:
            return
        span, source = reading.sentence_after(reading.fatal.offset), reading.source
        if command(decoded(span.of(source))) not in _SEPARABLE:
            return
        lost |= declared_in(span.of(source))
        stop = _end_of(reading, span)
        blank = re.sub(rb"[^\r\n]", b" ", source[span.start : stop])
        reading = trials.read(source[: span.start] + blank + source[stop:])
        for failure in (x for x in reading.failures.values() if reading.text_of(x).stop > stop):
            words = tokens(decoded(reading.text_of(failure).of(reading.source)))
            if lost.isdisjoint(encoded(word.rpartition(".")[2]) for word in words):
                at = reading.sentence_after(failure.offset).start
                yield left(trials.file, source, at, str(failure.error), "error")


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
