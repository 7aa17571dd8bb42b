"""The process that Coq consults. `coq_plugin/editor/assistant.ml` is the other end."""

import gc
import os
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

from tactician_store.coq import protocol
from tactician_store.coq.decoding import add_proof
from tactician_store.coq.runner import REFUTED_SECONDS, REFUTING_SECONDS, Runner
from tactician_store.coq.session import Focus
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.predict.prediction import Predictor
from tactician_store.records import Recording
from tactician_store.replay.replay import Replay
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import assumptions_remark, counterexample_remark, origin_remarks
from tactician_store.script.judge import Judge
from tactician_store.script.polish import OVERTIME_SECONDS
from tactician_store.script.script import Script, in_braces, with_bullets
from tactician_store.script.style import ProofStyle
from tactician_store.search import guided
from tactician_store.search.problem import Problem
from tactician_store.serve.editor.buffer import Buffer
from tactician_store.session.knowledge import Above
from tactician_store.settings import DEFAULT_PREDICTOR, SearchSettings
from tactician_store.suggest.evidence import with_evidence
from tactician_store.suggest.ranking import Query, offers
from tactician_store.suggest.text import suggestion_lines

_COUNT = 8
_CHECK_SECONDS = 0.04
_AUDIT_SECONDS = 5.0


@dataclass(frozen=True)
class Call:
    call: str  # "suggest" or "synth"
    seconds: int | None
    allowed: float | None  # the seconds that are left of a `Timeout` around it
    hints: list[str]
    lemma: str
    is_placed: bool  # whether the goal is part of the proof's term yet
    mode: str
    path: str
    module: str
    loaded: list[str]
    proofs: list[int]
    previous: str | None


class _Caller:
    """The user's Coq. It cannot be replaced, so no request has a watchdog."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def receive(self) -> dict[str, Any]:
        if not (line := self._incoming.readline()).endswith(b"\n"):
            raise EOFError
        return protocol.decode(line)

    def send(self, request: protocol.Request) -> None:
        self._outgoing.write(protocol.encode(request))
        self._outgoing.flush()

    def ask(self, request: protocol.Request, seconds: float = 0) -> Any:
        self.send(request)
        if "error" in (message := self.receive()):
            raise CoqError("Coq", None, message["error"])
        return message["reply"]


class _Assistant:
    def __init__(self, coq: _Caller) -> None:
        self._coq, self._buffer, self._has_agreed = coq, Buffer(), False
        self._proofs: dict[int, Any] = {}
        self._earlier, self._above = Recording(), Above.recorded("", Recording())

    def advise(self, call: Call) -> tuple[str, list[str]]:
        """A tactic to run or "", and lines to print."""
        if not self._has_agreed:
            protocol.check_agreement(self._coq.ask(protocol.Hello()))
            self._has_agreed = True
        self._follow(call.module, call.proofs)
        (buffer := self._buffer).update(call.loaded)
        lemma = ".".join(filter(None, (call.path, call.lemma)))
        predictor = buffer.knowledge.predictor(DEFAULT_PREDICTOR, buffer.view, self._above, lemma)
        script, lines = (self._synth if call.call == "synth" else self._suggest)(call, predictor)
        if problem := buffer.problem:
            lines.insert(0, f"Learning only from the proofs above: {problem}")
        return script, lines

    def _follow(self, module: str, keys: list[int]) -> None:
        if (module, keys) != (self._above.module, list(self._proofs)):
            self._proofs = {
                k: self._proofs.get(k) or self._coq.ask(protocol.Proof(k)) for k in keys
            }
            self._earlier = Recording()
            for sent in self._proofs.values():
                add_proof(self._earlier, sent)
            self._above = Above.recorded(module, self._earlier)

    def _suggest(self, call: Call, predictor: Predictor) -> tuple[str, list[str]]:
        seconds, buffer = _seconds(call, _CHECK_SECONDS), self._buffer
        files = buffer.knowledge.files(buffer.view)
        runner = Runner(self._coq, seconds + 60, found=True)
        focus = Focus(runner.goal(runner.root), call.lemma, call.previous, call.mode)
        query = Query(
            _COUNT,
            "store",
            DEFAULT_PREDICTOR,
            check_seconds=max(seconds, 0.001),
            hints=tuple(call.hints),
            needs_source=False,
        )
        found = offers(runner, focus, predictor, files, query)
        suggestions = with_evidence(
            buffer.database, predictor.corpus, found, files, self._earlier, ("", "")
        )
        lines = [text for text, _ in suggestion_lines(suggestions, with_goals=False)]
        return "", lines or ["No tactic was found to work here. Give it longer: Suggest 2."]

    def _synth(self, call: Call, predictor: Predictor) -> tuple[str, list[str]]:
        seconds, began = _seconds(call, SearchSettings().timeout), time.monotonic()
        runner = Runner(self._coq, seconds, found=True)
        values = runner.counterexample(runner.root, min(REFUTING_SECONDS, seconds / 4))
        if values is not None:
            runner.end_within(REFUTED_SECONDS)
        style = ProofStyle.of_tactics([each.text for each in self._earlier.tactics.values()])
        judge = Judge.of_tactic(runner, style)
        required = dict.fromkeys(self._buffer.view.requirements)
        replay = Replay(
            predictor, Surroundings(self._buffer.database, name=call.lemma, required=required)
        )
        problem = Problem(judge, predictor, call.lemma, hints=tuple(call.hints), replay=replay)
        overtime = OVERTIME_SECONDS if call.allowed is None else 0
        script = guided.search(problem._replace(overtime=overtime))
        took = f"{time.monotonic() - began:.1f} s"
        if script is None:
            advice = judge.advice or "Try: synth SECONDS using LEMMA, LEMMA"
            advice = advice if values is None else counterexample_remark(values, "goal")
            return "", [f"synth found no proof in {took}. {advice}"]
        lines = [f"synth found a proof in {took}. Replace it with:", *_written(script, style)]
        if not call.is_placed:
            lines = [
                f"synth closed this part of a term in {took}. Replace it with:",
                f"{script.text}.",
                "If the term is recursive, Qed may still refuse it.",
            ]
        lines += origin_remarks(replay.origins())
        # The user's Coq waits anyway, so this is not cut short with the search.
        runner.extend(_AUDIT_SECONDS)
        if remark := assumptions_remark(judge.assumptions(script)):
            lines.append(remark)
        return script.text, lines


def _written(script: Script, style: ProofStyle) -> list[str]:
    """As sentences, in braces if they branch, since any bullet may be open around them."""
    lines = (with_bullets(script.moves, style=style) or "").split("\n")
    if len(lines) == 1:
        return [f"{script.text}."]
    if any(move.made > 1 for move in script.moves):
        lines = in_braces(lines)
    return [*lines, "Inside another tactic, write:", f"  {script.text}"]


def _seconds(call: Call, default: float) -> float:
    asked = default if call.seconds is None else call.seconds
    return asked if call.allowed is None else min(asked, call.allowed)


def main() -> None:
    coq = _Caller(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # so that nothing printed disturbs the pipe
    assistant = _Assistant(coq)
    gc.freeze()  # what was imported need not be looked through again and again
    with suppress(EOFError, BrokenPipeError):
        while True:
            call = Call(**coq.receive())
            try:
                script, lines = assistant.advise(call)
            except BrokenPipeError:
                raise
            except (TacticianStoreError, OSError) as error:
                script, lines = "", [str(error)]
            coq.send(protocol.Advice(script, "\n".join(lines)))
    os._exit(0)  # a flush would fail again
