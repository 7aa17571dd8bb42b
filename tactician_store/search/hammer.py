"""CoqHammer, for comparison. It learns nothing from the store."""

import re

from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.project import installed_path
from tactician_store.script.script import Move, Script
from tactician_store.search.problem import Problem

IMPORT = ("Hammer", "Hammer")
_ADVICE = re.compile(r"Replace the hammer tactic with:\s*(.*?)\.?\s*$", re.DOTALL)


def check_installed(coq: Coq) -> None:
    if installed_path(coq, "Hammer.Plugin.Hammer") is None:
        raise TacticianStoreError(
            "the strategy hammer needs CoqHammer.\n"
            "On Debian: sudo apt-get install libcoq-hammer eprover cvc4 z3\n"
            "With opam: opam install coq-hammer"
        )


def search(problem: Problem) -> Script | None:
    """Run `hammer`, and check the tactic that it advises, which needs no external prover."""
    runner, moves = problem.runner, []
    nodes = [runner.root]
    while nodes:
        runner.notices()
        with runner.confined():  # it runs many provers at once
            trials = runner.run(nodes[0], ["hammer"], runner.seconds_left())
        advice = next(filter(None, map(_ADVICE.search, reversed(runner.notices()))), None)
        if not trials or trials[0].failure or trials[0].made or advice is None:
            return None
        moves.append(Move(" ".join(advice[1].split()), 0))
        nodes[:1] = trials[0].nodes
    return problem.checker.accepted(moves)
