"""The MCP server."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import CallToolResult, InputRequiredResult, TextContent, ToolAnnotations

from tactician_store import (
    Outcome,
    SearchSettings,
    Store,
    StoredProof,
    Suggestion,
    TacticianStoreError,
    Target,
)
from tactician_store.store import URL_VARIABLE, describe

# MCP clients give a server only a few of the user's variables.
_NOT_CHOSEN = (
    f"No --db or {URL_VARIABLE} reached this server. If another store is meant, "
    "name it in the `args` or `env` of the MCP client's configuration."
)


class _Tools:
    """Their docstrings are what agents read."""

    def __init__(self, url: str | None) -> None:
        self._url, self._lock = url, threading.Lock()
        self.opened: Store | None = None

    def suggest(
        self,
        file: str | None = None,
        line: int | None = None,
        goal: str | None = None,
        requires: list[str] | None = None,
        k: int = 10,
    ) -> list[Suggestion]:
        """Coq tactics that worked on similar goals, best first, each with where it worked.

        Give `file` (a saved .v file) and `line` (from 1) for the goal before the first tactic on
        that line: each tactic is then run, and `goals` holds what it leaves, [] if it closes the
        goal. Or give `goal`, one Coq term, and in `requires` the modules to import for it.
        `imports` holds any sentences that a tactic needs first.
        """
        return self._suggest(file, line, goal, requires, k)

    def similar_proofs(
        self,
        file: str | None = None,
        line: int | None = None,
        goal: str | None = None,
        requires: list[str] | None = None,
        k: int = 3,
    ) -> list[StoredProof]:
        """Whole stored proofs in which a goal like this one came up, with the goal at each step.

        Give `file` and `line`, or `goal` and `requires`, as for suggest.
        """
        alike = self._suggest(file, line, goal, requires, min(8 * k, 1000), "tfidf")
        proofs: dict[tuple[str, str, str], StoredProof] = {}
        with self._store() as store:
            for source in (source for each in alike for source in each.sources[:1]):
                if (
                    len(proofs) < k
                    and (key := (source.project, source.file, source.lemma)) not in proofs
                ):
                    with suppress(TacticianStoreError):  # it is in a file that is not stored
                        proof = store.proof(source.project, source.file, source.line)
                        if proof.lemma.rpartition(".")[2] == source.lemma:
                            proofs[key] = proof
        return list(proofs.values())

    def prove(self, file: str, line: int | None = None, timeout: float = 10) -> list[Outcome]:
        """Search for a proof of the lemma on `line` of a saved .v file, or of every Admitted one.

        `timeout` is seconds for each lemma. `proof` is text for between `Proof.` and `Qed.`, which
        Coq's kernel has accepted. The file is not changed.
        """
        with self._store() as store:
            return list(store.prove([Target(file, line)], SearchSettings(timeout=timeout)))

    def _suggest(
        self,
        file: str | None,
        line: int | None,
        goal: str | None,
        requires: list[str] | None,
        k: int,
        predictor: str = SearchSettings().predictor,
    ) -> list[Suggestion]:
        with self._store() as store:
            if goal is not None and file is None:
                return store.suggest_for_goal(
                    goal, requires=requires or (), k=k, predictor=predictor
                )
            if goal is None and file is not None and line is not None:
                check = predictor == SearchSettings().predictor
                return store.suggest(file, line, k=k, predictor=predictor, check=check)
        raise ToolError("Give either file and line, or goal.")

    @contextmanager
    def _store(self) -> Iterator[Store]:
        """It is opened at the first call, so that the agent is told if that fails."""
        try:
            with self._lock:
                self.opened = self.opened or Store(self._url)
            yield self.opened
        except (TacticianStoreError, OSError) as error:
            raise ToolError(str(error)) from None


class _Server(MCPServer[None]):
    """Says which store it uses. If nobody chose that store, so does every answer."""

    def __init__(self, url: str | None) -> None:
        try:
            notice = f"tactician-store is using {describe(url)}."
        except TacticianStoreError as error:  # each call fails likewise, where the agent sees it
            notice = f"tactician-store has no store: {error}"
        self._reminder = None if url else f"{notice} {_NOT_CHOSEN}"
        super().__init__(
            "tactician-store",
            instructions=self._reminder or notice,
            version=version("tactician-store"),
            log_level="WARNING",
        )

    async def call_tool(self, *call: Any, **details: Any) -> CallToolResult | InputRequiredResult:
        try:
            result = await super().call_tool(*call, **details)
        except ToolError as error:
            if self._reminder:
                error.args = (f"{error}\n{self._reminder}",)
            raise
        if self._reminder and isinstance(result, CallToolResult):
            result.content.append(TextContent(type="text", text=self._reminder))
        return result


def serve(url: str | None) -> None:
    """Until standard input closes."""
    url = url or os.environ.get(URL_VARIABLE) or None
    tools, server = _Tools(url), _Server(url)
    print(server.instructions, file=sys.stderr)  # which clients keep as the server's log
    for tool in (tools.suggest, tools.similar_proofs, tools.prove):
        server.add_tool(tool, annotations=ToolAnnotations(read_only_hint=True))
    try:
        server.run("stdio")
    finally:
        if tools.opened:
            tools.opened.close()
