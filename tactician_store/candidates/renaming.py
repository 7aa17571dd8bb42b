"""Fitting a recorded tactic's local names to another goal."""

from collections import Counter
from itertools import count
from typing import NamedTuple

from tactician_store.candidates.wording import pieces, renamed
from tactician_store.index.segment import Segment
from tactician_store.records import PATHS, SCHEMES, Goal

_PATHS = SCHEMES.index(PATHS)
_BEST_FIT = 1.5


class Mention(NamedTuple):
    """A hypothesis that a tactic names, as it was where the tactic ran."""

    name: str
    features: bytes
    twin: int  # how many older hypotheses had the same type
    age: int  # how many hypotheses were newer


class Recorded(NamedTuple):
    text: str
    mentions: tuple[Mention, ...]
    introduced: tuple[str, ...]  # words that were neither hypotheses nor globals
    globals: tuple[str, ...]

    @classmethod
    def at(cls, segment: Segment, row: int) -> "Recorded":
        tactic, mentions = segment.tactic(row), []
        if tactic.locals:
            names, terms = segment.names(row), segment.run("hypotheses", row).tolist()
            for name in tactic.locals:
                at = names.index(name)
                features = segment.run(PATHS, terms[at]).tobytes()
                mentions.append(
                    Mention(name, features, terms[:at].count(terms[at]), len(names) - 1 - at)
                )
        globals_ = tuple(written for written, _ in tactic.globals)
        others = (
            w for w in pieces(tactic.text)[3::2] if w not in tactic.locals and w not in globals_
        )
        return cls(tactic.text, tuple(mentions), tuple(others), globals_)


class Likeness(dict[tuple[bytes, bytes], float]):
    """Jaccard similarities of feature sets, each worked out once."""

    def __init__(self) -> None:
        self._sets: dict[bytes, frozenset[int]] = {}

    def __missing__(self, pair: tuple[bytes, bytes]) -> float:
        a, b = self._set(pair[0]), self._set(pair[1])
        shared = len(a & b)
        self[pair] = value = shared / (len(a) + len(b) - shared)
        return value

    def _set(self, features: bytes) -> frozenset[int]:
        if (found := self._sets.get(features)) is None:
            found = self._sets[features] = frozenset(memoryview(features).cast("I"))
        return found


class Renamer:
    """Fits tactics to one goal's hypotheses. If it is not `enabled`, it leaves them as they are."""

    def __init__(self, goal: Goal, likeness: Likeness, enabled: bool = True) -> None:
        self._enabled = enabled
        self._likeness, self._names = likeness, frozenset(goal.names)
        self._hypotheses, twins = [], Counter[int]()
        for at, (name, term) in enumerate(zip(goal.names, goal.hypotheses, strict=True)):
            age = len(goal.names) - 1 - at
            self._hypotheses.append(Mention(name, term.features[_PATHS], twins[term.id], age))
            twins[term.id] += 1
        self._choices: dict[Mention, list[tuple[float, str]]] = {}
        self._fitted: dict[Recorded, tuple[str, float] | None] = {}

    def fit(self, recorded: Recorded) -> tuple[str, float] | None:
        """The tactic with each hypothesis replaced by the one most like it, and the worst likeness.

        Names that it introduces are changed where the goal already has them.
        """
        if not self._enabled:
            return recorded.text, 1.0
        if not recorded.mentions and self._names.isdisjoint(recorded.introduced):
            return recorded.text, _BEST_FIT
        if recorded not in self._fitted:
            self._fitted[recorded] = self._renamed(recorded)
        return self._fitted[recorded]

    def _renamed(self, recorded: Recorded) -> tuple[str, float] | None:
        names: dict[str, str] = {}
        worst = _BEST_FIT
        for mention in recorded.mentions:
            free = (choice for choice in self.ranked(mention) if choice[1] not in names.values())
            if (best := next(free, None)) is None:
                return None
            worst, names[mention.name] = min(worst, best[0]), best[1]
        for word in self._names.intersection(recorded.introduced):
            taken = self._names.union(recorded.introduced)
            names[word] = next(new for n in count() if (new := f"{word}{n}") not in taken)
        return renamed(recorded.text, names) if names else recorded.text, worst

    def has_all(self, recorded: Recorded) -> bool:
        return all(mention.name in self._names for mention in recorded.mentions)

    def ranked(self, mention: Mention) -> list[tuple[float, str]]:
        """The goal's hypotheses, each after its likeness to a stored one, best first."""
        if (choices := self._choices.get(mention)) is None:
            name, features, twin, age = mention
            likeness = self._likeness
            choices = self._choices[mention] = sorted(
                [
                    (
                        likeness[features, their_features]
                        + 0.25 * (name == their_name)
                        + 0.1 * (twin == their_twin)
                        + 0.15 / (1 + abs(age - their_age)),
                        their_name,
                    )
                    for their_name, their_features, their_twin, their_age in self._hypotheses
                ],
                reverse=True,
            )
        return choices


class Renamers:
    """Goals with the same hypotheses share a `Renamer`."""

    _MOST = 256

    def __init__(self) -> None:
        self._likeness, self._kept = Likeness(), dict[object, Renamer]()

    def of(self, goal: Goal, enabled: bool) -> Renamer:
        key = goal.names, tuple(term.id for term in goal.hypotheses), enabled
        if key not in self._kept:
            if len(self._kept) >= self._MOST:
                self._kept.clear()
            self._kept[key] = Renamer(goal, self._likeness, enabled)
        return self._kept[key]
