"""Running a script from a line of a proof. The file stays as it is."""

import re
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma, ProofSentence
from tactician_store.coq.protocol import TextState
from tactician_store.coq.runner import Runner
from tactician_store.coq.sentences import blank_before, line_at, line_before, line_end, sentences
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.coq.verdict import Refused
from tactician_store.environment import file_seconds
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.pipeline.stages.vetting import bar_false_premises
from tactician_store.project import OpenFile
from tactician_store.results import OpenGoals, Subgoal
from tactician_store.session.retrying import again_if_coq_died
from tactician_store.session.walk import Walk
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import LONGEST_SECONDS, Target
from tactician_store.syntax.sentences import pieces

_LONGEST_SCRIPT = 100_000  # characters
_MOST_GOALS = 50
_UNSHELVE = "Unshelve."  # the one command that a script may hold
_ENDING = re.compile(r"(Qed|Defined|Admitted)\s*\.")


class Tried(NamedTuple):
    """What a script has left, and the file as it would be with that script."""

    goals: OpenGoals
    lemma: Lemma
    source: bytes
    draft: bytes  # the file, with the script and `Admitted` in place of the rest of the proof


@again_if_coq_died
def try_script(
    warm: WarmState, coq: Coq, file: OpenFile, line: int, script: str, seconds: float
) -> Tried:
    """Run a script from before the first sentence of a proof that ends on a line or after it."""
    if len(script) > _LONGEST_SCRIPT or not 0 < seconds <= LONGEST_SECONDS:
        raise TacticianStoreError(
            f"a script may have {_LONGEST_SCRIPT:,} characters, and a timeout above 0 and up to "
            f"{LONGEST_SECONDS} s. Change them."
        )
    shown, stored = file.unit.shown, warm.stored_proofs(file.module, file.version)
    wanted, pool = [Target(shown, line)], warm.sessions
    walk = Walk(coq, file.unit, wanted, tolerant=True, stored=stored, skip=True, pool=pool)
    with closing(walk):
        try:
            stop = next(walk.stops(), None)
        except CoqError as error:
            raise (file.problems[0] if file.problems else error) from None
        if stop is None:
            advice = "Give a line of a lemma's statement or proof."
            raise CoqError(shown, line, f"no proof covers this line. {advice}")
        lemma, source, session = stop.lemma, walk.source, walk.session_at(stop.lemma)
        walk.warn_of_given_up()
        later = (
            x for x in lemma.parts if x.role != "bullet" and line_at(source, x.span.stop) >= line
        )
        cut = next((part.span.start for part in later), lemma.last.start)
        own, new = [part for part in lemma.parts if part.span.start < cut], _sentences(script)
        goals = _run(session, source, lemma, own, new, seconds)
    return Tried(goals, lemma, source, _draft(source, lemma, cut, new))


def _sentences(script: str) -> list[str]:
    """The last may lack its full stop. A `Proof.` before them and an ending after them go."""
    text = script.encode(errors="replace") + b" ."
    found = [text[a:z].decode() for kind, a, z in pieces(text) if kind != "comment"]
    if not found or not found[-1].endswith("."):  # a comment or a string is left open
        return [text[:-2].decode()]
    found[-1] = found[-1][:-1].rstrip() + "."
    found = [each for each in found if each != "."]
    found = found[1:] if found[:1] == ["Proof."] else found
    return found[:-1] if found and _ENDING.fullmatch(found[-1]) else found


def _run(
    session: Session,
    source: bytes,
    lemma: Lemma,
    own: Sequence[ProofSentence],
    new: Sequence[str],
    seconds: float,
) -> OpenGoals:
    runner, stepper = Runner(session.channel, file_seconds()), Stepper(session.channel)
    texts = [part.span.of(source).decode(errors="surrogateescape") for part in own]
    state, deadline = stepper.root, time.monotonic() + file_seconds()
    for position, text in enumerate((*texts, *new)):
        deadline = time.monotonic() + seconds if position == len(own) else deadline
        commands = position < len(own) or text == _UNSHELVE
        after = stepper.step(state, text, deadline - time.monotonic(), commands=commands)
        if isinstance(after, Failed):
            error = stepper.explain(after)
            if position < len(own):
                line = line_at(source, own[position].span.start)
                error = f"The file's own proof fails on line {line}: {error}"
            return replace(_goals(lemma, stepper, state), error=error, failed=text)
        state = after
    goals = _goals(lemma, stepper, state)
    if state.open or state.shelved:
        return goals
    others = (part.span.of(source) for part in own if part.role not in ("tactic", "bullet"))
    spare = sum(len(list(sentences(text))) for text in others) + (*texts, *new).count(_UNSHELVE)
    ending = "Defined." if lemma.ending == "Defined" else "Qed."
    script = "\n".join((*texts, *new))
    verdict = runner.checker.script(script, [ending], commands=spare, audit=True)
    if isinstance(verdict, Refused):
        return replace(goals, error=" ".join(verdict.why.split()), failed=ending)
    if objection := bar_false_premises(runner, verdict.assumptions, script):
        return replace(goals, error=objection, failed=ending)
    return replace(goals, finished=True)


def _goals(lemma: Lemma, stepper: Stepper, state: TextState) -> OpenGoals:
    found = (stepper.goal(state, position) for position in range(min(state.focused, _MOST_GOALS)))
    goals = tuple(Subgoal(goal.conclusion.text, goal.lines()) for goal in found)
    return OpenGoals(lemma.name, goals, state.focused, state.unfocused, state.shelved, False)


def _draft(source: bytes, lemma: Lemma, cut: int, new: Sequence[str]) -> bytes:
    eol, margin = line_end(source, lemma.body), blank_before(source, lemma.statement).encode()
    text, before = source[:cut].rstrip(), line_before(source, cut)
    if cut < lemma.last.start and not before.strip(b" \t-+*{}"):
        indent, gap = blank_before(source, cut).encode(), source[len(text) : cut]
    else:
        indent = margin + b"  "
        gap = eol + indent
    for sentence in new:
        text += gap + sentence.encode()
        gap = eol + indent if sentence.endswith((".", "}")) else b" "
    return text + eol + margin + b"Admitted." + source[lemma.last.stop :]
