"""Tactics that come with Coq."""

from functools import cache

from tactician_store.candidates.forms import FOR_PRODUCTS, GENERAL, SSREFLECT
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.table import AT


def propose(gathering: Gathering) -> None:
    texts, columns = _stock(gathering.has("product"), gathering.context.ssreflect)
    gathering.table.mark(gathering.table.add(texts), columns)


@cache
def _stock(is_product: bool, has_ssreflect: bool) -> tuple[tuple[str, ...], list[int]]:
    texts = (*GENERAL, *FOR_PRODUCTS * is_product, *SSREFLECT * has_ssreflect)
    return texts, [AT[f"stock {text}"] for text in texts]
