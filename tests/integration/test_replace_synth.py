"""`prove --write` puts a proof in place of each `synth`, and the file then compiles without us."""

import re
import subprocess

import pytest

from installed_coq import COQC
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Store, TacticianStoreError, Target

IMPORT = "From TacticianStore Require Import Tactics.\n"
HARD = "Parameter hard : Prop.\n"
FORMS = """\
Require Import List.
Axiom P Q : nat -> Prop.
Definition R := forall n, P n.
Axiom key : R.
(* synth in a comment *)
Lemma whole (l : list nat) : False \\/ (exists m, l ++ nil = l /\\ m = S (length l)).
Proof.
  Suggest.
  synth.
Qed.
Lemma last (a b : nat) : a = b -> b = a /\\ P a.
Proof. intro; split; synth 20 using key. Qed.
Lemma inner (a b : nat) : a = b -> (b = a /\\ P a) /\\ True.
Proof. intro; split; [split; synth | synth]. Qed.
Lemma tried (a : nat) : a = a /\\ (hard \\/ True).
Proof. split; try synth. Qed.
Lemma bulleted (l : list nat) : True /\\ (exists m, l ++ nil = l /\\ m = S (length l)) /\\ True.
Proof.
  split.
  - exact I.
  - split.
    synth.
    exact I.
Qed.
Definition computed : {n | n = 2 + 2}.
Proof. synth. Defined.
Check eq_refl : proj1_sig computed = 4.
Definition in_a_term : {n | 0 < n} := exist (fun n => 0 < n) 1 ltac:(synth).
Lemma admitted : P 1.
Admitted.
"""


@pytest.fixture(scope="module")
def written(awkward):
    def write(path, *targets, timeout=GUIDED_ONLY):
        with Store(awkward.url) as store:
            targets = targets or [Target(str(path))]
            settings = SearchSettings(timeout=timeout)
            outcomes = list(store.prove(targets, settings, jobs=1, keep_begun=True))
            for patch in store.patches(outcomes):
                assert patch.refused == ()
                patch.write()
        return [(each.name, each.status) for each in outcomes]

    return write


def compiles(path):
    return subprocess.run([*COQC, "-q", path], cwd=path.parent).returncode == 0


@pytest.mark.parametrize("saved", ["with the import", "without it, on Windows"])
def test_each_form_is_replaced(written, tmp_path, saved):
    path, text = tmp_path / "A.v", HARD + FORMS
    if saved == "with the import":
        path.write_text(IMPORT + text)
    else:
        path.write_text(text, encoding="utf-8-sig", newline="\r\n")
    outcomes = written(path)
    assert [status for _, status in outcomes] == ["proved"] * 9, outcomes
    assert compiles(path)
    kept = re.split(r"  Suggest\.\n  synth\.|synth 20 using key|(?<!\* )synth\.?|Admitted\.", text)
    assert re.fullmatch(".+".join(map(re.escape, kept)), path.read_text("utf-8-sig"), re.DOTALL)
    assert "split; [> " in path.read_text()
    ends = set(re.findall(rb"\r?\n", path.read_bytes()))
    assert ends == {b"\n" if saved == "with the import" else b"\r\n"}


def test_a_synth_that_finds_nothing_stays_with_the_import(command_line, awkward, tmp_path):
    failing = "Lemma b : hard. Proof. synth 1. Qed.\n"
    (path := tmp_path / "A.v").write_text(f"{IMPORT}{HARD}{failing}Lemma c : True. synth. Qed.\n")
    said = command_line("prove", path, "--write", status=1, url=awkward.url)
    assert "A.v:3: b not proved" in said and "Wrote 1 proof" in said
    new = path.read_text()
    assert new.startswith(IMPORT + HARD + failing) and new.count("synth") == 1


def test_what_replaces_a_synth_under_try_leaves_the_same_goals(written, tmp_path):
    proof = "intro h. split; try (clear h; synth 2). exact h."
    (path := tmp_path / "A.v").write_text(
        f"{IMPORT}{HARD}Lemma a : hard -> True /\\ hard. {proof} Qed."
    )
    assert written(path) == [("a", "proved")]
    assert compiles(path)


def test_a_target_names_which_to_replace(written, tmp_path):
    lemmas = "Lemma a : True.\nSuggest.\nsynth. Qed.\n"
    lemmas += "Lemma b : True. Admitted.\nLemma c : True. synth. Qed.\n"
    (path := tmp_path / "A.v").write_text(IMPORT + lemmas)
    assert written(path, Target(str(path), name="c")) == [("c", "proved")]
    assert path.read_text().startswith(IMPORT + lemmas.rpartition("synth")[0])
    assert written(path, Target(str(path), 2), Target(str(path), 5)) == [
        ("a", "proved"),
        ("b", "proved"),
    ]
    assert compiles(path)


def test_a_tactic_of_the_files_own_is_left_alone(written, tmp_path):
    text = "Ltac synth := exact I.\nGoal True. synth. Qed.\n"
    (path := tmp_path / "A.v").write_text(text)
    assert written(path) == [] and path.read_text() == text


@pytest.mark.parametrize("start", [IMPORT, ""], ids=["imported", "preloaded"])
@pytest.mark.parametrize("fault", ["Check nowhere.\nGoal True.", "Goal True. apply nowhere.\n"])
def test_an_error_before_the_first_is_reported(command_line, awkward, tmp_path, start, fault):
    (path := tmp_path / "A.v").write_text(text := f"{start}{fault} synth. Qed.\n")
    said = command_line("prove", path, "--write", status=1, url=awkward.url)
    assert "passed over" in said and "nowhere was not found" in said
    assert path.read_text() == text


def test_one_in_an_ltac_definition_is_reported(written, tmp_path):
    text = f"{IMPORT}Ltac crush := intros; synth.\nGoal True. crush. Qed.\n"
    (path := tmp_path / "A.v").write_text(text)
    assert written(path) == [("synth", "unproved")] and path.read_text() == text


def test_ltac2(written, tmp_path):
    text = f"{IMPORT}From Ltac2 Require Import Ltac2.\nGoal True /\\ 1 = 1. ltac1:(synth). Qed.\n"
    (path := tmp_path / "A.v").write_text(text)
    assert [status for _, status in written(path)] == ["proved"] and compiles(path)


def test_a_project_in_build_order_and_a_diff(command_line, awkward, write_project):
    root = write_project(
        A="Lemma a : 1 = 1. Proof. synth. Qed.\n",
        B=f"{IMPORT}Require Import Demo.A.\nLemma b : 2 = 2. Proof. synth. Qed.\n",
    )
    before = (root / "B.v").read_text()
    said = command_line("prove", ".", "--diff", url=awkward.url, cwd=root)
    assert f"-{IMPORT}" in said and "+Lemma a" in said and "+Lemma b" in said
    assert (root / "B.v").read_text() == before


def test_nothing_is_written_in_a_file_that_has_changed(awkward, tmp_path):
    (path := tmp_path / "A.v").write_text(f"{IMPORT}Goal True. synth. Qed.")
    with Store(awkward.url) as store:
        outcomes = list(store.prove([Target(str(path))], keep_begun=True))
        path.write_text(f"(* new *) {path.read_text()}")
        with pytest.raises(TacticianStoreError, match="changed during the search"):
            list(store.patches(outcomes))


def test_the_import_stays_for_a_suggest_that_cannot_go(written, tmp_path):
    (path := tmp_path / "A.v").write_text(f"{IMPORT}Goal True. Timeout 9 Suggest. synth. Qed.\n")
    assert [status for _, status in written(path)] == ["proved"]
    assert path.read_text().startswith(f"{IMPORT}Goal True. Timeout 9 Suggest. ")


def test_a_goal_that_is_still_unknown_is_not_guessed(awkward, tmp_path):
    path = tmp_path / "A.v"
    path.write_text(f"{IMPORT}Definition one : {{n | 0 < n}} := exist _ 1 ltac:(synth).\n")
    with Store(awkward.url) as store:
        (outcome,) = store.prove([Target(str(path))], jobs=1, keep_begun=True)
    assert outcome.status == "unproved" and "has not yet worked out" in outcome.message
