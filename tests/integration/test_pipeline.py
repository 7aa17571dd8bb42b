"""Why a search stops, what it may learn from, and searches that start others."""

import gc
from dataclasses import replace

import pytest

from lemma_runners import lemmas
from mending import save
from patience import GUIDED_ONLY
from tactician_store import CoqError, SearchSettings, Target
from tactician_store.candidates import registry
from tactician_store.coq import protocol
from tactician_store.coq.installation import find_coq
from tactician_store.coq.link import SearchLink
from tactician_store.coq.verdict import Accepted
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, ProveRequest, finish_flag
from tactician_store.results import Outcome

PATIENT = SearchSettings(timeout=GUIDED_ONLY)
# No search would guess the witness.
KNOWN = """
    Definition chosen (n : nat) := Nat.eqb (n * n) 1369.
    Definition other (n : nat) := Nat.eqb (n * n + 1) 1370.
    Lemma first : exists n, chosen n = true. Proof. exists 37. reflexivity. Qed.
"""
SAME = "Lemma again : exists n, other n = true.\nAdmitted.\n"


def prove(store, path, settings=PATIENT, **how):
    (outcome,) = store.prove([Target(str(path))], settings, jobs=1, **how)
    return outcome


@pytest.mark.parametrize(
    ("statement", "settings", "stopped"),
    [
        ("True", PATIENT, None),
        ("1 = 2", PATIENT, "refuted"),
        ("forall n m : nat, P", SearchSettings(timeout=0.3), "time"),
        ("P", SearchSettings(predictor="jaccard", strategy="diagonal", timeout=600), "exhausted"),
    ],
)
@pytest.mark.parametrize("body", ["Admitted.", "synth. Qed."])
def test_an_outcome_says_why_it_stopped(store, tmp_path, statement, settings, stopped, body):
    path = save(tmp_path, "A.v", f"Parameter P : Prop.\nLemma a : {statement}.\n{body}\n")
    assert prove(store, path, settings, keep_begun=True).stopped == stopped


def test_a_lane_that_another_has_beaten_is_cancelled(store, tmp_path):
    path = save(tmp_path, "A.v", "Parameter P : Prop.\nLemma a : P.\nAdmitted.\n")
    finish_flag(tmp_path, Outcome(str(path), 2, "a", "proved")).touch()
    work, request = {Target(str(path)): [PATIENT]}, ProveRequest(for_user=True)
    job = Job(find_coq(), path, work, request, finish=tmp_path)
    ((_, outcome),) = run_job(store._warm, job, lambda *_: None)
    assert outcome.stopped == "cancelled"


@pytest.mark.parametrize("place", ["above", "stored", "synth"])
def test_without_the_store_no_recorded_proof_serves(store, write_project, tmp_path, place):
    goal = SAME.replace("Admitted.", "synth. Qed.") if place == "synth" else SAME
    if place == "stored":
        root = write_project(A=KNOWN, B=f"Require Import Demo.A.\n{goal}")
        store.ingest(root)
    else:
        root = write_project(B=KNOWN + goal)
    assert "37" in prove(store, root / "B.v", keep_begun=True).proof
    trace, without = tmp_path / "trace", SearchSettings(timeout=2, without=("store",))
    assert prove(store, root / "B.v", without, keep_begun=True, trace=trace).status == "unproved"
    assert "exists 37" not in trace.read_text()


def test_without_the_store_a_repair_has_no_history(store, tmp_path):
    store.ingest(path := save(tmp_path, "A.v", KNOWN))
    path.write_text(path.read_text().replace("exists 37.", "exists 0."))
    assert prove(store, path, repair=True).status == "proved"
    without = SearchSettings(timeout=2, without=("store",))
    assert prove(store, path, without, repair=True).status == "unproved"


def test_a_warm_coq_weighs_lemmas_anew_when_the_memory_changes(store, write_project, monkeypatch):
    told, ask = [], SearchLink.ask

    def noting(link, request, seconds=None):
        if isinstance(request, protocol.Weigh):
            told.append(dict(zip(request.names, request.uses, strict=True)).get("plus_n_O", 0))
        return ask(link, request, seconds)

    monkeypatch.setattr(SearchLink, "ask", noting)
    user = "Lemma u n : n = n + 0. Proof. apply plus_n_O. Qed.\n"
    root = write_project(A="Lemma a : True.\nAdmitted.\n", B=user)
    prove(store, root / "A.v")
    prove(store, root / "A.v")
    store.ingest(root / "B.v")
    prove(store, root / "A.v")
    prove(store, root / "A.v", replace(PATIENT, without=("store",)))
    assert told == [0, 1, 0]


def test_a_source_with_a_prior_needs_no_training(store, tmp_path, monkeypatch):
    def propose(gathering):
        gathering.table.add(["exists 37"])

    path = save(tmp_path, "A.v", KNOWN.partition("Lemma")[0] + SAME)
    monkeypatch.setitem(registry.SOURCES, "oracle", registry.Source(propose, prior=0.9))
    assert "37" in prove(store, path).proof
    assert prove(store, path, SearchSettings(timeout=1, without=("oracle",))).proof is None


def test_a_search_can_start_another_and_go_on(tmp_path):
    with lemmas(tmp_path, "", "forall n : nat, exists m, m = n + 0") as runners:
        outer = next(iter(runners))
        (cut,) = outer.run(outer.root, ["intro n; assert (helper : n + 0 = n)"], 30)
        inner = outer.branch(cut.nodes[0], 60)
        assert inner.goals.printed([inner.root])[0].goal == "n + 0 = n"
        (begun,) = outer.run(cut.nodes[1], ["eexists"], 30)
        assert isinstance(inner.checker.tactic("induction n; simpl; auto"), Accepted)
        assert not isinstance(outer.checker.tactic("induction n; simpl; auto"), Accepted)
        assert outer.checker.script("eauto.").ending == "Qed."  # which leaves the search's state
        assert inner.run(inner.root, ["induction n"], 30)[0].made == 2
        assert outer.run(begun.nodes[0], ["reflexivity"], 30)[0].nodes == ()


def test_coq_forgets_a_search_that_nothing_refers_to(tmp_path):
    with lemmas(tmp_path, "", "True") as runners:
        outer = next(iter(runners))
        inner = outer.branch(outer.root, 60)
        request = protocol.Furthest(search=inner._link.id)
        assert outer._link.channel.ask(request, 30) == 0
        del inner
        gc.collect()
        outer.branch(outer.root, 60)
        with pytest.raises(CoqError, match="has ended"):
            outer._link.channel.ask(request, 30)
