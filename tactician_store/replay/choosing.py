"""Which stored proofs a goal is most like."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tactician_store.candidates.analogy import analogy
from tactician_store.candidates.habits import lineage
from tactician_store.candidates.nearness import Pool
from tactician_store.candidates.wording import last_name
from tactician_store.index import arrays
from tactician_store.index.arrays import Array, Arrays
from tactician_store.index.corpus import Corpus
from tactician_store.index.segment import Segment
from tactician_store.records import PATHS, Goal
from tactician_store.replay.declarations import shared, stated
from tactician_store.replay.exemplar import Exemplar
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.surroundings import Surroundings

_ALIKE = 24  # proofs that are looked at closely, of each of the two kinds
_SAME_FORM = 2000  # proofs whose hypotheses are compared
_CHOSEN = 6


class Choice(NamedTuple):
    exemplar: Exemplar
    likeness: float  # from 0 to 1
    is_twin: bool  # whether it states the same thing, but for names


def whole_proofs(
    corpus: Corpus,
    pool: Pool,
    goal: Goal,
    skeletons: Sequence[int],
    surroundings: Surroundings,
) -> list[Choice]:
    """The proofs whose first goals are most like one, best first."""
    comparer = Comparer()
    of_form = {
        exemplar: _forms_met(exemplar, skeletons) for exemplar in _of_form(corpus, skeletons)
    }
    likeness = {
        exemplar: comparer.of_goals(exemplar.goal(0), goal)
        for exemplar in (
            *sorted(of_form, key=of_form.__getitem__)[-8 * _ALIKE :],
            *_near(corpus, pool),
        )
    }

    def first_sight(exemplar: Exemplar) -> float:
        named = analogy(last_name(exemplar.name), surroundings.name).likeness
        close = 0.1 * (not exemplar.version)
        return likeness[exemplar] + 0.3 * of_form.get(exemplar, 0) + 0.25 * named + close

    # Among equals, the newest comes first.
    scores = {exemplar: first_sight(exemplar) for exemplar in reversed(likeness)}
    twins = set()
    for exemplar in sorted(scores, key=scores.__getitem__, reverse=True)[: 2 * _ALIKE]:
        if of_form.get(exemplar) == 1 and states_the_same(exemplar, surroundings):
            twins.add(exemplar)
            scores[exemplar] += 0.2 + _kinship(exemplar, surroundings)
    best = sorted(scores, key=scores.__getitem__, reverse=True)[:_CHOSEN]
    return [
        Choice(exemplar, min(scores[exemplar] / 1.5, 1), exemplar in twins) for exemplar in best
    ]


def _near(corpus: Corpus, pool: Pool | None) -> Iterator[Exemplar]:
    if pool is not None and corpus.parts:
        parents = (lineage(part.segment)["parent"] for part in corpus.parts)
        is_first = np.concatenate([parent < 0 for parent in parents])[pool.steps]
        firsts = np.flatnonzero(is_first & (pool.scores > 0))
        for step in pool.steps[firsts[np.argsort(pool.scores[firsts])[-_ALIKE:]]].tolist():
            yield Exemplar.at(*corpus.locate(step))[0]


def _of_form(corpus: Corpus, skeletons: Sequence[int]) -> list[Exemplar]:
    """Those whose conclusion has the goal's form, and that have as many hypotheses."""
    found = []
    for part in corpus.parts:
        segment, openings = part.segment, _openings(part.segment)
        proofs = openings["proofs"][openings["features"] == skeletons[-1]]
        rows = segment.starts("proof")[proofs]
        fits = part.mask[rows] & (segment.columns["hypotheses.lengths"][rows] == len(skeletons) - 1)
        found += [Exemplar(segment, proof) for proof in proofs[fits].tolist()]
    return found[-_SAME_FORM:]


def _openings(segment: Segment) -> Arrays:
    """The features of each proof's first conclusion, each with its proof."""

    def compute() -> Arrays:
        terms = segment.columns["goal"][segment.starts("proof")[:-1]]
        lengths: Array = segment.columns[f"{PATHS}.lengths"][terms]
        features = segment.columns[PATHS][arrays.spans(segment.starts(PATHS)[terms], lengths)]
        proofs = np.repeat(np.arange(len(terms), dtype=np.int32), lengths)
        return {"features": features, "proofs": proofs}

    return segment.derived("openings", compute)


def _forms_met(exemplar: Exemplar, skeletons: Sequence[int]) -> float:
    terms = exemplar.segment.run("hypotheses", exemplar.rows.start).tolist()
    pairs = zip(terms, skeletons, strict=False)
    return (1 + sum(form in exemplar.segment.run(PATHS, t) for t, form in pairs)) / len(skeletons)


def states_the_same(exemplar: Exemplar, surroundings: Surroundings) -> bool:
    text, ours = surroundings.text(exemplar), surroundings.lemma
    theirs = text and stated(text.text.statement)
    return bool(theirs and ours and theirs.skeleton == ours.skeleton)


def _kinship(exemplar: Exemplar, surroundings: Surroundings) -> float:
    """From 0 to 1: how far a proof's file, and its place there, are like those of the lemma."""
    if surroundings.is_visible(exemplar):
        return 0
    theirs, ours = surroundings.stored(exemplar.version), surroundings.own
    names = [each.name for each in theirs.lemmas]
    at = names.index(name) if (name := last_name(exemplar.name)) in names else 0
    earlier = [each for each in ours.lemmas if each.proof][::-1][:4]
    alike = (
        a.skeleton == b.skeleton for a, b in zip(theirs.lemmas[:at][::-1], earlier, strict=False)
    )
    return 0.15 * sum(alike) + 0.4 * shared(theirs, ours) / max(len(ours.by_skeleton), 1)
