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
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.model import Model
from tactician_store.replay.surroundings import Surroundings

_ALIKE = 24  # proofs that are looked at closely, of each of the two kinds
_SAME_FORM = 2000  # proofs whose hypotheses are compared
_CHOSEN = 6


class Choice(NamedTuple):
    model: Model
    likeness: float  # from 0 to 1
    is_twin: bool  # whether it states the same thing, but for names


def whole_proofs(
    corpus: Corpus,
    pool: Pool | None,
    goal: Goal,
    skeletons: Sequence[int],
    surroundings: Surroundings,
) -> list[Choice]:
    """The proofs whose first goals are most like one, best first."""
    comparer = Comparer()
    of_form = {model: _forms_met(model, skeletons) for model in _of_form(corpus, skeletons)}
    likeness = {
        model: comparer.of_goals(model.goal(0), goal)
        for model in (
            *sorted(of_form, key=of_form.__getitem__)[-8 * _ALIKE :],
            *_near(corpus, pool),
        )
    }

    def first_sight(model: Model) -> float:
        named = analogy(last_name(model.name), surroundings.name).likeness
        close = 0.1 * (not model.version)
        return likeness[model] + 0.3 * of_form.get(model, 0) + 0.25 * named + close

    # Among equals, the newest comes first.
    scores = {model: first_sight(model) for model in reversed(likeness)}
    twins = set()
    for model in sorted(scores, key=scores.__getitem__, reverse=True)[: 2 * _ALIKE]:
        if of_form.get(model) == 1 and states_the_same(model, surroundings):
            twins.add(model)
            scores[model] += 0.2 + _kinship(model, surroundings)
    best = sorted(scores, key=scores.__getitem__, reverse=True)[:_CHOSEN]
    return [Choice(model, min(scores[model] / 1.5, 1), model in twins) for model in best]


def _near(corpus: Corpus, pool: Pool | None) -> Iterator[Model]:
    if pool is not None and corpus.parts:
        parents = (lineage(part.segment)["parent"] for part in corpus.parts)
        is_first = np.concatenate([parent < 0 for parent in parents])[pool.steps]
        firsts = np.flatnonzero(is_first & (pool.scores > 0))
        for step in pool.steps[firsts[np.argsort(pool.scores[firsts])[-_ALIKE:]]].tolist():
            yield Model.at(*corpus.locate(step))[0]


def _of_form(corpus: Corpus, skeletons: Sequence[int]) -> list[Model]:
    """Those whose conclusion has the goal's form, and that have as many hypotheses."""
    found = []
    for part in corpus.parts:
        segment, openings = part.segment, _openings(part.segment)
        proofs = openings["proofs"][openings["features"] == skeletons[-1]]
        rows = segment.starts("proof")[proofs]
        fits = part.mask[rows] & (segment.columns["hypotheses.lengths"][rows] == len(skeletons) - 1)
        found += [Model(segment, proof) for proof in proofs[fits].tolist()]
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


def _forms_met(model: Model, skeletons: Sequence[int]) -> float:
    terms = model.segment.run("hypotheses", model.rows.start).tolist()
    pairs = zip(terms, skeletons, strict=False)
    return (1 + sum(form in model.segment.run(PATHS, t) for t, form in pairs)) / len(skeletons)


def states_the_same(model: Model, surroundings: Surroundings) -> bool:
    text, ours = surroundings.text(model), surroundings.lemma
    theirs = text and stated(text.text.statement)
    return bool(theirs and ours and theirs.skeleton == ours.skeleton)


def _kinship(model: Model, surroundings: Surroundings) -> float:
    """From 0 to 1: how far a proof's file, and its place there, are like those of the lemma."""
    if surroundings.is_visible(model):
        return 0
    theirs, ours = surroundings.stored(model.version), surroundings.own
    names = [each.name for each in theirs.lemmas]
    at = names.index(name) if (name := last_name(model.name)) in names else 0
    earlier = [each for each in ours.lemmas if each.proof][::-1][:4]
    alike = (
        a.skeleton == b.skeleton for a, b in zip(theirs.lemmas[:at][::-1], earlier, strict=False)
    )
    return 0.15 * sum(alike) + 0.4 * shared(theirs, ours) / max(len(ours.by_skeleton), 1)
