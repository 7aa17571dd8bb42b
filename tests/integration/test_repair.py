"""A broken proof is mended in its author's text, and only where it is broken."""

import codecs
import difflib
import re
from random import Random
from textwrap import dedent

import pytest

from mending import complaint, edited, mend, save, unproved
from patience import GUIDED_ONLY
from tactician_store import Mend, SearchSettings, Target
from tactician_store.prove import sharing
from tactician_store.runtime import workers
from tactician_store.runtime.workers import Worker

FLAGS = ("-Q", ".", "Demo")
# Search alone would invent neither the witness nor the cut.
THEORY = """
Require Import Arith Lia.

Definition twice n := n + n.

Inductive small : nat -> Prop :=
| zero : small 0
| next n : n < 17 -> small n -> small (S n).

Lemma twice_succ n : twice (S n) = S (S (twice n)).
Proof. unfold twice. lia. Qed.

Lemma chain a b c : a <= b -> b < c -> twice a < twice c.
Proof. unfold twice. lia. Qed.

Lemma main n : small n -> (exists m, m * m = 289) /\\ twice n < twice 40 /\\ twice (S n) > twice n.
Proof.
  intros.
  split; [exists 17; reflexivity|].  (* the witness *)
  assert (bound : n <= 17).
  { inversion H.
    - apply Nat.le_0_l.
    - exact H0. }
  assert (room : 17 < 40) by (repeat constructor).
  split.
  - (* by way of 17 *)
    exact (chain n 17 40 bound room).
  - rewrite twice_succ.
    unfold twice.
    apply le_S, le_n.
Qed.
"""
ONLY_STATED = "Proof. unfold twice. lia. Qed.\n\nLemma main"


def new_lines(before, after):
    return [x[2:] for x in difflib.ndiff(before.split("\n"), after.split("\n")) if x[0] == "+"]


def repaired(store, path, text):
    path.write_text(text)
    assert complaint(path) != ""
    outcomes, patches = mend(store, path, repair=True)
    assert not unproved(outcomes), unproved(outcomes)
    assert [failure.message for patch in patches for failure in patch.refused] == []
    assert complaint(path) == ""
    return path.read_text()


# Each has its edits, and the lines that the repair is to write, if only one way is right.
CHANGES = {
    "lemma renamed": (("Lemma chain", "Lemma zyx"), ["    exact (zyx n 17 40 bound room)."]),
    "lemma moved": (
        (
            "Lemma chain",
            "Module M. Lemma chain",
            ONLY_STATED,
            ONLY_STATED.replace("d.", "d. End M."),
        ),
        ["    exact (M.chain n 17 40 bound room)."],
    ),
    "misspelled lemma": (("rewrite twice_succ", "rewrite twice_suc"), ["  - rewrite twice_succ."]),
    "misspelled tactic": (("inversion H", "invesion H"), ["  { inversion H."]),
    "misspelled keyword": (("apply le_S,", "aply le_S,"), ["    apply le_S, le_n."]),
    "lost sentence": (("  split.\n", ""), ["  split."]),
    "sides swapped": (
        ("twice (S n) = S (S (twice n))", "S (S (twice n)) = twice (S n)"),
        ["  - rewrite <- twice_succ."],
    ),
    "premises swapped": (
        ("a <= b -> b < c", "b < c -> a <= b"),
        ["    exact (chain n 17 40 room bound)."],
    ),
    "premise added": (("n : twice (S n) =", "n : 0 <= n -> twice (S n) ="), None),
    "constructor added": (("| zero", "| never : False -> small 99\n| zero"), ["    - easy."]),
}


@pytest.mark.parametrize("is_stored", [True, False])
@pytest.mark.parametrize("change", CHANGES)
def test_one_change_is_mended_in_one_line(store, tmp_path, change, is_stored):
    path, (edits, expected) = save(tmp_path, "A.v", THEORY), CHANGES[change]
    if is_stored:
        store.ingest(path)
    broken = edited(THEORY, *edits)
    found = new_lines(broken, repaired(store, path, broken))
    assert len(found) == 1
    assert found == expected if expected else "solve [" not in found[0]


@pytest.mark.parametrize(("uses", "is_stored"), [(1, True), (5, True), (1, False)])
def test_shifted_names_are_followed_unless_one_line_does_it(store, tmp_path, uses, is_stored):
    more = "".join(f"  assert (copy{n} : small n) by exact H.\n" for n in range(1, uses))
    text = edited(THEORY, "  assert (bound", f"{more}  assert (bound")
    path = save(tmp_path, "A.v", text)
    if is_stored:
        store.ingest(path)
    broken = edited(text, "main n : small", "main n : 0 <= n -> small")
    found = new_lines(broken, repaired(store, path, broken))
    if is_stored and uses == 1:
        assert found == ["  { inversion H0.", "    - exact H1. }"]
    else:
        assert len(found) == 1


def test_a_definition_and_a_lemma_renamed_in_another_file(store, write_project):
    library, _, user = THEORY.partition("Lemma main")
    user = f"Require Import Arith.\nFrom Demo Require Import A.\nLemma main{user}"
    store.ingest(root := write_project(A=library, B=user))
    right = user.replace("twice_succ", "qq").replace("twice", "dbl")
    stated, _, proof = user.partition("Proof.")
    library = library.replace("twice_succ", "qq").replace("twice", "dbl")
    write_project(A=library, B=f"{stated.replace('twice', 'dbl')}Proof.{proof}")
    outcomes, _ = mend(store, root, repair=True)
    assert (root / "B.v").read_text() == right
    assert outcomes["main"].mended == (
        Mend(15, "rewrite twice_succ.", "rewrite qq."),
        Mend(16, "unfold twice.", "unfold dbl."),
    )


def test_windows_line_ends_tabs_and_a_byte_order_mark_stay(store, tmp_path):
    def saved(text):
        return codecs.BOM_UTF8 + text.replace("\n  ", "\n\t").replace("\n", "\r\n").encode()

    store.ingest(path := save(tmp_path, "A.v", THEORY))
    path.write_bytes(saved(edited(THEORY, "  split.\n", "", "twice_succ.", "twice_suc.")))
    mend(store, path, repair=True)
    assert path.read_bytes() == saved(THEORY)


def test_ssreflect(store, tmp_path):
    text = dedent("""
        Require Import ssreflect.
        Parameter f : nat -> nat.
        Lemma step n : f (S n) = f n.
        Proof. Admitted.
        Lemma flat n : (exists m, m * m = 289) /\\ f (S (S n)) = f n.
        Proof.
        split; first by exists 17.
        by rewrite [LHS]step {1}step.
        Qed.
    """)
    broken = text.replace("f (S n) = f n", "f n = f (S n)")
    assert repaired(store, tmp_path / "A.v", broken) == broken.replace(
        "[LHS]step {1}", "-[LHS]step -{1}"
    )


def test_ltac2(store, tmp_path):
    text = dedent("""
        From Ltac2 Require Import Ltac2.
        Lemma both : (exists m, m * m = 289) /\\ True /\\ 0 = 0.
        Proof.
          split. { exists 17. reflexivity. }
          split.
          - exact I.
        Qed.
    """)
    (line,) = new_lines(text, repaired(store, tmp_path / "A.v", text))
    assert line.startswith("  - ltac1:(")


def test_a_deprecation_note_is_followed(store, tmp_path):
    text = dedent("""
        Lemma unrelated_name : exists m, m * m = 289. Proof. exists 17. reflexivity. Qed.
        #[deprecated(since="2", note="Use unrelated_name instead.")]
        Notation old := unrelated_name (only parsing).
        Set Warnings "+deprecated".
        Lemma user : True /\\ True. Proof. destruct old as [m _]. split; exact I. Qed.
    """)
    assert repaired(store, tmp_path / "A.v", text) == text.replace("ct old", "ct unrelated_name")


def test_a_removed_alias_becomes_what_it_stood_for(store, write_project):
    alias = "Notation old_name := le_n (only parsing).\n"
    store.ingest(write_project(B=f"{alias}Lemma theirs : 0 <= 0. Proof. apply old_name. Qed."))
    text = "Lemma ours : True. Proof. pose proof (old_name 3) as H. inversion H; exact I. Qed."
    assert repaired(store, write_project() / "A.v", text) == text.replace("old_name", "le_n")


def test_omega_becomes_lia(store, tmp_path):
    text = "Require Import Lia.\nLemma a n : n < S n /\\ n <= n + n.\nProof. split; omega. Qed.\n"
    assert repaired(store, tmp_path / "A.v", text) == text.replace("omega", "lia")


def test_a_term_and_a_program_follow_a_rename_and_nothing_else(store, tmp_path):
    text = dedent("""
        Module M. Definition seven := 7. Definition same := eq_refl 7. End M.
        Lemma by_term : 7 = 7. Proof same.
        Definition program : nat. Proof. exact seven. Defined.
        Definition lost : nat. Proof. exact sevn. Defined.
    """)
    path = tmp_path / "A.v"
    path.write_text(text)
    outcomes, _ = mend(store, path, repair=True)
    assert list(unproved(outcomes)) == ["lost"]
    assert path.read_text() == text.replace("f same", "f M.same").replace("t seven", "t M.seven")


def test_a_tactic_that_no_longer_ends_is_broken(store, tmp_path, monkeypatch):
    text = dedent("""
        Parameter f : nat -> nat.
        Lemma same n : f n = n. Proof. Admitted.
        Lemma user : f (f 1) = 1. Proof. repeat rewrite same. reflexivity. Qed.
    """).replace("f n = n", "n = f n")
    monkeypatch.setenv("TACTICIAN_STORE_TACTIC_SECONDS", "2")
    (path := tmp_path / "A.v").write_text(text)
    outcomes, _ = mend(store, path, repair=True, timeout=30)
    assert outcomes["user"].mended and "repeat rewrite same" not in path.read_text()
    assert complaint(path) == ""


UNHURRIED = 25  # seconds. What follows a hole is mended in a small share of them.
HOPELESS = """
Lemma helper : exists m, m * m = 289. Proof. exists 17. reflexivity. Qed.
Parameter f : nat -> nat. Section S.
Variables (a b : nat) (unused : bool).
Lemma three : f a = f b /\\ (exists m, m * m = 289) /\\ f b = f a.
Proof.
  split; [|split].
  - (* why *) simpl. reflexivity. (simpl in * ).
  - exact helpr.
  - symmetry. apply eq_refl.
Qed.
End S.
"""


def test_what_cannot_be_mended_is_reported_and_left(store, tmp_path):
    outcomes, patches = mend(
        store, path := save(tmp_path, "A.v", HOPELESS), timeout=UNHURRIED, repair=True
    )
    found = outcomes["three"]
    assert (found.status, found.proof, found.place, patches) == ("unproved", None, None, [])
    assert found.message.startswith("line 7: ") and "Unable to unify" in found.message
    assert found.message.endswith("It also fails on line 9.")
    assert found.mended == (Mend(8, "exact helpr.", "exact helper."),)
    assert found.partial.count("admit") == 2
    assert path.read_text() == HOPELESS.lstrip()


def test_a_partial_proof_lets_the_project_build(command_line, db_url, write_project):
    user = "From Demo Require Import A.\nLemma user : f 1 = f 2. Proof. aply (three 1 2). Qed.\n"
    root = write_project(A=HOPELESS, B=user)
    arguments = "prove", ".", "--repair", "--write", "--partial", "--timeout", UNHURRIED
    said = command_line(*arguments, url=db_url, cwd=root, status=1)
    assert "three: Unfinished, so it ends in Admitted." in said
    assert "user: Rests on axioms or admitted lemmas: Demo.A.f, Demo.A.three" in said
    assert (root / "A.v").read_text() == edited(
        HOPELESS.lstrip(),
        *("Proof.\n", "Proof using Type.\n", "helpr", "helper", "Qed.\nEnd", "Admitted.\nEnd"),
        *("reflexivity. (simpl in * ).", "admit. (* reflexivity. (simpl in * ). *)"),
        *("apply eq_refl.", "admit. (* apply eq_refl. *)"),
    )
    assert (root / "B.v").read_text() == user.replace("aply", "apply")
    assert complaint(root / "A.v", root / "B.v", flags=FLAGS) == ""


def test_a_renamed_lemma_keeps_its_history(store, tmp_path):
    store.ingest(path := save(tmp_path, "A.v", THEORY))
    right = THEORY.replace("Lemma main", "Lemma other")
    path.write_text(edited(right, "exists 17;", "exists 3;"))
    (found,) = store.prove([Target(str(path))], SearchSettings(timeout=15), repair=True)
    assert [each.new for each in found.mended] == ["split; [exists 17; reflexivity|]."]


@pytest.mark.parametrize("seed", range(8))
def test_any_damage_ends_in_a_file_that_compiles_and_keeps_its_comments(store, tmp_path, seed):
    chance, (stated, _, proof) = Random(seed), THEORY.rpartition("Proof.")
    words = re.findall(r"\(\*.*?\*\)|\s+|\S+", proof.removesuffix("Qed.\n"))
    for at in chance.sample([i for i, x in enumerate(words) if x.strip() and "(*" not in x], 3):
        words[at] = chance.choice(
            ["", "-", "}", "auto.", words[at][1:], f"{words[at]} {words[at]}"]
        )
    (path := tmp_path / "A.v").write_text(f"{stated}Proof.{''.join(words)} idtac.\nQed.\n")
    settings = SearchSettings(timeout=2)
    found = list(store.prove([Target(str(path))], settings, jobs=1, repair=True, partial=True))
    (patch,) = store.patches(found)
    patch.write()
    assert patch.refused == () and complaint(path) == ""
    assert all(text in path.read_text() for text in ("(* the witness *)", "(* by way of 17 *)"))


def test_a_proof_that_uses_abstract_claims_no_false_axioms(store, tmp_path):
    text = "Lemma a : True /\\ 0 = 0. Proof. split; [abstract (exact I)|reflexivit]. Qed.\n"
    outcomes, _ = mend(store, path := save(tmp_path, "A.v", text), repair=True)
    assert outcomes["a"].assumptions in (None, ())
    assert path.read_text() == text.replace("reflexivit", "reflexivity")


def test_a_hole_leaves_no_idle_bullet_of_ssreflect_behind(store, tmp_path):
    text = """
        Require Import ssreflect.
        Set Bullet Behavior "None".
        Lemma a : False /\\ False /\\ False.
        Proof.
        apply: gone.
        - by apply: first_part.
        - by apply: second_part.
        by apply: third_part.
        Qed.
    """
    outcomes, _ = mend(store, save(tmp_path, "A.v", text), timeout=10, repair=True)
    assert re.fullmatch(r"\s*admit\. \(\* apply.*third_part\. \*\)\s*", outcomes["a"].partial, re.S)


def test_an_admitted_proof_is_mended_around_its_own_admit(store, tmp_path):
    text = "Lemma a : 0 = 0 /\\ False. Proof. split. reflexivit. admit. Admitted.\n"
    outcomes, _ = mend(store, save(tmp_path, "A.v", text), timeout=10, repair=True)
    assert (outcomes["a"].status, outcomes["a"].partial) == (
        "unproved",
        " split. reflexivity. admit. ",
    )


def test_a_files_slow_repairs_are_shared_among_cores(store, tmp_path, monkeypatch):
    lemmas = ["Lemma l0 : 0 <= 0.\nProof. apply le_m. Qed.\n"]
    lemmas += [
        f"Lemma l{n} : 0 <= {n}.\nProof. apply le_SS. exact l{n - 1}. Qed.\n" for n in range(1, 6)
    ]
    path, started = save(tmp_path, "A.v", "".join(lemmas)), []
    monkeypatch.setattr(sharing, "WORTH_SHARING_SECONDS", 0)
    monkeypatch.setattr(workers, "Worker", lambda url: started.append(url) or Worker(url))
    settings = SearchSettings(timeout=GUIDED_ONLY)
    found = list(store.prove([Target(str(path))], settings, jobs=2, repair=True))
    assert [(x.name, x.assumptions) for x in found] == [(f"l{n}", ()) for n in range(6)]
    for patch in store.patches(found):
        patch.write()
    assert len(started) == 2
    assert path.read_text() == "".join(lemmas).replace("le_m", "le_n").replace("le_SS", "le_S")
