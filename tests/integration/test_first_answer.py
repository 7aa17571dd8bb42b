"""A first answer defers the proofs above it, and later answers are as if it had not."""

import time

import pytest

from mending import save
from processes import descendants, survivors
from tactician_store import CoqError, SearchSettings, Store, Target
from tactician_store.serve.warm.slots import stop_warm_servers
from tactician_store.session.first_answer import closed_sections

ENDLESS = "do 2000000000 (do 2000000000 idtac)."
TEXT = """
    Lemma far (P Q : Prop) : P /\\ Q -> Q /\\ P.
    Proof. intros [p q]. split; assumption. Qed.
    Lemma near (P Q : Prop) : P /\\ Q -> Q /\\ P /\\ P.
    Proof using. intros [p q]. repeat split; assumption. Qed.
    Lemma asked (P Q : Prop) : P /\\ Q -> Q /\\ Q.
    Proof.
      intros [p q].
      split; assumption.
    Qed.
"""


@pytest.fixture
def quick(store, tmp_path, monkeypatch):
    """A store as a warm server keeps it, which has no time for the nearest proofs."""
    other = "Goal True /\\ True. split; exact I. Qed."
    store.ingest(save(tmp_path / "other", "Other.v", other))
    monkeypatch.setenv("TACTICIAN_STORE_FIRST_SECONDS", "0")
    store._warm.sessions.defers = True
    return store


@pytest.fixture
def ample_time(quick, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_FIRST_SECONDS", "600")


def in_full(db_url, *place, **how):
    with Store(db_url) as store:
        return store.suggest(*place, **how)


def lemmas(found):
    return {source.lemma for each in found for source in each.sources} & {"far", "near"}


def wait_for_idle_reading(store):
    deadline = time.monotonic() + 120
    while not all(each.is_over() for each in store._warm.sessions._reading):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_only_the_first_answer_lacks_the_deferred_proofs(quick, db_url, tmp_path):
    path = save(tmp_path, "A.v", TEXT)
    assert lemmas(quick.suggest(path, 8, check=False)) == set()
    later = quick.suggest(path, 8, check=False)
    assert lemmas(later) == {"far", "near"}
    assert later == in_full(db_url, path, 8, check=False)


def test_with_time_for_every_proof_it_is_the_full_answer(quick, ample_time, db_url, tmp_path):
    path = save(tmp_path, "A.v", TEXT)
    assert quick.suggest(path, 8, check=False) == in_full(db_url, path, 8, check=False)


def test_stored_proofs_count_without_any_time(quick, tmp_path):
    quick.ingest(path := save(tmp_path, "A.v", TEXT))
    assert lemmas(quick.suggest(path, 8, check=False)) == {"far", "near"}


def test_deferred_proofs_are_read_before_the_next_command(quick, tmp_path):
    mark = f'Redirect "{tmp_path}/mark" Show. repeat split'
    path = save(tmp_path, "A.v", TEXT.replace("repeat split", mark))
    quick.suggest(path, 8)
    wait_for_idle_reading(quick)
    (tmp_path / "mark.out").unlink()
    assert lemmas(quick.suggest(path, 8, check=False)) == {"far", "near"}
    assert not (tmp_path / "mark.out").exists()


def test_the_nearest_proofs_are_run_first(quick, tmp_path, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_FIRST_SECONDS", "5")
    path = save(tmp_path, "A.v", TEXT.replace("Proof. intros", f"Proof. {ENDLESS} intros"))
    assert lemmas(quick.suggest(path, 8, check=False)) == {"near"}


def test_an_endless_proof_holds_up_neither_its_mending_nor_the_end(quick, db_url, tmp_path):
    before, endless = descendants(), TEXT.replace("Proof. intros", f"Proof. {ENDLESS} intros")
    assert quick.suggest(save(tmp_path, "A.v", endless), 8)
    quick.suggest(path := save(tmp_path, "A.v", TEXT), 8)
    assert quick.suggest(path, 8, check=False) == in_full(db_url, path, 8, check=False)
    assert quick.suggest(save(tmp_path, "B.v", endless), 8)
    kept = [c for c, w in descendants().items() if c not in before and "postgres" not in w[0]]
    quick._cool()
    assert survivors(kept, 20) == []


def test_an_endless_proof_is_not_left_running(quick, tmp_path, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_TACTIC_SECONDS", "0.5")
    path = save(tmp_path, "A.v", TEXT.replace("Proof. intros", f"Proof. {ENDLESS} intros"))
    assert quick.suggest(path, 8)
    wait_for_idle_reading(quick)
    assert quick.suggest(path, 8)


def test_lemmas_keep_the_types_that_their_proofs_give_them(quick, tmp_path):
    text = """
        Section S.
          Variables (a b : nat).
          Hypothesis (same : a = b) (other : b = 0).
          Let twice := a + a.
          Lemma turned : b = a. Proof. clear other. congruence. Qed.
          Lemma plain : a = a. Proof. reflexivity. Qed.
          Lemma declared : b = b. Proof using other. reflexivity. Qed.
          Lemma whole : a = b /\\ same = same /\\ other = other. Proof. pose twice. auto. Qed.
        End S.
        Check turned : forall a b, a = b -> b = a.
        Check plain : forall a, a = a.
        Check declared : forall b, b = 0 -> b = b.
        Check whole : forall a b (s : a = b) (o : b = 0), a = b /\\ s = s /\\ o = o.
        Lemma computes : nat. Proof. exact 3. Defined.
        Check eq_refl : computes = 3.
        Lemma with_effect : True. Proof. Definition inner := 1. exact I. Qed.
        Check inner.
        Goal True.
        exact I.
    """
    assert quick.suggest(save(tmp_path, "A.v", text), 19)[0].goals == ()


FALSE = """
    Lemma wrong (n : nat) : n + 1 = n.
    Proof. reflexivity. Qed.
    Lemma user (n : nat) : S n + 1 = S n.
    Proof. apply wrong. Defined.
    Lemma asked (n : nat) : S (S n) + 1 = S (S n).
    Proof.
    Admitted.
"""


@pytest.mark.parametrize("seconds", ["0", "600"])
def test_a_broken_proof_never_passes_for_proved(quick, tmp_path, monkeypatch, caplog, seconds):
    monkeypatch.setenv("TACTICIAN_STORE_FIRST_SECONDS", seconds)
    path, warning = save(tmp_path, "A.v", FALSE), "A.v:2: the proof of wrong is broken"
    for is_run in (seconds != "0", True):
        caplog.clear()
        assert [each for each in quick.suggest(path, 7) if "wrong" in each.tactic] == []
        assert caplog.text.count(warning) == is_run
    assert "apply wrong" in [each.tactic for each in quick.suggest(path, 7, check=False)]


def test_prove_defers_nothing(quick, tmp_path):
    quick.suggest(path := save(tmp_path, "A.v", FALSE), 7)
    (outcome,) = quick.prove([Target(str(path), 5)], SearchSettings(timeout=10), jobs=1)
    assert outcome.status == "error"


def test_an_error_in_the_open_proof_leaves_the_first_answer_to_come(quick, tmp_path):
    with pytest.raises(CoqError, match="gone"):
        quick.suggest(save(tmp_path, "A.v", TEXT.replace("  intros [p q].", "  gone.")), 8)
    assert quick.suggest(path := save(tmp_path, "A.v", TEXT), 8)
    assert lemmas(quick.suggest(path, 8, check=False)) == {"far", "near"}


def test_the_command_line_defers_only_with_a_warm_server(quick, command_line, db_url, tmp_path):
    path = save(tmp_path, "A.v", TEXT)

    def ask(**environment):
        arguments = "suggest", f"{path}:8", "--json", "--no-check"
        return command_line(*arguments, url=db_url, **environment)

    full = ask(TACTICIAN_STORE_WARM_SECONDS="0")
    try:
        assert ask() != full
        assert ask() == full
    finally:
        stop_warm_servers()


@pytest.mark.parametrize(
    ("text", "covered"),
    [
        ("Section A. x End A. y Section B. z", "x"),
        ("Section A. x Section B. y End B. z", "y"),
        ("Module M. x End M. y", ""),
        ("Section A. x (* End A. *) y End\nA . z", "xy"),
        ("Section (* why *) A. x End A. y", "xy"),
    ],
)
def test_closed_sections_are_covered(text, covered):
    spans = closed_sections(text.encode())
    places = {letter: text.rfind(f" {letter}") + 1 for letter in "xyz" if f" {letter}" in text}
    assert "".join(x for x, at in places.items() if any(a <= at < b for a, b in spans)) == covered
