"""Tactics for a goal that is given as text, which may come from the network."""

import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus, Session
from tactician_store.errors import CoqError, ErrorKind, TacticianStoreError
from tactician_store.records import Recording
from tactician_store.results import Suggestion
from tactician_store.runtime.background import in_background
from tactician_store.session.memories import StoreView
from tactician_store.session.warm_state import WarmState
from tactician_store.suggest.evidence import Evidence
from tactician_store.suggest.imports import Imports, find_imports
from tactician_store.suggest.inferring import Inference, Lookup
from tactician_store.suggest.pasted import Pasted, modules_in, read_pasted, split_imports
from tactician_store.suggest.query import Query
from tactician_store.suggest.ranking import offers

_LONGEST_GOAL = 100_000  # characters
_MOST_MODULES = 64
_SECONDS = 10.0
_MEGABYTES = 2048
_SESSIONS = 4
_VARIABLE = re.compile(r"[a-z][\d']?")
_MOST_TRIALS = 8  # of imports
_TOO_LONG = f"a goal may have {_LONGEST_GOAL:,} characters and {_MOST_MODULES} modules. Shorten it."


@dataclass
class _Kept:
    imports: Imports
    session: Session
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)


class Posed(NamedTuple):
    """A goal's text as Coq has read it."""

    runner: Runner
    focus: Focus
    inferred: tuple[str, ...]  # the modules that it needed, and that were not given


class TermAdviser:
    """Keeps a few Coqs, so that the next goal is answered at once."""

    def __init__(self, warm: WarmState, lookup: Lookup) -> None:
        self._warm, self._lookup, self._lock = warm, lookup, threading.Lock()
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
        memories, view = self._warm.memories, StoreView("store", (), query.limit, query.among)
        # If Coq must start, the index opens meanwhile.
        opened = in_background(partial(memories.predictor, query.predictor, view))
        with self.posed(coq, term, requires) as (runner, focus, inferred):
            predictor, files = opened.result(), memories.files(view)
            runner.extend(_SECONDS)
            found = offers(runner, focus, predictor, files, query)
        evidence = Evidence(self._warm.database, predictor, files, Recording())
        return [replace(each, inferred=inferred) for each in evidence.suggestions(found)]

    @contextmanager
    def posed(
        self, coq: Coq, text: str, requires: Sequence[str], *, introduces: bool = True
    ) -> Iterator[Posed]:
        """With `introduces`, the hypotheses of a pasted goal are hypotheses again."""
        if len(text) > _LONGEST_GOAL:
            raise TacticianStoreError(_TOO_LONG)
        sentences, term = split_imports(text)
        if len(modules := modules_in([*requires, sentences])) > _MOST_MODULES:
            raise TacticianStoreError(_TOO_LONG)
        pasted = read_pasted(term)
        with self._lock:
            try:
                kept, focus = self._read(coq, pasted, modules)
                runner = Runner(kept.session.channel, _SECONDS, found=True, meanings=kept.meanings)
                focus = _with_hypotheses(runner, focus, pasted.names if introduces else ())
                yield Posed(runner, focus, kept.imports.modules[len(modules) :])
            except CoqLostError:
                self.close()
                raise TacticianStoreError(
                    f"Coq could not read the goal within {_SECONDS:g} s and {_MEGABYTES} MB. "
                    "Give a smaller one."
                ) from None
            except TacticianStoreError:
                raise
            except BaseException:  # its reply may still be on the way
                self.close()
                raise

    def _read(self, coq: Coq, pasted: Pasted, given: list[str]) -> tuple[_Kept, Focus]:
        """With more modules, if those that are given do not suffice."""
        inference, pending = Inference(pasted.term, self._lookup), [given]
        errors, unloadable = list[tuple[int, CoqError]](), list[str]()
        for _ in range(_MOST_TRIALS):
            if not pending:
                break
            try:
                kept = self._kept(coq, modules := pending.pop(0))
            except CoqError:
                if modules == given:
                    raise
                unloadable += modules[-1:]
                continue
            try:
                return kept, _posed(kept.session, pasted)
            except CoqLostError:
                raise
            except CoqError as error:
                errors.append((len(modules), error))
                pending[:0] = inference.after(error.info, modules)
        raise TacticianStoreError(_unreadable(max(errors, key=itemgetter(0))[1], unloadable))

    def _kept(self, coq: Coq, modules: Sequence[str]) -> _Kept:
        folder, requires = Path.cwd(), tuple(modules)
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


def _unreadable(error: CoqError, unloadable: Sequence[str]) -> str:
    advice = (
        f"The store has that in {unloadable[0]}, which Coq cannot load here. Install its library, "
        "or start from its project's folder."
        if unloadable
        else "Give one Coq term, such as 'forall n, n + 0 = n', and load its names and "
        "notations with --require."
    )
    return f"cannot read the goal: {error.message}\n{advice}"


def _posed(session: Session, pasted: Pasted) -> Focus:
    """Free variables are bound. An editor shows a goal without the scope that its file opens."""
    errors = []
    for term in (pasted.term, *pasted.in_scopes()):
        try:
            return session.pose(term, _SECONDS)
        except CoqLostError:
            raise
        except CoqError as error:
            errors.append(error)
    unknown = next((x for x in errors if x.info.kind == ErrorKind.UNKNOWN_REFERENCE), None)
    if unknown and not pasted.names and _VARIABLE.fullmatch(name := unknown.info.name or ""):
        binder = f"forall {name}, "
        if binder not in pasted.term:
            return _posed(session, Pasted(binder + pasted.term))
    raise unknown or errors[0]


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
