"""The tools. Their docstrings are what agents read."""

import os
from collections.abc import Sequence
from typing import Annotated, Any

from mcp.server.mcpserver import Context
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import CallToolResult
from pydantic import Field

from tactician_store import (
    Diagnostic,
    FoundLemma,
    Outcome,
    ShownLemma,
    StoredProof,
    Suggestion,
    Target,
)
from tactician_store.find.finder import Query
from tactician_store.serve.agents import calls
from tactician_store.serve.agents.answers import (
    Goals,
    Listed,
    Resumed,
    Said,
    Sketch,
    Verified,
    answer,
)
from tactician_store.serve.agents.crew import Crew
from tactician_store.serve.agents.jobs import Job, Jobs

# Seconds for a whole call. The first on a file may have to compile what that requires.
_LIMIT = 600.0
_SEARCH_LIMIT = 3600.0
SAFE_WAIT = 45.0  # many clients give up after 60 s, whatever progress they are told of

# Not every client passes the server's instructions on, so the argument explains itself.
_WAIT = (
    f"Recommended: {SAFE_WAIT:g}. Answer within this many seconds. "
    "Unfinished work goes on, and `resume` gets the rest."
)
Wait = Annotated[float | None, Field(ge=0, description=_WAIT)]


class Tools:
    def __init__(
        self, crew: Crew, reminders: Sequence[str], *, may_write: bool, wait: float | None
    ) -> None:
        self._crew, self._reminders, self._jobs = crew, reminders, Jobs()
        self._may_write, self._wait = may_write, wait
        self._named = {".": None}  # the files that calls have named, whose projects are open

    async def goal(
        self,
        context: Context,
        file: str,
        line: int,
        limit: float = _LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Goals]:
        """The goals before the first tactic on `line` (from 1) of a saved .v file.

        The line of a lemma's statement gives its first goal, and that of `Admitted` what is left.
        `definitions` has those that the first goal mentions.
        """
        return await self.run(context, file, line, "", limit=limit, full=full, wait=wait)

    async def run(
        self,
        context: Context,
        file: str,
        line: int,
        script: str,
        timeout: float = 10,
        limit: float = _LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Goals]:
        """Run tactics, bullets and braces from the goals that `goal` gives, for `timeout` seconds.

        Gives the goals that they leave. `prospects` has a `tactic` for each that one tactic closes,
        and a `counterexample` for each that is false. If a sentence fails, `error` has Coq's
        message, `advice` any right name or missing Require, and the goals are those before it.
        `finished` says that Coq accepts the whole proof. Nothing is kept between calls, so send the
        whole script each time. The file is not changed.
        """
        self._note(file)
        job = Job(limit, is_list=False)
        return await self._ask(context, job, wait, full, calls.run, file, line, script, timeout)

    async def query(
        self,
        context: Context,
        file: str,
        line: int,
        command: str,
        script: str = "",
        timeout: float = 10,
        limit: float = _LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Said]:
        """Run one Search, Check, Print, About, Locate or Compute at `line` of a saved .v file.

        In a proof it sees the hypotheses of `goal`, or those after `script`. Elsewhere it sees all
        up to the end of the line. `output` has what Coq prints. No state and no file is changed.
        """
        self._note(file)
        job, asked = Job(limit, is_list=False), ((file, line), command, script, timeout)
        return await self._ask(context, job, wait, full, calls.query, *asked)

    async def check(
        self,
        context: Context,
        file: str,
        limit: float = _LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Listed[Diagnostic]]:
        """Every error and every open proof of a saved .v file, in order, each with its goals.

        `kind` is "error", or "open" for an `admit` or an Admitted. An empty list means neither.
        """
        self._note(file)
        return await self._ask(context, Job(limit), wait, full, calls.check, file)

    async def fill(
        self,
        context: Context,
        file: str,
        line: int,
        script: str | None = None,
        timeout: float = 10,
        write: bool = False,
        limit: float = _SEARCH_LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Sketch]:
        """Close or refute each hole of a sketch. This is the quickest way to a long proof.

        Write only the inductions, case splits and `assert`s in `script`, with `admit` for the rest.
        It runs as in `run`; without it, the lemma's own text is the sketch. Each `admit` and each
        goal that is left gets `timeout` seconds. The answer's `script` has the proofs in place.
        `finished` says that Coq's kernel accepts the lemma with it. `holes` has each goal that is
        left, with a `counterexample` if it is false, or a `message` with a lemma that would do.
        With `write`, a finished proof goes into the file, and so does what was filled of the
        lemma's own text.
        """
        self._check(write)
        self._note(file)
        job, asked = Job(limit, is_list=False, write=write), ((file, line), script, timeout, write)
        return await self._ask(context, job, wait, full, calls.fill, *asked)

    async def verify(
        self,
        context: Context,
        file: str,
        name: str,
        limit: float = _LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Verified]:
        """Whether plain Coq has `accepted` a lemma of a saved .v file. Call it before you finish.

        `assumptions` has the axioms and admitted lemmas under it. `same_statement` is false if the
        statement, or a definition under it, differs from the stored one, and `changes` says how.
        It is null if the store does not have the lemma.
        """
        self._note(file)
        job = Job(limit, is_list=False)
        return await self._ask(context, job, wait, full, calls.verify, file, name)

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
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Listed[Suggestion]]:
        """Coq tactics for a goal, best first, and a whole proof first if a brief search finds one.

        Give `file` (a saved .v file) and `line` (from 1) for the goal before the first tactic on
        that line: each tactic is then run, and `goals` holds what it leaves, [] if it closes the
        goal. `proof` is a checked proof of the goal that starts with the tactic. Or give `goal`, a
        Coq term or a goal with its hypotheses, and in `requires` the modules to import for it; then
        nothing is run. `imports` holds any sentences that a tactic needs first. If `origin` is
        "similar", `sources` are like goals on which the tactic worked.
        """
        self._note(file)
        asked = file, line, goal, requires or ()
        return await self._ask(context, Job(limit), wait, full, calls.suggest, asked, k)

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
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Listed[StoredProof]]:
        """Whole proofs of statements like that of the lemma on `line`, or like `goal`. Often none.

        Give `file` and `line`, or `goal` and `requires`, as for suggest. `source` has the text.
        """
        self._note(file)
        asked = file, line, goal, requires or ()
        return await self._ask(context, Job(limit), wait, full, calls.similar_proofs, asked, k)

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
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Listed[Outcome]]:
        """Search for a proof of the lemma on `line` of a saved .v file, or of every Admitted one.

        With `script`, even an empty one, the search starts from what `run` leaves. `timeout` is
        seconds for each lemma. `proof` is all the text for between `Proof.` and `Qed.`, which Coq's
        kernel has accepted. With `write`, it replaces an Admitted or broken proof in the file, and
        `written` and `unwritten` say which proofs did.
        An unproved lemma may have a `counterexample`, or a `partial` proof with its `goals`, and
        its `message` may state a lemma from which it follows.
        """
        self._check(write)
        self._note(file)
        job, asked = Job(limit, write=write), (Target(file, line), timeout, script, write)
        return await self._ask(context, job, wait, full, calls.prove, *asked)

    async def repair(
        self,
        context: Context,
        file: str,
        line: int | None = None,
        timeout: float = 10,
        write: bool = False,
        limit: float = _SEARCH_LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Listed[Outcome]]:
        """Mend the proofs that no longer compile in a file or folder, or the one on `line`.

        `mended` lists the changes, and `proof` is the whole new text. With `write`, it is put in,
        and `written` and `unwritten` say which proofs were.
        """
        self._check(write)
        self._note(file)
        job, asked = Job(limit, write=write), (Target(file, line), timeout, write)
        return await self._ask(context, job, wait, full, calls.repair, *asked)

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
        wait: Wait = None,
        pattern: str = "",
        offset: int = 0,
    ) -> Annotated[CallToolResult, Listed[FoundLemma]]:
        """Lemmas and definitions of the open project and all stored ones, each with its Require.

        The name or the statement has the words of `text`. The statement has a part like `pattern`,
        such as `length (_ ++ _)` or `|- ?a + ?b = _`, and mentions each of `about`. The proof names
        each of `uses`. Give any of these. `written` is the name to use after the Require.
        """
        query = Query(text, about or (), uses or (), pattern, projects or ())
        asked = query, k, offset, list(self._named)
        return await self._ask(context, Job(limit), wait, full, calls.find, *asked)

    async def show(
        self,
        context: Context,
        name: str,
        projects: list[str] | None = None,
        limit: float = _LIMIT,
        full: bool = False,
        wait: Wait = None,
    ) -> Annotated[CallToolResult, Listed[ShownLemma]]:
        """A lemma, definition or tactic of the open project or the store, with its whole text.

        It also gives what the proof uses, and what uses it.
        """
        asked = name, projects or (), list(self._named)
        return await self._ask(context, Job(limit), wait, full, calls.show, *asked)

    async def resume(
        self,
        context: Context,
        job: str,
        wait: Wait = None,
        stop: bool = False,
        skip: Annotated[int, Field(ge=0)] = 0,
        full: bool = False,
    ) -> Annotated[CallToolResult, Resumed]:
        """Go on with the `job` of an answer that was `running` or `shortened`. Nothing is redone.

        Waits until the work ends, or for `wait` seconds, by default a safe number. The answer is
        that of the tool that started it, with all results so far but the first `skip`.
        With `stop`, the work is ended first.
        """
        found = self._jobs.named(job)
        if stop:
            found.call_off()
        await found.wait(context, next(x for x in (wait, self._wait, SAFE_WAIT) if x is not None))
        return self._answer(found, full, skip)

    async def _ask(
        self,
        context: Context,
        job: Job,
        wait: float | None,
        full: bool,
        call: calls.Call,
        *arguments: Any,
    ) -> CallToolResult:
        self._crew.start(job, call, *arguments)
        try:
            await job.wait(context, self._wait if wait is None else wait)
        except BaseException:  # as when it is cancelled, and then nobody learns the job's name
            job.call_off()
            raise
        return self._answer(job, full)

    def _answer(self, job: Job, full: bool, skip: int = 0) -> CallToolResult:
        result = answer(job, self._reminders, full=full, skip=skip, ahead=self._crew.ahead_of(job))
        if "job" in result.structured_content:
            self._jobs.keep(job)
        return result

    def _note(self, file: str | None) -> None:
        if file and os.path.exists(file):
            self._named[file] = None

    def _check(self, write: bool) -> None:
        if write and not self._may_write:
            raise ToolError(
                "This server may not change files. Call again without `write` and edit the file "
                "yourself, or have the user start the server with --allow-write."
            )
