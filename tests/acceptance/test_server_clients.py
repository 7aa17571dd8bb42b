"""A laptop that asks a team's server, with no database and no index."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from web_server import serving

from mending import complaint, save
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Store, TacticianStoreError, Target
from tactician_store.records import Goal, Term
from tactician_store.remote import answering, wire
from tactician_store.runtime.home import cache_folder

TOKEN = "a-token-for-these-tests"
LIBRARY = """Inductive tree := Leaf | Node (l r : tree).
Fixpoint flip t := match t with Leaf => Leaf | Node l r => Node (flip r) (flip l) end.
Lemma flip_flip t : flip (flip t) = t.
Proof. induction t; simpl; congruence. Qed.
Lemma square : exists n, n * n = 289 /\\ 16 < n.
Proof. exists 17. split; [reflexivity | constructor]. Qed.
"""
USER = """Require Import Demo.Library.
Lemma thrice t : flip (flip (flip t)) = flip t.
Proof. rewrite flip_flip. reflexivity. Qed.
Lemma same a b : flip a = flip b -> a = b.
Admitted.
Lemma both a b : flip (flip a) = b -> a = b /\\ True.
Admitted.
"""


@pytest.fixture(scope="module")
def team(new_db_url, tmp_path_factory):
    root, url = tmp_path_factory.mktemp("team"), new_db_url()
    for name, text in (("_CoqProject", "-Q . Demo"), ("Library.v", LIBRARY), ("User.v", USER)):
        save(root, name, text)
    with Store(url) as store:
        assert store.ingest(root).failures == ()
    with serving(url, root, TACTICIAN_STORE_TOKEN=TOKEN) as address:
        yield address, url, root / "User.v"


@pytest.fixture(autouse=True)
def token(monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_TOKEN", TOKEN)


def answers(url, path, number):
    with Store(url) as store:
        suggested = store.suggest(path, (3, 5, 7)[number % 3], check=False)
        return suggested, store.find(pattern="flip (flip _)"), store.show("flip_flip")


def test_eight_clients_at_once_get_what_the_database_gives(team):
    address, url, path = team
    wanted = [answers(url, path, number) for number in range(3)]
    assert all(suggested and found for suggested, found, _ in wanted)
    with ThreadPoolExecutor(8) as pool:
        given = list(pool.map(lambda number: answers(address, path, number), range(8)))
    assert given == [wanted[number % 3] for number in range(8)]


def test_a_client_proves_with_no_index_and_shares_what_it_finds(team, command_line, tmp_path):
    address, url, path = team
    (home := tmp_path / "home").mkdir()
    (home / "plugin").symlink_to(cache_folder("plugin"))
    goal = "Lemma mine : exists k, k * k = 289 /\\ 16 < k.\nAdmitted.\n"
    own = save(tmp_path, "Own.v", goal)
    quiet = {"TACTICIAN_STORE_HOME": str(home), "TACTICIAN_STORE_WARM_SECONDS": "0"}
    asked = "prove", own, f"{path}:4", "--json", "--timeout", str(GUIDED_ONLY), "--jobs", "2"
    lines = {x["name"]: x for x in command_line("--server", address, *asked, **quiet)}
    assert [x["lemma"] for x in lines["mine"]["replayed"]] == ["square"]
    own.write_text(goal.replace("Admitted.", f"Proof. {lines['mine']['proof']} Qed."))
    assert complaint(own) == ""
    assert not {"index", "postgres"} & {each.name for each in home.iterdir()}
    with Store(url) as store:
        (again,) = store.prove([Target(str(path), 4)], jobs=1)
    assert (again.recalled, again.proof) == (True, lines["same"]["proof"])


def test_the_servers_warnings_and_errors_reach_the_client(team, caplog, monkeypatch):
    monkeypatch.setenv("TACTICIAN_STORE_SERVER", team[0])
    with Store() as store:
        assert store.find(pattern="unheard_of _") == [] and "`unheard_of`" in caplog.text
        with pytest.raises(TacticianStoreError, match="The nearest are flip_flip"):
            store.show("flip_flop")
        with pytest.raises(TacticianStoreError, match="needs the database itself"):
            store.remove_snapshot(1)
        with pytest.raises(TacticianStoreError, match="cannot answer this"):
            store._database.link.ask("database", "remove_snapshot", 1)
        with pytest.raises(TacticianStoreError, match="needs an index of its own"):
            store.suggest(team[2], 3, predictor="jaccard")
        monkeypatch.setenv("TACTICIAN_STORE_TOKEN", "another-token-than-the-servers")
        with pytest.raises(TacticianStoreError, match="wants its token"):
            store.status()


def test_a_memory_that_the_server_has_dropped_is_opened_again(team):
    address, _, path = team
    with Store(address) as store:
        first = store.suggest(path, 5, check=False)
        _, predictor = store._warm.memories._predictor
        for _ in range(answering._MOST_OPEN):
            store._database.link.ask("open", predictor.memory._opening)
        assert store.suggest(path, 5, check=False) == first


def test_a_lost_server_is_named(team, command_line):
    _, url, path = team
    with serving(url, path.parent) as address:
        (store := Store(address)).status()
    with store, pytest.raises(TacticianStoreError, match="cannot reach the server at http"):
        list(store.prove([Target(str(path))], SearchSettings(timeout=1)))
    said = command_line("--server", address, "find", "flip", status=2)
    assert f"cannot reach the server at {address}" in said and "Traceback" not in said


def test_values_come_through_the_wire_unchanged():
    chance = random.Random(0)

    def value(depth):
        leaves = [
            None,
            True,
            -(2**63),
            0.5,
            "a\udc80",
            b"\0",
            Goal(("a",), (), Term(1, "", (b"",))),
        ]
        if not depth:
            return chance.choice(leaves)
        parts = [value(depth - 1) for _ in range(chance.randrange(3))]
        return chance.choice([parts, tuple(parts), dict(enumerate(parts)), {(1, "a"): parts}])

    for each in (value(3) for _ in range(200)):
        assert repr(wire.decoded(wire.encoded(each))) == repr(each)
    array = np.arange(6, dtype=np.int16).reshape(2, 3)
    assert repr(wire.decoded(wire.encoded(array))) == repr(array)
    with pytest.raises(ValueError, match="SearchSettings"):
        wire.decoded(wire.encoded(SearchSettings()))
