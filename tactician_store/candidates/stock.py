"""Tactics that come with Coq."""

from tactician_store.candidates.forms import FOR_PRODUCTS, GENERAL, SSREFLECT
from tactician_store.candidates.gathering import Gathering


def propose(gathering: Gathering) -> None:
    table, has_ssreflect = gathering.table, gathering.context.ssreflect
    for text in (*GENERAL, *FOR_PRODUCTS * gathering.has("product"), *SSREFLECT * has_ssreflect):
        table.put(table.row(text), f"stock {text}")
