"""What a search tried, for `--trace`. `docs/internals/search.md` describes the lines."""

import json
import os
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tactician_store.coq.goals import Goals
from tactician_store.coq.link import SearchLink, Trial
from tactician_store.coq.protocol import Conjecture, GoalGroup
from tactician_store.results import Outcome
from tactician_store.script.script import Move

_OTHER = "other"  # a published predictor's tactics, and those that shorten a proof


@dataclass
class _Yield:
    """What one source of candidates has cost and given."""

    seconds: float = 0.0  # to propose
    proposed: int = 0
    tried: int = 0
    worked: int = 0
    in_proof: int = 0
    coq_seconds: float = 0.0


class Trace:
    """The trace of one lemma. A tactic that several sources propose counts for each."""

    def __init__(self) -> None:
        self._lines: list[dict[str, Any]] = []
        self._sources = defaultdict[str, _Yield](_Yield)
        self._origins = defaultdict[str, dict[str, None]](dict)
        self._shown: set[tuple[int, int]] = set()
        self._began = time.monotonic()

    def on_source(self, source: str, tactics: Sequence[str], seconds: float) -> None:
        self._sources[source].seconds += seconds
        self._sources[source].proposed += len(tactics)
        for tactic in tactics:
            self._origins[tactic][source] = None

    def on_trials(self, link: SearchLink, group: GoalGroup, trials: Sequence[Trial]) -> None:
        if trials and (link.id, group.number) not in self._shown:
            self._shown.add((link.id, group.number))
            first = Goals(link).printed([group])[0]
            self._lines.append(
                {
                    "event": "goal",
                    "goal": group.number,
                    "text": first.goal,
                    "hypotheses": first.hypotheses,
                }
            )
        for trial in trials:
            for source in (sources := list(self._origins[trial.tactic]) or [_OTHER]):
                self._sources[source].tried += 1
                self._sources[source].worked += not trial.failure
                self._sources[source].coq_seconds += trial.seconds
            self._lines.append(
                {
                    "event": "tactic",
                    "goal": group.number,
                    "tactic": trial.tactic,
                    "sources": sources,
                    "result": trial.failure or "worked",
                    "leaves": [left.number for left in trial.nodes],
                    "seconds": trial.seconds,
                }
            )

    def on_conjecture(self, step: str, conjecture: Conjecture | None, worked: bool | None) -> None:
        """Without a conjecture, the step was taken on the lemma itself."""
        about = (
            {"statement": conjecture.statement, "origin": conjecture.origin} if conjecture else {}
        )
        at = round(time.monotonic() - self._began, 3)
        self._lines.append(
            {"event": "conjecture", "step": step, "worked": worked, "at": at} | about
        )

    def write(self, path: Path, outcome: Outcome, moves: Sequence[Move], lane: int) -> None:
        """Append at one stroke, since other processes trace to the same file."""
        for move in moves:
            for source in self._origins[move.tactic] or [_OTHER]:
                self._sources[source].in_proof += 1
        sources = {
            name: {key: round(value, 6) for key, value in asdict(each).items()}
            for name, each in self._sources.items()
        }
        end = {"event": "end", "status": outcome.status, "seconds": outcome.seconds}
        lemma = {"file": outcome.file, "line": outcome.line, "name": outcome.name, "lane": lane}
        lines = (*self._lines, end | {"sources": sources})
        text = "".join(f"{json.dumps(lemma | line)}\n" for line in lines)
        descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
        try:
            os.write(descriptor, text.encode())
        finally:
            os.close(descriptor)
