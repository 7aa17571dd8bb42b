"""Having a proof introduce by name whatever it later mentions.

The new proof runs twice side by side. Under `Set Mangle Names` it shows which names Coq made up.
Without, it shows which names Coq would choose, and so which are free. Hypotheses of the old proof
and of both runs correspond by position.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tactician_store.candidates.wording import words
from tactician_store.script import binders
from tactician_store.script.atoms import with_introductions
from tactician_store.script.binders import SLOT
from tactician_store.script.pinning import pinning
from tactician_store.script.playback import Nodes, Playback
from tactician_store.script.script import ADMIT, Move, tree_end
from tactician_store.script.style import ProofStyle
from tactician_store.syntax.names import fresh

_SPARE_SLOTS = 8  # in a branch, for finding out how many it has
_MOST_EQUATIONS = 3  # that an inversion is to name
_MOST_SIDE_GOALS = 3
_MOST_NAMED = 7  # in a pattern; a longer one names only what is mentioned

Contexts = list[list[str]]  # the hypotheses of each goal that a move made


class _Goal(NamedTuple):
    """One that a move made in the old proof."""

    names: list[str]
    mentioned: set[int]  # the positions of the hypotheses that its proof mentions
    foreign: set[str]  # the other words of its proof, which no new name may hide


class _NotNamedError(Exception):
    """A move does not do what it did."""


def with_names(playback: Playback, moves: Sequence[Move], style: ProofStyle) -> list[Move] | None:
    """Moves that do the same under mangling and mention no name that Coq made up, if any do."""
    moves = with_introductions(playback, moves)
    if (starts := playback.starts(moves)) is None:
        return None
    forms = [binders.template(move.tactic) for move in moves]
    before = [playback.names(nodes, 1)[0] for nodes in starts[:-1]]

    def made_by(at: int) -> Iterator[_Goal]:
        stop = at + 1
        for names in playback.names(starts[at + 1], moves[at].made):
            later = range(stop, stop := tree_end(moves, stop))
            used = {word for i in later for word in words(forms[i]) if word in before[i]}
            foreign = {word for i in later for word in words(forms[i]) if word not in before[i]}
            yield _Goal(names, {i for i, name in enumerate(names) if name in used}, foreign)

    namer = _Namer(playback, style)
    try:
        with playback.runner.tolerant():  # patterns with spare slots bring a warning
            for at, move in enumerate(moves):
                namer.follow(move, forms[at], before[at], list(made_by(at)))
    except _NotNamedError:
        return None
    return namer.moves


class _Namer:
    def __init__(self, playback: Playback, style: ProofStyle) -> None:
        self._playback, self._style = playback, style
        self._made_up = playback.runner.mangling.made_up
        self._usual: Nodes = [playback.runner.root]
        self._mangled: Nodes = self._usual
        self.moves: list[Move] = []

    def follow(self, move: Move, form: str, before: list[str], goals: list[_Goal]) -> None:
        if not (self._usual and self._mangled):
            raise _NotNamedError
        if move == ADMIT:
            self._take(move)
            return
        names = dict(zip(before, self._pinned(before, words(form)), strict=True))
        if not goals and self._usual[0].goals == 1:  # nothing depends on what it does
            self.moves.append(Move(binders.renamed(move.tactic, names), 0))
            self._usual, self._mangled = self._usual[1:], self._mangled[1:]
            return
        form = binders.renamed(form, names)
        for tactic in (
            *self._spellings(form, len(before), goals),
            binders.renamed(move.tactic, names),
        ):
            if all(
                self._contexts(tactic, goals, mangled=each) is not None for each in (False, True)
            ):
                self._take(Move(tactic, move.made))
                return
        raise _NotNamedError

    def _after(self, move: Move, *, mangled: bool) -> Nodes | None:
        """Some of Coq's own tactics fail under mangling. That is no matter if they name nothing."""
        playback, nodes = self._playback, self._mangled if mangled else self._usual
        left = playback.after(nodes, move, mangled=mangled, patient=True)
        if left is None and mangled and (usual := playback.after(nodes, move, patient=True)):
            before = playback.names(nodes, 1)[0]
            return usual if all(x == before for x in playback.names(usual, move.made)) else None
        return left

    def _take(self, move: Move) -> None:
        usual, mangled = (self._after(move, mangled=each) for each in (False, True))
        if usual is None or mangled is None:
            raise _NotNamedError
        self._usual, self._mangled = usual, mangled
        self.moves.append(move)

    def _pinned(self, before: list[str], mentioned: frozenset[str]) -> list[str]:
        """The first goal's hypotheses, once those that a move mentions have names."""
        for _ in range(len(mentioned) + 1):
            (usual,), (mangled,) = (
                self._playback.names(n, 1) for n in (self._usual, self._mangled)
            )
            if not len(before) == len(usual) == len(mangled):
                raise _NotNamedError
            nameless = (i for i, old in enumerate(before) if old in mentioned)
            if (at := next((i for i in nameless if self._made_up(mangled[i])), None)) is None:
                return usual
            names = [
                fresh(f"H{i}", {*usual}) if self._made_up(n) else n for i, n in enumerate(usual)
            ]
            for tactic in pinning(self._playback.runner, self._mangled[0], names, at):
                nodes = self._playback.after(self._mangled, Move(tactic, 1), mangled=True)
                if nodes and self._playback.names(nodes, 1)[0][at : at + 1] == [names[at]]:
                    self._take(Move(tactic, 1))
                    break
            else:
                break
        raise _NotNamedError

    def _contexts(self, tactic: str, goals: Sequence[_Goal], *, mangled: bool) -> Contexts | None:
        """None unless the tactic leaves goals like the old ones."""
        left = self._after(Move(tactic, len(goals)), mangled=mangled)
        found = None if left is None else self._playback.names(left, len(goals))
        return (
            found
            if found is not None and [*map(len, found)] == [len(g.names) for g in goals]
            else None
        )

    def _missing(self, contexts: Contexts, goals: Sequence[_Goal]) -> int:
        """How many hypotheses this move has left nameless, though they are mentioned."""
        old = self._playback.names(self._mangled, 1)[0]
        return sum(
            self._made_up(names[i]) and names[i] not in old
            for names, goal in zip(contexts, goals, strict=True)
            for i in goal.mentioned
        )

    def _spellings(self, form: str, known: int, goals: Sequence[_Goal]) -> Iterator[str]:
        """With no names if none is needed, or else in the first form that gives the most."""
        bare = binders.filled(binders.without_patterns(form), ())
        contexts = self._contexts(bare, goals, mangled=True)
        fewest = float("inf") if contexts is None else self._missing(contexts, goals)
        best = None
        for each in self._templates(form, known, goals) if fewest else ():
            slots = [f"slot'{n}" for n in range(each.count(SLOT))]
            probed = self._contexts(binders.filled(each, slots), goals, mangled=True)
            if probed is not None and (missing := self._missing(probed, goals)) < fewest:
                fewest, best = missing, (each, slots, probed)
            if not fewest:
                break
        yield self._named(*best, goals) if best else bare

    def _templates(self, form: str, known: int, goals: Sequence[_Goal]) -> Iterator[str]:
        growth = max(len(goal.names) for goal in goals) - known if goals else 0
        if SLOT in form:
            yield form
        yield from binders.other_templates(form, growth)
        verb, subject = binders.taken_apart(form) or ("", "")
        if verb.startswith("inversion"):
            arities = self._arities(subject)
            for equations in range(_MOST_EQUATIONS + 1) if arities else ():
                yield binders.with_branches(form, [arity + equations for arity in arities])
        elif verb:
            for branches in range(len(goals), max(0, len(goals) - _MOST_SIDE_GOALS - 1), -1):
                yield binders.with_branches(form, [growth + _SPARE_SLOTS] * branches)

    def _arities(self, fact: str) -> list[int]:
        """Of each constructor of a fact's type. `inversion` refuses a pattern that is too long."""
        node, playback = self._mangled[0], self._playback
        trial = playback.attempt(node, f"exfalso; destruct {fact}", mangled=True)
        if not trial:
            return []
        slots = [f"slot'{n}" for n in range(4 * _SPARE_SLOTS)]
        pattern = " | ".join([" ".join(slots)] * trial.made)
        trial = playback.attempt(node, f"exfalso; destruct {fact} as [{pattern}]", mangled=True)
        contexts = playback.names(trial.nodes, trial.made) if trial else []
        return [len({*names} & {*slots}) for names in contexts]

    def _named(self, form: str, slots: list[str], probed: Contexts, goals: Sequence[_Goal]) -> str:
        """Each slot gets the name that Coq would give it, in the file's style."""
        anonymous = binders.filled(form, ())
        usual = self._contexts(anonymous, goals, mangled=False)
        types = self._types(anonymous, len(goals)) if usual and self._style.describes else []
        old = self._playback.names(self._usual, 1)[0]
        defaults = usual or [goal.names for goal in goals]
        taken = (
            [
                goal.foreign
                | {name for name, seen in zip(names, shown, strict=True) if seen not in slots}
                for goal, names, shown in zip(goals, usual, probed, strict=True)
            ]
            if usual
            else [{*old, *goal.foreign} for goal in goals]
        )
        places = {s: [(g, c.index(s)) for g, c in enumerate(probed) if s in c] for s in slots}
        wanted = {s for s in slots if any(i in goals[g].mentioned for g, i in places[s])}
        chosen = []
        for slot in slots:
            if not places[slot] or (
                " as " in form and not _is_worth_naming(slot, form, probed, wanted)
            ):
                chosen.append("?")
                continue
            goal, at = places[slot][0]
            name = defaults[goal][at]
            name = self._style.hypothesis(name, types[goal].get(name, "") if types else "")
            chosen.append(name := fresh(name, {n for g, _ in places[slot] for n in taken[g]}))
            for goal, _ in places[slot]:
                taken[goal].add(name)
        return binders.filled(form, chosen)

    def _types(self, tactic: str, made: int) -> list[dict[str, str]]:
        trial = self._playback.attempt(self._usual[0], tactic)
        shown = self._playback.runner.goals.printed(trial.nodes)[:made] if trial else ()
        return [dict(line.partition(" : ")[::2] for line in each.hypotheses) for each in shown]


def _is_worth_naming(slot: str, form: str, probed: Contexts, wanted: set[str]) -> bool:
    """A short branch is named whole, if any of it is."""
    branch = {
        name for names in probed if slot in names for name in names if name.startswith("slot'")
    }
    is_short = len(branch) <= _MOST_NAMED and not form.startswith("inversion")
    is_equation = f"eqn:{SLOT}" in form and slot == f"slot'{form.count(SLOT) - 1}"
    return slot in wanted or (is_short and not is_equation and not wanted.isdisjoint(branch))
