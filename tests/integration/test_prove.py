import time
from dataclasses import replace

import psutil
import pytest

from installed_coq import STDLIB_FOLDER, is_coq
from patience import GUIDED_ONLY
from processes import descendants
from tactician_store import CoqError, SearchSettings, Store, Target
from tactician_store.coq.installation import find_coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.coq.unit import Unit
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.polish import polished
from tactician_store.script.script import Move, layouts

PAPER = SearchSettings(predictor="lshf", strategy="diagonal", timeout=1.5)
DEFAULT = SearchSettings(timeout=1.5)
PATIENT = SearchSettings(timeout=GUIDED_ONLY)
both = pytest.mark.parametrize("settings", [PAPER, DEFAULT], ids=["paper", "default"])


def prove(store, path, *lines, settings=PATIENT):
    return list(
        store.prove([Target(str(path), line) for line in lines or [None]], settings, jobs=1)
    )


def test_every_admitted_lemma_of_a_file(awkward):
    with Store(awkward.url) as store:
        found = prove(store, awkward.root / "theories/Holes.v", settings=SearchSettings(timeout=6))
    assert [(o.name, o.line, o.status) for o in found] == [
        ("count_app", 13, "proved"),
        ("swap", 16, "proved"),
        ("begun", 19, "proved"),
        ("untrue", 26, "unproved"),
    ]


CHEATS = {
    "admit behind a tactic": ("Ltac cheat := admit.", "Proof. first [exact I | cheat]. Qed."),
    "no check": ("", "Proof. exact_no_check I. Qed."),
    "no check behind a tactic": ("Ltac cheat := exact_no_check I.", "Proof. cheat. Qed."),
    "shelf": ("", "Proof. shelve. Unshelve. exact I. Qed."),
    "shelved argument": (
        "Definition same (P : Prop) (p : P) := p.",
        "Proof. refine (same _ _); shelve. Unshelve. exact I. Qed.",
    ),
}


@both
@pytest.mark.parametrize("cheat", [*CHEATS, "unguarded fix"])
def test_a_false_lemma_stays_unproved(store, write_project, settings, cheat):
    if cheat in CHEATS:
        known = "{}\nLemma fine : True. {}".format(*CHEATS[cheat])
    else:
        known = """
            Lemma fine : forall n : nat, True. Proof. fix again 1. intros n. exact I. Qed.
            Lemma close (P : Prop) (again : P) : P. Proof. exact again. Qed.
        """
    claim = "False" if cheat in CHEATS else "forall n : nat, False"
    root = write_project(
        Known=known, Wrong=f"From Demo Require Import Known.\nLemma no : {claim}. Admitted."
    )
    assert store.ingest(root).failures == ()
    (outcome,) = prove(
        store, root / "Wrong.v", settings=replace(settings, without=("counterexample",))
    )
    assert (outcome.status, outcome.proof) == ("unproved", None)
    assert outcome.tactics_run > 0


@both
def test_proof_using_is_respected(store, write_project, plain_coq_check, settings):
    root = write_project(
        Using="""
            Section S.
              Variable n : nat.
              Hypothesis H : n = n.
              Hypothesis wrong : 0 = 1.
              Lemma free : n = n. Proof using H. assumption. Qed.
              Lemma zero : 0 = 0. Proof. reflexivity. Qed.
              Lemma bound : n = n. Proof using. Admitted.
              Lemma barred : 0 = 1. Proof using. Admitted.
            End S.
        """
    )
    path, patient = root / "Using.v", replace(settings, timeout=PATIENT.timeout)
    found = prove(store, path, 7, settings=patient) + prove(store, path, 8, settings=settings)
    assert [o.status for o in found] == ["proved", "unproved"]
    assert plain_coq_check(found) == "1 accepted, 0 rejected, of 2 lemmas"


def test_the_lemmas_own_proof_may_be_broken_and_so_may_the_rest(store, write_project):
    root = write_project(
        Broken="""
            Lemma a : True.
            Proof.
              nonsense (.
            Qed.
            Lemma b : 0 = 0.
            Proof. exact I. Qed.
            This is no Coq.
        """
    )
    found = prove(store, root / "Broken.v", 3, 6)
    assert [(o.name, o.line, o.status) for o in found] == [("a", 1, "proved"), ("b", 5, "proved")]


def test_an_error_before_the_lemma_is_reported(store, write_project):
    root = write_project(Early="Check unknown.\nLemma a : True.\nAdmitted.\n")
    (outcome,) = prove(store, root / "Early.v", 2)
    assert outcome.status == "error"
    assert "Early.v:1: The reference unknown was not found" in outcome.message


def test_scripts_suit_strict_focusing(store, write_project, plain_coq_check):
    root = write_project(
        Strict="""
            Set Default Goal Selector "!".
            Parameters (P Q : nat -> Prop) (R : Prop).
            Axioms (p : P 3) (q : Q 3) (join : forall n, P n -> Q n -> R).
            Lemma a : R /\\ exists n, P n /\\ Q n. Admitted.
        """
    )
    found = prove(store, root / "Strict.v")
    assert plain_coq_check(found) == "1 accepted, 0 rejected, of 1 lemmas"
    assert found[0].assumptions == tuple(
        f"Demo.Strict.{x}" for x in sorted(["P", "Q", "R", "join", "p", "q"])
    )


def test_a_long_proof_is_carried_over_by_analogy(store, write_project, plain_coq_check):
    def theory(op):
        return f"""
            Parameter {op} : nat -> nat -> nat.
            Axiom {op}_0 : forall n, {op} 0 n = n.
            Axiom {op}_S : forall n m, {op} (S n) m = S ({op} n m).
            Lemma {op}_assoc : forall a b c, {op} a ({op} b c) = {op} ({op} a b) c.
        """

    proof = """Proof. intros a b c. induction a as [|a IH].
        - rewrite foo_0. rewrite foo_0. reflexivity.
        - rewrite foo_S. rewrite foo_S. rewrite foo_S. rewrite IH. reflexivity. Qed."""
    root = write_project(Twins=theory("foo") + proof + theory("bar") + "Admitted.")
    found = prove(store, root / "Twins.v")
    assert plain_coq_check(found) == "1 accepted, 0 rejected, of 1 lemmas"


def test_ssreflect_files_get_proofs(store, write_project, plain_coq_check):
    root = write_project(
        Small="""
            From Coq Require Import ssreflect ssrbool.
            Lemma a (x y z : bool) : x && (y || z) = (z || y) && x. Admitted.
        """
    )
    assert plain_coq_check(prove(store, root / "Small.v")) == "1 accepted, 0 rejected, of 1 lemmas"


@pytest.fixture
def runner(tmp_path):
    path = tmp_path / "File.v"
    path.write_text("Lemma a : True /\\ True.\nAdmitted.\n")
    with Session(find_coq(), Unit(path, "File.v", path, ()), "features") as session:
        session.next_lemma()
        yield Runner(session.channel, 60)


def test_text_runs_as_one_tactic_and_never_as_a_command(runner, tmp_path):
    command = f'Redirect "{tmp_path}/out" Print nat'
    trials = runner.run(runner.root, [command, f"idtac. {command}", "split. auto"], 1)
    assert [trial.failure is not None for trial in trials] == [True] * 3
    for script in (f"{command}. auto.", "Admitted. Goal True. auto.", "Time auto."):
        assert "only tactics" in runner.checker.script(script).why
    assert runner.checker.script("auto.").ending == "Qed."
    assert not (tmp_path / "out.out").exists()


def test_a_looping_tactic_is_stopped(runner):
    late, after = runner.run(runner.root, ["try do 30000 do 30000 idtac", "split"], 0.2)
    assert late.failure == "late"
    assert (after.made, len(after.nodes)) == (2, 2)


HOPELESS = """
    Lemma easy : True. Proof. exact I. Qed. Parameter unknown : nat.
    Lemma hard : forall n m : nat, n * m = S (n + m) * unknown. Admitted.
    Lemma next : True. Admitted.
"""


def test_a_search_that_could_go_on_ends_at_its_timeout(store, write_project, monkeypatch):
    run, times = Runner.run, []

    def note_lateness(self, *arguments):
        times.append(time.monotonic())
        assert sum(at > times[0] + DEFAULT.timeout for at in times) < 20, "the search goes on"
        return run(self, *arguments)

    monkeypatch.setattr(Runner, "run", note_lateness)
    (outcome,) = prove(store, write_project(File=HOPELESS) / "File.v", 2, settings=DEFAULT)
    assert (outcome.status, outcome.message) == ("unproved", None)
    assert outcome.seconds >= DEFAULT.timeout  # so it did not just run out of tactics


@pytest.mark.parametrize(("blow", "status"), [("kill", "error"), ("suspend", "unproved")])
def test_a_dead_or_hung_coq_costs_one_lemma(store, write_project, monkeypatch, blow, status):
    run, struck = Runner.run, []

    def strike_once(self, *arguments):
        if not struck:
            struck.extend(c for c in psutil.Process().children() if is_coq(c))
            getattr(struck[0], blow)()
        return run(self, *arguments)

    monkeypatch.setattr(Runner, "run", strike_once)
    found = prove(store, write_project(File=HOPELESS) / "File.v", settings=DEFAULT)
    assert [(o.name, o.status) for o in found] == [("hard", status), ("next", "proved")]
    assert not struck[0].is_running()


def test_a_memory_hungry_coq_costs_one_lemma(store, write_project, monkeypatch):
    root = write_project(
        File="""
            Lemma small : Nat.pow 2 2 = 4. Proof. vm_compute. reflexivity. Qed.
            Lemma huge : Nat.pow 7 20 = 4. Admitted.
            Lemma next : 4 = 4. Admitted.
        """
    )
    monkeypatch.setenv("TACTICIAN_STORE_MEMORY_MB", "700")
    monkeypatch.setattr("tactician_store.search.diagonal._TACTIC_SECONDS", 60)
    settings = SearchSettings(predictor="lshf", strategy="diagonal", timeout=60)
    huge, after = prove(store, root / "File.v", settings=settings)
    assert (huge.status, huge.stopped, after.status) == ("error", "memory", "proved")
    assert "TACTICIAN_STORE_MEMORY_MB" in huge.message


def test_hammer_states_its_import(store, write_project, plain_coq_check):
    root = write_project(File="Lemma a (P Q : Prop) : P /\\ Q -> Q \\/ False.\nAdmitted.\n")
    found = prove(store, root / "File.v", settings=SearchSettings(strategy="hammer", timeout=60))
    assert found[0].imports == ("From Hammer Require Import Hammer.",)
    assert plain_coq_check(found, "-rifrom Hammer Hammer") == "1 accepted, 0 rejected, of 1 lemmas"


def test_hammer_cannot_be_loaded_in_a_file_that_it_requires(store):
    settings = SearchSettings(strategy="hammer")
    (outcome,) = prove(store, f"{STDLIB_FOLDER}/Bool/Bool.v", 100, settings=settings)
    assert outcome.status == "error"
    assert outcome.message.startswith("cannot load CoqHammer")


def test_spare_cores_share_a_lemma_and_it_is_reported_once(store, write_project):
    targets = [Target(str(write_project(File=HOPELESS) / "File.v"))]
    before, found = descendants(), store.prove(targets, DEFAULT, jobs=2)
    first = next(found)
    started = {child: words for child, words in descendants().items() if child not in before}
    assert sum("tactician_store.runtime.workers" in str(words) for words in started.values()) == 2
    assert sorted((o.name, o.status) for o in (first, *found)) == [
        ("hard", "unproved"),
        ("next", "proved"),
    ]


def test_needless_moves_and_lemmas_are_dropped(runner):
    moves = (
        Move("cut True", 2),
        Move("intros _", 1),
        Move("idtac", 1),
        Move("eauto using I, conj", 0),
        Move("exact I", 0),
    )
    checker = ScriptChecker(runner, layouts, runner.checker.script)
    assert polished(checker, checker.verdict(moves)).text == "auto."


def test_kept_states_still_work_after_a_refused_script(runner):
    (split,) = runner.run(runner.root, ["split"], 1)
    assert runner.checker.script("idtac.").why
    for node in split.nodes:
        assert runner.run(node, ["cut True"], 1)[0].made == 2


def test_a_statement_behind_a_definition_is_found(tmp_path):
    path = tmp_path / "File.v"
    path.write_text(
        "Definition commutes (f : nat -> nat -> nat) := forall a b, f a b = f b a.\n"
        "Parameter op : nat -> nat -> nat. Axiom swap : commutes op.\n"
        "Lemma a x : S (op x 1) = 2. Admitted."
    )
    with Session(find_coq(), Unit(path, "File.v", path, ()), "features") as session:
        session.next_lemma()
        runner = Runner(session.channel, 60)
        assert ("rewrite", "swap") in [lead[:2] for lead in runner.goals.lemmas(runner.root, [])]


def test_a_long_search_ends_with_the_published_one(store, write_project, monkeypatch):
    monkeypatch.setattr("tactician_store.search.exploring.Exploration.run", lambda *_: None)
    root = write_project(File=HOPELESS)
    short = SearchSettings(timeout=GUIDED_ONLY, without=("replay", "conjecture"))
    assert prove(store, root / "File.v", 3, settings=short)[0].proof is None
    long = SearchSettings(timeout=2 * GUIDED_ONLY, without=("replay", "conjecture"))
    assert prove(store, root / "File.v", 3, settings=long)[0].status == "proved"


def test_a_bug_in_the_plugin_is_called_ours(runner):
    with pytest.raises(CoqError, match=r"failed while answering describe \(Not_found") as said:
        runner.goals.first(runner.root._replace(number=99))
    assert "Anomaly" not in str(said.value)
    assert runner.run(runner.root, ["split"], 1)[0].made == 2
