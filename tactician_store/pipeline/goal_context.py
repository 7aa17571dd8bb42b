"""A single goal as the subject of the pipeline. Its proof is to be one tactic."""

import time

from tactician_store.budget import EDITOR_AUDIT_SECONDS
from tactician_store.coq.runner import Runner
from tactician_store.pipeline.posing import OpenGoal
from tactician_store.pipeline.work import Subject
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.style import ProofStyle


class GoalContext(Subject):
    """The goal is the root of `runner`, from which every search for it branches."""

    is_for_user, audit_seconds = True, EDITOR_AUDIT_SECONDS

    def __init__(self, runner: Runner, name: str, seconds: float, style: ProofStyle) -> None:
        self.name, self.seconds, self._runner, self._style = name, seconds, runner, style
        self._deadline = time.monotonic() + min(seconds, runner.seconds_left())

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def end_within(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def start(self) -> Runner:
        return self._runner.branch(self._runner.root, self.seconds_left())

    def pose(self) -> OpenGoal:
        return OpenGoal(ScriptChecker.of_tactic(self.start(), self._style), [])
