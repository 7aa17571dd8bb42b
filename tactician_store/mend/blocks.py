"""Moving the cases of a proof to where their goals are now, and dropping those that have none."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tactician_store.coq.lemma import Span
from tactician_store.coq.protocol import TextState
from tactician_store.mend.agreement import of_goals, old_goals
from tactician_store.mend.carrying import Carrier
from tactician_store.mend.case import MendContext
from tactician_store.mend.draft import BULLET, ORNAMENT, Draft, OriginalText
from tactician_store.mend.rendering import end_of_line

_LEAST_AGREEMENT, _SURE = 0.7, 0.03
_MOST_MOVES = 20


class Carried(NamedTuple):
    """A proof's text with its cases in their places, and a draft of it."""

    original: OriginalText
    draft: Draft
    places: list[int]  # where each sentence stood before any was moved


def carried(
    carrier: Carrier, context: MendContext, root: TextState, original: OriginalText, draft: Draft
) -> Carried:
    """`draft` has the sentences of `original`, with their steps."""
    found, start, state = Carried(original, draft, list(range(len(draft)))), 0, root
    for _ in range(_MOST_MOVES):
        for at, (draft, after) in enumerate(carrier.walk(found.draft, start, state), start):
            found, made, state = found._replace(draft=draft), after.focused - state.focused, after
            if moved := _moved(carrier, context, found, at, state, made + 1):
                found, start = moved, at + 1
                break
        else:
            break
    return found


def _moved(
    carrier: Carrier, context: MendContext, proof: Carried, at: int, state: TextState, made: int
) -> Carried | None:
    history, draft = context.history, proof.draft
    old = old_goals(history, draft, at) if history else []
    if history is None or len(old) < 2 or made < 1:
        return None
    new, renamed = carrier.goals(state)[:made], context.evidence.changes.renamed
    scores = [[of_goals(a, b, draft[at].text, renamed) for b in new] for a in old]
    order = _matched(scores)
    is_dropped = len(new) < len(old) and len(order) == len(new)
    if not (is_dropped or len(order) == len(old)) or order == list(range(len(old))):
        return None
    owners = [
        next((n for n, goal in enumerate(old) if history.exemplar.descends(x.step, goal.step)), -1)
        if x.step is not None
        else None
        for x in draft
    ]
    blocks = _blocks(draft, owners, at + 1, len(old))
    return _rearranged(proof, blocks, order) if blocks else None


def _matched(scores: Sequence[Sequence[float]]) -> list[int]:
    """The old goals that are still there, in their new order. In doubt, they keep their order."""
    ranked = sorted(
        (-score + _SURE * (i != j), i, j)
        for i, row in enumerate(scores)
        for j, score in enumerate(row)
        if score >= _LEAST_AGREEMENT
    )
    found: dict[int, int] = {}
    for _, i, j in ranked:
        if j not in found and i not in found.values():
            found[j] = i
    order = [found[j] for j in sorted(found)]
    gain = sum(scores[i][j] for j, i in found.items())
    gain -= sum(scores[i][j] for j, i in zip(sorted(found), sorted(order), strict=True))
    return order if gain > _SURE else sorted(order)


def _blocks(
    draft: Draft, owners: Sequence[int | None], start: int, count: int
) -> list[range] | None:
    """The sentences of each goal, with its bullet and its braces, if they follow one another."""
    found = []
    for number in range(count):
        own = [at for at in range(start, len(draft)) if owners[at] == number]
        if not own or any(x.role not in (BULLET, ORNAMENT) for x in draft[start : own[0]]):
            return None
        stop = own[-1] + 1
        while _depth(draft[start:stop]) and stop < len(draft):
            stop += 1
        if any(owners[at] not in (number, None) for at in range(start, stop)):
            return None
        found.append(range(start, start := stop))
    openings = {draft[x[0]].text if draft[x[0]].role == BULLET else "" for x in found}
    return found if len(openings) == 1 else None


def _depth(part: Draft) -> int:
    marks = [each.text for each in part if each.role == BULLET]
    return sum(x.endswith("{") for x in marks) - marks.count("}")


def _rearranged(proof: Carried, blocks: Sequence[range], order: Sequence[int]) -> Carried:
    """A block takes along the comments above it, and those that end its last line."""
    text, spans, sentences = proof.original
    ends = [spans[blocks[0][0] - 1].stop, *(spans[block[-1]].stop for block in blocks)]
    cuts = list(pairwise(end_of_line(text, end) or end for end in ends))
    new, moved = text[: cuts[0][0]], list(spans[: blocks[0][0]])
    sequence = list(range(len(moved)))
    rest = range(blocks[-1].stop, len(spans)), (cuts[-1][1], len(text))
    for block, (first, last) in (*((blocks[n], cuts[n]) for n in order), rest):
        shift = len(new) - first
        moved += [Span(spans[at].start + shift, spans[at].stop + shift) for at in block]
        new, sequence = new + text[first:last], [*sequence, *block]

    def renumbered(draft: Draft) -> Draft:
        return tuple(draft[at]._replace(origin=n) for n, at in enumerate(sequence))

    original = OriginalText(new, moved, renumbered(sentences))
    return Carried(original, renumbered(proof.draft), [proof.places[at] for at in sequence])
