"""From moves to text that Coq accepts where it is to stand."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, Self

from tactician_store.coq.runner import Runner
from tactician_store.coq.verdict import Accepted, Refused, Verdict
from tactician_store.script.atoms import atoms
from tactician_store.script.blemishes import added
from tactician_store.script.naming import with_names
from tactician_store.script.playback import Playback
from tactician_store.script.script import Move, Script, tactic_layouts
from tactician_store.script.style import ProofStyle

Layouts = Callable[[Sequence[Move]], Iterable[str]]


class Check(Protocol):
    def __call__(self, text: str, /, *, audit: bool = False) -> Verdict: ...


class ScriptChecker:
    """Where the file mangles names, search runs as if it did not, and `verdict` names them."""

    def __init__(
        self,
        runner: Runner,
        layouts: Layouts,
        check: Check,
        admitting: Check | None = None,
        style: ProofStyle | None = None,
        own_text: bytes = b"",
    ) -> None:
        """`admitting` checks a proof that gives goals up. `own_text` is what the author wrote."""
        self._own_text = own_text
        self.runner, self._layouts, self._check = runner, layouts, check
        self._admitting, self.style = admitting or check, style or ProofStyle()
        self._undeclared: tuple[str, ...] = ()
        runner.name_as_usual()

    @classmethod
    def of_tactic(cls, runner: Runner, style: ProofStyle | None = None) -> Self:
        """For one goal, whose proof is to be one tactic."""
        return cls(runner, tactic_layouts, runner.checker.tactic, style=style)

    @property
    def advice(self) -> str | None:
        """What the user can do about proofs that were found and refused."""
        if not self._undeclared:
            return None
        names = " ".join(self._undeclared)
        return (
            f"Search found a proof that needs {names}, which `Proof using` leaves out here. "
            f"To allow that, write `Proof using {names}`, with any that it names now."
        )

    def verdict(self, moves: Sequence[Move]) -> Script | Refused:
        """The moves in the first layout that Coq accepts, or else why it refuses the first."""
        return self._verdict(moves, self._check)

    def unfinished(self, moves: Sequence[Move]) -> Script | None:
        """For moves that give some goals up."""
        script = self._verdict(moves, self._admitting)
        return script if isinstance(script, Script) else None

    def _verdict(self, moves: Sequence[Move], check: Check) -> Script | Refused:
        named: Sequence[Move] | None = moves
        if self.runner.mangling.is_set and moves:
            playback = Playback(self.runner, self.runner.seconds_left())
            if not playback.works_mangled(moves):
                named = with_names(playback, atoms(playback, moves), self.style)
        refusals = []
        for text in () if named is None else dict.fromkeys(self._layouts(named)):
            if isinstance(verdict := check(text), Accepted):
                return self._script(text, named or (), verdict)
            if verdict.undeclared:
                self._undeclared = self._undeclared or verdict.undeclared
                return verdict
            refusals.append(verdict)
        return refusals[0] if refusals else Refused("It cannot be written here.")

    def accepted(self, moves: Sequence[Move]) -> Script | None:
        script = self.verdict(moves)
        return script if isinstance(script, Script) else None

    def accepted_text(self, text: str, moves: Sequence[Move]) -> Script | None:
        """For a proof that is laid out already."""
        if isinstance(verdict := self._check(text), Accepted):
            return self._script(text, moves, verdict)
        return None

    def assumptions(self, script: Script) -> tuple[str, ...] | None:
        """The axioms and admitted lemmas under a script, or None if time runs out."""
        verdict = self._check(script.text, audit=True)
        return verdict.assumptions if isinstance(verdict, Accepted) else None

    def _script(self, text: str, moves: Sequence[Move], verdict: Accepted) -> Script:
        moves, blemishes = tuple(moves), added(verdict.blemishes, self._own_text)
        return Script(text, moves, verdict.ending, verdict.variables, moves, len(moves), blemishes)
