from contextlib import closing
from dataclasses import replace

import pytest

from installed_coq import COQ
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, TacticianStoreError, Target

PAPER = SearchSettings(predictor="lshf", strategy="diagonal", timeout=GUIDED_ONLY)
BRIEF = 1  # seconds, where no proof is to be found

# Only a proof that already knows the number can give it.
CLAIM = "exists n, Nat.eqb (n * n) 1369 = true"
PROVED = f": {CLAIM}. Proof. exists 37. reflexivity. Qed.\n"
TARGET = f"Lemma target : {CLAIM}. Proof. exists (30 + 7). reflexivity. Qed.\n"


@pytest.mark.parametrize(
    "settings", [PAPER, SearchSettings(timeout=GUIDED_ONLY)], ids=["paper", "default"]
)
@pytest.mark.parametrize(
    ("files", "line", "status"),
    [
        ({"Main": f"Lemma target {PROVED}"}, 1, "unproved"),
        ({"Main": f"{TARGET}Lemma later {PROVED}"}, 1, "unproved"),
        ({"Main": TARGET, "Other": f"Lemma other {PROVED}"}, 1, "unproved"),
        ({"Main": TARGET, "User": f"From Demo Require Main. Lemma user {PROVED}"}, 1, "unproved"),
        ({"Main": f"Goal {PROVED[1:]}{TARGET}"}, 2, "proved"),
        (
            {"Main": f"From Demo Require Base.\n{TARGET}", "Base": f"Lemma base {PROVED}"},
            2,
            "proved",
        ),
    ],
    ids=["own proof", "later", "unrequired", "dependent", "earlier", "required"],
)
def test_nothing_leaks(store, write_project, settings, files, line, status):
    root = write_project(**files)
    assert store.ingest(root).failures == ()
    targets = [Target(str(root / "Main.v"), line, "target")]
    settings = settings if status == "proved" else replace(settings, timeout=BRIEF)
    ((_, outcome),) = store.evaluate_search(targets, [settings])
    assert (outcome.status, outcome.original_length) == (status, 2)


def test_prove_ignores_the_stored_proof_of_its_lemma(store, write_project):
    root = write_project(Main=f"Lemma target {PROVED}")
    store.ingest(root)
    (outcome,) = store.prove([Target(str(root / "Main.v"), 1)], replace(PAPER, timeout=BRIEF))
    assert outcome.status == "unproved"


FOUR = """
    Lemma a : True /\\ True. Proof. split. exact I. exact I. Qed.
    Lemma b : True /\\ True. Proof. split. exact I. trivial. Qed.
"""


def test_prediction_scores_worked_by_hand(store, write_project):
    store.ingest(write_project(One=FOUR, Unrelated="Lemma c : True. Proof. trivial. Qed."))
    run = store.evaluate_prediction(
        "demo", ["jaccard", "reverse"], intra_lemma=[False, True], jobs=1
    )
    sevenths = {
        (s.predictor, s.intra_lemma): [
            round(7 * x, 6) for x in (s.top1, s.curve[1], s.top10, s.max)
        ]
        for s in run.scores
    }
    # Of seven steps, b's first two were seen in a, and a's last in a's own second.
    assert sevenths == {
        ("jaccard", False): [2, 2, 2, 2],
        ("jaccard", True): [3, 3, 3, 3],
        ("reverse", False): [1, 2, 2, 2],
        ("reverse", True): [1, 3, 3, 3],
    }
    assert {(s.steps, len(s.curve)) for s in run.scores} == {(7, 30)}


def test_samples_follow_their_seed(store, write_project, monkeypatch):
    lemmas = "".join(f"Lemma l{n} : {n} = {n}. Proof. reflexivity. Qed.\n" for n in range(20))
    root = write_project(
        Many=f"{lemmas}Goal True. trivial. Qed.\nDefinition d : nat. exact 0. Defined."
    )
    store.ingest(root)
    monkeypatch.chdir(root)
    assert store.targets("demo") == [Target("Many.v", n + 1, f"l{n}") for n in range(20)]
    first, again, other = (store.targets("demo", sample=5, seed=seed) for seed in (1, 1, 2))
    assert len(first) == 5 and first == again != other


def test_runs_resume_and_unite(store, write_project, monkeypatch, tmp_path):
    root = write_project(One=FOUR, Two="From Demo Require One.\nLemma c : True. Proof. easy. Qed.")
    store.ingest(root)
    monkeypatch.chdir(root)
    targets = store.targets("demo")
    with closing(store.evaluate_search(targets, [PAPER], jobs=1)) as results:
        name, first = next(results)
    resumed = list(store.evaluate_search(targets, [PAPER], jobs=2))
    assert resumed[0] == (name, first)
    assert sorted((run, o.name, o.status) for run, o in resumed) == [
        (name, "a", "unproved"),
        (name, "b", "proved"),
        (name, "c", "proved"),
    ]
    (run,) = store.runs()
    assert (run.configuration["predictor"], run.versions["coq"]) == ("lshf", COQ.version)
    assert run.snapshots == {"demo": store.status()[0].snapshot}

    limited = replace(PAPER, predictor="tfidf", limit="file")
    list(store.evaluate_search(targets, [limited], name="limited"))
    comparison = store.compare([name, "limited"])
    assert [(each.proved, each.only) for each in comparison.runs] == [(2, 1), (1, 0)]
    assert comparison.union.proved == 2
    with pytest.raises(TacticianStoreError, match="other settings"):
        list(store.evaluate_search(targets, [PAPER], name="limited"))
    assert "limited" in store.report(tmp_path / "report.html")[0].read_text()
