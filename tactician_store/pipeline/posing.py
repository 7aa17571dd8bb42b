"""Setting a lemma up for search: the goals to solve, and what Coq must accept in the end."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.goals import Nature
from tactician_store.coq.lemma import LTAC1, LTAC2, Lemma
from tactician_store.coq.runner import Runner
from tactician_store.coq.sentences import line_at
from tactician_store.coq.session import Gaps, Session
from tactician_store.coq.verdict import Verdict
from tactician_store.errors import CoqError
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.filling import Begun
from tactician_store.script.script import Move, as_ltac2, layouts
from tactician_store.script.style import ProofStyle

_SAYS = ("data", "witness", "specified")  # in rising order
ADMITTED = ("Admitted.",)


class NotPosedError(Exception):
    """A lemma cannot be searched for. Its outcome gets this status and message."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status, self.message = status, message


class OpenGoal(NamedTuple):
    """The goals that a search is to solve, and what must accept their proof."""

    checker: ScriptChecker
    gap_lines: list[int]  # of each goal of the root, if they are the gaps of a begun proof
    begun: Begun | None = None  # that proof


def pose(
    session: Session,
    source: bytes,
    lemma: Lemma,
    replaces: str | None,
    start: Callable[[bool], Runner],
) -> OpenGoal:
    """`replaces` is as in `Purpose`. `start` gives a runner, at the gaps if it is told to."""
    if lemma.mode not in (LTAC1, LTAC2):
        advice = 'Put `Proof Mode "Classic".` after its statement.'
        raise NotPosedError("error", f"the proof is in neither Ltac1 nor Ltac2. {advice}")
    # An evaluation does not see the lemma's own proof, nor those after it.
    style = ProofStyle.of_source(source if replaces else source[: lemma.body], lemma.body)
    if replaces == "begun":
        gaps = _gaps(session, source[lemma.body : lemma.last.start], "its begun proof")
        return _pose_begun(Begun(source, lemma, gaps, style), start(True), source, lemma)
    # The commands of a broken proof stay, and search starts after them.
    kept = [span.of(source) for span in lemma.commands] if replaces == "broken" else []
    opening = b"\n".join(kept)
    if lemma.keyword is None and not any(text.startswith(b"Proof") for text in kept):
        opening = b"Proof.\n" + opening  # which is what applies `Default Proof Using`
    commands, is_ltac2 = 0, lemma.mode == LTAC2
    if opening:
        gaps = _gaps(session, opening, "a command in its proof")
        commands, is_ltac2 = gaps.commands, gaps.ltac2
    runner = start(bool(kept))
    endings = endings_of(runner, source, lemma, replaces)
    prefix = opening.decode(errors="surrogateescape") + "\n"

    def texts(moves: Sequence[Move]) -> Iterator[str]:
        return layouts(as_ltac2(moves) if is_ltac2 else moves, style)

    def check(text: str, *, audit: bool = False, endings: Sequence[str] = endings) -> Verdict:
        return runner.checker.script(prefix + text, endings, commands=commands, audit=audit)

    return OpenGoal(
        ScriptChecker(runner, texts, check, partial(check, endings=ADMITTED), style, opening), []
    )


def _pose_begun(begun: Begun, runner: Runner, source: bytes, lemma: Lemma) -> OpenGoal:
    endings = endings_of(runner, source, lemma, "begun")
    if not begun.can_fill():
        advice = "Write `admit` for it, or delete the begun proof."
        raise NotPosedError("unproved", f"a goal that it leaves has no place in the text. {advice}")

    def check(text: str, *, audit: bool = False, endings: Sequence[str] = endings) -> Verdict:
        return runner.checker.script(text, endings, commands=begun.commands, audit=audit)

    admitting, own = partial(check, endings=ADMITTED), source[lemma.body : lemma.last.start]
    checker = ScriptChecker(runner, begun.fillings, check, admitting, begun.style, own)
    return OpenGoal(checker, [line_at(source, x) for x in begun.offsets()], begun)


def _gaps(session: Session, text: bytes, subject: str) -> Gaps:
    try:
        return session.gaps(text)
    except CoqError as error:
        if isinstance(error, CoqLostError) or error.line is None:
            raise
        advice = "Correct it, or use --repair." if "begun" in subject else "Correct it."
        raise NotPosedError("error", f"{subject} fails: {error.message} {advice}") from None


def endings_of(runner: Runner, source: bytes, lemma: Lemma, replaces: str | None) -> list[str]:
    """The sentences that may end the proof, best first. Refuses what is no proof, but a program."""
    own = [lemma.last.of(source).decode(errors="surrogateescape")]
    if replaces is None:
        return own if lemma.ending == "Defined" else ["Qed."]
    nature = runner.goals.nature()
    if lemma.ending not in ("Qed", "Defined"):
        # Program refuses `Qed` for an obligation that must unfold.
        own = (
            ["Defined."]
            if nature.must_compute and lemma.ending != "Proof"
            else ["Qed.", "Defined."]
        )
    computes = lemma.ending == "Defined" or (lemma.ending == "" and nature.must_compute)
    # Other code may compute with the very witness that a broken definition gave.
    if not _says(nature, "specified" if replaces == "broken" and computes else "witness"):
        raise NotPosedError(
            "unproved",
            "passed over: it is a placeholder for data, and search cannot know which you mean. "
            "Write its body yourself.",
        )
    return own


def _says(nature: Nature, least: str) -> bool:
    return max(map(_SAYS.index, (nature.statement, nature.goals))) >= _SAYS.index(least)
