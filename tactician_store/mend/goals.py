"""Mending a proof that meets a goal more, a goal less, or its goals in another order."""

from collections.abc import Iterator, Sequence
from functools import partial

from tactician_store.coq.protocol import TextState
from tactician_store.coq.stepper import Failed
from tactician_store.errors import ErrorKind
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import (
    BULLET,
    COMMAND,
    ORNAMENT,
    TACTIC,
    Draft,
    Sentence,
    reworded,
    spliced,
)
from tactician_store.script.script import Script, with_bullets

_SEARCHES = ((2.4, 0.15), (4.2, 0.7), (6.5, 2.5), (9.0, 10.0))  # each one's cost, and seconds
_FALLBACK_SECONDS = 0.7, 2.5
_DROPPED_COST = 0.12  # for each of the author's sentences that a found proof replaces
_LONGEST_LINE = 72
_FEW = 6


def ideas(case: FailureCase) -> Ideas:
    attempt, at = case.attempt, case.attempt.at
    for place, cost in _places(case):
        yield Idea(0.5 + cost, partial(_new_goal, case, place, None))
        yield Idea(1.5 + cost, partial(_like_a_sibling, case, place))
        for more, seconds in _SEARCHES if case.context.prover else ():
            is_fallback = not cost and seconds in _FALLBACK_SECONDS
            yield Idea(more + cost, partial(_new_goal, case, place, seconds), False, is_fallback)
    for place, cost in case.suspicion.items():
        if place < at and attempt.states[place + 1].focused > 1:
            yield Idea(0.6 + cost, partial(_reordered, case, place))
            yield Idea(1.0 + cost, partial(_side_goals, case, place))
        yield Idea(2.0 + cost, partial(_without, case, place, 1))
    if attempt.failed:
        is_idle = not attempt.state.focused or attempt.error.kind == ErrorKind.NO_PROGRESS
        yield Idea(0.5 if is_idle else 2.8, partial(_without, case, at, 40))
        yield Idea(0.8, partial(_bullets, case))
    elif attempt.state.shelved or attempt.state.unfocused:
        yield Idea(0.8, partial(_bullets, case))
    for place, cost in list(case.suspicion.items())[:_FEW]:
        if place <= at and attempt.states[place].focused:
            dropped = min(_DROPPED_COST * (min(_ends(case, place)[:1] or [place]) - place), 2.5)
            yield Idea(1.7 + 2 * cost + dropped, partial(_solved_anew, case, place, None))
            for more, seconds in _SEARCHES if case.context.prover else ():
                idea = partial(_solved_anew, case, place, seconds)
                is_fallback = place == at and seconds == _FALLBACK_SECONDS[0]
                yield Idea(0.8 + more + 2 * cost + dropped, idea, False, is_fallback)


def _places(case: FailureCase) -> Iterator[tuple[int, float]]:
    """Where the text may be meeting a goal that it never had, with the cost of thinking so."""
    attempt, draft, states = case.attempt, case.draft, case.attempt.states
    if attempt.is_unfinished or (attempt.failed is None and attempt.state.open):
        yield attempt.at, 0.0
    rank = 0
    for at in sorted({*case.suspicion, *attempt.lineage}, reverse=True):
        opens = at > 0 and draft[at - 1].role == BULLET and draft[at - 1].text != "}"
        if opens or (states[at].focused > 1 and (not at or states[at].open != states[at - 1].open)):
            likeness = case.likeness(at)
            yield at - opens, 2.5 if likeness == 1 else 0.3 + 0.35 * rank
            rank += likeness != 1
    # A new goal may have been taken for an old one, whose proof happened to solve it.
    earlier = [
        at for at in range(attempt.at) if draft[at].role == TACTIC and at not in case.suspicion
    ]
    strayed = [at for at in earlier[-40:] if (case.likeness(at) or 1) < 1]
    for at in strayed[:2]:
        yield at - (at > 0 and draft[at - 1].role == BULLET), 1.0


def _openings(attempt: Attempt, at: int) -> Iterator[tuple[Sentence, ...]]:
    """What may stand before the proof of a new goal at a place."""
    draft, marks = attempt.draft, attempt.marks(at)
    opens = draft[at:] and draft[at].role == BULLET and draft[at].text != "}"
    if opens and (not attempt.states[at].focused or at < attempt.at):
        yield (Sentence(draft[at].text, BULLET),)
    if attempt.states[at].focused:
        yield ()
    else:
        yield from ((Sentence(mark, BULLET),) for mark in marks[::-1] if mark != "{")


def _new_goal(case: FailureCase, at: int, seconds: float | None) -> Iterator[Draft]:
    attempt = case.attempt
    for opening in _openings(attempt, at):
        state = attempt.states[at]
        for each in opening:
            if isinstance(after := attempt.stepper.step(state, each.text, 1), Failed):
                break
            state = after
        else:
            closing = [Sentence("}", BULLET)] if opening and opening[0].text.endswith("{") else []
            for proof in _proofs(case, at, state, seconds, opening):
                yield spliced(case.draft, at, at, *opening, Sentence(proof), *closing)
            return


def _proofs(
    case: FailureCase,
    at: int,
    state: TextState,
    seconds: float | None,
    opening: Sequence[Sentence] = (),
) -> Iterator[str]:
    context = case.context
    if not state.focused:
        return
    script = None
    if seconds is not None and context.prover:
        script = context.prover.solve(state, seconds)
    quick = ["by []"] * context.is_ssreflect + [context.any_closer] if seconds is None else []
    if script and len(script.text) > _LONGEST_LINE:
        yield from _spread(
            case, script, [*case.attempt.marks(at), *(x.text for x in opening)], state.focused
        )
    for tactic in (*quick, *([script.text] if script else ())):
        yield context.sentence(tactic)
        if state.focused > 1:
            yield f"1: {context.sentence(tactic)}"


def _spread(case: FailureCase, script: Script, marks: Sequence[str], focused: int) -> Iterator[str]:
    """A long proof over several lines."""
    moves = [x._replace(tactic=case.context.sentence(x.tactic)[:-1]) for x in script.moves]
    if text := with_bullets(moves, marks if focused == 1 else ()):
        lines: list[str] = []
        for line in text.split("\n"):
            if lines and line.lstrip()[0] not in "-+*" and len(lines[-1] + line) < _LONGEST_LINE:
                lines[-1] += f" {line.lstrip()}"
            else:
                lines.append(line)
        yield "\n".join(lines) if focused == 1 else "{ " + "\n  ".join(lines) + " }"


def _like_a_sibling(case: FailureCase, at: int) -> Iterator[Draft]:
    """A new case is often proved as the one before it or after it is."""
    attempt, draft, marks = case.attempt, case.draft, case.attempt.marks(at)
    starts = [at] if draft[at:] and draft[at].role == BULLET else []
    for earlier in reversed(range(at)):
        if marks and draft[earlier].text == marks[-1] and attempt.marks(earlier + 1) == marks:
            starts.append(earlier)
    blocks = [draft[start : attempt.block_end(start + 1)] for start in starts[:_FEW]]
    states = attempt.states
    for start in reversed(range(max(at - 30, 0), at)) if states[at].focused else ():
        stop = next((i for i in range(start, at + 1) if states[i].open < states[start].open), None)
        if stop and (not start or states[start].open != states[start - 1].open):
            blocks.append(draft[start:stop])
    blocks += [draft[at:stop] for stop in range(at + 1, min(at + 8, len(draft) + 1))]
    for block in blocks:
        if all(each.role != COMMAND for each in block):
            yield spliced(draft, at, at, *(Sentence(each.text, each.role) for each in block))


def _ends(case: FailureCase, at: int) -> list[int]:
    """Where the proof of the goal before a sentence may end, likeliest first."""
    attempt, draft, history = case.attempt, case.draft, case.context.history
    stop = attempt.block_end(at)
    if attempt.states[at].focused == 1:
        return [stop]
    ends = [end for end in range(at + 1, stop + 1) if draft[end - 1].role != ORNAMENT]
    if history and at < len(draft) and (own := draft[at].step) is not None:
        steps = ((i, draft[i].step) for i in range(at + 1, stop))
        end = next(
            (i for i, s in steps if s is not None and not history.exemplar.descends(s, own)), stop
        )
        while draft[end - 1].role in (BULLET, ORNAMENT) and draft[end - 1].text != "}":
            end -= 1
        ends.insert(0, end)
    return ends


def replacing(case: FailureCase, at: int, new: Sentence) -> Iterator[Draft]:
    """Drafts with a sentence in place of the proof of the goal at a place. Commands stay."""
    for end in dict.fromkeys(_ends(case, at)):
        commands = [each for each in case.draft[at:end] if each.role == COMMAND]
        yield spliced(case.draft, at, end, *commands, new)


def _solved_anew(case: FailureCase, at: int, seconds: float | None) -> Iterator[Draft]:
    for proof in _proofs(case, at, case.attempt.states[at], seconds):
        if not isinstance(case.attempt.stepper.step(case.attempt.states[at], proof, 2), Failed):
            yield from replacing(case, at, Sentence(proof))
            return


def _reordered(case: FailureCase, at: int) -> Iterator[Draft]:
    states, draft = case.attempt.states, case.draft
    made = states[at + 1].focused - states[at].focused + 1
    if case.context.is_ssreflect:
        for ending in ("; last first.", "; first last."):
            yield reworded(draft, at, draft[at].text[:-1] + ending)
    for first in range(1, min(made, _FEW)):
        swap = Sentence(f"all: {case.context.sentence(f'swap {first} {first + 1}')}")
        yield spliced(draft, at + 1, at + 1, swap)


def _side_goals(case: FailureCase, at: int) -> Iterator[Draft]:
    states, context = case.attempt.states, case.context
    made = states[at + 1].focused - states[at].focused + 1
    for number in range(2, min(made, 12) + 1):
        closer = Sentence(f"{number}: {context.sentence(context.any_closer)}")
        yield spliced(case.draft, at + 1, at + 1, closer)


def _without(case: FailureCase, at: int, most: int) -> Iterator[Draft]:
    """Drafts without some sentences that have no goal left to work on."""
    draft = case.draft
    if draft[at].role == BULLET and draft[at].text != "}":
        end = case.attempt.block_end(at + 1)
        yield spliced(draft, at, end + draft[at].text.endswith("{"))
    last = min(at + most, max(case.attempt.block_end(at), at + 1))
    for stop in dict.fromkeys((*range(at + 1, last + 1), last)):
        if all(each.role != COMMAND for each in draft[at:stop]):
            yield spliced(draft, at, stop)


def _bullets(case: FailureCase) -> Iterator[Draft]:
    """A bullet or a brace has been lost, or is the wrong one."""
    attempt, draft, at = case.attempt, case.draft, case.attempt.at
    for mark in dict.fromkeys(attempt.marks(at)[::-1]):
        mark = "}" if mark == "{" else mark
        yield spliced(draft, at, at, Sentence(mark, BULLET))
        if draft[at:] and draft[at].role == BULLET:
            yield reworded(draft, at, mark)
    if draft[at:] and draft[at].role == BULLET:
        opener = Sentence("{" if draft[at].text == "}" else draft[at].text, BULLET)
        yield from (spliced(draft, i, i, opener) for i in reversed(range(max(at - 40, 0), at)))
    elif not attempt.failed and not attempt.state.open:
        closer = case.context.sentence(f"first [{case.context.any_closer} | constructor]")
        yield (*draft, Sentence("Unshelve.", own=True), Sentence(f"all: {closer}"))
