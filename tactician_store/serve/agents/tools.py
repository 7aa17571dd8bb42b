"""The tools. Their docstrings are what agents read."""

from mcp.server.mcpserver import Context
from mcp.server.mcpserver.exceptions import ToolError

from tactician_store import (
    FoundLemma,
    OpenGoals,
    Outcome,
    ShownLemma,
    StoredProof,
    Suggestion,
    Target,
)
from tactician_store.serve.agents import calls
from tactician_store.serve.agents.crew import Crew

# Seconds for a whole call. The first on a file may have to compile what that requires.
_LIMIT = 600.0
_SEARCH_LIMIT = 3600.0


class Tools:
    """The server reads `full`, when it has a tool's answer."""

    def __init__(self, crew: Crew, *, may_write: bool) -> None:
        self._ask, self._may_write = crew.ask, may_write

    async def goal(
        self, context: Context, file: str, line: int, limit: float = _LIMIT, full: bool = False
    ) -> OpenGoals:
        """The goals before the first tactic on `line` (from 1) of a saved .v file.

        The line of a lemma's statement gives its first goal, and that of `Admitted` what is left.
        """
        return await self.run(context, file, line, "", limit=limit)

    async def run(
        self,
        context: Context,
        file: str,
        line: int,
        script: str,
        timeout: float = 10,
        limit: float = _LIMIT,
        full: bool = False,
    ) -> OpenGoals:
        """Run tactics, bullets and braces from the goals that `goal` gives, for `timeout` seconds.

        Gives the goals that they leave. If a sentence fails, `error` has Coq's message, and the
        goals are those before it. `finished` says that Coq accepts the whole proof. Nothing is kept
        between calls, so send the whole script each time. The file is not changed.
        """
        goals: list[OpenGoals] = await self._ask(
            context, limit, calls.run, file, line, script, timeout
        )
        return goals[0]

    async def suggest(
        self,
        context: Context,
        file: str | None = None,
        line: int | None = None,
        goal: str | None = None,
        requires: list[str] | None = None,
        k: int = 10,
        limit: float = _LIMIT,
        full: bool = False,
    ) -> list[Suggestion]:
        """Coq tactics that worked on similar goals, best first, each with where it worked.

        Give `file` (a saved .v file) and `line` (from 1) for the goal before the first tactic on
        that line: each tactic is then run, and `goals` holds what it leaves, [] if it closes the
        goal. Or give `goal`, a Coq term or a goal with its hypotheses, and in `requires` the
        modules to import for it. `imports` holds any sentences that a tactic needs first.
        """
        return await self._ask(context, limit, calls.suggest, (file, line, goal, requires or ()), k)

    async def similar_proofs(
        self,
        context: Context,
        file: str | None = None,
        line: int | None = None,
        goal: str | None = None,
        requires: list[str] | None = None,
        k: int = 3,
        limit: float = _LIMIT,
        full: bool = False,
    ) -> list[StoredProof]:
        """Whole stored proofs in which a goal like this one came up, with the goal at each step.

        Give `file` and `line`, or `goal` and `requires`, as for suggest.
        """
        asked = file, line, goal, requires or ()
        return await self._ask(context, limit, calls.similar_proofs, asked, k)

    async def prove(
        self,
        context: Context,
        file: str,
        line: int | None = None,
        timeout: float = 10,
        script: str | None = None,
        write: bool = False,
        limit: float = _SEARCH_LIMIT,
        full: bool = False,
    ) -> list[Outcome]:
        """Search for a proof of the lemma on `line` of a saved .v file, or of every Admitted one.

        With `script`, even an empty one, the search starts from what `run` leaves. `timeout` is
        seconds for each lemma. `proof` is all the text for between `Proof.` and `Qed.`, which Coq's
        kernel has accepted. With `write`, it replaces an Admitted or broken proof in the file.
        An unproved lemma may have a `counterexample`, or a `partial` proof with its `goals`.
        """
        self._check(write)
        return await self._ask(
            context, limit, calls.prove, Target(file, line), timeout, script, write
        )

    async def repair(
        self,
        context: Context,
        file: str,
        line: int | None = None,
        timeout: float = 10,
        write: bool = False,
        limit: float = _SEARCH_LIMIT,
        full: bool = False,
    ) -> list[Outcome]:
        """Mend the proofs that no longer compile in a file or folder, or the one on `line`.

        `mended` lists the changes, and `proof` is the whole new text. With `write`, it is put in.
        """
        self._check(write)
        return await self._ask(context, limit, calls.repair, Target(file, line), timeout, write)

    async def find(
        self,
        context: Context,
        text: str = "",
        about: list[str] | None = None,
        uses: list[str] | None = None,
        projects: list[str] | None = None,
        k: int = 15,
        limit: float = _LIMIT,
        full: bool = False,
    ) -> list[FoundLemma]:
        """Lemmas of all stored projects, best first, each with the Require that it needs.

        The name holds `text` or nearly does, the statement mentions each of `about`, and the proof
        names each of `uses`. Give any of the three. A name may be short or qualified.
        """
        conditions = about or (), uses or (), projects or ()
        return await self._ask(context, limit, calls.find, text, *conditions, k)

    async def show(
        self,
        context: Context,
        name: str,
        projects: list[str] | None = None,
        limit: float = _LIMIT,
        full: bool = False,
    ) -> list[ShownLemma]:
        """The stored lemmas of a name, each with its proof, what it uses and what uses it."""
        return await self._ask(context, limit, calls.show, name, projects or ())

    def _check(self, write: bool) -> None:
        if write and not self._may_write:
            raise ToolError(
                "This server may not change files. Call again without `write` and edit the file "
                "yourself, or have the user start the server with --allow-write."
            )
