"""Making a found proof one that a person would merge."""

from collections.abc import Sequence

from tactician_store.script.atoms import atoms
from tactician_store.script.folding import folded
from tactician_store.script.judge import Judge
from tactician_store.script.naming import with_names
from tactician_store.script.playback import Playback
from tactician_store.script.script import Move, Script
from tactician_store.script.shorten import shortened
from tactician_store.script.ssreflect import in_ssreflect

_SECONDS = 3.0
OVERTIME_SECONDS = 2.0  # for a proof that was found at the last moment
# Of that time. What is left goes to checking the result.
_SHORTENING, _NAMING, _FOLDING = 0.3, 0.3, 0.15


def polished(judge: Judge, script: Script, overtime: float = 0.0) -> Script:
    """As far as Coq accepts it. It may take `overtime` seconds past the runner's time."""
    runner, style = judge.runner, judge.style
    if runner.seconds_left() > 0:
        runner.extend(overtime)
    seconds = min(_SECONDS, runner.seconds_left())
    playback = Playback(runner, _SHORTENING * seconds)
    short = shortened(playback, atoms(playback, script.moves))
    playback.allow(_NAMING * seconds)
    named = with_names(playback, short, style) or short
    playback.allow(_FOLDING * seconds)
    neat = folded(playback, in_ssreflect(playback, named) if style.is_ssreflect else named, style)
    stages: Sequence[Sequence[Move]] = (neat, named, short)
    for moves in dict.fromkeys(map(tuple, stages)):
        if moves == script.moves:
            break
        if (better := judge.accepted(moves)) and set(better.blemishes) <= set(script.blemishes):
            return better._replace(found=script.moves, length=len(short))
    return script
