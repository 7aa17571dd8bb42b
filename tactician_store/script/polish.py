"""Making a found proof one that a person would merge."""

from collections.abc import Sequence

from tactician_store import budget
from tactician_store.script.atoms import atoms
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.folding import folded
from tactician_store.script.naming import with_names
from tactician_store.script.playback import Playback
from tactician_store.script.script import Move, Script
from tactician_store.script.shorten import Reprover, reproved, shortened
from tactician_store.script.ssreflect import in_idioms, in_ssreflect


def polished(
    checker: ScriptChecker,
    script: Script,
    overtime: float = 0.0,
    *,
    reprover: Reprover | None = None,
    is_finished: bool = True,
) -> Script:
    """As far as Coq accepts it. It may take `overtime` seconds past the runner's time."""
    runner, style = checker.runner, checker.style
    if runner.seconds_left() > 0:
        runner.extend(overtime)
    seconds = min(budget.POLISHING_SECONDS, runner.seconds_left())
    playback = Playback(runner, budget.SHORTENING_SHARE * seconds)
    plain = atoms(playback, script.moves)
    playback.allow(budget.reproving_seconds(seconds, len(plain)))
    plain = reproved(playback, plain, reprover) if reprover else plain
    playback.allow(budget.SHORTENING_SHARE * seconds)
    short = shortened(playback, atoms(playback, plain))
    playback.allow(budget.NAMING_SHARE * seconds)
    named = with_names(playback, short, style) or short
    playback.allow(budget.FOLDING_SHARE * seconds)
    neat = folded(playback, in_ssreflect(playback, named) if style.is_ssreflect else named, style)
    neat = in_idioms(playback, neat) if style.is_ssreflect else neat
    stages: Sequence[Sequence[Move]] = (neat, named, short)
    for moves in dict.fromkeys(map(tuple, stages)):
        if moves == script.moves:
            break
        better = checker.accepted(moves) if is_finished else checker.unfinished(moves)
        if better and set(better.blemishes) <= set(script.blemishes):
            return better._replace(found=script.moves, length=len(short))
    return script
