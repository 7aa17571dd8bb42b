"""Machines that differ only in the plugin's code run different editions."""

import shutil
from importlib import resources
from types import SimpleNamespace

from tactician_store.runtime.build_id import build_id


def test_the_plugins_sources_count(tmp_path, monkeypatch):
    shipped = str(resources.files("tactician_store.coq_plugin"))
    copy, usual = shutil.copytree(shipped, tmp_path / "plugin"), build_id()
    monkeypatch.setattr(
        "tactician_store.runtime.build_id.resources", SimpleNamespace(files=lambda _: copy)
    )
    assert build_id.__wrapped__() == usual
    with (copy / "record" / "reader.ml").open("a") as source:
        source.write("(* changed *)")
    assert build_id.__wrapped__() != usual
