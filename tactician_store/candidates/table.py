"""The network's inputs: a row for each candidate tactic. No column names a library's lemma."""

from collections.abc import Sequence
from functools import lru_cache
from math import log1p

import numpy as np

from tactician_store.candidates import forms
from tactician_store.candidates.wording import pieces, verb
from tactician_store.coq.procedures import PROCEDURES
from tactician_store.coq.protocol import GOAL_MEASURES, LEMMA_MEASURES, STRUCTURE_MEASURES
from tactician_store.index.arrays import Array

_VERBS = {
    "intro": "intro intros move",
    "apply": "apply exact refine",
    "eapply": "eapply",
    "rewrite": "rewrite setoid_rewrite erewrite",
    "simpl": "simpl cbn cbv compute red hnf",
    "unfold": "unfold",
    "destruct": "destruct case case_eq edestruct",
    "induction": "induction elim",
    "inversion": "inversion inversion_clear injection",
    "split": "split constructor econstructor left right",
    "exists": "exists eexists",
    "auto": "auto eauto trivial easy done",
    "logic": "intuition firstorder tauto",
    "decide": "lia nia lra nra ring field congruence",
    "close": "reflexivity assumption eassumption discriminate contradiction",
    "assert": "assert cut have enough replace change transitivity",
    "pose": "pose generalize specialize set remember",
    "clear": "clear revert rename",
    "subst": "subst",
}
_VERB_CLASS = {word: name for name, words in _VERBS.items() for word in words.split()}
_KINDS = (*forms.LEMMA_FORMS, *forms.INSTANCE_FORMS, *forms.STRUCTURE_FORMS)

COLUMNS = (
    *("votes", "share of votes", "voters", "rank", "goal likeness", "hypotheses likeness"),
    *("same goal", "just now", "lately", "same previous", "closed its goal", "branched"),
    *("lemma name likeness", "renamed", "not renamed", "fit", "by analogy"),
    *("follows", "follows another branch", "follows after a gap"),
    *("common lately", "common closer", "common next", "count", "verb votes"),
    *("lead rank", "lead uses", "lead recent uses", "lead votes", "lead name likeness"),
    *("with evars", "second form", "refilled", "refilled votes"),
    *(f"lead {name}" for name in LEMMA_MEASURES),
    *(f"anatomy {name}" for name in STRUCTURE_MEASURES),
    *(f"kind {kind}" for kind in _KINDS),
    *(f"combined {name}" for name in forms.COMBINED),
    *(f"stock {text}" for text in (*forms.GENERAL, *forms.FOR_PRODUCTS, *forms.SSREFLECT)),
    *(f"procedure {name}" for name in PROCEDURES),
    *(f"verb {name}" for name in (*_VERBS, "other")),
    *("must close", "optional", "words", "in hypothesis", "repeats previous"),
    *("on the way", "names a hypothesis", "names a new one", "names a used one", "names an IH"),
    *("tries", "success rate", "solutions", "time taken"),
    # The rest are the same for all the candidates of a goal.
    *("with Coq", "product", "goal features", "hypotheses", "best likeness", "can follow"),
    *("has facts", "in search", "depth", "inductions", "rewrites", "new hypotheses"),
    "goals together",
    *(f"failed {name}" for name in PROCEDURES),
    *(f"previous {name}" for name in (*_VERBS, *PROCEDURES, "other", "none")),
    *(f"goal {name}" for name in GOAL_MEASURES),
)
AT = {name: position for position, name in enumerate(COLUMNS)}


@lru_cache(maxsize=1 << 16)
def verb_class(text: str) -> str:
    return _VERB_CLASS.get(verb(text)[1], "other")


@lru_cache(maxsize=1 << 16)
def _text_inputs(text: str) -> tuple[int, bool, bool, float, bool]:
    wrapper, words = verb(text)[0], pieces(text)[1::2]
    must_close, optional = wrapper in ("now", "by", "solve"), wrapper in ("try", "repeat")
    return AT[f"verb {verb_class(text)}"], must_close, optional, log1p(len(words)), "in" in words


class Table:
    """Candidates as they are gathered. Sources that propose the same text share its row."""

    def __init__(self) -> None:
        self.rows: dict[str, int] = {}
        self.steps: dict[int, list[int]] = {}  # by row, the steps of the corpus behind it
        self._blocks: list[tuple[list[int], int, Array]] = []
        self._cells: dict[tuple[int, int], float] = {}
        self._marks: tuple[list[int], list[int]] = [], []
        self._proposed: list[str] = []

    def row(self, text: str) -> int:
        self._proposed.append(text)
        return self.rows.setdefault(text, len(self.rows))

    def add(self, texts: Sequence[str]) -> list[int]:
        rows = self.rows
        self._proposed += texts
        return [rows.setdefault(text, len(rows)) for text in texts]

    def mark(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        """Put 1 in a column of each row, by its position."""
        self._marks[0].extend(rows)
        self._marks[1].extend(columns)

    def take_proposed(self) -> list[str]:
        """The texts that have been proposed since the last call."""
        proposed, self._proposed = self._proposed, []
        return proposed

    def put(self, row: int, column: str, value: float = 1.0) -> None:
        """The first value for a cell stays."""
        self._cells.setdefault((row, AT[column]), value)

    def put_block(self, rows: list[int], first_column: str, values: Array) -> None:
        """Adjacent columns for several rows. The first values for a row stay."""
        self._blocks.append((rows, AT[first_column], values))

    def matrix(self) -> Array:
        inputs = np.zeros((len(self.rows), len(COLUMNS)), np.float32)
        if not self.rows:
            return inputs
        for rows, first, values in self._blocks:
            if rows:
                inputs[rows[::-1], first : first + values.shape[1]] = values[::-1]
        inputs[self._marks] = 1
        if self._cells:
            inputs[tuple(np.array(list(self._cells)).T)] = list(self._cells.values())
        of_text = np.array([_text_inputs(text) for text in self.rows], np.float32)
        inputs[np.arange(len(inputs)), of_text[:, 0].astype(int)] = 1
        inputs[:, AT["must close"] : AT["in hypothesis"] + 1] = of_text[:, 1:]
        return inputs
