"""The tactics of similar goals, and the next ones of a stored proof that is being followed."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from tactician_store.candidates import quoted
from tactician_store.candidates.analogy import Analogy, analogy
from tactician_store.candidates.context import Context
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.renaming import Recorded
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import last_name
from tactician_store.index.arrays import Array
from tactician_store.memory.interface import Memory, Question
from tactician_store.records import Goal

_VOTERS, _VOTERS_IN_SEARCH = 100, 30
_RANK_VOTES = 1 / (2 + np.arange(_VOTERS)) ** 0.7


def question(goal: Goal, context: Context) -> Question:
    followed = () if "following" in context.without else context.followed[:3]
    count = _VOTERS if context.trail is None else _VOTERS_IN_SEARCH
    return Question(goal, context.previous, followed, count, context.trail is not None)


def propose(gathering: Gathering) -> None:
    memory, context, table = gathering.memory, gathering.context, gathering.table
    _, _, followed, most, _ = question(gathering.goal, context)
    votes, following = gathering.votes, _following(memory, followed, context.branch)
    followers = {step: found for step in following if (found := gathering.tactic_at(step))}
    if (pool := memory.pool(gathering.goal, list(followers))) is None:
        return
    votes.pool, alike = pool, memory.most_alike(pool, context.previous, most)
    usable = ((step, found) for step in alike if (found := gathering.tactic_at(step)))
    if not (voters := dict(islice(usable, most))):
        return
    tactics = voters | followers
    steps = np.array(list(tactics), np.int64)
    in_pool = pool.steps.searchsorted(steps)
    best = float(pool.scores[in_pool[0]])
    strength = pool.scores[in_pool] / best
    strength[: len(voters)] *= _RANK_VOTES[: len(voters)]
    strength[len(voters) :] *= _RANK_VOTES[-1]

    votes.best, total = best, float(strength.sum())
    rows, positions, wording = [], [], []
    has_analogy = "analogy" not in context.without
    shares = (strength / total).tolist()
    for position, (step, recorded) in enumerate(tactics.items()):
        like, share = analogy(memory.step(step).lemma, context.lemma), shares[position]
        if not has_analogy:
            like = like._replace(swaps={})
        votes.voters.append((recorded, share))
        verb = verb_class(recorded.text)
        votes.verbs[verb] = votes.verbs.get(verb, 0) + share
        for name in map(last_name, recorded.globals):
            votes.names[name] = votes.names.get(name, 0) + share
        for text, how in _variants(gathering, recorded, like):
            rows.append(row := table.row(text))
            positions.append(position)
            wording.append((like.likeness, *how))
            table.steps.setdefault(row, []).append(step)
            if step in following:
                table.put(row, following[step])
    if rows:
        at, in_pool = steps[positions], in_pool[positions]
        of_goal = pool.of_goal[in_pool]
        ages, children, has_previous = memory.traits(at, context.previous)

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
            np.minimum(summed(has_previous), 2),
            summed(children == 0) / voter_count,
            summed(children > 1) / voter_count,
        )
        table.put_block(rows, "votes", np.column_stack([*columns, wording]))


def _following(memory: Memory, followed: Sequence[int], taken: int) -> dict[int, str]:
    """The steps that came after those that the previous tactic was taken from."""
    following: dict[int, str] = {}
    for source in followed:
        children = memory.children(source)
        for branch, child in enumerate(children[:8]):
            same = branch == min(taken, len(children) - 1)
            if same:
                following[child] = "follows"
                for later in memory.children(child)[:2]:
                    following.setdefault(later, "follows after a gap")
            following.setdefault(child, "follows another branch")
    return following


def _variants(
    gathering: Gathering, recorded: Recorded, like: Analogy
) -> list[tuple[str, tuple[bool, bool, float, bool]]]:
    """Texts, each with whether it was renamed, was not though it could be, its fit, and analogy."""
    renamer = gathering.renamer
    if (fitted := renamer.fit(recorded)) is None:
        return []
    text, fit = fitted
    if (
        '"' in text
        and quoted.mentioned(text)
        and (own := quoted.fitted(text, gathering.quoted_names))
    ):
        return [(each, (True, False, fit, False)) for each in own]
    changed = text != recorded.text
    variants = [(text, (changed, False, fit, False))]
    if changed and recorded.mentions and renamer.has_all(recorded):
        variants.append((recorded.text, (False, True, fit, False)))
    if like.swaps and (carried := like.carry(text, recorded.globals)) != text:
        variants.append((carried, (changed, False, fit, True)))
    return variants
