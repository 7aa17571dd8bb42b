"""Stored proofs are carried to lemmas that are the same, renamed or analogous."""

import re
from dataclasses import replace

import numpy as np
import psycopg
import pytest

from mending import complaint, completed, mend, save
from patience import GUIDED_ONLY
from tactician_store import Origin, SearchSettings, Target
from tactician_store.index.scope import Limit, Scope, SnapshotFilter
from tactician_store.memory.exemplar import Exemplar

# Each witness is one that search would not invent, and there are too many to chance upon.
LIBRARY = """
Inductive tree := Leaf | Node (l r : tree).
Fixpoint size t := match t with Leaf => 1 | Node l r => size l + size r end.
Definition square n := n * n.
Lemma has_root k : k = 289 -> exists m, square m = k.
Proof. intros ->. exists 17. reflexivity. Qed.
Lemma has_half k : k = 62 -> exists m, m + m = k.
Proof. intros ->. exists 31. reflexivity. Qed.
"""
PARTS = [f"(exists m, m + {n} = {n * n + 7})" for n in range(3, 13)]
CLAIM = "(exists m, square m = 288 + size Leaf) /\\ (exists m, m + m = 62) /\\\n  " + " /\\ ".join(
    [*PARTS, "size t = size t"]
)
STEPS = "".join(f"  split. {{ exists {n * n + 7 - n}. reflexivity. }}\n" for n in range(3, 13))
BODY = f"""\
  (* The hard parts come first. *)
  split. {{ apply has_root. unfold size. reflexivity. }}
  split. {{ exact (has_half _ eq_refl). }}
{STEPS}  destruct t as [|l r]; reflexivity.
"""
PROVED = f"{LIBRARY}Lemma long t : {CLAIM}.\nProof.\n{BODY}Qed.\n"
ADMITTED = f"{LIBRARY}Lemma long t : {CLAIM}.\nProof.\nAdmitted.\n"
SCRAMBLED = {"tree": "t1", "Leaf": "Qq", "Node": "Ww", "size": "ee", "square": "rr", "long": "oo"}
SCRAMBLED |= {"has_root": "yy", "has_half": "uu"}
BRIEF = SearchSettings(timeout=GUIDED_ONLY)


def scrambled(text):
    return re.sub(r"\w+", lambda word: SCRAMBLED.get(word[0], word[0]), text)


@pytest.fixture
def theirs(store, tmp_path):
    """Stores a file in another project."""

    def ingest(text):
        save(tmp_path / "theirs", "_CoqProject", "-Q . Theirs\n")
        return store.ingest(save(tmp_path / "theirs", "B.v", text).parent, name="theirs")

    return ingest


def only(store, path, settings=BRIEF, **how):
    (found,) = store.prove([Target(str(path))], settings, jobs=1, **how)
    return found


@pytest.mark.parametrize("names", [str, scrambled])
def test_a_twin_gives_its_text(store, theirs, tmp_path, names):
    theirs(names(PROVED))
    outcomes, _ = mend(store, path := save(tmp_path, "A.v", ADMITTED))
    assert outcomes["long"].replayed == (Origin("theirs", "B.v", 8, names("long")),)
    assert path.read_text() == PROVED.lstrip()


def test_replay_can_be_switched_off_and_keeps_to_the_chosen_projects(store, theirs, tmp_path):
    theirs(PROVED)
    store.ingest(save(tmp_path / "small", "C.v", "Goal True. exact I. Qed."), name="small")
    path, short = save(tmp_path, "A.v", ADMITTED), SearchSettings(timeout=1)
    assert only(store, path, replace(short, without=("replay",))).replayed == ()
    assert only(store, path, short, projects=["small"]).proof is None
    assert only(store, path, short, scope="visible").proof is None


def test_an_admitted_lemma_gets_its_proof_from_any_snapshot(command_line, db_url, store, tmp_path):
    store.ingest(path := save(tmp_path, "A.v", PROVED), name="ours")
    store.ingest(save(tmp_path, "A.v", ADMITTED), name="ours")
    assert "(* Follows long (ours: A.v:8). *)" in command_line("prove", path, url=db_url)
    assert "Follows long (ours: A.v:8)." in command_line("prove", path, "--diff", url=db_url)
    assert completed(store, path) == PROVED.lstrip()


def test_neither_an_evaluation_nor_a_finished_lemma_sees_its_own_proof(store, tmp_path):
    store.ingest(path := save(tmp_path, "A.v", PROVED))
    target, short = Target(str(path), 8, "long"), SearchSettings(timeout=2)
    ((_, evaluated),) = store.evaluate_search([target], [short], jobs=1)
    (asked,) = store.prove([target], short, jobs=1)
    assert (evaluated.status, asked.status) == ("unproved", "unproved")


def test_an_evaluation_replays_an_earlier_lemma_and_stores_which(store, tmp_path):
    # The earlier lemma is sealed away, so that it cannot simply be applied.
    sealed = PROVED.replace("Lemma long", "Module Type E. End E. Module M : E. Lemma long")
    path = save(tmp_path, "A.v", f"{sealed}End M.\nLemma again t : {CLAIM}.\nAdmitted.\n")
    target = Target(str(path), path.read_text().count("\n") - 2, "again")
    ((_, found),) = store.evaluate_search([target], [BRIEF], jobs=1)
    assert found.status == "proved" and [each.line for each in found.replayed] == [8]
    assert store.runs()[0].outcomes == (found,)


def test_search_fills_in_where_a_proof_does_not_fit(store, theirs, tmp_path):
    theirs(PROVED)
    changed = ADMITTED.replace("/\\\n", "/\\ (forall p q : Prop, p /\\ q -> q) /\\\n")
    changed = changed.replace("Node (l r : tree)", "Node (l r : tree) | Bud")
    changed = changed.replace("Leaf => 1", "Leaf | Bud => 1")
    outcomes, _ = mend(store, path := save(tmp_path, "A.v", changed))
    assert outcomes["long"].status == "proved" and outcomes["long"].replayed[0].lemma == "long"
    assert complaint(path) == ""


def test_a_gap_in_a_begun_proof_follows_the_rest_of_the_stored_one(store, theirs, tmp_path):
    theirs(PROVED)
    begun = "Proof.\n  split. { now exists 17. }\n  admit.\n"
    path = save(tmp_path, "A.v", ADMITTED.replace("Proof.\n", begun))
    assert begun.removesuffix("admit.\n") in completed(store, path)


def test_a_proof_that_was_stored_without_its_text_is_followed(store, theirs, db_url, tmp_path):
    theirs(PROVED)
    with psycopg.connect(db_url) as connection:
        connection.execute("UPDATE proof SET statement = NULL, source = NULL, context = NULL")
    found = only(store, save(tmp_path, "A.v", ADMITTED))
    assert found.status == "proved" and found.replayed[0].lemma == "long"


def test_the_dual_operation(store, tmp_path):
    def lemma(name, proof):
        return f"Lemma {name}_twice a b : {name} ({name} a b) ({name} b a) = {name} a b.\n{proof}\n"

    proof = "Proof. rewrite (Nat.max_comm b a). rewrite Nat.max_id. reflexivity. Qed."
    text = f"Require Import PeanoNat.\n{lemma('max', proof)}{lemma('min', 'Admitted.')}"
    assert only(store, save(tmp_path, "A.v", text)).proof == proof[7:-5].replace("max", "min")


SECRETS = """
Parameters (f g h k : nat -> nat) (R : nat -> Prop).
Axiom start : forall n, R (k n).
"""


def test_a_witness_gets_the_terms_of_the_new_goal(store, tmp_path):
    def lemma(name, term, proof):
        claim = f"exists m, m + m + m = 3 * {term} + 51 /\\ R (k m)"
        return f"Lemma {name} a : {claim}.\n{proof}\n"

    proof = "Proof. exists (f a + 17). split. lia. apply start. Qed."
    text = f"Require Import Lia.{SECRETS}{lemma('one', 'f a', proof)}"
    path = save(tmp_path, "A.v", text + lemma("two", "g (h a)", "Admitted."))
    found = only(store, path)
    assert found.tactics_run < 1000  # `3 * f a + 51` is not taken for the witness
    assert found.status == "proved" and [each.lemma for each in found.replayed] == ["one"]


@pytest.mark.parametrize(
    "smuggled",
    [
        'Redirect "{0}" Check 0.',
        'Redirect "{0}" idtac.',
        '(* " *) (* " *) Redirect "{0}" Check 0.',
        'idtac. Qed. Redirect "{0}" Check 0. Goal True.',
    ],
)
def test_a_stored_command_never_runs(store, theirs, db_url, tmp_path, smuggled):
    theirs(PROVED)
    store.ingest(path := save(tmp_path, "A.v", PROVED))
    smuggled = smuggled.format(tmp_path / "ran")
    with psycopg.connect(db_url) as connection:
        change = "UPDATE proof SET source = replace(source, 'split. {{', %s) WHERE name = 'long'"
        connection.execute(change.format(), [f"{smuggled} split. {{"])
    path.write_text(PROVED.replace("split. { exists 13", "{ exists 13"))
    mended = only(store, path, SearchSettings(timeout=2), repair=True)
    assert "Redirect" not in (mended.proof or mended.partial)
    replayed = only(store, save(tmp_path, "C.v", ADMITTED))
    assert replayed.status == "proved" and "Redirect" not in replayed.proof
    assert list(tmp_path.glob("ran*")) == []


def test_a_benchmark_can_leave_out_the_files_that_depend_on_one(store, database, write_project):
    proof = "Goal True. exact I. Qed.\n"
    files = {name: f"Require Demo.{needs}.\n{proof}" for name, needs in ("BA", "CB", "DC")}
    store.ingest(write_project(A=proof, E=proof, **files))
    versions = {file.path: file.version for file in database.chosen_files()}
    among = SnapshotFilter(independent=True, version=versions["B.v"])
    corpus = Scope(database, "store", [versions["A.v"]], Limit(), among).corpus()
    steps = np.flatnonzero(corpus.live).tolist()
    seen = {Exemplar.at(*corpus.locate(step))[0].version for step in steps}
    assert seen == {versions["A.v"], versions["E.v"]}
