"""What the page's one box does with a name, a tactic or a goal."""

import re
from collections.abc import Sequence
from typing import Any

from tactician_store import FoundLemma, Store, TacticianStoreError
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import pieces
from tactician_store.suggest.pasted import read_pasted
from tactician_store.syntax.lexer import NAME

_FEW = 10
_MOST_NAMES = 8
_KEYWORDS = frozenset(
    [
        "forall",
        "exists",
        "fun",
        "match",
        "with",
        "end",
        "let",
        "in",
        "if",
        "then",
        "else",
        "as",
        "by",
        "at",
        "using",
        "eqn",
        "Type",
        "Prop",
        "Set",
    ]
)
_BINDERS = re.compile(r"\b(?:forall|exists|fun)\b(.*?)(?:,|=>)|[∀∃λ](.*?),", re.DOTALL)
_BARE_WORDS = re.compile(rf"{NAME}(?: +{NAME})*")


def search(store: Store, text: str, requires: Sequence[str], projects: Sequence[str]) -> Any:
    """`lemmas` has a list for each way in which the text was read that gave any."""
    text = text.strip().removesuffix(".")
    lists: dict[str, list[FoundLemma]] = {}
    answer: dict[str, Any] = {"lemmas": lists, "tactics": [], "error": None}

    def find(kind: str, name: str = "", **conditions: Any) -> None:
        if found := store.find(name, projects=projects, k=_FEW, **conditions):
            lists[kind] = found

    if re.fullmatch(NAME, text):
        find("named", text)
        find("about", about=[text])
        find("uses", uses=[text])
        return answer
    pasted = read_pasted(text)
    names = _constants(pasted.term)
    if pasted.term == text and verb_class(text) != "other" and not _is_existential(text):
        find("uses", uses=names or pieces(text)[1:2])
        if lists:
            return answer
    try:
        answer["tactics"] = store.suggest_for_goal(text, requires=requires, projects=projects)
    except TacticianStoreError as error:
        answer["error"] = str(error)
    if answer["error"] and _BARE_WORDS.fullmatch(text):  # a name's words, or a project's own tactic
        find("named", text)
        find("uses", uses=names or pieces(text)[1:2])
        answer["error"] = None if lists else answer["error"]
    if names and not lists:
        find("about", about=names)
    return answer


def _is_existential(text: str) -> bool:
    return text.startswith("exists") and "," in text


def _constants(text: str) -> list[str]:
    """Its names, less those that it binds and those that look like a variable's."""
    binders = " ".join("".join(found) for found in _BINDERS.findall(text))
    bound = set(pieces(re.sub(r":[^)}]*", " ", binders))[1::2])
    names = (name for name in pieces(text)[1::2] if name not in bound | _KEYWORDS)
    kept = (name for name in names if not re.fullmatch(r"\w[\d']*|IH.*|H[a-z]*\d*|\".*", name))
    return list(dict.fromkeys(kept))[:_MOST_NAMES]
