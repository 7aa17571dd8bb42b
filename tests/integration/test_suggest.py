import shutil

import pytest

from tactician_store import SearchSettings, Store, Subgoal, TacticianStoreError, Target
from tactician_store.coq.runner import Runner
from tactician_store.predict.registry import PREDICTORS
from tactician_store.runtime.home import cache_folder
from tactician_store.suggest.text import suggestion_lines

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
        found = store.suggest(root / "Mine.v", 4, k=50, predictor="tfidf", check=False, **how)
        return {s.tactic for s in found}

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


@pytest.mark.parametrize("requires", [["List", "ListNotations"], ["Coq.Lists.List.ListNotations"]])
def test_a_module_inside_a_file_can_be_required(cases, requires):
    assert cases.suggest_for_goal("[1] = [1]", requires=requires)
    with pytest.raises(TacticianStoreError, match="cannot find ListNotatoins"):
        cases.suggest_for_goal("True", requires=["List", "ListNotatoins"])


def test_candidates_are_run_and_show_what_they_leave(store, write_project):
    store.ingest(root := write_project(Library=LIBRARY))
    write_project(
        New="""
            Lemma a (m : nat) (P : Prop) (p : P) : P /\\ P /\\ m = m.
            Proof. split. admit. split.
              assumption.
              reflexivity.
            Admitted.
        """
    )

    def left(line):
        return {s.tactic: s.goals for s in store.suggest(root / "New.v", line, k=30)}

    first = left(2)
    assert first["split"] == (Subgoal("P", ()), Subgoal("P /\\ m = m", ()))
    assert first["induction m"][1].hypotheses == ("IHm : P /\\ P /\\ m = m",)
    assert not first.keys() & {"assumption", "reflexivity", "simpl"}
    assert left(3)["assumption"] == ()


def test_suggestions_differ_and_look_past_introductions(store, write_project):
    openings = (
        "intros",
        "intros a b",
        "intro a; intro b",
        "intros x y",
        "intros ? ?",
        "intro; intro",
    )
    stored = (
        f"Lemma l{n} : forall a b : nat, a + b = a + b. Proof. {text}. reflexivity. Qed.\n"
        for n, text in enumerate(openings)
    )
    store.ingest(root := write_project(Library=LIBRARY, Intros="".join(stored)))
    write_project(
        New="Goal forall p q : nat, p + q = q + p.\nAbort.\nGoal forall p, 0 + p = p.\nAbort."
    )
    for found in (
        store.suggest_for_goal("forall p q, p + q = q + p"),
        store.suggest(root / "New.v", 2, look_ahead=0),
    ):
        tactics = [each.tactic for each in found]
        assert sum(each.startswith("intro") and ";" not in each for each in tactics) == 1
        assert any(each.startswith(("intros p q; induction", "induction")) for each in tactics)
    assert len({each.goals for each in found}) == len(found)
    (best,) = store.suggest(root / "New.v", 4, k=1)
    assert (best.goals, best.state) == ((), Subgoal("forall p : nat, 0 + p = p", ()))


def test_a_long_goal_is_printed_once_and_each_change_in_it_whole(store, write_project):
    store.ingest(root := write_project(Library=LIBRARY))
    long = " + ".join(["n"] * 80)
    write_project(New=f"Goal forall n m k, m = k -> {long} = n * (m - 7).\nintros n m k H.\nAbort.")
    write_project(
        Library="Goal forall a b : nat, a = b -> a = b. intros a b H. rewrite H. easy. Qed."
    )
    store.ingest(root)
    lines = [line.strip() for line, _ in suggestion_lines(store.suggest(root / "New.v", 3))]
    assert lines[3:6] == ["H : m = k", "=" * 28, f"{long} = n * (m - 7)"]
    assert "leaves ... n = n * (k - 7)" in lines


@pytest.mark.parametrize("goal", ["ltac:({})", "forall x : ltac:({}), True", "hidden"])
def test_a_goal_runs_no_tactic(cases, write_project, monkeypatch, goal):
    monkeypatch.chdir(
        write_project(Tricks="Notation hidden := (ltac:(exact True)) (only parsing).")
    )
    with pytest.raises(TacticianStoreError, match="may run no tactic"):
        cases.suggest_for_goal(goal.format("exact True"), requires=["Demo.Tricks"])


def test_a_goal_past_the_limits_costs_only_itself(cases, monkeypatch):
    monkeypatch.setattr("tactician_store.suggest.terms._SECONDS", 1)
    slow = "(eq_refl : Nat.even (Nat.pow 9 12) = false) = eq_refl"
    with pytest.raises(TacticianStoreError, match=r"within 1 s|Stack overflow"):
        cases.suggest_for_goal(slow)
    with pytest.raises(TacticianStoreError, match="100,000 characters"):
        cases.suggest_for_goal("True -> " * 20_000)
    assert cases.suggest_for_goal("True")


@pytest.fixture(scope="module")
def two_projects(new_db_url, tmp_path_factory):
    """`theirs` has a lemma in a module, and uses it by its short name. `other` does not."""
    root = tmp_path_factory.mktemp("projects")
    files = {
        "theirs/_CoqProject": "-Q . Theirs",
        "theirs/Facts.v": "Module M. Lemma fact n : n * 0 = 0. Proof. auto. Qed. End M.",
        "theirs/Use.v": "Require Import Theirs.Facts. Import M.\n"
        "Lemma use n : n * 0 = 0. Proof. exact (fact n). Qed.",
        "other/_CoqProject": "-Q . Other",
        "other/A.v": "Lemma own n : n * 0 = 0. Proof. easy. Qed.",
        "mine/_CoqProject": "-Q ../theirs Theirs -Q . Mine",
        "mine/With.v": "Require Theirs.Facts.\nLemma a k : k * 0 = 0.\nAdmitted.",
        "mine/Without.v": "\nParameter z : nat. Lemma a k : k * 0 = z.\nAdmitted.",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text)
    with Store(new_db_url()) as store:
        for name in ("theirs", "other"):
            store.ingest(root / name)
        yield store, root / "mine"


def test_another_projects_tactic_gets_names_that_resolve_or_its_import(two_projects):
    store, mine = two_projects
    loaded = store.suggest(mine / "With.v", 3, projects=["theirs"])
    found = {s.tactic: s for s in loaded}["exact (Facts.M.fact k)"]
    assert (found.goals, found.imports) == ((), ())
    absent = {s.tactic: s for s in store.suggest(mine / "Without.v", 3)}["exact (M.fact k)"]
    assert (absent.goals, absent.imports) == (None, ("Require Import Theirs.Facts.",))


def test_suggestions_are_filtered_by_project(two_projects):
    store, mine = two_projects
    for project in ("theirs", "other"):
        found = store.suggest(mine / "With.v", 3, projects=[project])
        assert {source.project for each in found for source in each.sources} == {project}
    with pytest.raises(TacticianStoreError, match="those it has: other, theirs"):
        store.suggest_for_goal("True", projects=["nope"])


def test_search_runs_no_tactic_that_cannot_resolve(two_projects, monkeypatch):
    store, mine = two_projects
    tried, run = [], Runner.run

    def note(self, node, tactics, seconds):
        tried.extend(tactics)
        return run(self, node, tactics, seconds)

    monkeypatch.setattr(Runner, "run", note)
    list(store.prove([Target(str(mine / "Without.v"))], SearchSettings(timeout=1), jobs=1))
    assert len(tried) > 100
    assert [tactic for tactic in tried if "fact" in tactic] == []
