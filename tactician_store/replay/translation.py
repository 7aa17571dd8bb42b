"""What the globals that a stored proof names are called here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from functools import cached_property
from itertools import chain

from tactician_store.candidates.analogy import Analogy, analogy
from tactician_store.candidates.resolving import spellings_here
from tactician_store.candidates.wording import last_name
from tactician_store.coq.names import Names
from tactician_store.memory.exemplar import Exemplar
from tactician_store.replay.declarations import Declaration, Listing, renamings, shared, stated
from tactician_store.replay.surroundings import Surroundings
from tactician_store.replay.tokens import counterparts, is_name, skeleton, tokens

_FIRST_HAND = 3  # the votes of the two lemmas' own statements, or of two goals
_FEW = 6


class Translation:
    """Evidence is gathered only when a name needs it."""

    def __init__(self, exemplar: Exemplar, surroundings: Surroundings, lookup: Names) -> None:
        self._exemplar, self._around, self._lookup = exemplar, surroundings, lookup
        self._votes = defaultdict[str, Counter[str]](Counter)
        self._compared: set[Listing] = set()
        self._homes: dict[str, Listing] = {}
        self._analogues: dict[str, str] = {}
        text = surroundings.text(exemplar)
        self.old, self.new = text and stated(text.text.statement), surroundings.lemma
        self._vote(dict.fromkeys(self._pairs, _FIRST_HAND).items())

    @cached_property
    def stated(self) -> dict[str, str]:
        """How the two statements differ. Duals, such as min and max, exchange both names."""
        counts, found = Counter(self._pairs), dict[str, str]()
        for (old, new), _ in counts.most_common():
            found.setdefault(old, new)
        differing = {old: new for old, new in found.items() if old != new}
        return {new: old for old, new in differing.items() if new not in found} | differing

    def learn(self, old: str, new: str) -> None:
        """From two printed goals that stand for one another."""
        pairs = counterparts(tokens(old), tokens(new))
        self._vote(dict.fromkeys(pairs, _FIRST_HAND).items())

    def is_known(self, written: str) -> bool:
        return bool(self._lookup.meanings(written))

    def carried(self, written: str, *, by_analogy: bool) -> str:
        """The likeliest name here for one of the exemplar's globals."""
        if not self.is_known(written):
            return next(self.successors(written), written)
        if by_analogy and written not in self._analogues:
            self._analogues[written] = next(self._spelled(written, self._like(written)), written)
        if by_analogy and self._analogues[written] != written:
            return self._analogues[written]
        return next(self._same(written), written)

    def successors(self, written: str) -> Iterator[str]:
        """Other names that Coq knows here, and that a global may go by now, likeliest first."""
        found = chain(self._same(written), self._spelled(written, self._renamed(written)))
        given = {written}
        for name in found:
            if name not in given:
                given.add(name)
                yield name

    def newcomers(self, written: str) -> list[str]:
        """Names in the text here that the exemplar's files lack, and that stand for no old one."""
        seen = self._home(written).names | self._around.stored(self._exemplar.version).names
        new = {name for file in self._unseen[:_FEW] for name in file.names} - seen
        new -= {self._likeliest(old) for old in self._votes if old != last_name(written)}
        tactics = {name for file in self._unseen[:_FEW] for name in file.tactics}
        is_tactic = any(each.text.startswith(written) for each in self._exemplar.tactics)

        def distance(name: str) -> tuple[bool, float, str]:
            return (
                (name in tactics) != is_tactic,
                -SequenceMatcher(None, name, written).ratio(),
                name,
            )

        return sorted(new, key=distance)

    def is_gone(self, written: str) -> bool:
        """Whether a lemma has left its file, though its name may find another."""
        home, name = self._home(written), self._declared_name(written)
        if name not in home.by_name or any(name in file.by_name for file in self._unseen):
            return False
        return next(self._same(written), None) is None and not self._around.is_visible(
            self._exemplar
        )

    def has_changed(self, written: str) -> bool:
        """Whether a lemma that the exemplar names has another statement now, or is another one."""
        return self.is_gone(written) or self._restatement(written) is not None

    def is_turned(self, written: str) -> bool:
        """Whether the sides of a lemma's equation have changed places."""
        old, new = self._restatement(written) or (None, None)
        return bool(old and new and old.sides and old.sides[::-1] == new.sides)

    def old_statement(self, written: str) -> str | None:
        """Of a lemma that has another now."""
        return pair[0].proposition if (pair := self._restatement(written)) else None

    def _restatement(self, written: str) -> tuple[Declaration, Declaration] | None:
        name = self._declared_name(written)
        old = self._home(written).by_name.get(name, []) if written in self._exemplar.globals else []
        new = (each for file in self._unseen for each in file.by_name.get(name, ())) if old else ()
        return next(((old[-1], x) for x in new if all(x.words != y.words for y in old)), None)

    @cached_property
    def _pairs(self) -> list[tuple[str, str]]:
        return list(counterparts(self.old.words, self.new.words)) if self.old and self.new else []

    @cached_property
    def _unseen(self) -> list[Listing]:
        return self._around.unseen_by(self._exemplar)

    def _vote(self, votes: Iterable[tuple[tuple[str, str], int]]) -> None:
        for (old, new), count in votes:
            self._votes[last_name(old) or old][last_name(new) or new] += count

    def _declared_name(self, written: str) -> str:
        return last_name(self._exemplar.globals.get(written, written))

    def _home(self, written: str) -> Listing:
        around, exemplar = self._around, self._exemplar
        if written not in self._homes:
            home = around.home(exemplar, exemplar.globals.get(written, ""))
            self._homes[written] = home or (
                around.stored(exemplar.version) if exemplar.version else around.own
            )
        return self._homes[written]

    def _same(self, written: str) -> Iterator[str]:
        """The very global, as it must be written here."""
        if (full := self._exemplar.globals.get(written)) and not self._around.is_visible(
            self._exemplar
        ):
            yield from spellings_here(written, full, self._lookup.meanings)

    def _spelled(self, written: str, names: Iterable[str]) -> Iterator[str]:
        qualifier = written.removesuffix(last_name(written))
        for name in filter(is_name, names):
            known = list(filter(self.is_known, dict.fromkeys((qualifier + name, name))))
            yield from known[:1]
            if not known or name == last_name(written):
                yield from self._lookup.homes(name)[:_FEW]

    def _renamed(self, written: str) -> Iterator[str]:
        """Last names, from the cheapest evidence to the weakest."""
        names = dict.fromkeys((last_name(written), self._declared_name(written)))
        home = self._home(written)
        yield from (self.stated[name] for name in names if name in self.stated)
        # One that has moved keeps its name, and its statement.
        yield from (n for n in names if any(n in file.by_name for file in self._unseen))
        self._compare(self._around.stored(self._exemplar.version))
        self._compare(home)
        voted = [new for name in names for new, _ in self._votes[name].most_common(_FEW)]
        restated = [x for name in names for x in self._restated(home, name, self._unseen)]
        # A lemma that the old file had too has not taken this one's place.
        yield from sorted(
            dict.fromkeys((*restated[:_FEW], *voted)),
            key=lambda new: (new in home.by_name, new not in restated, new not in voted),
        )
        yield from names
        yield from self._like(written)

    def _compare(self, old: Listing) -> None:
        if old not in self._compared:
            self._compared.add(old)
            self._vote(renamings(old, max(self._unseen, key=lambda x: shared(old, x))).items())

    def _restated(self, home: Listing, name: str, files: Iterable[Listing]) -> list[str]:
        """The lemmas here that say what an old one did, in the likeliest names."""
        scored = []
        for old in home.by_name.get(name, ()):
            words = [self._likeliest(word) for word in old.words]
            for file in files:
                for form in dict.fromkeys((skeleton(words), old.skeleton)):
                    scored += [
                        (_agreement(words, x), x.name) for x in file.by_skeleton.get(form, ())
                    ]
        best = max((score for score, _ in scored), default=0)
        return list(dict.fromkeys(name for score, name in scored if score == best > 0.5))

    def _likeliest(self, word: str) -> str:
        votes = self._votes.get(last_name(word) or word)
        return self.stated.get(word) or (votes.most_common(1)[0][0] if votes else word)

    def _like(self, written: str) -> Iterator[str]:
        """Last names that are to this lemma what a global is to the exemplar."""
        name = last_name(written)
        if (direct := self.stated.get(written) or self.stated.get(name)) is not None:
            yield last_name(direct)
        home = self._home(written) if self.stated else None
        if home and any(w in self.stated for x in home.by_name.get(name, ()) for w in x.words):
            files = dict.fromkeys((*self._unseen, home))
            yield from (x for x in self._restated(home, name, files)[:1] if x != name)
        for each in self._analogies:
            if (swapped := each.carry(name, [name])) != name:
                yield swapped

    @property
    def _analogies(self) -> list[Analogy]:
        """For parts of names, as in `tree_ind`."""
        words = {old: self._likeliest(old) for old in (*self.stated, *self._votes) if is_name(old)}
        swaps = {last_name(a): last_name(b) for a, b in words.items() if a != b and len(a) > 2}
        return [analogy(last_name(self._exemplar.name), self._around.name), Analogy(1, swaps)]


def _agreement(words: list[str], lemma: Declaration) -> float:
    same = (
        a == b or last_name(a) == last_name(b) for a, b in zip(words, lemma.words, strict=False)
    )
    return sum(same) / max(len(words), 1)
