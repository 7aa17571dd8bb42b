"""Mending a file's errors outside proofs, and its imports, one after another."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from tactician_store.amend import hiding
from tactician_store.amend.defaults import Defaults
from tactician_store.amend.outcomes import amended
from tactician_store.amend.proposals import Proposal, Proposer, unknown
from tactician_store.amend.revival import Revival
from tactician_store.amend.trials import Trials
from tactician_store.changes.describing import described
from tactician_store.replay.tokens import tokens
from tactician_store.results import Outcome
from tactician_store.script.layout import apply, line_edits, moved
from tactician_store.session.reading import Reading
from tactician_store.session.walk import Breakage
from tactician_store.syntax.tree import decoded

_MOST_PROPOSALS, _MOST_AMENDMENTS = 12, 2000


def mended(trials: Trials, proposer_for: Callable[[], Proposer], revival: Revival) -> list[Outcome]:
    """An outcome for each amendment. Each is an edit of the text that the one before left."""
    file, source, began = trials.file, trials.reading.source, time.monotonic()
    found = list(_amendments(trials, proposer_for, revival))
    if not (revival.restated and found):
        return found
    revival.settle()  # which takes some of them back, so they are told as one
    edits = line_edits(source, trials.reading.source)
    changes = tuple(dict.fromkeys(x for each in found for x in each.changes))
    return [replace(amended(file, source, edits, time.monotonic() - began), changes=changes)]


def _amendments(
    trials: Trials, proposer_for: Callable[[], Proposer], revival: Revival
) -> Iterator[Outcome]:
    tried, revived = set[str](), set[str]()
    for _ in range(_MOST_AMENDMENTS):
        began, proposer, before = time.monotonic(), proposer_for(), trials.reading
        found = _revived(trials, proposer, revival, revived) or _next(trials, proposer, tried)
        if found is None:
            return
        trials.keep(apply(before.source, found.edits))
        outcome = amended(trials.file, before.source, found.edits, time.monotonic() - began)
        changes = described(proposer.changes, without_removals=True)
        yield replace(outcome, changes=(*changes, *filter(None, [found.change])))


def _revived(
    trials: Trials, proposer: Proposer, revival: Revival, tried: set[str]
) -> Proposal | None:
    reading = trials.reading
    for failure in reading.failures.values():
        name = unknown(failure.error.info)
        if name and name not in tried and proposer.may_be_retired(name):
            tried.add(name)
            for edits in revival.proposals(name, reading.text_of(failure).start):
                if edits and trials.harmless(edits):
                    return Proposal(edits)
    return None


def _next(trials: Trials, proposer: Proposer, tried: set[str]) -> Proposal | None:
    """`tried` has what is proposed only once: names that proofs lack, and guesses."""
    reading = trials.reading
    if "Class" not in tried:
        tried.add("Class")
        for proposal in proposer.for_classes():
            if trials.harmless(proposal.edits):
                return proposal
    if fatal := reading.fatal:
        proposals = proposer.for_command(reading.sentence_after(fatal.offset), fatal.error.info)
        if found := _first(trials, proposals, fatal):
            return found
    for at, failure in reading.broken.items():
        if (name := unknown(failure.error.info)) and name not in tried:
            tried.add(name)
            if found := _first(trials, proposer.for_proofs(name, at), failure):
                return found
    return next(filter(None, (_best(trials, x, tried) for x in _guesses(trials, proposer))), None)


def _guesses(trials: Trials, proposer: Proposer) -> Iterator[Iterable[Proposal]]:
    yield from ([each] for each in proposer.for_tactics())
    if proposer.is_upgrade:
        homes = proposer.homes
        yield hiding.proposals(trials, homes)
        yield from Defaults(trials.reading, trials.file, homes, proposer.coq.release).choices()


def _best(trials: Trials, proposals: Iterable[Proposal], tried: set[str]) -> Proposal | None:
    """The first with which Coq gets furthest. Each is tried again once the reading goes further."""
    before = trials.reading
    found, furthest = None, _reach(before)
    stop = before.sentence_after(before.fatal.offset).of(before.source) if before.fatal else b""
    for proposal in proposals:
        if (key := repr((proposal.edits[0].text, stop))) not in tried:
            tried.add(key)
            after = trials.harmless(proposal.edits, any_meaning=proposal.restores_meaning)
            if after and (proposal.is_sure or _reach(after) > furthest):
                found, furthest = proposal, _reach(after)
                if not after.failures:
                    break
    return found


def _reach(reading: Reading) -> tuple[int, int, int]:
    """Less text unread, or else fewer broken proofs, or else less of their text left to run."""
    unread = len(reading.source) - reading.fatal.offset if reading.fatal else 0
    left = (reading.lemmas[at].last.stop - x.offset for at, x in reading.broken.items())
    return -unread, -len(reading.broken), -sum(left)


def _first(trials: Trials, proposals: Iterable[Proposal], failure: Breakage) -> Proposal | None:
    before = trials.reading
    stop = before.sentence_after(failure.offset).stop

    def is_past(proposal: Proposal) -> bool:
        edits = (*proposal.edits, *proposal.shown_by)
        after = trials.read(apply(before.source, edits), until=moved(stop, edits))
        if len(trials.opened.missing) < len(trials.file.missing):
            return True  # one `Require` may lack several modules
        return _is_past(failure, before, after, moved(stop, edits))

    for _, proposal in zip(range(_MOST_PROPOSALS), proposals, strict=False):
        if proposal.shown_by and is_past(Proposal(proposal.shown_by)):
            return None  # it needs no import
        if (proposal.is_sure or is_past(proposal)) and trials.harmless(proposal.edits):
            return proposal
    return None


def _is_past(failure: Breakage, before: Reading, after: Reading, stop: int) -> bool:
    """Whether the sentence that now ends at a byte passes, or lacks a name that it had anyway."""
    words = tokens(decoded(before.sentence_after(failure.offset).of(before.source)))
    for each in after.failures.values():
        end, name = after.sentence_after(each.offset).stop, unknown(each.error.info)
        if end == stop:
            return name in words and name != failure.error.info.name
        if end < stop and (each.lemma is None or each.lemma.last.stop >= stop):
            return False
    return True
