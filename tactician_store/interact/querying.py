"""Asking Coq a question at a place in a file."""

from collections.abc import Sequence

from tactician_store.coq.protocol import TextState
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.interact.advice import Adviser
from tactician_store.interact.scripts import SentScript
from tactician_store.replay.tokens import tokens
from tactician_store.results import Printed
from tactician_store.session.walk import Walk

COMMANDS = (
    *("Search", "Check", "Print", "About", "Locate", "Compute"),
    *("Eval", "Show", "SearchPattern", "SearchRewrite"),
)
_MOST_MESSAGES, _LONGEST = 500, 100_000


def as_query(command: str) -> str:
    """Its one sentence. `Print Universes` is the only such command that can write a file."""
    sentences = SentScript(command).sentences
    words = tokens(sentences[0]) if len(sentences) == 1 else ()
    if not words or words[0] not in COMMANDS:
        raise TacticianStoreError(
            f"a query is one sentence that starts with {', '.join(COMMANDS[:7])} or Show. "
            "Give tactics as a script."
        )
    if "Universes" in words[:3] and any(word.startswith('"') for word in words):
        raise TacticianStoreError("a query may write no file. Leave the file's name out.")
    return sentences[0]


def read_to(walk: Walk, shown: str, line: int) -> Session:
    """Before a line's first tactic, or else after the line. If the line fails, before it."""
    lines = walk.source.split(b"\n")
    if line < 1:
        raise CoqError(shown, line, f"there is no such line. Give one from 1 to {len(lines)}.")
    start, stop = (
        min(sum(len(x) + 1 for x in lines[:n]), len(walk.source)) for n in (line - 1, line)
    )
    try:
        walk.goal_at(start, stop)
    except CoqError as error:
        if error.line is None or error.line < line:
            raise
        walk.goal_at(start, start)
    walk.warn_of_given_up()
    return walk.session


def ask(
    session: Session,
    stepper: Stepper,
    state: TextState,
    sentence: str,
    seconds: float,
    adviser: Adviser,
) -> Printed:
    said = stepper.query(state, sentence, seconds)
    if not isinstance(said, Failed):
        return Printed(tuple(each.strip()[:_LONGEST] for each in said[:_MOST_MESSAGES]), len(said))
    error = stepper.error(said)
    hypotheses: Sequence[str] = ()
    if state.focused:
        hypotheses = stepper.goal(state).names
        stepper.single_out(state)
    else:
        session.pose("Prop", seconds)  # names are looked up at a goal
    names = Runner(session.channel, seconds, found=True).names
    return Printed((), 0, error.message, adviser.on(error, names, hypotheses))
