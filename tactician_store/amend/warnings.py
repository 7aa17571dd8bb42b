"""Clearing a file's deprecation warnings, as many at once as Coq accepts."""

import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from tactician_store.amend import advice
from tactician_store.amend.outcomes import amended, left
from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.sentences import line_end
from tactician_store.errors import ErrorInfo
from tactician_store.replay.tokens import tokens
from tactician_store.results import Outcome
from tactician_store.script.layout import Edit, apply, line_edits, moved
from tactician_store.session.reading import Reading
from tactician_store.syntax.tree import decoded

_PASSES = 8  # a sentence may have several warnings, and its new text another
_MORE_TOKENS = 8  # by which a proof may grow for one warning, since it works as it is

# Mends the proof of a lemma in a text where an edit has broken it. Gives its new text, if any.
Remender = Callable[[bytes, Lemma], bytes | None]


class _Site(NamedTuple):
    """A sentence that has warnings."""

    after: int  # the byte after the sentence before
    span: Span
    warnings: list[ErrorInfo]
    edits: list[Edit]
    lemma: Lemma | None  # if it is in a proof

    @property
    def key(self) -> object:
        """It stays the same when other sentences change."""
        return self.lemma and self.lemma.full_name, self.edits[0].text


def cleared(trials: Trials, remend: Remender) -> Iterator[Outcome]:
    """An outcome for each pass that changed something, and then one for each warning left."""
    hopeless, tried = set[object](), set[str]()
    for _ in range(_PASSES):
        began, before = time.monotonic(), trials.reading
        sites = [site for site in _sites(before) if site.edits]
        edits = _accepted(trials, [site for site in sites if site.key not in hopeless])
        made = set(edits)
        hopeless.update(site.key for site in sites if site.lemma and made.isdisjoint(site.edits))
        edits = edits or _remended(trials, sites, remend, tried)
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
                _Site(offset, span, warnings, [_in_style(reading.source, x) for x in edits], lemma)
            )
    return found


def _accepted(trials: Trials, sites: Sequence[_Site]) -> list[Edit]:
    """All at once if that works. Or else proof by proof, since Coq then reads each on its own."""
    everything = [site.edits[0] for site in sites]
    if not sites or _clears(trials, sites, everything):
        return everything
    kept = _settled(trials, [site for site in sites if site.lemma is None], [])
    for _, own in groupby((site for site in sites if site.lemma), attrgetter("lemma")):
        kept = _settled(trials, list(own), kept)
    return kept


def _settled(trials: Trials, sites: Sequence[_Site], kept: list[Edit]) -> list[Edit]:
    """`kept`, and an edit for each site that one clears. A group that fails is halved."""
    if not sites:
        return kept
    choices = [[x.edits[0] for x in sites]] if sites[1:] else [[x] for x in sites[0].edits]
    for edits in choices:
        if _clears(trials, sites, [*kept, *edits]):
            return [*kept, *edits]
    if middle := len(sites) // 2:
        kept = _settled(trials, sites[middle:], _settled(trials, sites[:middle], kept))
    return kept


def _clears(trials: Trials, sites: Sequence[_Site], edits: Sequence[Edit]) -> bool:
    """Whether edits do no harm, and each site loses a warning by them."""
    is_local = all(x.lemma and x.lemma.ending == "Qed" for x in sites)
    after = trials.harmless(edits, until=sites[-1].span.stop if is_local else None)
    if after is None:
        return False
    offsets = sorted(after.warnings)
    for site in sites:
        start, stop = (moved(at, edits) for at in (site.after, site.span.stop))
        near = offsets[bisect_left(offsets, start) : bisect_left(offsets, stop)]
        remaining = {each.message for at in near for each in after.warnings[at]}
        if remaining.issuperset(each.message for each in site.warnings):
            return False
    return True


def _remended(
    trials: Trials, sites: Sequence[_Site], remend: Remender, tried: set[str]
) -> list[Edit]:
    """Where the advised name does not simply fit, its proof is mended around it, once."""
    found, source = list[Edit](), trials.reading.source
    for lemma, some in groupby(sites, attrgetter("lemma")):
        if lemma is None or lemma.full_name in tried:
            continue
        tried.add(lemma.full_name)
        edits, old = [x.edits[0] for x in some], source[lemma.body : lemma.last.start]
        if (text := remend(apply(source, edits), lemma)) is None:
            continue
        own = [Edit(lemma.body + i, lemma.body + j, new) for i, j, new in line_edits(old, text)]
        is_small = len(tokens(decoded(text))) <= len(tokens(decoded(old))) + _MORE_TOKENS * len(
            edits
        )
        if is_small and trials.harmless([*found, *own], until=lemma.body):
            found += own
    return found


def _in_style(source: bytes, edit: Edit) -> Edit:
    return edit._replace(
        text=edit.text.replace(b"\r\n", b"\n").replace(b"\n", line_end(source, edit.start))
    )
