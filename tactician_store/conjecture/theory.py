"""The helper lemmas that have been proved for one goal, and the script that states them."""

from collections.abc import Sequence
from typing import NamedTuple

from tactician_store.candidates.wording import renamed, words
from tactician_store.coq.protocol import Conjecture, GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.script.playback import Nodes, Playback
from tactician_store.script.script import ADMIT, Move
from tactician_store.syntax.names import fresh
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tree import parse

_STATING = (
    Shape("assert ( $name:NAME : $claim:ANY+ ) $_:ANY*"),
    Shape("have $name:NAME : $claim:~by+ $_:ANY*"),
)
_STATING_SECONDS = 0.2
_PRUNING_SECONDS = 1.0


class Helper(NamedTuple):
    """A lemma that stands inside a proof. Its `moves` start with only earlier helpers at hand."""

    name: str
    conjecture: Conjecture
    moves: tuple[Move, ...] = (ADMIT,)

    @property
    def stating(self) -> Move:
        return Move(f"assert ({self.name} : {self.conjecture.statement})", 2)

    def as_stated(self, moves: Sequence[Move]) -> str | None:
        """Its statement in a polished proof, unless it has gone from there."""
        found = (shape.fullmatch(parse(move.tactic)) for move in moves for shape in _STATING)
        own = (x for x in found if x and x.parts["name"].text == self.name)
        return next((each.parts["claim"].text for each in own), None)


class Stated(NamedTuple):
    """What stating a helper leaves."""

    helper: Helper
    own: GoalGroup  # its statement, with the goal's own hypotheses cleared
    rest: GoalGroup  # the goal, which now has it


class Theory:
    """`node` is the root with each of `helpers` as a hypothesis."""

    def __init__(self, runner: Runner, root: GoalGroup) -> None:
        self._runner, self.node = runner, root
        self._taken = set(runner.goals.hypothesis_names([root])[0])
        own = runner.recursion.local_names(root)
        # So a helper's proof does not depend on where it stands, and can become a lemma's as it is.
        self._clearing = [Move(f"clear {' '.join(own)}", 1)] if own else []
        self._goals: list[GoalGroup] = []  # of each helper
        self.helpers: list[Helper] = []

    @property
    def names(self) -> list[str]:
        return [helper.name for helper in self.helpers]

    def supposing(self, conjecture: Conjecture, node: GoalGroup) -> tuple[Helper, Nodes] | None:
        """A conjecture's own goal at a node, and the node with it. None if Coq refuses its text."""
        taken = {*self._taken, *self._runner.goals.hypothesis_names([node])[0]}
        for text in dict.fromkeys((conjecture.statement, conjecture.in_full)):
            helper = Helper(fresh(conjecture.name, taken), conjecture._replace(statement=text))
            for trial in self._runner.run(node, [helper.stating.tactic], _STATING_SECONDS):
                if len(trial.nodes) == 2 and not trial.nodes[0].has_evar:
                    return helper, trial.nodes
        return None

    def state(self, conjecture: Conjecture) -> Stated | None:
        if (supposed := self.supposing(conjecture, self.node)) is None:
            return None
        helper, (own, rest) = supposed
        for move in self._clearing:
            trials = self._runner.run(own, [move.tactic], _STATING_SECONDS)
            if not (trials and trials[0].nodes):
                return None
            own = trials[0].nodes[0]
        return Stated(helper, own, rest)

    def add(self, stated: Stated, moves: Sequence[Move]) -> None:
        self.helpers.append(stated.helper._replace(moves=tuple(moves)))
        self._goals.append(stated.own)
        self.node = stated.rest

    def recall(self, helpers: Sequence[Helper]) -> list[Conjecture]:
        """Add those of another goal's helpers whose proofs work here. Gives the others.

        A proof may fail only because a name that Coq chose for it has been taken since.
        """
        playback, others = Playback(self._runner, _PRUNING_SECONDS), []
        for helper in helpers:
            stated = self.state(helper.conjecture._replace(name=helper.name))
            if stated and _solves(playback, stated.own, helper.moves):
                self.add(stated, helper.moves)
            elif stated:
                others.append(helper.conjecture)
        return others

    def needed(self, moves: Sequence[Move], supposed: Stated | None = None) -> list[Helper]:
        """The helpers that a proof rests on: of `node`, or of the goal that `supposed` leaves."""
        playback = Playback(self._runner, _PRUNING_SECONDS)
        needed = self._used(playback, supposed.rest if supposed else self.node, moves, self.names)
        for at, helper in reversed(list(enumerate(self.helpers))):
            if helper.name in needed:
                needed |= self._used(playback, self._goals[at], helper.moves, self.names[:at])
        kept = [helper for helper in self.helpers if helper.name in needed]
        return kept + ([supposed.helper] if supposed else [])

    def renamed(
        self, helpers: Sequence[Helper], moves: Sequence[Move]
    ) -> tuple[list[Helper], list[Move]]:
        """A name needs no number once the helper that had the plain one has been left out."""
        names: dict[str, str] = {}
        for helper in helpers:
            names[helper.name] = fresh(helper.conjecture.name, {*self._taken, *names.values()})

        def in_moves(old: Sequence[Move]) -> list[Move]:
            return [Move(renamed(tactic, names), made) for tactic, made in old]

        new = [Helper(names[x.name], x.conjecture, tuple(in_moves(x.moves))) for x in helpers]
        return new, in_moves(moves)

    def script(self, helpers: Sequence[Helper], moves: Sequence[Move]) -> list[Move]:
        """A proof of the root."""
        script: list[Move] = []
        for helper in helpers:
            clearing = [] if helper.moves == (ADMIT,) else self._clearing
            script += [helper.stating, *clearing, *helper.moves]
        return [*script, *moves]

    @staticmethod
    def _used(
        playback: Playback, node: GoalGroup, moves: Sequence[Move], names: list[str]
    ) -> set[str]:
        """A tactic such as `congruence` uses a hypothesis without naming it, so Coq is asked."""

        def works_without(unused: list[str]) -> bool:
            return _solves(playback, node, [Move(f"clear {' '.join(unused)}", 1), *moves])

        named = {word for move in moves for word in words(move.tactic)}
        unused = [name for name in names if name not in named]
        if unused and not works_without(unused):
            unnamed, unused = unused, []
            for name in reversed(unnamed):
                unused += [name] * works_without([*unused, name])
        return set(names) - set(unused)


def _solves(playback: Playback, node: GoalGroup, moves: Sequence[Move]) -> bool:
    nodes: Nodes | None = [node]
    for move in moves:
        nodes = nodes and playback.after(nodes, move)
    return nodes == []
