import shutil

import pytest

from tactician_store import Store, TacticianStoreError
from tactician_store.home import cache_folder
from tactician_store.predict.registry import PREDICTORS

LIBRARY = """
    Lemma pair (A B : Prop) (a : A) (b : B) : A /\\ B.
    Proof. split;
      assumption. Qed.
    Lemma zero n : n + 0 = n.
    Proof. induction n. reflexivity. simpl. congruence. Qed.
"""


@pytest.fixture(scope="module")
def cases(awkward):
    with Store(awkward.url) as store:
        yield store


def test_a_suggestion_carries_its_evidence(cases):
    best = cases.suggest_for_goal("forall b : bool, b = b", predictor="lshf")[0]
    source = best.sources[0]
    assert (best.tactic, best.score) == ("intro b", 1)
    assert (source.project, source.file, source.line) == ("awkward", "theories/Control.v", 25)
    assert (source.lemma, source.goal) == ("Unnamed_thm", "forall b : bool, b = b")


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_every_predictor_gives_distinct_tactics_best_first(cases, predictor):
    found = cases.suggest_for_goal("True /\\ True", k=6, predictor=predictor)
    assert len({each.tactic for each in found}) == 6
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)
    assert all(each.sources for each in found)


@pytest.mark.parametrize(
    ("line", "column", "goal"),
    [(6, 1, "(P -> P) /\\ True"), (6, 10, "P -> P"), (6, 20, "P"), (6, 34, "True")],
)
def test_a_column_picks_the_tactic(cases, awkward, line, column, goal):
    found = cases.suggest(awkward.root / "theories/Steps.v", line, column, predictor="jaccard")
    assert (found[0].score, found[0].sources[0].goal) == (1, goal)


def test_a_tactic_on_a_continued_line(store, write_project):
    root = write_project(Library=LIBRARY)
    store.ingest(root)
    best = store.suggest(root / "Library.v", 3, predictor="jaccard")[0]
    assert (best.tactic, best.score) == ("assumption", 1)
    assert {source.goal for source in best.sources} == {"A", "B"}
    assert best.sources[0].hypotheses == ("A : Prop", "B : Prop", "a : A", "b : B")


def test_scopes_and_limits(store, write_project):
    root = write_project(
        Library=LIBRARY,
        Other="Lemma other : True. Proof. constructor 1. Qed.",
        Mine="""
            From Demo Require Import Library.
            Lemma earlier : True. Proof. exact I. Qed.
            Lemma here : True.
            Proof. trivial. Qed.
            Lemma later : True. Proof. easy. Qed.
        """,
    )
    store.ingest(root)

    def offered(**how):
        return {s.tactic for s in store.suggest(root / "Mine.v", 4, k=50, predictor="tfidf", **how)}

    library = {"split", "assumption", "induction n", "reflexivity", "simpl", "congruence"}
    assert offered(scope="visible") == library | {"exact I"}
    assert offered(scope="visible", limit="file") == {"exact I"}
    assert offered(scope="visible", limit="last:3") == {"simpl", "congruence", "exact I"}
    assert offered() == library | {"exact I", "constructor 1", "trivial", "easy"}


def test_an_unsaved_and_unfinished_file(cases, tmp_path):
    draft = tmp_path / "Draft.v"
    draft.write_text("Lemma a : 7 = 7. Proof. easy. Qed.\nLemma b : 7 = 7.\nProof.\n  rewr (")
    best = cases.suggest(draft, 4, predictor="lshf")[0]
    assert (best.tactic, best.sources[0].file, best.sources[0].lemma) == ("easy", "Draft.v", "a")


def test_the_default_fits_local_names(store, write_project):
    root = write_project(
        Known="Lemma a (P Q : Prop) (H : P /\\ Q) : Q. Proof. destruct H as [_ q]. exact q. Qed.",
    )
    store.ingest(root)
    write_project(New="Lemma b (X Y : Prop) (both : X /\\ Y) : Y.\nAdmitted.")
    assert "destruct both as [_ q]" in [s.tactic for s in store.suggest(root / "New.v", 2, k=3)]


def test_the_index_follows_ingests_and_survives_damage(store, write_project):
    def tactics():
        return {s.tactic for s in store.suggest_for_goal("True", k=50, predictor="lshf")}

    root = write_project(Library=LIBRARY, Small="Lemma a : True. Proof. exact I. Qed.")
    store.ingest(root)
    assert "exact I" in tactics()
    write_project(Small="Lemma a : True. Proof. trivial. Qed.")
    store.ingest(root)
    updated = tactics()
    assert "trivial" in updated and "exact I" not in updated
    for path in cache_folder("index").rglob("*"):
        if path.is_file():
            path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert tactics() == updated
    shutil.rmtree(cache_folder("index"))
    assert tactics() == updated


def test_a_goal_is_a_term_and_never_a_command(cases, tmp_path):
    with pytest.raises(TacticianStoreError, match="cannot read the goal"):
        cases.suggest_for_goal(f'True. Redirect "{tmp_path}/out" Print nat')
    with pytest.raises(TacticianStoreError, match="not the name of a module"):
        cases.suggest_for_goal("True", requires=[f'List. Redirect "{tmp_path}/out" Print nat'])
    assert list(tmp_path.iterdir()) == []


def test_required_modules_bring_their_notations(cases):
    goal = "forall l : list nat, rev (rev l) = l"
    with pytest.raises(TacticianStoreError, match="--require"):
        cases.suggest_for_goal(goal)
    assert len(cases.suggest_for_goal(goal, requires=["Coq.Lists.List"], k=3)) == 3
