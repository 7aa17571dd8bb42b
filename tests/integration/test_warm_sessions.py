"""A kept Coq answers as a new one does, and reads again only what it must."""

import json
import random
import shutil

import pytest

from mending import save
from processes import descendants, survivors
from tactician_store import CoqError, SearchSettings, Store, Target

QUICK = SearchSettings(timeout=10)


def answer(store, path, line, **how):
    """The tactics with their sources, or the error. None is run, so time plays no part."""
    try:
        return store.suggest(path, line, check=False, k=12, **how)
    except CoqError as error:
        return str(error)


class Project:
    """A project whose every part can change."""

    def __init__(self, root, chance):
        self.root, self.chance, self.path = root, chance, root / "Main.v"
        self.factor, self.flags, self.names = 2, "", iter(range(1000))
        self.lemmas = [self.lemma() for _ in range(6)]

    def lemma(self):
        statement, proof = self.chance.choice(
            [
                ("n : scale n = scale n + 0", ["rewrite <- plus_n_O.", "reflexivity."]),
                ("(P Q : Prop) : P /\\ Q -> Q", ["intros [_ q].", "exact q."]),
                (": base <= S base", ["apply le_S.", "apply le_n."]),
                (": 0 < S base", ["pose proof positive.", "apply le_S.", "assumption."]),
                (": scale 1 = 2", ["unfold scale.", "reflexivity."]),
            ]
        )
        return [f"Lemma l{next(self.names)} {statement}.", "Proof.", *proof, "Qed."]

    def write(self):
        save(self.root, "_CoqProject", f"-Q . Demo {self.flags}\n")
        save(self.root, "Base.v", f"Definition scale n := {self.factor} * n.\n")
        self.write_main()

    def write_main(self):
        opening = ["Require Import Demo.Base.", "Section S.", "Variable base : nat."]
        self.lines = [*opening, "Hypothesis positive : 0 < base."]
        self.lines += [line for lemma in self.lemmas for line in lemma] + ["End S."]
        self.lines += ["Goal True.", "pose proof (@conj).", "exact I.", "Qed."]
        save(self.root, "Main.v", "\n".join(self.lines) + "\n")

    def change(self, kind, store):
        chance = self.chance
        lemma = self.lemmas[at := chance.randrange(len(self.lemmas))]
        if kind == "add":
            self.lemmas.insert(at, self.lemma())
        elif kind == "replace":
            self.lemmas[at] = self.lemma()
        elif kind == "step":
            lemma.insert(2, chance.choice(["idtac.", "(* a comment *)", "simpl."]))
        elif kind == "break":
            lemma.insert(2, "apply nothing.")
        elif kind == "mend":
            self.lemmas = [[x for x in each if "nothing" not in x] for each in self.lemmas]
        elif kind == "dependency":
            self.factor = 5 - self.factor
        elif kind == "flags":
            self.flags = "" if self.flags else "-arg -mangle-names -arg made"
        elif kind == "ingest":
            store.ingest(self.root)
        elif kind == "remove":
            store.ingest(save(self.root.parent, "Other.v", "Goal True. exact I. Qed."))
            if any(each.project == self.root.name for each in store.status()):
                store.remove_project(self.root.name)
                store.collect()
        (self.write if kind in ("dependency", "flags") else self.write_main)()


@pytest.mark.parametrize("seed", range(2))
def test_warm_answers_equal_cold_ones(store, db_url, tmp_path, seed):
    chance = random.Random(seed)
    project = Project(tmp_path / "demo", chance)
    project.write()
    assert store.ingest(project.root).failures == ()
    kinds = ["add", "replace", "step", "break", "mend", "none"] * 2
    kinds += ["dependency", "flags", "ingest", "remove"] * 2
    chance.shuffle(kinds)
    answered = 0
    for kind in kinds:
        with Store(db_url) as other:
            project.change(kind, other)
        line = max(chance.randint(5, len(project.lines)) for _ in range(2))
        warm = answer(store, project.path, line)
        with Store(db_url) as cold:
            assert warm == answer(cold, project.path, line), (kind, line, project.lines)
        answered += isinstance(warm, list) and bool(warm)
    assert answered >= len(kinds) // 3


@pytest.fixture
def noisy(tmp_path):
    """A file in which Coq leaves a mark each time that it runs a certain line."""

    class Noisy:
        marks = tmp_path / "marks"
        text = f"""
            Redirect "{marks}/top" Check 0.
            Lemma first : 1 = 1 /\\ True.
            Proof. split; auto.
            Redirect "{marks}/first" Check 0. Qed.
            Lemma second : True /\\ True.
            Proof.
              split.
              - exact I.
              - exact I.
            Qed.
        """

        def save(self, old="", new=""):
            return save(tmp_path, "Noisy.v", self.text.replace(old, new))

        def ran(self):
            found = sorted(path.stem for path in self.marks.glob("*"))
            shutil.rmtree(self.marks, ignore_errors=True)
            self.marks.mkdir()
            return found

    (made := Noisy()).ran()
    return made


def test_after_an_edit_only_what_follows_it_is_read(store, noisy, tmp_path):
    store.ingest(save(tmp_path / "other", "Other.v", "Goal True. exact I. Qed."))
    assert store.suggest(noisy.save(), 8)[0].goals == ()
    assert noisy.ran() == ["first", "top"]
    assert store.suggest(noisy.save("  split.", "  idtac; split."), 9)[0].goals == ()
    assert noisy.ran() == []
    assert store.suggest(noisy.save("1 = 1", "2 = 2"), 9)[0].goals == ()
    assert noisy.ran() == ["first"]


def test_a_stored_proof_is_not_run_while_it_is_the_same(db_url, store, noisy):
    store.ingest(noisy.save())
    windows = noisy.save().read_bytes().replace(b"\n", b"\r\n")
    for write, ran in [
        (noisy.save, ["top"]),
        (lambda: noisy.save().write_bytes(windows), ["top"]),
        (lambda: noisy.save("- exact I", "- trivial"), ["top"]),
        (lambda: noisy.save("split; auto", "split; trivial"), ["first", "top"]),
        (lambda: noisy.save("Lemma first", "Check 0. Lemma first"), ["first", "top"]),
    ]:
        path = noisy.save()
        write()
        noisy.ran()
        with Store(db_url) as cold:
            cold.suggest(path, 7)
            found = answer(cold, path, 7)
        assert noisy.ran() == ran
        assert "first" in {source.lemma for each in found for source in each.sources}


SECTION = """
    Parameter k : nat. Axiom hidden : 0 = k. Lemma both : True /\\ True. Proof. split; auto. Qed.
    Section S.
      Variables (a b : nat).
      Hypothesis (same : a = b) (other : b = 0).
      Lemma turned : b = a. Proof. clear other. congruence. Qed.
      Lemma wrong : k = 0. Proof. symmetry. exact hidden. Qed.
    End S.
    Definition used : 3 = 3 := turned 3 3 eq_refl.
    Lemma last : k = 0 /\\ True.
    Admitted.
"""


def test_a_skipped_proof_keeps_its_variables_and_its_axioms(store, tmp_path):
    store.ingest(path := save(tmp_path, "A.v", SECTION))
    (outcome,) = store.prove([Target(str(path))], QUICK, jobs=1)
    assert outcome.status == "proved"
    assert [name.rpartition(".")[2] for name in outcome.assumptions] == ["hidden", "k"]


def test_a_broken_proof_above_does_not_stop_suggest(store, tmp_path, caplog):
    store.ingest(save(tmp_path, "A.v", SECTION))
    # The text now names `other` and not `same`, so only the store can tell the lemma's type.
    path = save(tmp_path, "A.v", SECTION.replace("congruence", "gone"))
    for _ in range(2):
        caplog.clear()
        assert store.suggest(path, 10)
        assert "A.v:5: the proof of turned is broken" in caplog.text
    with pytest.raises(CoqError, match="gone"):
        store.suggest(path, 5, 51)
    (outcome,) = store.prove([Target(str(path))], QUICK, jobs=1)
    assert outcome.status == "error"


def test_a_kept_coq_does_not_hide_an_error_above_a_lemma(store, tmp_path):
    path = save(tmp_path, "A.v", "Lemma a : True. gone. Qed.\nLemma b : True. Admitted.\n")

    def statuses(*lines):
        return [o.status for o in store.prove([Target(str(path), n) for n in lines], QUICK, jobs=1)]

    assert statuses(1, 2) == ["proved", "proved"]
    assert statuses(2) == ["error"]


def test_a_warm_search_does_not_see_what_it_read_later(store, tmp_path):
    text = "Axiom p : Prop.\nLemma a : p. Admitted.\nAxiom later : p.\nLemma b : p. Admitted.\n"
    path, asked = str(save(tmp_path, "A.v", text)), ((4, QUICK), (2, SearchSettings(timeout=1)))
    found = [next(store.prove([Target(path, line)], settings, jobs=1)) for line, settings in asked]
    assert [outcome.status for outcome in found] == ["proved", "unproved"]


def test_closing_a_store_ends_all_that_it_kept(db_url, tmp_path):
    before = descendants()
    with Store(db_url) as store:
        store.ingest(path := save(tmp_path, "A.v", SECTION))
        store.suggest(path, 10)
        list(store.prove([Target(str(path))], QUICK, jobs=2))
        kept = [c for c, w in descendants().items() if c not in before and "postgres" not in w[0]]
        assert len(kept) >= 4
    assert survivors(kept, 20) == []


TRACED = "Lemma a (n : nat) : n + 0 = n /\\ (n = n -> True).\nProof.\nAdmitted.\n"


def traced(store, tmp_path, timeout=QUICK.timeout, **how):
    path, trace = save(tmp_path, "A.v", TRACED), tmp_path / "trace.jsonl"
    settings = SearchSettings(timeout=timeout, **how)
    (outcome,) = store.prove([Target(str(path))], settings, jobs=1, trace=trace)
    return outcome, [json.loads(line) for line in trace.read_text().splitlines()]


def test_a_trace_has_every_tactic_and_each_sources_yield(store, tmp_path):
    outcome, (goal, *lines, end) = traced(store, tmp_path)
    tactics = [line for line in lines if line["event"] == "tactic"]
    assert (goal["event"], goal["name"], goal["text"][:9]) == ("goal", "a", "n + 0 = n")
    assert len(tactics) == outcome.tactics_run
    assert (end["event"], end["status"]) == ("end", "proved")
    for name, source in end["sources"].items():
        assert source["tried"] == sum(name in line["sources"] for line in tactics)
    assert end["sources"]["stock"]["in_proof"] >= 1
    assert end["sources"]["lemmas"]["seconds"] > 0


@pytest.mark.parametrize("source", ["stock", "lemmas", "structure"])
def test_a_source_can_be_switched_off(store, tmp_path, source):
    others = tuple({"stock", "lemmas", "structure"} - {source})
    sources = traced(store, tmp_path, without=others)[1][-1]["sources"]
    assert sources[source]["proposed"] > 0
    assert not sources.keys() & set(others)
