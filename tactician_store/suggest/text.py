"""Suggestions as lines for people to read."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from tactician_store.results import Suggestion

_WIDTH = 120
_GOALS = 4


def suggestion_lines(
    suggestions: Sequence[Suggestion], *, with_goals: bool = True
) -> Iterator[tuple[str, bool]]:
    """Each line, and whether it is a heading. `with_goals` shows the sources' goals too."""
    for rank, each in enumerate(suggestions, 1):
        closes = "  closes the goal" if each.goals == () else ""
        yield f"{rank:2}. {each.tactic}  ({each.score:.2f}){closes}", True
        for sentence in each.imports:
            yield f"    needs  {sentence}", False
        goals = each.goals or ()
        for left in goals[:_GOALS]:
            given = ", ".join(left.hypotheses)
            if len(given) > _WIDTH // 2:
                given = ", ".join(line.partition(" : ")[0] for line in left.hypotheses)
            yield f"    leaves {_cut(left.goal)}{f'   with {given}' if given else ''}", False
        if goals[_GOALS:]:
            yield f"    and {len(goals) - _GOALS} more goals", False
        for source in each.sources[:1]:
            place = f"in {source.project}, {source.file}:" if source.file else "above, line "
            yield f"    from   {source.lemma} {place}{source.line}", False
            if with_goals:
                yield f"    on     {_cut(source.goal)}", False


def _cut(text: str) -> str:
    return shorten(text, _WIDTH, placeholder=" ...")
