"""What the page's one box does with a name, some words, a pattern, a tactic or a goal."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tactician_store import FoundLemma, Store, Suggestion, TacticianStoreError
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import pieces
from tactician_store.reporting import overheard
from tactician_store.suggest.pasted import constants, read_pasted, split_imports
from tactician_store.syntax.lexer import NAME

_FEW = 10
_BARE_WORDS = re.compile(rf"{NAME}(?: +{NAME})*")
_HOLE = re.compile(r"(?<![\w'])_(?![\w'])|\?[^\W\d]")
_NO_NAME = "No stored lemma has that in its name, its statement or its proof. Try a part of it."
_NO_WORDS = "No stored lemma has all of those words. Try fewer."
_NO_SHAPE = "No stored statement has a part of that shape. Put `_` for more of it."
_NO_USE = "No stored proof has a tactic with those names."
_NO_GOAL = "Coq has read the goal, but no stored tactic or lemma fits it."


def search(store: Store, text: str, requires: Sequence[str], projects: Sequence[str]) -> Any:
    """`lemmas` has a list for each way in which the text was read that gave any."""
    found = _Search(store, projects)
    with overheard() as said:
        lack = found.read(text.removeprefix("\ufeff").strip().removesuffix("."), requires)
    if found.lemmas or found.tactics or found.error:
        said = said if "pattern" in found.asked and not found.tactics and not found.error else []
    elif projects and any(store.find(**each, k=1) for each in found.asked.values()):
        said = [f"{', '.join(projects)} has nothing like it, but another project has."]
    return {
        "lemmas": found.lemmas,
        "more": {kind: found.asked[kind] for kind in found.have_more},
        "tactics": found.tactics,
        "imports": found.tactics[0].inferred if found.tactics else (),
        "error": found.error,
        "notes": said or [lack] * (not (found.lemmas or found.tactics or found.error)),
    }


class _Search:
    def __init__(self, store: Store, projects: Sequence[str]) -> None:
        self._store, self._projects = store, projects
        self.lemmas: dict[str, list[FoundLemma]] = {}
        self.asked: dict[str, dict[str, Any]] = {}  # the arguments of `find` for each list
        self.have_more: list[str] = []
        self.tactics: list[Suggestion] = []
        self.error: str | None = None

    def read(self, text: str, requires: Sequence[str]) -> str:
        """Gives what to say if nothing is found."""
        if text != "_" and re.fullmatch(NAME, text):
            self._find(named={"text": text}, about={"about": [text]}, uses={"uses": [text]})
            return _NO_NAME
        pasted = read_pasted(split_imports(text)[1])
        names, is_plain = constants(pasted.term), pasted.term == text
        used = {"uses": names or pieces(text)[1:2]}
        is_tactic = is_plain and verb_class(text) != "other" and not _is_existential(text)
        if is_tactic and self._find(uses=used):
            return _NO_USE
        if (is_plain or text.startswith("|-")) and _HOLE.search(text) and not is_tactic:
            self._find(pattern={"pattern": text})
            return _NO_SHAPE
        is_words = bool(_BARE_WORDS.fullmatch(text))  # or a project's own tactic
        if is_words and self._find(named={"text": text}, uses=used):
            return _NO_WORDS
        self._suggest(text, requires)
        if self.error and (is_words or is_tactic):
            self.error = None
            return _NO_USE if is_tactic else _NO_WORDS
        with suppress(TacticianStoreError):  # not every term is a pattern
            self._find(pattern={"pattern": pasted.term})
        if names:
            self._find(about={"about": names})
        return _NO_GOAL

    def _suggest(self, goal: str, requires: Sequence[str]) -> None:
        try:
            self.tactics = self._store.suggest_for_goal(
                goal, requires=requires, projects=self._projects
            )
        except TacticianStoreError as error:
            self.error = str(error)

    def _find(self, **lists: dict[str, Any]) -> bool:
        for kind, asked in lists.items():
            found = self._store.find(**asked, projects=self._projects, k=_FEW + 1)
            self.asked[kind] = asked
            self.lemmas |= {kind: found[:_FEW]} if found else {}
            self.have_more += [kind] * (len(found) > _FEW)
        return bool(self.lemmas)


def _is_existential(text: str) -> bool:
    return text.startswith("exists") and "," in text
