"""Clearing a file's deprecation warnings."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise
from operator import attrgetter

from tactician_store.amend import advice
from tactician_store.amend.homes import Homes
from tactician_store.amend.outcomes import amended, left
from tactician_store.amend.settling import Site, accepted
from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Lemma
from tactician_store.errors import ErrorInfo
from tactician_store.replay.tokens import tokens
from tactician_store.results import Outcome
from tactician_store.script.layout import Edit, apply, in_style, line_edits
from tactician_store.session.reading import Reading
from tactician_store.syntax.tree import decoded

_PASSES = 12  # a sentence may have several warnings, and its new text another
_MORE_TOKENS = 8  # by which a proof may grow for one warning, since it works as it is

# Mends the proof of a lemma in a text where an edit has broken it. Gives its new text, if any.
Remender = Callable[[bytes, Lemma], bytes | None]


def cleared(trials: Trials, homes: Homes, remend: Remender) -> Iterator[Outcome]:
    """An outcome for each pass that changed something, and then one for each warning left."""
    hopeless, tried, abbreviated = set[object](), set[str](), cache(homes.abbreviated)
    for _ in range(_PASSES):
        began, before = time.monotonic(), trials.reading
        every = _sites(before, abbreviated)
        sites = [site for site in every if site.edits]
        edits = accepted(trials, [site for site in sites if site.key not in hopeless])
        made = set(edits)
        hopeless.update(site.key for site in sites if site.lemma and made.isdisjoint(site.edits))
        edits = edits or _for_file(trials, every) or _remended(trials, sites, remend, tried)
        if not (edits and trials.harmless(edits)):
            break
        trials.keep(apply(before.source, edits))
        yield amended(trials.file, before.source, edits, time.monotonic() - began)
    source = trials.reading.source
    for site in _sites(trials.reading, abbreviated):
        for warning in site.warnings:
            yield left(trials.file, source, site.span.start, warning.message, "unproved")


def _sites(reading: Reading, abbreviated: Callable[[str], str | None]) -> list[Site]:
    found = []
    for offset, all_warnings in sorted(reading.warnings.items()):
        span, lemma = reading.sentence_after(offset), reading.lemma_around(offset)
        if warnings := [_noted(x, abbreviated) for x in all_warnings if advice.is_deprecation(x)]:
            is_healthy = lemma is None or lemma.statement not in reading.broken
            edits = advice.edits(reading.source, span, warnings) if is_healthy else []
            found.append(
                Site(offset, span, warnings, [in_style(reading.source, x) for x in edits], lemma)
            )
    for site, following in pairwise(found):  # an edit may take in later sentences
        site.edits[:] = [x for x in site.edits if x.stop <= following.span.start + 1]
    return found


def _noted(warning: ErrorInfo, abbreviated: Callable[[str], str | None]) -> ErrorInfo:
    """A note may be wrong or missing, so what a name stands for is advised too."""
    meaning = abbreviated(warning.name) if warning.name else None
    return warning._replace(note=f"{warning.note} Use {meaning}") if meaning else warning


def _for_file(trials: Trials, sites: Sequence[Site]) -> list[Edit]:
    """A change above all the sentences, if it lessens their warnings."""
    before = trials.reading
    for warning in {x.message: x for site in sites for x in site.warnings}.values():
        for edits in advice.for_file(before.source, sites[0].span.start, warning):
            after = trials.harmless(edits)
            if after and _count(after) < _count(before):
                return edits
    return []


def _count(reading: Reading) -> int:
    return sum(map(len, reading.warnings.values()))


def _remended(
    trials: Trials, sites: Sequence[Site], remend: Remender, tried: set[str]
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
