"""`upgrade` on what old projects really hold."""

import csv
from pathlib import Path

import pytest

from installed_coq import COQ
from mending import STRICT, complaint, edited, save, upgraded
from tactician_store import SearchSettings
from tactician_store.amend import successors
from tactician_store.errors import ErrorKind, abridged
from tactician_store.session.walk import Walk
from tactician_store.syntax.tactics import with_names

STANDARD = f"From {'Stdlib' if COQ.is_rocq else 'Coq'} Require Import"
# `PeanoNat` has none of the old names, on any version of Coq.
OLD_ARITHMETIC = f"""{STANDARD} PeanoNat.

Lemma uses n m : n <= m -> S n < m -> n + m = m + n /\\ n - 0 = n /\\ S (S n) < S m.
Proof.
  intros H L. destruct (le_lt_or_eq n m H) as [_|_].
  all: split; [apply plus_comm|split; [now rewrite <- minus_n_O|]].
  all: apply lt_n_S. all: exact L.
Qed.
"""


def cleanly_upgraded(store, path):
    assert {each.status for each in upgraded(store, path)} == {"proved"}
    assert complaint(path, flags=STRICT) == ""
    return path.read_bytes().decode()


def test_coq_agrees_with_each_row_of_the_table_of_successors(tmp_path):
    with Path(successors.__file__).with_suffix(".tsv").open() as file:
        rows = [successors.Successor(*x) for x in list(csv.reader(file, delimiter="\t"))[1:]]
    lines = [f"{STANDARD} PeanoNat Lia."]
    for row in (x for x in rows if x.claim):
        lines.append(f"Module M_{row.name}. {row.restated('')}")
        if row.term:
            premise = " H" * ("->" in row.claim)
            goal = (
                f"Goal forall {row.variables} : nat, {row.claim}. intros {row.variables}{premise}."
            )
            *_, use = row.in_place(f"exact ({row.name} {row.variables}{premise}).", row.name)
            lines.append(f"{goal} {use} Qed.")
        lines.append(f"End M_{row.name}.")
    assert len(lines) > 200 and complaint(save(tmp_path, "A.v", "\n".join(lines))) == ""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_removed_lemmas_give_way_to_their_successors(store, tmp_path, newline):
    (path := tmp_path / "A.v").write_bytes(OLD_ARITHMETIC.replace("\n", newline).encode())
    wanted = with_names(OLD_ARITHMETIC, {"plus_comm": "Nat.add_comm"})
    wanted = edited(wanted, "(le_lt_or_eq n m H)", "(proj1 (Nat.lt_eq_cases n m) H)")
    wanted = edited(wanted, "<- minus_n_O", "Nat.sub_0_r", "lt_n_S", "-> Nat.succ_lt_mono")
    assert cleanly_upgraded(store, path) == wanted.replace("\n", newline)


def test_a_successor_with_its_sum_turned_round_is_used_in_two_steps(store, tmp_path):
    text = f"""{STANDARD} PeanoNat.
Goal forall n m, n <= m -> 1 + n + (n + (m - n)) = 1 + n + m.
Proof. intros. rewrite <- le_plus_minus; auto. Qed.
Goal forall (P : nat -> Prop) n m, n <= m -> P (n + (m - n)) -> P m.
Proof. intros P n m H K. rewrite (le_plus_minus n m H). exact K. Qed.
Goal forall n m, n + m - n = m.
Proof. intros. now rewrite minus_plus. Qed.
"""
    wanted = edited(text, "<- le_plus_minus", "(Nat.add_comm _ (_ - _)), Nat.sub_add")
    wanted = edited(wanted, "(le_plus_minus n m H)", "<- (Nat.sub_add n m H), Nat.add_comm")
    wanted = edited(wanted, "minus_plus", "Nat.add_comm, Nat.add_sub")
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == wanted


def test_a_removed_lemma_with_no_successor_is_stated_again(store, tmp_path):
    uses = "Goal forall n m, n + m - n = m.\nProof. exact minus_plus. Qed.\n"
    path = save(tmp_path, "A.v", f"{STANDARD} PeanoNat.\n\n{uses}")
    restated = "Lemma minus_plus (n m : nat) : n + m - n = m.\nProof. lia. Qed."
    wanted = f"{STANDARD} PeanoNat.\n{STANDARD} Lia.\n\n{restated}\n\n{uses}"
    assert cleanly_upgraded(store, path) == wanted


def test_a_short_name_is_not_taken_for_the_librarys(store, tmp_path):
    text = f"{STANDARD} Lia.\nDefinition four := pow 2 2.\n"
    path = save(tmp_path, "A.v", text)
    upgraded(store, path)
    assert "Nat.pow" not in path.read_text()


def test_an_error_within_a_section_is_mended(store, tmp_path):
    text = f"""{STANDARD} Lia.
Section S.
  Variable k : nat.
  Local Ltac omega ::= lia.
  Definition more n := n + k.
  Ltac finish := unfold more; omega.
  #[local] Hint Extern 1 (_ <= _) => finish || omega : omega.
  Goal forall n, n <= more n. Proof. auto with omega. Qed.
End S.
"""
    wanted = edited(
        text, "; omega", "; lia", "|| omega", "|| lia", "  Local Ltac omega ::= lia.\n", ""
    )
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == wanted


def test_focus_becomes_a_selector_or_braces(store, tmp_path):
    text = """Goal (True /\\ True) /\\ (True /\\ True).
Proof.
  split. Focus 2. split. Focus 2. exact I. exact I.
  Focus 1.
  auto.
Qed.
"""
    wanted = edited(text, "Focus 2. split. Focus 2. exact I. exact I.\n  Focus 1.", "@")
    wanted = wanted.replace("@", "2: { split. 2: exact I. exact I. }")
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == wanted


def by_firstorder(count):
    proof = "Proof. intros n m H. split. firstorder. firstorder. Qed."
    goals = (
        f"Goal forall n m, n + {i} < m -> n <> m /\\ n < 2 * m.\n{proof}\n" for i in range(count)
    )
    return f"{STANDARD} Lia.\n\n{''.join(goals)}"


def test_one_proof_names_the_solver_of_firstorder(store, tmp_path):
    found = cleanly_upgraded(store, save(tmp_path, "A.v", by_firstorder(1)))
    assert found == by_firstorder(1).replace("firstorder", "firstorder lia")


def test_many_proofs_get_the_old_solver_back(store, tmp_path):
    found = cleanly_upgraded(store, save(tmp_path, "A.v", by_firstorder(3)))
    setting = "Local Set Firstorder Solver auto with *; try lia."
    assert found == by_firstorder(3).replace("Lia.\n", f"Lia.\n\n{setting}\n")


def test_a_wrong_note_gives_way_to_what_the_name_stands_for(store, tmp_path):
    text = """#[deprecated(since="1", note="Use Nat.eqb instead.")]
Notation at_most := Nat.leb (only parsing).
Definition small n := at_most n 3.
"""
    path = save(tmp_path, "A.v", text)
    upgraded(store, path)
    assert path.read_text().endswith("Definition small n := Nat.leb n 3.\n")


STRONGER = f"""{STANDARD} ZArith.
Open Scope Z_scope.
Definition next (a b : Z) : {{c | (a + b) * c = a * c + b * c /\\ a <= c /\\ 0 < 1}}.
Proof.
  exists a. split; auto with zarith.
  rewrite Z.mul_comm. ring.
  split. apply Z.le_refl. reflexivity.
Defined.
Goal proj1_sig (next 1 2) = 1. Proof. reflexivity. Qed.
"""


def test_sentences_whose_goals_automation_now_solves_go_from_a_definition(store, tmp_path):
    found = cleanly_upgraded(store, save(tmp_path, "A.v", STRONGER))
    idle = "  rewrite Z.mul_comm. ring.\n  split. apply Z.le_refl. reflexivity.\n"
    assert found == edited(STRONGER, idle, "")


def test_a_module_that_has_moved_within_the_library_is_followed(store, tmp_path):
    root = "Stdlib" if COQ.is_rocq else "Coq"
    path = save(tmp_path, "A.v", f"Require Import {root}.Lists.Permutation.\n")
    assert cleanly_upgraded(store, path) == f"Require Import {root}.Sorting.Permutation.\n"


def test_a_warning_that_is_an_error_gets_the_same_advice(store, tmp_path):
    text = 'Set Warnings "+implicit-core-hint-db".\n#[local] Hint Resolve le_S.\n'
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == text.replace("S.", "S : core.")


def test_a_bindings_number_goes_and_its_value_stays(store, tmp_path):
    text = f"""{STANDARD} PeanoNat.
Goal forall m m0 n, m <= m0 -> m0 <= n -> m <= n.
Proof. intros m m0 n H K. apply Nat.le_trans with (m0 := m0); assumption. Qed.
"""
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == edited(text, "(m0 :=", "(m :=")


def test_an_import_of_a_removed_module_follows_its_require(store, tmp_path):
    text = f"{STANDARD} Omega.\nModule M. Import Omega. End M.\n"
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == text.replace("Omega", "Lia")


def test_a_capital_does_not_make_an_authors_tactic_a_command(store, tmp_path):
    text = "Ltac Begin := intros.\nGoal forall n, n < S n.\nProof. Begin; omega. Abort.\n"
    path = save(tmp_path, "A.v", f"{STANDARD} Omega.\n{text}")
    assert cleanly_upgraded(store, path) == f"{STANDARD} Lia.\n{edited(text, 'omega', 'lia')}"


def test_lost_names_become_the_hypotheses_whose_types_fit(store, tmp_path):
    text = """Lemma chain (a b c : nat) : a < b -> b = c -> c <> 0 -> a < c.
Proof. now intros ? <-. Qed.
Goal forall a b c, c <> 0 -> a <= c -> b = c -> a < b -> a < c /\\ b = c.
Proof.
  intros. split.
  - exact (chain a b c less same positive).
  - exact same.
Qed.
"""
    wanted = with_names(text, {"less": "H2", "same": "H1", "positive": "H"})
    text = text.replace("positive", "nonzero")
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == wanted


WITH_A_PROOF = f"""{STANDARD} Lia.
Definition above (n : nat) : {{m | n < m}}.
Proof.
  exists (n + 2).
  apply le_n.
Defined.
"""


def test_a_proof_within_a_definition_is_mended_and_its_witness_stays(store, tmp_path):
    found = cleanly_upgraded(store, save(tmp_path, "A.v", WITH_A_PROOF))
    assert found == edited(WITH_A_PROOF, "apply le_n", "lia")


def test_a_definition_whose_witness_is_wrong_is_left_with_its_error(store, tmp_path):
    path = save(tmp_path, "A.v", text := edited(WITH_A_PROOF, "n + 2", "n - 2"))
    (found,) = store.upgrade([path], SearchSettings(timeout=1), jobs=1)
    assert found.message.startswith("line 5: ") and "no other body is sought" in found.message
    assert found.place is None and path.read_text() == text


def test_a_long_message_keeps_its_two_ends():
    found = abridged(f"In environment\n{'H : n = n  ' * 500}\nUnable to unify.")
    assert found.startswith("In environment H : n = n") and found.endswith("n Unable to unify.")
    assert " … " in found and len(found) < 700


def test_a_clear_keeps_the_hypothesis_that_a_lost_name_meant(store, tmp_path):
    text = """Goal forall a b : nat, a <= b -> a = a -> b = a -> a = b.
Proof. intros. clear H H1 gone. exact (eq_sym turned). Qed.
"""
    wanted = edited(text, " H1 gone", "", "turned", "H1")
    assert cleanly_upgraded(store, save(tmp_path, "A.v", text)) == wanted


def test_trials_wait_only_once_for_a_proof_that_does_not_end(store, tmp_path, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_TACTIC_SECONDS", "1")
    endless = "Goal 0 + 1 = 1 + 0.\nProof. repeat rewrite Nat.add_comm. Qed.\n"
    path = save(tmp_path, "A.v", f"{STANDARD} PeanoNat Omega.\n{endless}Ltac close := omega.\n")
    waited, get_past = [], Walk._get_past

    def counting(walk, error, *more):
        waited.append(error.info.kind == ErrorKind.LATE and walk.source)
        get_past(walk, error, *more)

    monkeypatch.setattr(Walk, "_get_past", counting)
    assert "Ltac close := lia." in cleanly_upgraded(store, path)
    assert len(list(filter(None, waited))) == 2  # among the trials, and for their result


def test_a_hint_never_gets_a_successor_that_says_something_else(store, tmp_path):
    hints = (
        "#[global] Hint Rewrite <- minus_n_O plus_n_Sm : own.\n"
        "#[global] Hint Resolve lt_n_S plus_comm : own.\n"
    )
    upgraded(store, path := save(tmp_path, "A.v", f"{STANDARD} Arith.\n{hints}"))
    assert complaint(path) == ""
    assert path.read_text().endswith(edited(hints, "plus_comm", "Nat.add_comm"))
