"""The process that the user's own Coq consults."""

import gc
import os
import sys
from contextlib import suppress
from dataclasses import replace

from tactician_store.budget import LOOK_AHEAD_SECONDS
from tactician_store.coq import protocol
from tactician_store.coq.protocol import Advice
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus
from tactician_store.errors import TacticianStoreError
from tactician_store.predict.prediction import Predictor
from tactician_store.results import assumptions_remark, origin_remarks, warning_remarks
from tactician_store.script.style import ProofStyle
from tactician_store.serve.editor.buffer import Buffer
from tactician_store.serve.editor.caller import Caller, Interrupted
from tactician_store.settings import DEFAULT_PREDICTOR, SearchSettings
from tactician_store.suggest.evidence import Evidence
from tactician_store.suggest.query import Query
from tactician_store.suggest.ranking import offers
from tactician_store.suggest.text import suggestion_lines
from tactician_store.syntax.lexer import as_comment
from tactician_store.synth.call import Call
from tactician_store.synth.journal import Journal
from tactician_store.synth.searching import Answer, Sources, Synth
from tactician_store.synth.wording import as_sentences, quick_fix

_COUNT = 8
_LEAST_CHECK_SECONDS = 0.04


class _Assistant:
    def __init__(self, coq: Caller) -> None:
        self._coq, self._buffer, self._has_agreed = coq, Buffer(), False
        self._journal, self._search = Journal(), Synth(SearchSettings())
        self._last = "", ""  # `Fill` calls once for each hole

    def advise(self, call: Call) -> Advice:
        if not self._has_agreed:
            protocol.check_agreement(self._coq.ask(protocol.Hello()))
            self._has_agreed = True
        self._journal.follow(self._coq, call)
        (buffer := self._buffer).update(call.loaded)
        predictor = buffer.memories.predictor(
            DEFAULT_PREDICTOR, buffer.view, self._journal.above, call.full_name
        )
        answer = {"suggest": self._suggest, "synth": self._synth, "fill": self._fill}[call.call]
        advice = answer(call, predictor)
        is_told, self._last = self._last == ("fill", call.lemma), (call.call, call.lemma)
        if (problem := buffer.problem) and not (is_told and call.call == "fill"):
            advice.message = f"Learning only from the proofs above: {problem}\n{advice.message}"
        return advice

    def _suggest(self, call: Call, predictor: Predictor) -> Advice:
        seconds, buffer = call.seconds_or(LOOK_AHEAD_SECONDS), self._buffer
        files, earlier = buffer.memories.files(buffer.view), self._journal.recording
        runner = Runner(self._coq, seconds + 60, found=True)
        focus = Focus(runner.goals.first(runner.root), call.lemma, call.previous, call.mode)
        query = Query(_COUNT, "store", DEFAULT_PREDICTOR, hints=tuple(call.hints)).checked(seconds)
        query = replace(query, check_seconds=max(seconds, _LEAST_CHECK_SECONDS))
        style = ProofStyle.of_tactics([each.text for each in earlier.tactics.values()])
        found = offers(runner, focus, predictor, files, query, style=style)
        evidence = Evidence(buffer.database, predictor, files, earlier)
        suggestions = evidence.suggestions(found)
        lines = list(suggestion_lines(suggestions, with_goals=False))
        if "idetop" in call.program:
            # CoqIDE's pane has about nine lines. It scrolls towards the end of a message, and
            # stops halfway through a long one.
            lines = [line for line in reversed(lines) if line[1]]
        listed = "\n".join(text for text, _ in lines)
        return Advice("", listed or "No tactic was found to work here. Give it longer: Suggest 5.")

    def _searched(self, call: Call, predictor: Predictor) -> Answer:
        sources = Sources(predictor, self._buffer.view.requirements, self._journal.recording)
        return self._search.answer(self._coq, call, sources)

    def _fill(self, call: Call, predictor: Predictor) -> Advice:
        """Braces make a proof that branches fit in place of any `admit.`"""
        answer = self._searched(call, predictor)
        if (script := answer.script) is None:
            lines = [as_comment(f"No proof in {answer.seconds:.1f} s. {answer.advice}")]
        else:
            remarks = *warning_remarks(script.blemishes), assumptions_remark(answer.assumptions)
            lines = as_sentences(script, answer.style, None)
            lines += map(as_comment, filter(None, remarks))
        return Advice("", "\n".join(f"  {line}" for line in lines))

    def _synth(self, call: Call, predictor: Predictor) -> Advice:
        answer = self._searched(call, predictor)
        took = f"{answer.seconds:.1f} s"
        if (script := answer.script) is None:
            return Advice("", f"synth found no proof in {took}. {answer.advice}")
        written = as_sentences(script, answer.style, call.bullets)
        lines = [f"synth found a proof in {took}. Replace it with:", *written]
        if written != [f"{script.text}."]:
            lines += ["Inside another tactic, write:", f"  {script.text}"]
        if not call.is_placed:
            lines = [
                f"synth closed this part of a term in {took}. Replace it with:",
                f"{script.text}.",
                "If the term is recursive, Qed may still refuse it.",
            ]
        lines += *origin_remarks(answer.origins), *warning_remarks(script.blemishes)
        lines += filter(None, [assumptions_remark(answer.assumptions)])
        return Advice(script.text, "\n".join(lines), *quick_fix(call, script, answer.style))


def main() -> None:
    coq = Caller(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # so that nothing printed disturbs the pipe
    assistant = _Assistant(coq)
    gc.freeze()  # what was imported need not be looked through again and again
    with suppress(EOFError, BrokenPipeError):
        while True:
            with suppress(Interrupted):
                coq.send(_advice(assistant, Call.decode(coq.next_call())))
    os._exit(0)  # a flush would fail again


def _advice(assistant: _Assistant, call: Call) -> Advice:
    try:
        return assistant.advise(call)
    except BrokenPipeError:
        raise
    except (TacticianStoreError, OSError) as error:
        return Advice("", str(error))
