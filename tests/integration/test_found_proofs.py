"""What one search finds, the next has at once."""

import json

import psycopg
import pytest

from mending import complaint, save
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Store, Target

TEXT = """Fixpoint double n := match n with 0 => 0 | S m => S (S (double m)) end.
Lemma sum n m : double (n + m) = double n + double m.
Admitted.
"""


def proved(store, path, settings=None, **options):
    settings = settings or SearchSettings(timeout=GUIDED_ONLY)
    (outcome,) = store.prove([Target(str(path))], settings, jobs=1, **options)
    assert outcome.status == "proved"
    return outcome


def replace_script(url, *moves):
    with psycopg.connect(url) as connection:
        script = json.dumps([moves, []])
        assert connection.execute("UPDATE found_proof SET script = %s", [script]).rowcount == 1


@pytest.fixture
def found(store, tmp_path):
    path = save(tmp_path / "mine", "A.v", TEXT)
    return path, proved(store, path)


def test_another_member_gets_it_with_no_search(found, db_url, tmp_path):
    path = save(tmp_path / "yours", "A.v", f"(* Elsewhere. *)\n{TEXT}".replace("sum", "other"))
    with Store(db_url) as store:
        again = proved(store, path)
        for patch in store.patches([again]):
            patch.write()
    assert (found[1].recalled, again.recalled, again.proof) == (False, True, found[1].proof)
    assert again.tactics_run <= again.length + 1 < found[1].tactics_run
    assert complaint(path) == "" and "Admitted" not in path.read_text()


def test_a_suggestion_offers_it(found, store, db_url):
    replace_script(db_url, ["induction n; simpl; [reflexivity | now do 2 f_equal]", 0])
    assert "now do 2 f_equal" in store.suggest(found[0], 3, check=True)[0].tactic


def test_evaluations_and_chosen_searches_do_not_read_it(found, store, db_url):
    replace_script(db_url, ["induction n; simpl; [reflexivity | now do 2 f_equal]", 0])
    path, settings = found[0], SearchSettings(timeout=GUIDED_ONLY, without=("store",))
    assert "do 2" in proved(store, path).proof
    assert "do 2" not in proved(store, path, settings).proof
    assert "do 2" not in proved(store, path, scope="visible").proof
    path.write_text(TEXT.replace("Admitted", "Proof. induction n; simpl; congruence. Qed"))
    ((_, outcome),) = store.evaluate_search([Target(str(path), 2, "sum")], jobs=1)
    assert outcome.status == "proved" and "do 2" not in outcome.proof


@pytest.mark.parametrize("tactic", ["reflexivity", "admit", 'idtac. Redirect "{}" Check 0', 7])
def test_one_that_does_not_hold_gives_way_to_a_search(found, store, db_url, tmp_path, tactic):
    replace_script(db_url, [str(tactic).format(tmp_path / "written"), 0] if tactic != 7 else 7)
    assert not proved(store, found[0]).recalled
    assert proved(store, found[0]).recalled
    assert not list(tmp_path.glob("written*"))


def test_what_a_cluster_finds_overnight_is_there_to_be_written(
    store, db_url, tmp_path, command_line
):
    from distributed import LocalCluster

    path, options = save(tmp_path, "A.v", TEXT), {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        arguments = "prove", ".", "--timeout", GUIDED_ONLY, "--scheduler", cluster.scheduler_address
        (nightly,) = command_line(*arguments, "--json", url=db_url, cwd=tmp_path)
    assert (nightly["status"], nightly["recalled"]) == ("proved", False)
    assert proved(store, path, keep_begun=True).recalled
