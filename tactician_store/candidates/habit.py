"""Tactics that were common lately, or after the previous tactic."""

from math import log1p

from tactician_store.candidates.gathering import Gathering

_COLUMNS = ("common lately", "common closer", "common next")  # as in `CommonTactics`


def propose(gathering: Gathering) -> None:
    table, common = gathering.table, gathering.memory.common(gathering.context.previous)
    for column, shares in zip(_COLUMNS, common, strict=True):
        for step, share in shares:
            if (recorded := gathering.tactic_at(step)) and (fit := gathering.renamer.fit(recorded)):
                table.put(row := table.row(fit[0]), column, log1p(50 * share))
                table.steps.setdefault(row, [step])
