"""Barring the lemmas that are known to be false, or whose proofs could not be mended.

A lemma's own text may go on resting on an unmended one, but on none that is false.
"""

from tactician_store.candidates.wording import words
from tactician_store.pipeline.work import Work


def run(work: Work) -> None:
    if (context := work.subject.lemma_context) is None or not context.is_for_user:
        return
    bad = context.purpose.bad_premises
    if bad.refuted or bad.unmended:
        checker, own = context.start().checker, context.lemma.span.of(context.source)
        kept = checker.beneath(bad.unmended, sorted(words(own.decode(errors="replace"))))
        checker.bar({x: "is broken" for x in bad.unmended if x not in kept} | dict(bad.refuted))
