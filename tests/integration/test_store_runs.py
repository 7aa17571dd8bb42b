"""Evaluation runs keep their results, so that they can be resumed and compared."""

from dataclasses import replace

import psycopg
import pytest

from tactician_store.errors import TacticianStoreError
from tactician_store.results import Outcome, PredictionScore, Run

PROVED = Outcome("B.v", 9, "b", "proved", "auto.", 0.25, 7, imports=("Require Import Lia.",))
FAILED = Outcome("A.v", 3, "a", "error", message="bytes \0\udce9 and ∀")
SCORE = PredictionScore("lshf", True, 10, 0.1, 0.5, 0.7, (0.1, 0.3))


def start(database, name, timeout=10):
    return database.start_run(name, "search", {"timeout": timeout}, {"coq": "8"}, {"Coq": 1}, 2)


def test_a_run_started_again_comes_back_with_its_first_results(database):
    run = start(database, "r")
    assert run == Run(1, "r", "search", {"timeout": 10}, {"coq": "8"}, {"Coq": 1}, 2)
    for outcome in (PROVED, FAILED, replace(PROVED, status="unproved")):
        database.add_outcome(run.id, outcome)
    without = replace(SCORE, intra_lemma=False)
    for score in (SCORE, without, replace(SCORE, top1=0.9)):
        database.add_score(run.id, score)
    whole = replace(run, outcomes=(PROVED, FAILED), scores=(SCORE, without))
    assert start(database, "r", timeout=40) == whole
    other = start(database, "a")
    assert database.runs() == [whole, other]


def test_a_removed_run_takes_no_more_results(database):
    run = start(database, "r")
    database.add_outcome(run.id, PROVED)
    assert [database.remove_run("r"), database.remove_run("r")] == [True, False]
    with pytest.raises(TacticianStoreError, match="has been removed"):
        database.add_outcome(run.id, FAILED)
    assert start(database, "r").outcomes == ()


def test_outcomes_from_a_release_with_other_fields_are_read(database, db_url):
    database.add_outcome(start(database, "r").id, PROVED)
    with psycopg.connect(db_url) as connection:
        connection.execute("""UPDATE outcome SET details = details - 'imports' || '{"new": 1}'""")
    assert database.runs()[0].outcomes == (replace(PROVED, imports=()),)
