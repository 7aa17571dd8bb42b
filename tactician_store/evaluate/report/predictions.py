"""The scores of prediction runs, in one section for each body of steps."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from tactician_store.results import PredictionScore, Run


@dataclass(frozen=True)
class Curve:
    """A score, labelled by its predictor, and by its run too where that is needed."""

    label: str
    run: str
    score: PredictionScore


@dataclass(frozen=True)
class PredictionSection:
    """Scores on equally many steps of one project."""

    project: str | None
    steps: int
    curves: tuple[Curve, ...]


def prediction_sections(runs: Sequence[Run]) -> list[PredictionSection]:
    groups = defaultdict(list)
    for run in runs:
        for score in run.scores:
            snapshots = frozenset(run.snapshots.items())
            groups[run.configuration.get("project"), score.steps, snapshots].append((run, score))
    sections = []
    for (project, steps, _), members in groups.items():
        uses = Counter((score.predictor, score.intra_lemma) for _, score in members)
        repeated = {predictor for (predictor, _), count in uses.items() if count > 1}
        curves = [
            Curve(s.predictor + (f" ({run.name})" if s.predictor in repeated else ""), run.name, s)
            for run, s in members
        ]
        curves.sort(key=lambda curve: curve.score.intra_lemma)
        sections.append(PredictionSection(project, steps, tuple(curves)))
    return sections
