"""How alike two goals are, and which of their hypotheses stand for one another."""

from collections.abc import Mapping

from tactician_store.candidates.renaming import Likeness
from tactician_store.records import Goal, Term

_SAME_NAME = 0.02  # settles ties only: a hypothesis is known by its type
_LEAST = 0.3  # for a hypothesis that is out of its place
_MOST_HYPOTHESES = 120  # the newest; matching takes time in the square of their number


class Comparer:
    def __init__(self) -> None:
        self._likeness = Likeness()
        self._known: dict[tuple[tuple[bytes, ...], tuple[bytes, ...]], float] = {}

    def of_terms(self, old: Term, new: Term) -> float:
        if old.features == new.features:
            return 1.0
        if (found := self._known.get(key := (old.features, new.features))) is None:
            pairs = list(zip(*key, strict=True))
            total = sum(self._likeness[pair] for pair in pairs if all(pair))
            found = self._known[key] = total / len(pairs)
        return found

    def of_goals(self, old: Goal, new: Goal) -> float:
        """From 0 to 1. The newest hypotheses tell the cases of one proof apart."""
        ours, theirs = old.hypotheses[-4:], new.hypotheses[-6:]
        best = [max((self.of_terms(a, b) for b in theirs), default=0) for a in ours]
        context = sum(best) / len(best) if best else float(not theirs)
        return 0.65 * self.of_terms(old.conclusion, new.conclusion) + 0.35 * context

    def hypotheses(self, old: Goal, new: Goal) -> dict[str, str]:
        """The new name of each old hypothesis that has one. Most keep their order."""
        ours, theirs = (
            list(zip(goal.names, goal.hypotheses, strict=True))[-_MOST_HYPOTHESES:]
            for goal in (old, new)
        )
        found = {}
        while ours and theirs and _is_same(ours[0], theirs[0]):
            found[ours.pop(0)[0]] = theirs.pop(0)[0]
        scores = [
            [0.01 + self.of_terms(a, b) + _SAME_NAME * (x == y) for y, b in theirs] for x, a in ours
        ]
        pairs = _in_order(scores)
        # A hypothesis that has moved is better matched out of order.
        for i, row in enumerate(scores):
            free = [j for j in range(len(theirs)) if j not in pairs.values()]
            present = row[pairs[i]] + _LEAST if i in pairs else _LEAST
            if free and row[best := max(free, key=row.__getitem__)] > present:
                pairs[i] = best
        return found | {ours[i][0]: theirs[j][0] for i, j in pairs.items()}


def differing(names: Mapping[str, str]) -> dict[str, str]:
    return {old: new for old, new in names.items() if old != new}


def _is_same(a: tuple[str, Term], b: tuple[str, Term]) -> bool:
    return a[0] == b[0] and a[1].features == b[1].features


def _in_order(scores: list[list[float]]) -> dict[int, int]:
    """The pairs of a row and a column that never cross and score most."""
    width = len(scores[0]) if scores else 0
    totals = [[0.0] * (width + 1)]
    for row in scores:
        above, line = totals[-1], [0.0]
        for j, score in enumerate(row):
            line.append(max(above[j] + score, above[j + 1], line[j]))
        totals.append(line)
    pairs, i, j = {}, len(scores), width
    while i and j:
        if totals[i][j] == totals[i - 1][j - 1] + scores[i - 1][j - 1]:
            i, j = i - 1, j - 1
            pairs[i] = j
        elif totals[i][j] == totals[i - 1][j]:
            i -= 1
        else:
            j -= 1
    return pairs
