"""Goals as people paste them, and sources as the page cuts them."""

import pytest

from tactician_store import StoredProof, StoredStep
from tactician_store.serve.web.reading import cut
from tactician_store.suggest.pasted import Pasted, read_pasted

SHOWN = """2 goals (ID 7)

  n, m : nat
  f := fun x : nat => x : nat -> nat
  H : forall
        k : nat, k = m
  ============================
  f n = m

goal 2 (ID 9) is:
 True
"""
BOUND = "forall (n m : nat), let f : nat -> nat := fun x : nat => x in "
BOUND += "forall (H : forall k : nat, k = m), "


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("text", "term", "names"),
    [
        ("forall n, n = n.", "forall n, n = n", ""),
        ("Goal True.\nProof. exact I. Qed.", "True", ""),
        ("(* a. b *) Lemma a {A} (l : list A)\n : l = l.", "forall {A} (l : list A), l = l", ""),
        ("#[local] Theorem b: 1 :: nil <> nil", "1 :: nil <> nil", ""),
        (SHOWN, BOUND + "f n = m", "n m f H"),
        (SHOWN[SHOWN.index("n, m") :], BOUND + "f n = m", "n m f H"),
        ("b : bool\n______(1/2)\nb = b\n______(2/2)\nTrue", "forall (b : bool), b = b", "b"),
        ("b: bool\n⊢ b = b", "forall (b : bool), b = b", "b"),
    ],
)
def test_pasted(text, term, names, line_end):
    found = read_pasted(text.replace("\n", line_end))
    assert Pasted(" ".join(found.term.split()), found.names) == (term, tuple(names.split()))


def test_each_sentence_gets_its_own_steps():
    source = "Goal G.\nProof.\n  split; auto. auto. (* auto. *)\n  - all: rewrite (* é *)\n H. Qed."
    tactics = [
        (3, "split"),
        (3, "auto"),
        (3, "auto"),
        (3, "auto"),
        (4, "rewrite H"),
        (4, "rewrite H"),
    ]
    steps = tuple(StoredStep(line, tactic, "", (), None) for line, tactic in tactics)
    found = list(cut(StoredProof("", 1, "", 1, "", steps, source)))
    assert "".join(each["text"] for each in found) == source
    assert [each["steps"] for each in found if each["steps"]] == [[0, 1, 2], [3], [4, 5]]
