"""`upgrade` on what Coq's change log says that it no longer accepts, or no longer gives."""

import pytest

from installed_coq import COQ
from mending import complaint, edited, save, upgraded

STANDARD = f"From {'Stdlib' if COQ.is_rocq else 'Coq'} Require"
# Each sentence as it was and as it is to be. Those with no change have one text.
FORMS = [
    ("Definition none (A B : Type) : list (A * B) := nil.",),
    ("Arguments none [A] [B].", "Arguments none {A} {B}."),
    ("Definition same (A : Type) (a : A) := a.",),
    ("Implicit Arguments same [A].", "Arguments same [A]."),
    ("Generalizable Variables a.\nClass C (A : Type) := { c : A -> A }.",),
    ("#[global] Instance i : C (list a) := { c x := x }.", "`{C (list a)}", "C (list a)"),
    ("#[global] Instance j : !C nat := { c x := x }.", "C nat", "!C nat"),
    ('Notation sum := plus (compat "8.8").', "only parsing", 'compat "8.8"'),
    ("#[polymorphic] Definition k (A : Type) := A.", "universes(polymorphic)", "polymorphic"),
    ("Definition f (p : nat * nat) := match p with (_, 0|1) => 0 | _ => 1 end.", "(0|1)", "0|1"),
    ("Module Type T. End T. Module A. End A. Module F (X : T). End F.",),
    ("Module M := (F A).", "Module M := F A."),
    ("Lemma own (A : Type) (n : nat) (x : A) : x = x. Proof. reflexivity. Qed.",),
    (
        "#[local] Hint Resolve (own _ 0) : core.",
        "Definition own_hint := fun x => own x 0.\n#[local] Hint Resolve own_hint : core."
        if COQ.release >= (8, 20)
        else "#[local] Hint Resolve (fun x => own x 0) : core.",
    ),
    (
        "Ltac cases x y := destruct x as []_eqn:?; destruct y as [] _eqn.",
        "Ltac cases x y := destruct x as [] eqn:?; destruct y as [] eqn:?.",
    ),
    ("Local Inductive one := One.", "Inductive one := One."),
    ("Definition twice (A0 : Type) (a : A0) := (a, a).",),
    ("Arguments twice [A] a.", "Arguments twice [A] a : rename."),
    ("Ltac search := prolog [ le_n le_S ] 3.", "Ltac search := eauto 3 using le_n, le_S."),
    ("Lemma unfinished : False.",),
    ("Abort unfinished.", "Abort."),
]


def built(store, path):
    """The new text, and what the user is told has changed."""
    found = upgraded(store, path)
    assert complaint(path) == ""
    return path.read_text(), {x for each in found for x in each.changes}


def test_commands_get_their_present_forms(store, tmp_path):
    old = "".join(f"{each[0]}\n" for each in FORMS)
    new = (each[0].replace(each[2], each[1]) if each[2:] else each[-1] for each in FORMS)
    found, _ = built(store, save(tmp_path, "A.v", old))
    assert found == "".join(f"{each}\n" for each in new)


@pytest.mark.parametrize(
    ("required", "uses", "now"),
    [
        ("Omega", "Definition three := (1 + 2)%Z.", "Lia ZArith."),
        ("Omega", "Definition is_two a := a =? 2.", "Lia Arith."),
        ("Omega", "Recursive Extraction plus.", "Lia Extraction."),
        ("Omega", "Function same (n : nat) := n.", "Lia Recdef."),
        ("Program List", "Definition both := [1; 2].", "Program List.\nImport ListNotations."),
    ],
)
def test_lost_notations_and_commands_come_back(store, tmp_path, required, uses, now):
    found, _ = built(store, save(tmp_path, "A.v", f"{STANDARD} Import {required}.\n{uses}\n"))
    assert found == f"{STANDARD} Import {now}\n{uses}\n"


def test_a_tactic_of_the_project_gets_its_hints_back(store, write_project):
    tactics = f"{STANDARD} Import Lia.\nLtac finish := auto with *.\n"
    user = "From Demo Require Import A.\nGoal forall a b, a + b < b + a + 2.\nProof. finish. Qed.\n"
    upgraded(store, root := write_project(A=tactics, B=user))
    assert (root / "B.v").read_text() == edited(user, "A.\n", f"A.\n{STANDARD} Import ZArith.\n")


def test_a_name_that_fits_two_files_gets_its_folder(store, tmp_path):
    text = f"{STANDARD} Import Wf.\nCheck Fix_sub.\n"
    assert built(store, save(tmp_path, "A.v", text))[0] == edited(text, "Wf", "Program.Wf")


def test_a_librarys_new_name_does_not_hide_the_projects_own(store, write_project):
    own = "Definition repeat (n : nat) := n.\n"
    user = f"From Demo Require Import A.\n{STANDARD} Import List.\n\nCheck repeat 0 = 0.\n"
    found = upgraded(store, root := write_project(A=own, B=user))
    assert (root / "B.v").read_text() == edited(user, "List.\n", "List.\nImport A.\n")
    said = "A library now has `repeat` too. The file goes on using that of Demo.A."
    assert [each.changes for each in found] == [(said,)]


def test_a_name_that_the_file_takes_from_the_library_stays(store, write_project):
    own = "Definition repeat (n : nat) := n.\n"
    user = f"From Demo Require Import A.\n{STANDARD} Import List.\n\nCheck repeat 0 1 = lost.\n"
    upgraded(store, root := write_project(A=own, B=user))
    assert (root / "B.v").read_text() == user


def test_a_module_that_a_later_one_hides_is_named_with_its_file(store, write_project):
    first, later = "Module Key. Definition t := nat. End Key.\n", "Module Key. End Key.\n"
    user = """From Demo Require Import A B.
Module Type T. Parameter t : Type. End T.
Module Make (K : T). End Make.
Module M := Make Key.
"""
    upgraded(store, root := write_project(A=first, B=later, C=user))
    assert (root / "C.v").read_text() == edited(user, "Make Key", "Make A.Key")


def test_a_bindings_number_goes_from_a_defined_tactic(store, tmp_path):
    text = f"""{STANDARD} Import PeanoNat.
Ltac through v := apply Nat.le_trans with (m0 := v).
Goal forall n m p, n <= m -> m <= p -> n <= p.
Proof. intros. through m; assumption. Qed.
"""
    assert built(store, save(tmp_path, "A.v", text))[0] == edited(text, "m0", "m")


def test_fourier_becomes_lra_with_its_import(store, tmp_path):
    text = f"{STANDARD} Import Rbase Fourier.\nGoal (0 < 1)%R.\nProof. fourier. Qed.\n"
    found, _ = built(store, save(tmp_path, "A.v", text))
    assert found == edited(text, "Fourier", "Lra", "fourier", "lra")


def test_a_type_that_coq_would_put_in_set_stays_general(store, tmp_path):
    text = """Set Universe Polymorphism.
Class Pointed (m : Type -> Type) := { pure : forall {a : Type}, a -> m a }.
Fixpoint none {m} `{Pointed m} {A B} (f : A -> m B) (l : list A) : m (list B) :=
  match l with nil => pure nil | cons _ r => none f r end.
Check fun m (_ : Pointed m) (f : nat -> m Type) => none f nil.
"""
    found, said = built(store, save(tmp_path, "A.v", text))
    assert found == f"Local Unset Universe Minimization ToSet.\n\n{text}" and len(said) == 1


def test_obligations_get_the_names_that_their_proofs_use(store, tmp_path):
    program = """Program Definition f{} (n : nat) : n = 0 -> nat :=
  fun _ => match n with 0 => 0 | S _ => False_rect _ _ end.
"""
    proof = "Next Obligation. rewrite H in Heq_n. discriminate. Qed.\n"
    head = f"{STANDARD} Import Program.\nLocal Obligation Tactic := simpl; intros.\n"
    text = head + "".join(program.format(each) + proof for each in range(3))
    found, _ = built(store, save(tmp_path, "A.v", text))
    flagged = edited(text, "Program.\n", "Program.\n\nLocal Set Program Naming.\n")
    assert found == (flagged if COQ.release == (8, 16) else text.replace("H in", "e in"))


def test_an_import_within_a_section_moves_above_it_if_later_text_needs_it(store, tmp_path):
    require = f"{STANDARD} Import ZArith.\n"
    text = f"Section A.\nSection B.\n{require}End B.\nEnd A.\n\nCheck (1 + 1)%Z.\n"
    assert built(store, save(tmp_path, "A.v", text))[0] == require + edited(text, require, "")
    text = text.removesuffix("\nCheck (1 + 1)%Z.\n")
    assert built(store, save(tmp_path, "B.v", text))[0] == text


def test_an_export_within_a_section_reaches_other_files_again(store, write_project):
    require, user = (
        f"{STANDARD} Export Relations.\n",
        "From Demo Require Import A.\nCheck relation.\n",
    )
    upgraded(store, root := write_project(A=f"Section A.\n{require}End A.\n", B=user))
    assert (root / "A.v").read_text() == f"{require}Section A.\nEnd A.\n"
    assert (root / "B.v").read_text() == user


def test_instantiate_goes_from_between_two_tactics(store, tmp_path):
    text = "Goal True /\\ True.\nProof. split; instantiate; exact I. Qed.\n"
    assert built(store, save(tmp_path, "A.v", text))[0] == edited(text, " instantiate;", "")


def test_the_conditional_of_propositions_is_defined_as_it_was(store, tmp_path):
    text = f"""{STANDARD} Extraction.
Extraction Language Ocaml.
Goal forall P Q R, (IF P then Q else R) = (P /\\ Q \\/ ~ P /\\ R).
Proof. reflexivity. Qed.
"""
    found, _ = built(store, save(tmp_path, "A.v", text))
    assert found.endswith(edited(text, "Ocaml", "OCaml").partition("\n")[2])
