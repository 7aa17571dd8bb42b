"""Suggestions as lines for people to read."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from tactician_store.results import Subgoal, Suggestion

_WIDTH = 120
_ONE_LINE = 80
_GOALS = 4
_ORIGINS = {
    "lemma": "a lemma or hypothesis that fits the goal",
    "goal": "the shape of the goal",
    "adapted": "a stored tactic, with another argument",
    "common": "the tactics in common use",
    "search": "a search from this goal",
    "conjecture": "a search: the goal holds if you prove this lemma",
}
_CONTEXT = 4  # words on each side of a change


def suggestion_lines(
    suggestions: Sequence[Suggestion], *, with_goals: bool = True
) -> Iterator[tuple[str, bool]]:
    """Each line, and whether it is a heading. `with_goals` shows the sources' goals too."""
    state = next((each.state for each in suggestions if each.state), None)
    if state:
        for line in (*state.hypotheses, "=" * 28, state.goal):
            yield "    " + line.replace("\n", "\n      "), False
        yield "", False
    starts = [(each.goals or ())[:_GOALS] for each in suggestions]
    for rank, each in enumerate(suggestions, 1):
        yield from _heading(rank, each)
        for sentence in each.imports:
            yield f"    needs  {sentence}", False
        goals = () if each.proof else each.goals or ()
        shown = goals if starts.count(goals[:_GOALS]) > 1 else goals[:_GOALS]
        for left in shown:
            yield from ((line, False) for line in _left(left, state or Subgoal("", ())))
        if len(goals) > len(shown):
            yield f"    and {len(goals) - len(shown)} more goals", False
        if each.origin in _ORIGINS:
            yield f"    from   {_ORIGINS[each.origin]}", False
        for source in each.sources[:1] if each.origin == "similar" else ():
            place = f"in {source.project}, {source.file}:" if source.file else "above, line "
            yield f"    from   {source.lemma} {place}{source.line}", False
            if with_goals:
                yield f"    on     {shorten(source.goal, _WIDTH, placeholder=' ...')}", False


def _heading(rank: int, suggestion: Suggestion) -> Iterator[tuple[str, bool]]:
    """A found proof is shown in sentences, unless it is short and has no branches."""
    tactic, proof, closes = suggestion.tactic, suggestion.proof, suggestion.goals == ()
    if proof and closes and (len(tactic) > _ONE_LINE or "; [" in tactic):
        yield f"{rank:2}. This closes the goal:", True
    elif proof and not closes:
        yield f"{rank:2}. {tactic}  leads to this proof:", True
    else:
        score = "" if proof else f"  ({suggestion.score:.2f})"
        yield f"{rank:2}. {tactic}{score}{'  closes the goal' * closes}", True
        return
    yield from ((f"      {line}", True) for line in proof.split("\n"))


def _left(left: Subgoal, state: Subgoal) -> list[str]:
    left, state = _on_one_line(left), _on_one_line(state)
    old = {line.partition(" : ")[0]: line.partition(" : ")[2] for line in state.hypotheses}
    pairs = (line.partition(" : ")[::2] for line in left.hypotheses)
    given = [f"{name} : {changed(old.get(name, ''), text)}" for name, text in pairs]
    line = f"    leaves {changed(state.goal, left.goal)}"
    if len(joined := ", ".join(given)) + len(line) <= _WIDTH:
        return [f"{line}   with {joined}" if given else line]
    return [
        line,
        *(f"      with {each}" for each in ([joined] if len(joined) <= _WIDTH else given)),
    ]


def _on_one_line(goal: Subgoal) -> Subgoal:
    """Coq breaks a `match` into lines, however short it is."""
    return Subgoal(" ".join(goal.goal.split()), tuple(" ".join(x.split()) for x in goal.hypotheses))


def changed(old: str, new: str) -> str:
    """A long text, less the start and the end that it shares with the old one."""
    if len(new) <= _WIDTH:
        return new
    before, after = old.split(), new.split()
    start = _shared(before, after)
    shared = _shared(before[start:][::-1], after[start:][::-1])
    start, stop = max(start - _CONTEXT, 0), len(after) - shared + _CONTEXT
    return " ".join(["..."] * (start > 0) + after[start:stop] + ["..."] * (stop < len(after)))


def _shared(first: Sequence[str], second: Sequence[str]) -> int:
    """How many words they start with alike."""
    pairs = enumerate(zip(first, second, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(first), len(second)))
