"""Every form of proof in Coq's reference manual can be read, completed and repaired."""

import re

import pytest

from installed_coq import COQ, STDLIB
from mending import complaint, completed, mend, save, unproved
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Target
from tactician_store.coq.session import Session
from tactician_store.coq.unit import Unit


@pytest.fixture
def file(tmp_path):
    return lambda text: save(tmp_path, "A.v", text)


def test_the_forms_of_proof(store, file):
    text = completed(
        store,
        file("""
            Section S.
              Variables (n : nat) (H : n = 0).
              Collection Both := n H.
              Lemma with_ : n = n /\\ 1 = 1. Proof with auto. split... Admitted.
              Lemma using_ : 0 = n. Proof using Both. Admitted.
              Lemma both : 0 = n /\\ True. Proof using H with idtac. split; admit. Admitted.
              #[using="H"] Lemma attribute : 0 = n. Admitted.
              Let local : n = n. Admitted.
            End S.
            Lemma mode : 1 = 1. Proof Mode "Classic". Proof. Admitted.
            Lemma timed : 1 = 1. Proof. Fail Qed. Time Admitted.
            Goal 2 = 2. Admitted.
            Lemma late : 3 = 3. Set Printing All. Proof. Unset Printing All. Admitted.
        """),
    )
    assert "Proof with auto. split..." in text and text.count("Proof.") == 6


def test_the_ways_to_move_about_in_a_proof(store, file):
    completed(
        store,
        file("""
            Lemma parallel : 1 = 1 /\\ 2 = 2 /\\ 3 = 3.
            Proof. split; [|split]. 1: admit. par: reflexivity. Admitted.
            Lemma undone : 1 = 1 \\/ 0 = 1. Proof. right. Undo. left. Admitted.
            Lemma restarted : 1 = 1 \\/ 0 = 1. Proof. right. Restart. Admitted.
            Lemma selected : 1 = 1 /\\ 2 = 2 /\\ 3 = 3.
            Proof. split; [|split]. 2: { idtac. Admitted.
            Lemma named : 1 = 1 /\\ 2 = 2.
            Proof. refine (conj ?[a] ?[b]). [b]: { give_up. } Admitted.
            Lemma focused : 1 = 1 /\\ 2 = 2. Proof. split. Focus 2. Admitted.
            Lemma shelved : 1 = 1 /\\ 2 = 2. Proof. split. shelve. reflexivity. Admitted.
            Lemma finished : True. Proof. exact I. Admitted.
            Lemma shared : exists n, n <= 5 /\\ n = 3.
            Proof. eexists. split. - admit. - admit. Admitted.
            Set Default Goal Selector "!".
            Set Bullet Behavior "None".
            Lemma loose : 1 = 1 /\\ 2 = 2 /\\ 3 = 3.
            Proof. split; [|split]. - 1: reflexivity. + Admitted.
        """),
    )


def test_commands_and_lemmas_inside_a_proof(store, file):
    text = completed(
        store,
        file("""
            Lemma notation : 1 + 1 = 2.
            Proof.
              Notation "'Qed!' x" := (x + x) (at level 10).
              change (Qed! 1 = 2).
              Ltac mine := idtac "Qed. ".
            Admitted.
            Set Nested Proofs Allowed.
            Lemma outer : 0 = 0 /\\ True.
            Proof.
              split.
              Lemma inner : 0 = 0. Proof. reflexivity. Qed.
              exact inner.
            Admitted.
            Lemma around : True.
            Proof. Lemma within : 4 = 4. Admitted. exact I. Qed.
            Check (Qed! 2, inner, within).
        """),
    )
    assert "Lemma inner : 0 = 0. Proof. reflexivity. Qed." in text


def test_recursive_proofs_are_guarded(store, file):
    completed(
        store,
        file("""
            Inductive even : nat -> Prop := E0 : even 0 | ES n : odd n -> even (S n)
            with odd : nat -> Prop := OS n : even n -> odd (S n).
            Theorem even_any : forall n, even n -> 0 <= n with odd_any : forall n, odd n -> 0 <= n.
            Admitted.
            Fixpoint twice (n : nat) : n * 1 = n.
            Admitted.
            CoInductive stream := more : stream -> stream.
            CoInductive endless : stream -> Prop := on s : endless s -> endless (more s).
            Lemma all_endless : forall s, endless s.
            Proof. cofix again. admit. Admitted.
            Inductive small : nat -> Prop := S0 : small 0 | SS n : small n -> small (S n).
            Lemma all_small : forall n, small n.
            Proof. fix again 1. intros [|n]. - admit. - admit. Admitted.
        """),
    )


@pytest.mark.parametrize(
    "statement",
    ["Theorem a (n : nat) : False with b (n : nat) : False.", "Fixpoint a (n : nat) : 0 = 1."],
)
def test_recursion_proves_nothing_false(store, file, statement):
    outcome = mend(store, file(f"{statement} Admitted."), timeout=1)[0]["a"]
    assert (outcome.status, outcome.tactics_run > 0) == ("unproved", True)


def test_what_must_compute_ends_in_defined(store, file):
    text = completed(
        store,
        file(f"""
            From {STDLIB} Require Import Program Recdef.
            Lemma decided (b : bool) : {{b = true}} + {{b = false}}. Admitted.
            Definition witness (n : nat) : {{m | m = n}}. Admitted.
            Definition two (n : nat) : {{a : nat & {{b | a = n /\\ b = n}}}}. Admitted.
            Definition claim : 1 = 1. Admitted.
            Lemma founded : well_founded (fun _ _ : unit => False). Admitted.
            Class Decides (P : Prop) := {{ decide : {{P}} + {{~ P}} }}.
            #[export] Instance true_decides : Decides True. Admitted.
            Local Obligation Tactic := idtac.
            Program Definition one : {{n | 0 < n}} := 1.
            Next Obligation. Admitted.
            Function down (n : nat) {{measure (fun x => x) n}} :=
              match n with 0 => 0 | S m => down m end.
            Admitted.
            Goal (if decided true then proj1_sig (witness 0) else 1) = 0. reflexivity. Qed.
        """),
    )
    endings = re.findall(r"\b(Qed|Defined)\.", text)
    assert " ".join(endings) == "Defined Defined Defined Qed Defined Defined Qed Defined Qed"


PLACEHOLDERS = """
    Definition flag : bool. Admitted.
    Lemma called_a_lemma : nat. Admitted.
    Definition predicate (n : nat) : Prop. Admitted.
    Definition carrier : Type. Admitted.
    Definition identity (A : Type) : A -> A. Admitted.
    Definition maybe (n : nat) : option {m | m < n}. Admitted.
    Definition pair : nat * {n | n = 0}. Admitted.
    Definition positive := {n | 0 < n}.
    Definition some_positive : positive. Admitted.
    Class Monoid (A : Type) := { op : A -> A -> A; unit : A; law : forall a, op unit a = a }.
    #[export] Instance monoid : Monoid bool. Admitted.
    Inductive below : nat -> Set := first n : below (S n) | next n : below n -> below (S n).
    Definition index : below 3. Admitted.
    Definition begun : nat * nat. Proof. refine (1, _). admit. Admitted.
"""


def test_a_placeholder_for_data_is_passed_over(store, file):
    done = """
    #[export, refine] Instance given : Monoid nat := { op := plus; unit := 0 }. Admitted.
    """
    outcomes, _ = mend(store, path := file(PLACEHOLDERS + done))
    assert outcomes.pop("given").place.ending == "Defined."
    assert len(outcomes) == PLACEHOLDERS.count("Admitted")
    assert all("placeholder" in outcome.message for outcome in outcomes.values())
    assert path.read_text().count("Admitted") == len(outcomes)


def test_ltac2(store, file):
    text = completed(
        store,
        path := file("""
            Lemma known (P Q : Prop) : P /\\ Q -> Q /\\ P. Proof. intros [p q]. split; auto. Qed.
            From Ltac2 Require Import Ltac2.
            Lemma whole (a b : bool) : andb a b = andb b a. Admitted.
            Lemma begun : 1 = 1 /\\ 2 = 2 /\\ 3 = 3 /\\ 4 = 4.
            Proof.
              split.
              - admit.
              - split > [admit | ()]. ltac1:(split; [admit | idtac]).
            Admitted.
            Lemma classic : 5 = 5. Proof. Proof Mode "Classic". Admitted.
        """),
    )
    assert text.endswith('"Classic".\n  reflexivity.\nQed.\n')
    store.ingest(path)
    line = text[: text.index("Lemma begun")].count("\n") + 3
    suggested = [each.tactic for each in store.suggest(path, line)]
    assert suggested and all(tactic.startswith("ltac1:(") for tactic in suggested)


@pytest.mark.parametrize("prefix", ["_", "made"])
def test_no_mangled_name_is_mentioned(store, file, prefix):
    text = completed(
        store,
        file(f"""
            Set Mangle Names. Set Mangle Names Prefix "{prefix}".
            Parameter f : nat -> nat.
            Lemma whole : forall n m : nat, m = m /\\ n - n = 0 /\\ n * 1 = n. Admitted.
            Lemma cases : forall a b : bool, andb a b = andb b a. Admitted.
            Lemma begun : forall (l : list nat) (n : nat), (l ++ nil)%list = l.
            Proof. intros. admit. Admitted.
        """),
    )
    assert not re.search(rf"(?<!\w){prefix}\d", text)


def test_a_tactic_that_a_library_hides_is_written_so_that_it_parses(store, write_project):
    root = write_project(
        Hint="Ltac crush := exists 17; reflexivity.",
        Known="From Demo Require Import Hint. Lemma a : exists n, n * n = 289. Proof. crush. Qed.",
        Use="""
            From Demo Require Import Hint.
            Ltac crush := fail.
            Lemma b : exists n, n * n = 289.
            Admitted.
        """,
    )
    store.ingest(root)
    suggested = [each.tactic for each in store.suggest(root / "Use.v", 4, k=30)]
    assert "Demo.Hint.crush" in suggested and "Hint.crush" not in suggested


BROKEN = """
    Lemma term : 1 = 1. Proof (eq_refl 2).
    Lemma syntax : 2 = 2. Proof. intros (. (* why *) Qed.
    Lemma unended : 3 = 3. Proof. reflexivity.
    Definition between := 3.
    Check between.
    Lemma commands : between = 3.
    Proof. oops. Definition helper := 4. Opaque helper. Qed.
    Check helper.
    Section S.
      Variable n : nat.
      Lemma declared : n = n. Proof using gone. reflexivity. Qed.
    End S.
    Goal 5 = 5. oops. Save five.
    Definition decided (b : bool) : {b = true} + {b = false}. oops. Defined.
    Example computes : (if decided true then five else five) = five. Proof. reflexivity. Qed.
    Lemma last : 6 = 6. Proof. oops.
"""


def test_every_form_of_broken_proof_is_repaired(store, file):
    outcomes, _ = mend(store, path := file(BROKEN), repair=True)
    assert unproved(outcomes) == {} and "computes" not in outcomes
    assert complaint(path) == ""
    text = path.read_text()
    assert "Qed.\nDefinition between := 3.\nCheck between.\n" in text
    assert "(* why *)" in text and "Save five." in text
    assert "= five. Proof. reflexivity. Qed." in text


def test_a_broken_program_is_not_replaced_and_what_computes_with_it_is_left(store, file):
    path = file("""
        Definition double (n : nat) : nat. Proof. exact (twice n). Defined.
        Definition above (n : nat) : {m | n < m}. Proof. exists (twice n). auto. Defined.
        Example four : double 2 = 4 \\/ True. Proof. left. reflexivity. Qed.
        Lemma given_up : False. Proof. oops. Abort.
    """)
    outcomes, patches = mend(store, path, repair=True)
    assert patches == []
    assert all("no other body" in outcomes[name].message for name in ("double", "above"))
    assert "only because double is broken" in outcomes["four"].message
    assert (outcomes["given_up"].status, "Abort" in outcomes["given_up"].message) == ("error", True)


def test_a_lemma_is_found_by_name(store, file):
    path = file("""
        Module A. Lemma same : 1 = 1. Admitted. End A.
        Module B. Lemma same : 2 = 2. Proof. oops. Qed. End B.
        Theorem first (n : nat) : n = n with second (n : nat) : True. Admitted.
    """)

    def found(name):
        outcomes = store.prove(
            [Target(str(path), name=name)], SearchSettings(timeout=GUIDED_ONLY), jobs=1
        )
        return [(outcome.line, outcome.status) for outcome in outcomes]

    assert found("same") == [(1, "proved"), (2, "proved")]
    assert found("A.same") == [(1, "proved")]
    path.write_text(path.read_text().replace("oops", "reflexivity"))
    assert found("second") == [(3, "proved")]
    assert found("nothing") == [(0, "error")]


@pytest.mark.parametrize(
    ("body", "ending", "rest"),
    [
        (b' idtac "Qed. ". (* Qed. "*)" (* . *) *) - { auto. } Time Qed. X', "Qed", b" X"),
        (b" apply Nat.Qed. split... Admitted.\r\nX", "Admitted", b"\r\nX"),
        (b" Proof I. X", "Proof", b" X"),
        (b" Fail Qed. Abort All. X", "Abort", b" X"),
        (b" auto.\nLemma next : True. Qed.", "", b"\nLemma next : True. Qed."),
        (b" auto. Lemma next : ). Proof. auto. Qed.", "", b" Lemma next : ). Proof. auto. Qed."),
        (b" auto. (* \xe9", "", b" (* \xe9"),
    ],
)
def test_where_a_proof_ends(tmp_path, body, ending, rest):
    (path := tmp_path / "A.v").write_bytes(source := b"Goal True." + body)
    with Session(COQ, Unit(path, "A.v", path, ()), "signatures") as session:
        lemma = session.next_lemma()
    assert (lemma.ending, source[lemma.last.stop :]) == (ending, rest)
