"""Clearing a file's deprecation warnings, as many at once as Coq accepts."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tactician_store.amend import advice
from tactician_store.amend.outcomes import amended, left
from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.sentences import line_end
from tactician_store.errors import ErrorInfo
from tactician_store.results import Outcome
from tactician_store.script.layout import Edit, apply, line_edits, moved
from tactician_store.session.reading import Reading

_PASSES = 8  # a sentence may have several warnings, and its new text another

# Mends the proof of a lemma in a text where an edit has broken it. Gives its new text, if any.
Remender = Callable[[bytes, Lemma], bytes | None]


class _Site(NamedTuple):
    """A sentence that has warnings."""

    span: Span
    warnings: list[ErrorInfo]
    edits: list[Edit]
    lemma: Lemma | None  # if it is in a proof


def cleared(trials: Trials, remend: Remender) -> Iterator[Outcome]:
    """An outcome for each pass that changed something, and then one for each warning left."""
    for _ in range(_PASSES):
        began, before = time.monotonic(), trials.reading
        sites = [site for site in _sites(before) if site.edits]
        edits = _settled(trials, sites, []) or _remended(trials, sites, remend)
        if not (edits and trials.harmless(edits)):
            break
        trials.keep(apply(before.source, edits))
        yield amended(trials.file, before.source, edits, time.monotonic() - began)
    source = trials.reading.source
    for site in _sites(trials.reading):
        for warning in site.warnings:
            yield left(trials.file, source, site.span.start, warning.message, "unproved")


def _sites(reading: Reading) -> list[_Site]:
    found = []
    for offset, all_warnings in sorted(reading.warnings.items()):
        span, lemma = reading.sentence_after(offset), reading.lemma_around(offset)
        if warnings := list(filter(advice.is_deprecation, all_warnings)):
            is_healthy = lemma is None or lemma.statement not in reading.broken
            edits = advice.edits(reading.source, span, warnings) if is_healthy else []
            found.append(
                _Site(span, warnings, [_in_style(reading.source, x) for x in edits], lemma)
            )
    return found


def _settled(trials: Trials, sites: Sequence[_Site], kept: list[Edit]) -> list[Edit]:
    """`kept`, and an edit for each site that one clears. A group that fails is halved."""
    if not sites:
        return kept
    until = sites[-1].span.stop if all(x.lemma and x.lemma.ending == "Qed" for x in sites) else None
    choices = [[x.edits[0] for x in sites]] if sites[1:] else [[x] for x in sites[0].edits]
    for edits in choices:
        after = trials.harmless([*kept, *edits], until=until)
        if after and all(_is_cleared(x, [*kept, *edits], after) for x in sites):
            return [*kept, *edits]
    middle = len(sites) // 2
    return (
        _settled(trials, sites[middle:], _settled(trials, sites[:middle], kept)) if middle else kept
    )


def _is_cleared(site: _Site, edits: Sequence[Edit], after: Reading) -> bool:
    """Whether at least one of its warnings has gone."""
    start, stop = (moved(at, edits) for at in site.span)
    near = (x for at, x in after.warnings.items() if start < after.sentence_after(at).stop <= stop)
    return not {each.message for each in site.warnings} <= {
        x.message for some in near for x in some
    }


def _remended(trials: Trials, sites: Sequence[_Site], remend: Remender) -> list[Edit]:
    """Where the advised name does not simply fit, its proof is mended around it."""
    found, source = list[Edit](), trials.reading.source
    for lemma in dict.fromkeys(x.lemma for x in sites if x.lemma):
        edits = [x.edits[0] for x in sites if x.lemma == lemma]
        if (text := remend(apply(source, edits), lemma)) is not None:
            lines = line_edits(source[lemma.body : lemma.last.start], text)
            own = [Edit(lemma.body + start, lemma.body + stop, new) for start, stop, new in lines]
            found += own if trials.harmless([*found, *own], until=lemma.body) else []
    return found


def _in_style(source: bytes, edit: Edit) -> Edit:
    return edit._replace(
        text=edit.text.replace(b"\r\n", b"\n").replace(b"\n", line_end(source, edit.start))
    )
