"""The plugin's procedures, which a search ranks and runs as it does tactics."""

from tactician_store.candidates.gathering import Gathering
from tactician_store.coq.procedures import CASES, SAFE_STEPS, SATURATION


def saturation(gathering: Gathering) -> None:
    _propose(gathering, SATURATION)


def cases(gathering: Gathering) -> None:
    _propose(gathering, CASES)
    _propose(gathering, SAFE_STEPS)


def _propose(gathering: Gathering, procedure: str) -> None:
    if gathering.context.trail is not None:
        gathering.table.put(gathering.table.row(procedure), f"procedure {procedure}")
