"""Python and the plugin refuse to work together unless they define everything alike."""

from dataclasses import make_dataclass

import pytest

from tactician_store import TacticianStoreError
from tactician_store.coq import protocol
from tactician_store.coq.installation import find_coq
from tactician_store.coq.session import Session
from tactician_store.coq.unit import Unit

FIRST, SECOND, *REST = protocol.LEMMA_MEASURES


@pytest.mark.parametrize(
    ("table", "name", "ours"),
    [
        (protocol._ROWS, "lemma measures", (SECOND, FIRST, *REST)),
        (protocol._ROWS, "structure measures", protocol.STRUCTURE_MEASURES[:-1]),
        (protocol._ROWS, "GoalGroup", (*protocol.GoalGroup._fields, "depth")),
        (protocol._REQUESTS, "describe", make_dataclass("Describe", [("node", int)])),
        (protocol._REQUESTS, "describe", make_dataclass("Describe", [("group", str)])),
    ],
)
def test_a_mismatch_is_an_error_at_the_start(tmp_path, monkeypatch, table, name, ours):
    (path := tmp_path / "A.v").touch()
    monkeypatch.setitem(table, name, ours)
    with pytest.raises(TacticianStoreError, match=f"disagree on {name}"):
        Session(find_coq(), Unit(path, "A.v", path, ()), "features")
