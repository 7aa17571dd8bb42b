"""Tactics for a goal that is given as text, which may come from the network."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus, Session
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.records import Recording
from tactician_store.results import Suggestion
from tactician_store.runtime.background import in_background
from tactician_store.session.memories import StoreView
from tactician_store.session.warm_state import WarmState
from tactician_store.suggest.evidence import Evidence
from tactician_store.suggest.imports import Imports, find_imports
from tactician_store.suggest.pasted import Pasted, read_pasted
from tactician_store.suggest.query import Query
from tactician_store.suggest.ranking import offers

_LONGEST_GOAL = 100_000  # characters
_MOST_MODULES = 64
_SECONDS = 10.0
_MEGABYTES = 2048
_SESSIONS = 3


@dataclass
class _Kept:
    imports: Imports
    session: Session
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)


class TermAdviser:
    """Keeps a few Coqs, so that the next goal is answered at once."""

    def __init__(self, warm: WarmState) -> None:
        self._warm, self._lock = warm, threading.Lock()
        self._sessions: dict[object, _Kept] = {}  # the one that was used longest ago comes first

    def close(self) -> None:
        while self._sessions:
            self._sessions.popitem()[1].session.close()

    def suggest(
        self, coq: Coq, term: str, requires: Sequence[str], query: Query
    ) -> list[Suggestion]:
        """For a term or a pasted goal, read after importing some modules."""
        if query.limit.file_only:
            raise TacticianStoreError(
                "a goal's text is in no file, so it has no limit file. Give FILE:LINE instead."
            )
        if len(term) > _LONGEST_GOAL or len(requires) > _MOST_MODULES:
            raise TacticianStoreError(
                f"a goal may have {_LONGEST_GOAL:,} characters and {_MOST_MODULES} modules. "
                "Shorten it."
            )
        pasted = read_pasted(term)
        with self._lock:
            key = coq, Path.cwd(), tuple(requires)
            memories, view = self._warm.memories, StoreView("store", (), query.limit, query.among)
            # If Coq must start, the index opens meanwhile.
            opened = in_background(partial(memories.predictor, query.predictor, view))
            kept = self._kept(*key)
            predictor, files = opened.result(), memories.files(view)
            try:
                focus = _posed(kept.session, pasted)
                runner = Runner(kept.session.channel, _SECONDS, found=True, meanings=kept.meanings)
                focus = _with_hypotheses(runner, focus, pasted.names)
                found = offers(runner, focus, predictor, files, query)
            except CoqLostError:
                del self._sessions[key]
                raise TacticianStoreError(
                    f"Coq could not read the goal within {_SECONDS:g} s and {_MEGABYTES} MB. "
                    "Give a smaller one."
                ) from None
            except CoqError as error:
                raise TacticianStoreError(
                    f"cannot read the goal: {error.message}\nGive one Coq term, such as "
                    "'forall n, n + 0 = n', and load its names and notations with --require."
                ) from None
            except BaseException:  # its reply may still be on the way
                self._sessions.pop(key).session.close()
                raise
        evidence = Evidence(self._warm.database, predictor, files, Recording())
        return evidence.suggestions(found)

    def _kept(self, coq: Coq, folder: Path, requires: tuple[str, ...]) -> _Kept:
        openings, kept = self._warm.load_paths, self._sessions.get(key := (coq, folder, requires))
        is_current = kept is not None and kept.imports.is_current(openings, coq, folder)
        imports = (
            kept.imports if kept and is_current else find_imports(openings, coq, folder, requires)
        )
        self._sessions.pop(key, None)
        if kept is not None and (kept.imports != imports or not kept.session.channel.is_ready()):
            kept.session.close()
            kept = None
        if len(self._sessions) >= _SESSIONS:
            self._sessions.pop(next(iter(self._sessions))).session.close()
        kept = self._sessions[key] = kept or _Kept(imports, _importing(coq, imports))
        kept.imports = imports
        return kept


def _posed(session: Session, pasted: Pasted) -> Focus:
    """An editor shows a goal without the scope that its file has opened."""
    errors = []
    for term in (pasted.term, *pasted.in_scopes()):
        try:
            return session.pose(term, _SECONDS)
        except CoqLostError:
            raise
        except CoqError as error:
            errors.append(error)
    raise errors[0]


def _with_hypotheses(runner: Runner, focus: Focus, names: Sequence[str]) -> Focus:
    """Moves the runner's root past the binders that stand for them."""
    for trial in runner.run(runner.root, [f"intros {' '.join(names)}"], _SECONDS) if names else ():
        if trial.nodes:
            runner.root = trial.nodes[0]
            return replace(focus, goal=runner.goals.first(runner.root))
    return focus


def _importing(coq: Coq, imports: Imports) -> Session:
    source = "\n".join(imports.sentences).encode()
    session = Session(coq, imports.unit, "printed", megabytes=_MEGABYTES, source=source)
    try:
        session.finish()
    except BaseException as error:
        session.close()
        raise imports.explained(error) if isinstance(error, CoqError) else error from None
    return session
