"""Choosing an edit for each of many sentences, as many at once as Coq accepts."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.errors import ErrorInfo
from tactician_store.script.layout import Edit, moved


class Site(NamedTuple):
    """A sentence that has warnings."""

    after: int  # the byte after the sentence before
    span: Span
    warnings: list[ErrorInfo]
    edits: list[Edit]
    lemma: Lemma | None  # if it is in a proof

    @property
    def key(self) -> object:
        """It stays the same when other sentences change."""
        return self.lemma and self.lemma.full_name, self.edits[0].text, len(self.edits)


def accepted(trials: Trials, sites: Sequence[Site]) -> list[Edit]:
    """All at once if that works. Or else proof by proof, since Coq then reads each on its own."""
    everything = [site.edits[0] for site in sites]
    if not sites or _clears(trials, sites, everything):
        return everything
    kept = _settled(trials, [site for site in sites if site.lemma is None], [])
    for _, own in groupby((site for site in sites if site.lemma), attrgetter("lemma")):
        kept = _settled(trials, list(own), kept)
    return kept


def _settled(trials: Trials, sites: Sequence[Site], kept: list[Edit]) -> list[Edit]:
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


def _clears(trials: Trials, sites: Sequence[Site], edits: Sequence[Edit]) -> bool:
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
