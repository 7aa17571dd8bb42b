"""The tactics of similar goals, and the next ones of a stored proof that is being followed."""

import numpy as np

from tactician_store.candidates.analogy import Analogy, analogy
from tactician_store.candidates.context import Context
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.habits import lineage, previous_hash
from tactician_store.candidates.memory import Memory
from tactician_store.candidates.nearness import Pool
from tactician_store.candidates.renaming import Recorded, Renamer
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import last_name
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus

_VOTERS = 100
_FOR_ONE_TEXT = 4  # voters, so that a tactic shared by many like goals does not crowd others out
_STRIDE = 16
_RANK_VOTES = 1 / (2 + np.arange(_VOTERS)) ** 0.7


def propose(gathering: Gathering) -> None:
    memory, context, table = gathering.memory, gathering.context, gathering.table
    if not memory.corpus.parts:
        return
    votes, previous = gathering.votes, previous_hash(context.previous)
    following = {} if "following" in context.without else _following(memory.corpus, context)
    followers = {step: found for step in following if (found := memory.at(step, context))}
    pool = votes.pool = memory.nearness.pool(gathering.goal, list(followers))
    if not (voters := _voters(memory, pool, previous, context)):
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
    renamer, has_analogy = gathering.renamer, "analogy" not in context.without
    shares = (strength / total).tolist()
    for position, (step, recorded) in enumerate(tactics.items()):
        like, share = analogy(memory.stored(step)[1], context.lemma), shares[position]
        if not has_analogy:
            like = like._replace(swaps={})
        votes.voters.append((recorded, share))
        verb = verb_class(recorded.text)
        votes.verbs[verb] = votes.verbs.get(verb, 0) + share
        for name in map(last_name, recorded.globals):
            votes.names[name] = votes.names.get(name, 0) + share
        for text, how in _variants(renamer, recorded, like):
            rows.append(row := table.row(text))
            positions.append(position)
            wording.append((like.likeness, *how))
            table.steps.setdefault(row, []).append(step)
            if step in following:
                table.put(row, following[step])
    if rows:
        at, in_pool = steps[positions], in_pool[positions]
        of_goal, ages = pool.of_goal[in_pool], memory.nearness.ages(at)
        children = memory.habits.children[at]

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
            np.minimum(summed(memory.habits.previous[at] == previous), 2),
            summed(children == 0) / voter_count,
            summed(children > 1) / voter_count,
        )
        table.put_block(rows, "votes", np.column_stack([*columns, wording]))


def _voters(memory: Memory, pool: Pool, previous: int, context: Context) -> dict[int, Recorded]:
    """The tactics of the most alike steps, best first."""
    scores = pool.scores
    if not (count := min(4 * _VOTERS, len(memory.corpus), len(scores))):
        return {}
    chosen = _highest(scores, count)[-8 * _VOTERS :]
    best = pool.steps[chosen]
    adjusted = scores[chosen] * (1 + 0.15 * (memory.habits.previous[best] == previous))
    best = best[np.argsort(adjusted, kind="stable")[::-1]]
    seen, voters = dict[int, int](), dict[int, Recorded]()
    for step, text in zip(best.tolist(), memory.corpus.texts[best].tolist(), strict=True):
        seen[text] = times = seen.get(text, 0) + 1
        if times <= _FOR_ONE_TEXT and (recorded := memory.at(step, context)):
            voters[step] = recorded
            if len(voters) == _VOTERS:
                break
    return voters


def _highest(scores: Array, count: int) -> Array:
    """The positions of the highest positive scores, and of any that tie with the last of them."""
    # What so many of a sample reach, at least as many of all do. That spares sorting the rest.
    sample = scores[::_STRIDE]
    floor = np.partition(sample, -count)[-count] if len(sample) >= count else 0
    above = np.flatnonzero(scores >= floor)
    high = scores[above]
    return above[high >= max(np.partition(high, -count)[-count], 1e-9)]


def _following(corpus: Corpus, context: Context) -> dict[int, str]:
    """The steps that came after those that the previous tactic was taken from."""
    following: dict[int, str] = {}
    for source in context.followed[:3]:
        children = _children(corpus, source)
        for branch, child in enumerate(children[:8]):
            same = branch == min(context.branch, len(children) - 1)
            if same:
                following[child] = "follows"
                for later in _children(corpus, child)[:2]:
                    following.setdefault(later, "follows after a gap")
            following.setdefault(child, "follows another branch")
    return following


def _children(corpus: Corpus, step: int) -> list[int]:
    segment, row = corpus.locate(step)
    stop = segment.starts("proof")[segment.owner("proof", row) + 1]
    children = step + np.flatnonzero(lineage(segment)["parent"][row:stop] == row)
    return list(children[corpus.live[children]].tolist())


def _variants(
    renamer: Renamer, recorded: Recorded, like: Analogy
) -> list[tuple[str, tuple[bool, bool, float, bool]]]:
    """Texts, each with whether it was renamed, was not though it could be, its fit, and analogy."""
    if (fitted := renamer.fit(recorded)) is None:
        return []
    text, fit = fitted
    changed = text != recorded.text
    variants = [(text, (changed, False, fit, False))]
    if changed and recorded.mentions and renamer.has_all(recorded):
        variants.append((recorded.text, (False, True, fit, False)))
    if like.swaps and (carried := like.carry(text, recorded.globals)) != text:
        variants.append((carried, (changed, False, fit, True)))
    return variants
