"""Saying why `Qed` would refuse an admitted lemma's own steps, if they leave no goal."""

from dataclasses import replace

from tactician_store.budget import OVERTIME_SECONDS
from tactician_store.coq.sentences import last_mention
from tactician_store.coq.stepper import Failed
from tactician_store.coq.verdict import Refused
from tactician_store.pipeline.work import Work


def run(work: Work) -> None:
    context = work.subject.lemma_context
    if context is None or context.purpose.replaces not in ("admitted", "begun"):
        return
    lemma = context.lemma
    own = context.source[lemma.body : lemma.last.start]
    gives_up = any(last_mention(own, word) >= 0 for word in ("admit", "give_up"))
    if gives_up or not (lemma.parts and work.is_open):
        return
    (runner := context.start()).extend(OVERTIME_SECONDS)
    text, stepper = own.decode(errors="surrogateescape"), context.stepper()
    state = stepper.step(stepper.root, text, runner.seconds_left() / 2, commands=True)
    if isinstance(state, Failed) or state.open:
        return
    verdict = runner.checker.script(text, ["Qed.", "Defined."], commands=len(text))
    if isinstance(verdict, Refused) and runner.seconds_left() > 0:
        why = " ".join(verdict.why.split())
        message = f"Its own steps leave no goal, but they are refused: {why}"
        work.outcome = replace(work.outcome, message=message)
