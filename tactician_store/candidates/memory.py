"""The stored steps of a corpus, as the sources that repeat stored tactics read them."""

from tactician_store.candidates.context import Context
from tactician_store.candidates.habits import Habits
from tactician_store.candidates.nearness import Nearness
from tactician_store.candidates.renaming import Likeness, Recorded, Renamer
from tactician_store.candidates.resolving import resolve
from tactician_store.candidates.wording import last_name, renamed
from tactician_store.index.corpus import Corpus
from tactician_store.records import Goal

_CLOSER_SHARE = 0.04  # of recent closing steps, for a tactic to be tried on every goal
_MOST_RENAMERS = 256


class Memory:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.habits, self.nearness = corpus, Habits(corpus), Nearness(corpus)
        self._likeness = Likeness()
        self._renamers: dict[object, Renamer] = {}
        self._recorded: dict[int, tuple[Recorded, str]] = {}

    def closers(self) -> list[str]:
        """Tactics that lately closed goals, and name no hypothesis."""
        common = (step for step, share in self.habits.closers if share > _CLOSER_SHARE)
        return [each.text for each, _ in map(self.stored, common) if not each.mentions]

    def renamer(self, goal: Goal, enabled: bool) -> Renamer:
        """Goals with the same hypotheses share one."""
        key = goal.names, tuple(term.id for term in goal.hypotheses), enabled
        if key not in self._renamers:
            if len(self._renamers) >= _MOST_RENAMERS:
                self._renamers.clear()
            self._renamers[key] = Renamer(goal, self._likeness, enabled)
        return self._renamers[key]

    def at(self, step: int, context: Context) -> Recorded | None:
        """A step's tactic, with names that resolve here. None if it cannot have them."""
        recorded = self.stored(step)[0]
        if context.meanings is None or not recorded.globals or not self.corpus.distant[step]:
            return recorded
        segment, row = self.corpus.locate(step)
        names, missing = resolve(segment.tactic(row), context.meanings)
        if missing and not context.may_require:
            return None
        return recorded._replace(text=renamed(recorded.text, names)) if names else recorded

    def stored(self, step: int) -> tuple[Recorded, str]:
        """A step's tactic, and its lemma's name."""
        if (found := self._recorded.get(step)) is None:
            segment, row = self.corpus.locate(step)
            lemma = last_name(segment.proof_name(segment.owner("proof", row)))
            found = self._recorded[step] = Recorded.at(segment, row), lemma
        return found
