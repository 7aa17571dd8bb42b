"""Suggestions that a person would take: a proof if one is near, and no senseless step."""

import shutil
from pathlib import Path

import pytest

from mending import complaint, save
from patience import GUIDED_ONLY
from tactician_store import Store, TacticianStoreError
from tactician_store.suggest.text import suggestion_lines

COMPILER = Path(__file__).parents[1] / "cases" / "development" / "Compiler.v"
SWAP = "Fixpoint swap t := match t with Leaf => Leaf | Node l r => Node (swap r) (swap l) end.\n"
TREES = f"Inductive tree := Leaf | Node (l r : tree).\n{SWAP}"
OPAQUE = "Parameter P : nat -> Prop.\n"


@pytest.fixture(scope="module")
def compiler(awkward, tmp_path_factory):
    with Store(awkward.url) as store:
        yield store, Path(shutil.copy(COMPILER, tmp_path_factory.mktemp("development")))


def at_end(store, path, **how):
    return store.suggest(path, path.read_text().count("\n"), **how)


@pytest.mark.parametrize(
    ("line", "last"), [(54, 55), (61, 62), (75, 75), (97, 97), (109, 109), (115, 115)]
)
def test_the_first_suggestion_can_stand_in_for_the_authors_lines(compiler, tmp_path, line, last):
    store, path = compiler
    best = store.suggest(path, line, look_ahead=GUIDED_ONLY)[0]
    assert best.goals == ()
    lines = path.read_text().splitlines()
    bullet = "- " * lines[line - 1].lstrip().startswith("-")
    lines[line - 1 : last] = [f"{bullet}{best.tactic}."]
    assert complaint(save(tmp_path, "Compiler.v", "\n".join(lines))) == ""


@pytest.mark.parametrize(
    ("line", "tactic", "origin"),
    [
        (54, "destruct (step env i s)", "goal"),
        (61, "erewrite run_app", "lemma"),
        (97, "rewrite mkplus_eval", "lemma"),
    ],
)
def test_steps_that_no_stored_proof_has(compiler, tmp_path, line, tactic, origin):
    store, path = compiler[0], shutil.copy(COMPILER, tmp_path)
    for _ in ("a file's first answer", "a warm one"):
        found = store.suggest(path, line, k=5, scope="visible", look_ahead=0)
        step = next(each for each in found if each.tactic.startswith(tactic))
        assert step.origin == origin
        assert (step.sources[0].file, step.sources[0].line) == ("Compiler.v", line)


def test_the_quick_answers_come_before_the_proof(store, tmp_path):
    path = save(tmp_path, "A.v", f"{TREES}Lemma twice t : swap (swap t) = t.\nAdmitted.\n")
    quick = []
    best, *_ = at_end(store, path, look_ahead=GUIDED_ONLY, early=quick.append)
    assert (best.origin, best.goals) == ("search", ())
    assert best.proof.startswith("induction t")
    assert "closes the goal" in next(
        text for text, is_heading in suggestion_lines([best]) if is_heading
    )
    assert quick == [at_end(store, path, look_ahead=0)]
    assert quick[0][0].tactic.startswith("induction t")


def test_a_step_that_leaves_a_false_goal_is_dropped(store, tmp_path):
    def sides(claim):
        path = save(tmp_path, "A.v", f"{OPAQUE}Lemma goal n : {claim} \\/ n * n <> 2.\nAdmitted.\n")
        return {each.tactic for each in at_end(store, path, k=50, look_ahead=0)} & {"left"}

    assert sides("P n") == {"left"}
    assert sides("n = 3") == set()


def test_no_useless_induction_and_no_housekeeping(store, write_project):
    known = "Lemma known (A : Type) (f : A -> nat) (n m : nat) (x : A) : n + f x = n + f x.\n"
    root = write_project(Known=f"{known}Proof. clear m. revert x. induction n; auto. Qed.")
    store.ingest(root)
    asked = "Lemma goal (U : Type) (f : U -> nat) (b : bool) (m : nat) (x : U) : P (f x) /\\ P 0.\n"
    found = at_end(store, save(root, "New.v", f"{OPAQUE}{asked}Admitted.\n"), k=50, look_ahead=0)
    assert found
    useless = ("induction", "case", "clear", "revert", "destruct U", "destruct f", "destruct m")
    assert [x.tactic for x in found if x.tactic.startswith(useless)] == []


def test_a_source_is_shown_only_if_it_looks_like_the_goal(store, write_project):
    alike = "Lemma alike (n : nat) : exists m, m * m = 289 + n - n.\n"
    root = write_project(
        Known=f"Require Import Lia.\n{alike}Proof. exists 17. lia. Qed.\n"
        "Lemma unlike (l : list bool) : exists k : nat, l = l.\nProof. exists 23. easy. Qed."
    )
    store.ingest(root)
    path = save(root, "New.v", f"{OPAQUE}Goal exists m, m * m = 289 + 0 - 0 /\\ P m.\nAdmitted.\n")
    found = {each.tactic: each for each in at_end(store, path, k=50, look_ahead=0)}
    assert (found["exists 17"].origin, found["exists 17"].sources[0].lemma) == ("similar", "alike")
    assert (found["exists 23"].origin, found["exists 23"].sources[0].file) == ("common", "New.v")


def test_an_empty_store_is_enough_only_if_tactics_are_run(store, tmp_path, caplog):
    path = save(tmp_path, "A.v", "Goal True.\nAdmitted.\n")
    assert at_end(store, path)[0].goals == ()
    assert "the store is empty" in caplog.text
    with pytest.raises(TacticianStoreError, match="the store is empty"):
        at_end(store, path, check=False)


def test_the_look_ahead_has_a_limit(store, tmp_path):
    path = save(tmp_path, "A.v", "Goal True.\nAdmitted.\n")
    for seconds in (-1, 1e9, float("nan")):
        with pytest.raises(TacticianStoreError, match="cannot look ahead"):
            at_end(store, path, look_ahead=seconds)
