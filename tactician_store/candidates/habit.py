"""Tactics that were common lately, or after the previous tactic."""

from math import log1p

from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.habits import previous_hash


def propose(gathering: Gathering) -> None:
    memory, context, table = gathering.memory, gathering.context, gathering.table
    for column, common in (
        ("common lately", memory.habits.lately),
        ("common closer", memory.habits.closers),
        ("common next", memory.habits.after(previous_hash(context.previous))),
    ):
        for step, share in common:
            if (recorded := memory.at(step, context)) and (fit := gathering.renamer.fit(recorded)):
                table.put(row := table.row(fit[0]), column, log1p(50 * share))
                table.steps.setdefault(row, [step])
