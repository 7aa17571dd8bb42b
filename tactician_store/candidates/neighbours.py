"""Candidates from the store: tactics of similar goals, of a followed proof, and of habit."""

from collections import Counter
from dataclasses import dataclass, field
from math import log1p

import numpy as np

from tactician_store.candidates.analogy import Analogy, analogy
from tactician_store.candidates.habits import Habits, lineage, text_hash
from tactician_store.candidates.nearness import Nearness, Pool
from tactician_store.candidates.renaming import Fitter, Likeness, Recorded
from tactician_store.candidates.wording import last_name, renamed
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.predict.learned.inputs import Table, verb_class
from tactician_store.predict.naming import resolve
from tactician_store.predict.prediction import Context
from tactician_store.records import Goal

_VOTERS = 100
_FOR_ONE_TEXT = 4  # voters, so that a tactic shared by many like goals does not crowd others out
_RANK_VOTES = 1 / (2 + np.arange(_VOTERS)) ** 0.7


@dataclass
class Votes:
    """What the neighbours favour, apart from whole tactics."""

    best: float = 0.0
    pool: Pool | None = None
    verbs: dict[str, float] = field(default_factory=dict)
    names: dict[str, float] = field(default_factory=dict)


class Neighbours:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self.habits = corpus, Habits(corpus)
        self._nearness = Nearness(corpus)
        self._recorded: dict[int, tuple[Recorded, str]] = {}
        self._likeness = Likeness()

    def propose(self, table: Table, goal: Goal, context: Context) -> Votes:
        if not self._corpus.parts:
            return Votes()
        fitter, previous = Fitter(goal, self._likeness), _hash(context.previous)
        following = {s: how for s, how in self._following(context).items() if self._at(s, context)}
        pool = self._nearness.pool(goal, list(following))
        if not (voters := self._voters(pool, previous, context)):
            return Votes(pool=pool)
        steps = np.array([*voters, *(step for step in following if step not in voters)], np.int64)
        in_pool = pool.steps.searchsorted(steps)
        best = float(pool.scores[in_pool[0]])
        strength = pool.scores[in_pool] / best
        strength[: len(voters)] *= _RANK_VOTES[: len(voters)]
        strength[len(voters) :] *= _RANK_VOTES[-1]

        votes, total = Votes(best, pool), float(strength.sum())
        rows, positions, wording = [], [], []
        for position, (step, share) in enumerate(
            zip(steps.tolist(), (strength / total).tolist(), strict=True)
        ):
            recorded = self._at(step, context)
            assert recorded is not None
            like = analogy(self._stored(step)[1], context.lemma)
            verb = verb_class(recorded.text)
            votes.verbs[verb] = votes.verbs.get(verb, 0) + share
            for name in map(last_name, recorded.globals):
                votes.names[name] = votes.names.get(name, 0) + share
            for text, how in _variants(fitter, recorded, like):
                rows.append(row := table.row(text))
                positions.append(position)
                wording.append((like.likeness, *how))
                table.steps.setdefault(row, []).append(step)
                if step in following:
                    table.put(row, following[step])
        if rows:
            at, in_pool = steps[positions], in_pool[positions]
            of_goal, ages = pool.of_goal[in_pool], self._nearness.ages(at)
            children = self.habits.children[at]

            def summed(values: Array | None) -> Array:
                return np.asarray(np.bincount(rows, values)[rows])

            voter_count, own_votes = summed(None), summed(strength[positions])
            columns = (
                np.log1p(10 * own_votes),
                np.sqrt(own_votes / total),
                np.log1p(voter_count),
                1 / np.sqrt(1 + np.array(positions)),
                of_goal,
                pool.of_hypotheses[in_pool],
                of_goal > 0.999,
                np.exp(-ages / 100),
                np.exp(-ages / 2000),
                np.minimum(summed(self.habits.previous[at] == previous), 2),
                summed(children == 0) / voter_count,
                summed(children > 1) / voter_count,
            )
            table.put_block(rows, "votes", np.column_stack([*columns, wording]))
        self._from_habit(table, fitter, context)
        return votes

    def closers(self) -> list[str]:
        """Tactics that lately closed goals, and name no hypothesis."""
        recorded = (self._stored(step)[0] for step, share in self.habits.closers if share > 0.04)
        return [each.text for each in recorded if not each.mentions]

    def _voters(self, pool: Pool, previous: int, context: Context) -> list[int]:
        scores = pool.scores
        if not (count := min(4 * _VOTERS, len(self._corpus), len(scores))):
            return []
        least = max(np.partition(scores, -count)[-count], 1e-9)
        chosen = np.flatnonzero(scores >= least)[-8 * _VOTERS :]
        best = pool.steps[chosen]
        adjusted = scores[chosen] * (1 + 0.15 * (self.habits.previous[best] == previous))
        best = best[np.argsort(adjusted, kind="stable")[::-1]]
        seen, voters = Counter[int](), []
        for step, text in zip(best.tolist(), self._corpus.texts[best].tolist(), strict=True):
            seen[text] += 1
            if seen[text] <= _FOR_ONE_TEXT and self._at(step, context):
                voters.append(step)
                if len(voters) == _VOTERS:
                    break
        return voters

    def _following(self, context: Context) -> dict[int, str]:
        """The steps that came after those that the previous tactic was taken from."""
        following: dict[int, str] = {}
        for source in context.followed[:3]:
            children = self._children(source)
            for branch, child in enumerate(children[:8]):
                same = branch == min(context.branch, len(children) - 1)
                if same:
                    following[child] = "follows"
                    for later in self._children(child)[:2]:
                        following.setdefault(later, "follows after a gap")
                following.setdefault(child, "follows another branch")
        return following

    def _children(self, step: int) -> list[int]:
        segment, row = self._corpus.locate(step)
        stop = segment.starts("proof")[segment.owner("proof", row) + 1]
        children = step + np.flatnonzero(lineage(segment)["parent"][row:stop] == row)
        return list(children[self._corpus.live[children]].tolist())

    def _from_habit(self, table: Table, fitter: Fitter, context: Context) -> None:
        for column, common in (
            ("common lately", self.habits.lately),
            ("common closer", self.habits.closers),
            ("common next", self.habits.after(_hash(context.previous))),
        ):
            for step, share in common:
                if (recorded := self._at(step, context)) and (fitted := fitter.fit(recorded)):
                    table.put(row := table.row(fitted[0]), column, log1p(50 * share))
                    table.steps.setdefault(row, [step])

    def _at(self, step: int, context: Context) -> Recorded | None:
        """A step's tactic, with names that resolve here. None if it cannot have them."""
        recorded = self._stored(step)[0]
        if context.meanings is None or not recorded.globals or not self._corpus.distant[step]:
            return recorded
        segment, row = self._corpus.locate(step)
        names, missing = resolve(segment.tactic(row), context.meanings)
        if missing and not context.may_require:
            return None
        return recorded._replace(text=renamed(recorded.text, names)) if names else recorded

    def _stored(self, step: int) -> tuple[Recorded, str]:
        """A step's tactic, and its lemma's name."""
        if (found := self._recorded.get(step)) is None:
            segment, row = self._corpus.locate(step)
            lemma = last_name(segment.proof_name(segment.owner("proof", row)))
            found = self._recorded[step] = Recorded.at(segment, row), lemma
        return found


def _hash(previous: str | None) -> int:
    return 0 if previous is None else text_hash(previous)


def _variants(
    fitter: Fitter, recorded: Recorded, like: Analogy
) -> list[tuple[str, tuple[bool, bool, float, bool]]]:
    """Texts, each with whether it was renamed, was not though it could be, its fit, and analogy."""
    if (fitted := fitter.fit(recorded)) is None:
        return []
    text, fit = fitted
    changed = text != recorded.text
    variants = [(text, (changed, False, fit, False))]
    if changed and recorded.mentions and fitter.has_all(recorded):
        variants.append((recorded.text, (False, True, fit, False)))
    if like.swaps and (carried := like.carry(text, recorded.globals)) != text:
        variants.append((carried, (changed, False, fit, True)))
    return variants
