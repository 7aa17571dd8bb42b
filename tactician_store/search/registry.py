"""Search strategies by name."""

from collections.abc import Callable
from dataclasses import dataclass

from tactician_store.candidates.registry import check_sources
from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.index.scope import Limit
from tactician_store.predict.registry import predictor_named
from tactician_store.script.script import Script
from tactician_store.search import diagonal, guided, hammer
from tactician_store.search.problem import Problem
from tactician_store.settings import LONGEST_SECONDS, SearchSettings


@dataclass(frozen=True)
class Strategy:
    """A way to search, as `--strategy` names it."""

    search: Callable[[Problem], Script | None]
    external: str | None = None  # the name of the other prover that does the work, if one does
    imports: tuple[tuple[str, str], ...] = ()  # prefix and module, loaded before the file
    has_lanes: bool = False  # whether several cores can share one lemma
    replays: bool = False  # whether it follows whole stored proofs


STRATEGIES = {
    "guided": Strategy(guided.search, has_lanes=True, replays=True),
    "diagonal": Strategy(diagonal.search),
    "hammer": Strategy(hammer.search, "CoqHammer", (hammer.IMPORT,)),
}


def check_settings(coq: Coq, settings: SearchSettings) -> None:
    predictor_named(settings.predictor)
    Limit.parse(settings.limit)
    check_sources(settings.without)
    if settings.strategy not in STRATEGIES:
        raise TacticianStoreError(
            f"there is no strategy {settings.strategy!r}. Choose one of {', '.join(STRATEGIES)}."
        )
    if not 0 < settings.timeout <= LONGEST_SECONDS:
        raise TacticianStoreError(
            f"the timeout is {settings.timeout:g}. Give seconds above 0, up to {LONGEST_SECONDS}."
        )
    if settings.strategy == "hammer":
        hammer.check_installed(coq)
