"""Looking around in a file: `query`, `check`, `verify`, and what replies add."""

import pytest

from mending import save
from tactician_store import Prospect, Store, TacticianStoreError

LIBRARY = "Definition triple n := 3 * n.\nLemma triple_zero : triple 0 = 0. Proof. auto. Qed.\n"
WORK = """Require Import List.
Fixpoint double n := match n with 0 => 0 | S k => S (S (double k)) end.
Lemma both n (H : n <> 0) : double 0 = 0 /\\ double n = n /\\ double n = n + n.
Proof.
Admitted.
Lemma later : True. Proof. exact I. Qed.
Definition broken := nowhere.
"""


@pytest.fixture(scope="module")
def opened(new_db_url, tmp_path_factory):
    root = tmp_path_factory.mktemp("work")
    save(root, "_CoqProject", "-Q . T\n"), save(root, "Library.v", LIBRARY)
    with Store(new_db_url()) as store:
        yield store, save(root, "Work.v", WORK)


@pytest.mark.parametrize(
    ("line", "command", "script", "holds"),
    [
        (3, "Check H", "", "n <> 0"),
        (5, "Check same.", "pose proof (eq_refl n) as same.", "n = n"),
        (3, "Search (rev (rev _)).", "", "rev_involutive"),
        (2, "Compute double 2.", "", "= 4"),
        (1, 'Locate "++".', "", "app"),
        (7, "(* its own line fails *) About later.", "", "True"),
    ],
)
def test_a_query_sees_what_is_there(opened, line, command, script, holds):
    store, file = opened
    assert holds in "\n".join(store.query(file, line, command, script=script).output)


@pytest.mark.parametrize(
    "command",
    ["Axiom a : False.", "Check 0. Check 1.", 'Redirect "a" Check 0.', 'Print Universes "a".', ""],
)
def test_a_query_changes_nothing(opened, command):
    with pytest.raises(TacticianStoreError, match="a query"):
        opened[0].query(opened[1], 3, command)


@pytest.mark.parametrize(
    ("script", "advice"),
    [
        ("rewrite app_asoc.", "app_assoc"),
        ("exact H0.", "The nearest name is H."),
        ("apply triple_zero.", "`Require Import T.Library.`"),
        ("lia.", "Require Import Lia.`"),
        ("apply later.", "stated on line 6"),
        ("omega.", "Write lia."),
        ("Check H.", "`query`"),
    ],
)
def test_an_error_comes_with_advice(opened, script, advice):
    assert advice in opened[0].try_script(opened[1], 3, script, advise=True).advice


def test_so_does_that_of_a_query_outside_proofs(opened):
    said = opened[0].query(opened[1], 2, "Print dobule.")
    assert "dobule" in said.error and "double" in said.advice


def test_a_reply_has_definitions_or_prospects(opened):
    store, file = opened
    (definition,) = store.try_script(file, 3, advise=True).definitions
    assert definition.startswith("double = fix double") and "S (S (double k))" in definition
    closed, false = store.try_script(file, 3, "split; [|split].", advise=True).prospects
    assert closed == Prospect(1, "reflexivity.")
    assert false.goal == 2 and int(false.counterexample["n"]) > 0


FAULTY = """Lemma two (n : nat) : n = n /\\ 0 = 0 /\\ True.
Proof.
  repeat apply conj.
  - apply nowhere. { idtac. } trivial.
  - admit.
  - exact 0.
Qed.
Definition lost := nothing.
Lemma follows : lost = 0. Proof. reflexivity. Qed.
Lemma unfinished : True /\\ 1 = 1. Proof. split. exact I.
Qed.
Lemma begun b : b = true \\/ b = false.
Proof. destruct b. admit.
Admitted.
"""


def test_check_gives_every_error_and_open_goal(store, tmp_path):
    found = store.check(save(tmp_path, "A.v", FAULTY))
    assert [(x.line, x.kind, x.lemma, [each.goal for each in x.goals]) for x in found] == [
        (4, "error", "two", ["n = n"]),
        (5, "open", "two", ["0 = 0"]),
        (6, "error", "two", ["True"]),
        (8, "error", None, []),
        (11, "error", "unfinished", ["1 = 1"]),
        (13, "open", "begun", ["true = true \\/ true = false"]),
        (14, "open", "begun", ["false = true \\/ false = false"]),
    ]
    assert found[0].failed == "apply nowhere."
    assert store.check(save(tmp_path, "B.v", LIBRARY)) == []


STATED = """Definition small n := n < 3.
Definition fine n := small n.
Lemma helper : 1 < 3. Admitted.
Section S.
Variable k : nat.
Lemma target : fine 1 /\\ k <= k.
Admitted.
End S.
"""
PROVED = STATED.replace("k.\nAdmitted.", "k.\nProof. split; repeat constructor. Qed.")


@pytest.mark.parametrize(
    ("old", "new", "assumptions", "change"),
    [
        ("fine 1 /", "fine (* as it was *) 1  /", (), None),
        ("split; repeat", "split. exact helper. repeat", ("helper",), None),
        ("1 < 3. Admitted", "1 < 3. exact I. Qed", (), None),
        ("fine 1", "fine 0", (), "Its type differs."),
        ("n < 3.", "n < 4.", (), "`small` got another definition."),
        ("k : nat.", "k : nat. Hypothesis cheat : k <= k.", (), "cheat"),
        ("Lemma target", 'Notation "a <= b" := (a = b).\nLemma target', (), "eq"),
    ],
)
def test_verify_tells_what_a_proof_is_worth(store, stored_project, old, new, assumptions, change):
    (file,) = stored_project(A=STATED)
    text = PROVED.replace(old, new)
    file.write_text(text.replace("split;", "split; try exact cheat;") if "cheat" in new else text)
    verdict = store.verify(file, "target")
    assert (verdict.accepted, verdict.assumptions) == (True, assumptions)
    assert verdict.same_statement == (change is None) and "k" in verdict.variables
    assert change is None or change in " ".join(verdict.changes) or "differs" in verdict.changes[0]


def test_verify_refuses_what_is_not_proved(store, tmp_path):
    text = f"{STATED}Lemma wrong : False. auto. Qed.\nUnset Guard Checking.\n"
    text += "Lemma loop (n : nat) : False. revert n. fix f 1. exact (fun m => f m). Qed.\n"
    file = save(tmp_path, "A.v", text)
    admitted, wrong, loop = (store.verify(file, name) for name in ("target", "wrong", "loop"))
    assert (admitted.accepted, admitted.same_statement, wrong.accepted) == (False, None, False)
    assert wrong.error.startswith("line 9: ")
    assert loop.assumptions == ("loop is assumed to be guarded.",)
    with pytest.raises(TacticianStoreError, match="no lemma with a proof is called absent"):
        store.verify(file, "absent")


def test_similar_proofs_are_of_like_statements_or_there_are_none(store, stored_project):
    _, file = stored_project(
        A="Lemma plus_zero : forall n, n + 0 = n. Proof. induction n; simpl; auto. Qed.\n"
        "Lemma flip : forall A B, A /\\ B -> B /\\ A. Proof. tauto. Qed.\n",
        B="Lemma mine : forall m, m + 0 = m + 0 * 0. Admitted.\n"
        "Lemma other : forall l : list bool, l <> nil -> exists b r, l = cons b r. Admitted.\n",
    )
    (alike,) = store.similar_proofs(file, 1)
    assert alike.lemma == "plus_zero" and alike.source.endswith("auto. Qed.")
    assert store.similar_proofs(file, 2) == []
