"""Naming a hypothesis that came from a tactic which takes no names, such as a project's own."""

from collections.abc import Iterator, Sequence

from tactician_store.candidates.wording import renamed, words
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner

_LONGEST_PATTERN = 80
_MOST_PATTERNS = 4


def pinning(runner: Runner, node: GoalGroup, names: Sequence[str], at: int) -> Iterator[str]:
    """Tactics that may give a mangled goal's hypothesis its name, which is `names[at]`.

    It is matched by its type, or a variable by a fact about it. As a last resort it goes back in
    the goal, with all that are newer.
    """
    mangled, shown = runner.goals.hypothesis_names([node])[0], runner.goals.printed([node])[0]
    types = dict(" ".join(line.split()).partition(" : ")[::2] for line in shown.hypotheses)
    blanks = dict.fromkeys(filter(runner.mangling.made_up, mangled), "_")
    subject = mangled[at]
    local = next(n for n in ("h", "hyp", "the_hypothesis") if n not in mangled or len(n) > 3)
    about = [f"_ : {text} |- _" for text in types.values() if subject in words(text)]
    about += [f"|- {' '.join(shown.goal.split())}"] * (subject in words(shown.goal))
    patterns = [renamed(text, blanks | {subject: f"?{local}"}) for text in sorted(about, key=len)]
    if subject in types:
        patterns.insert(0, f"{local} : {renamed(types[subject], blanks)} |- _")
    for pattern in [each for each in patterns if len(each) <= _LONGEST_PATTERN][:_MOST_PATTERNS]:
        yield f"match goal with {pattern} => rename {local} into {names[at]} end"
    revert = f"do {len(names) - at} lazymatch goal with {local} : _ |- _ => revert {local} end"
    yield f"{revert}; intros {' '.join(names[at:])}"
