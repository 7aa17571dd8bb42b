"""Errors outside proofs, lessons from other proofs, long repairs, and `upgrade`."""

import pytest

from installed_coq import COQ
from mending import STRICT, complaint, edited, repaired_project, save, upgraded

FLAGS = ("-Q", ".", "T")
BASE = """
Definition double n := n + n.
Lemma double_zero : double 0 = 0.
Proof. reflexivity. Qed.
"""


def test_a_new_name_is_followed_outside_proofs(store, stored_project, tmp_path):
    uses = """
    Require Import T.Base.
    Arguments double n /.
    Notation "# n" := (double n) (at level 9).
    #[export] Hint Unfold double : core.
    Ltac open := unfold double.
    Definition quadruple n := double (double n).
    Lemma same n : # n = double n.
    Proof. open. reflexivity. Qed.
    """
    base, path = stored_project(Base=BASE, Uses=uses)
    wanted = path.read_text().replace("double", "twice")
    base.write_text(base.read_text().replace("double ", "twice "))
    outcomes = repaired_project(store, tmp_path)
    assert path.read_text() == wanted
    assert outcomes[0].changes == ("`double` became `twice`.",)


def test_no_argument_is_guessed_for_a_statement(store, stored_project, tmp_path):
    uses = "Require Import T.Base.\nLemma one : double 1 = 2.\nProof. reflexivity. Qed.\n"
    base, path = stored_project(Base=BASE, Uses=uses)
    base.write_text("Definition double (b : bool) n := n + n.\n")
    (outcome,) = repaired_project(store, tmp_path)
    assert (outcome.status, outcome.line, path.read_text()) == ("error", 2, uses)


def test_an_import_never_changes_what_a_statement_means(store, stored_project, tmp_path):
    uses = """
    From T Require Import Base.
    Lemma two : double 1 = 2.
    Proof. reflexivity. Qed.
    Lemma again : Base.double 0 = 0.
    Proof. exact double_zero. Qed.
    """
    base, path = stored_project(Base=BASE, Uses=uses)
    definition, lemma = base.read_text().split("\n", 1)
    base.write_text(definition + "\n")
    facts = save(tmp_path, "Facts.v", f"Require Import T.Base.\n{lemma}Definition double := S.\n")
    before = path.read_text()
    repaired_project(store, tmp_path)
    assert path.read_text() == f"From T Require Import Facts.\n{before}"
    assert complaint(base, facts, path, flags=FLAGS) == ""


def test_a_renamed_file_is_followed(store, stored_project, tmp_path):
    uses = "From T Require Import Base.\nDefinition four := double 2.\n"
    base, path = stored_project(Base=BASE, Uses=uses)
    base.rename(tmp_path / "Doubling.v")
    repaired_project(store, tmp_path)
    assert path.read_text() == uses.replace("Base", "Doubling")


def test_every_error_is_reported_but_not_its_consequences(store, tmp_path):
    text = """
    Definition first : bool := 1.
    Definition second := negb first.
    Lemma third : 1 = true.
    Proof. reflexivity. Qed.
    Lemma fourth : 1 = 2.
    Proof. reflexivity. Qed.
    Lemma fifth : second = second.
    Proof. reflexivity. Qed.
    """
    outcomes = repaired_project(store, save(tmp_path, "A.v", text))
    assert [(each.status, each.line) for each in outcomes] == [("error", n) for n in (1, 3, 6)]


def test_the_users_fix_in_another_file_is_tried_first(store, stored_project, tmp_path):
    theory = """
    Definition secret := 4.
    Lemma reveal : secret = 4.
    Proof. reflexivity. Qed.
    Ltac by_magic := rewrite reveal.
    """
    proof = """
    Require Import T.Base.
    Lemma l : secret + {0} = 4 + {0}.
    Proof. simpl. auto. Qed.
    """
    base, fixed, other = stored_project(Base=theory, Fixed=proof.format(1), Other=proof.format(2))
    sealed = "Definition secret : nat.\nAdmitted.\nAxiom reveal : secret = 4.\n"
    base.write_text(sealed + "Ltac by_magic := rewrite reveal.\n")
    wanted = other.read_text().replace("simpl.", "simpl; by_magic.")
    fixed.write_text(fixed.read_text().replace("simpl.", "simpl; by_magic."))
    repaired_project(store, other)
    assert other.read_text() == wanted


LONG = """
Ltac crush := idtac.
Fixpoint count (l : list nat) (a : nat) := match l with nil => a | cons _ r => count r (S a) end.
Lemma count_length l : count l 0 = length l.
Proof. crush. Qed.
"""


def test_a_much_longer_proof_is_told_and_can_be_left_unwritten(command_line, db_url, tmp_path):
    path = save(tmp_path, "A.v", LONG)
    before, command = path.read_text(), ("prove", path, "--repair", "--write", "--json")
    (outcome,) = command_line(*command, "--skip-longer", status=1, url=db_url)
    assert outcome["much_longer"] and "much longer than the old" in outcome["message"]
    assert path.read_text() == before
    command_line(*command, url=db_url)
    assert complaint(path) == ""


OWN_DEPRECATIONS = """
Lemma both n : n = 0 <-> S n = 1.
Proof. split; congruence. Qed.
Lemma forward n : n = 0 -> S n = 1.
Proof. apply both. Qed.
Definition truth := True.
#[deprecated(since="2", note="Use truth instead.")] Notation verity := truth.
#[deprecated(since="2", note="Use truth instead.")] Notation falsity := (1 = 2).
#[deprecated(since="2", note="Use both instead.")] Notation one_way := forward.

Lemma plain : verity.
Proof. exact I. Qed.
Lemma used n : n = 0 -> S n = 1.
Proof. intros H. apply one_way. exact H. Qed.
Lemma applied n : n = 0 -> S n = 1.
Proof. intros H. pose proof (one_way n H) as K. exact K. Qed.
Lemma explosion : falsity -> True.
Proof. intros _. exact I. Qed.
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_upgrade_follows_the_notes_but_keeps_what_is_stated(store, tmp_path, newline):
    path, text = tmp_path / "A.v", OWN_DEPRECATIONS.lstrip()
    path.write_bytes(text.replace("\n", newline).encode())
    *_, left = upgraded(store, path)
    assert (left.status, left.line) == ("unproved", 16) and "falsity" in left.message
    wanted = edited(text, ": verity", ": truth", "apply one_way", "apply both")
    wanted = edited(wanted, "(one_way n H)", "(proj1 (both n) H)")
    assert path.read_bytes() == wanted.replace("\n", newline).encode()


def test_upgrade_leaves_no_warning_of_coqs_own(store, tmp_path):
    text = """
    Require Import Arith Omega.
    Class Small (n : nat) := small : n < 5.
    Instance one : Small 1.
    Proof. unfold Small. omega. Qed.
    Module Type Any. End Any.
    Module Hidden (X : Any). Inductive t := only. End Hidden.
    Lemma named omega : omega <= S omega.
    Proof. generalize omega. intros n. omega. Qed.
    Lemma some : exists n : nat, n = n.
    Proof. eexists. reflexivity. Grab Existential Variables. exact 0. Qed.
    Hint Resolve le_S.
    Notation "x +++ y" := (x + y) (at level 50) : own_scope.
    Lemma absurd n : n < 0 -> 1 = 2.
    Proof. intros H. elimtype False. omega. Qed.
    """
    path = save(tmp_path, "A.v", text)
    assert {each.status for each in upgraded(store, path)} == {"proved"}
    assert complaint(path, flags=STRICT) == ""
    assert "reflexivity. Unshelve. exact 0." in path.read_text()
    assert "Require Import Arith Lia." in path.read_text()
    assert "S omega.\nProof. generalize omega. intros n. lia. Qed." in path.read_text()
    assert ("#[global] Instance" in path.read_text()) == (COQ.release < (8, 18))
    assert upgraded(store, path) == []


def test_a_notation_that_a_library_has_taken_over_gets_its_scope(store, tmp_path):
    text = """
    Require Import ZArith.
    Notation "a ?= b" := (andb a b) : bool_scope.
    Open Scope bool_scope.
    Definition sign (z : Z) := match z ?= Z0 with Eq => z ?= z | other => other end.
    """
    path = save(tmp_path, "A.v", text)
    upgraded(store, path)
    assert "match (z ?= Z0)%Z with Eq => (z ?= z)%Z | other" in path.read_text()


def test_a_byte_order_mark_stays_before_the_first_require(store, tmp_path):
    text = "\ufeffRequire Import Omega.\r\nGoal 1 < 2.\r\nProof. omega. Qed.\r\n"
    (path := tmp_path / "A.v").write_bytes(text.encode())
    upgraded(store, path)
    wanted = edited(text, "Omega", "Lia", "omega", "lia")
    assert path.read_bytes().decode() == wanted.replace("Req", "From Stdlib " * COQ.is_rocq + "Req")


def test_upgrade_without_a_flag_only_reports(command_line, db_url, tmp_path):
    path = save(tmp_path, "A.v", "Require Import Omega.\n")
    said = command_line("upgrade", path, url=db_url)
    assert "+ Require Import Lia." in said and "Nothing was written" in said
    assert path.read_text() == "Require Import Omega.\n"
