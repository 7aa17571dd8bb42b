"""What a client and its server send each other, as MessagePack. Reading it runs no code."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import msgpack
import numpy as np

# Raise it whenever a question, an answer or a segment's columns change.
VERSION = 1
MEDIA_TYPE = "application/x-tactician-store"
_CLASS = b""  # the key under which a map names the class that it stands for
_BUILT_IN: dict[str, type] = {kind.__name__: kind for kind in (tuple, set, frozenset)}


def encoded(value: object) -> bytes:
    packed: bytes = msgpack.packb(
        value, default=_plain, strict_types=True, unicode_errors="surrogatepass"
    )
    return packed


def decoded(content: bytes) -> Any:
    """Raises `ValueError` unless it is what `encoded` gives."""
    try:
        return msgpack.unpackb(
            content, object_hook=_built, strict_map_key=False, unicode_errors="surrogatepass"
        )
    except (TypeError, KeyError, msgpack.UnpackException) as error:
        raise ValueError(str(error)) from None


def _plain(value: Any) -> object:
    name = type(value).__name__
    if isinstance(value, np.ndarray):
        return {_CLASS: "array", "": [value.dtype.str, list(value.shape), value.tobytes()]}
    if isinstance(value, np.generic):
        return value.item()
    if is_dataclass(value):
        return {_CLASS: name, "": {each.name: getattr(value, each.name) for each in fields(value)}}
    if isinstance(value, tuple | set | frozenset):
        return {_CLASS: name, "": list(value)}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return dict(value) if isinstance(value, dict) else list(value)
    raise TypeError(f"cannot send a {name}")


def _built(sent: dict[Any, Any]) -> object:
    if (name := sent.get(_CLASS)) is None:
        return sent
    parts = sent[""]
    if name in _BUILT_IN:
        return _BUILT_IN[name](parts)
    if name == "array":
        return np.frombuffer(parts[2], parts[0]).reshape(parts[1])
    is_named = isinstance(parts, dict)
    kind = _classes()[name, is_named]
    return kind(**parts) if is_named else kind(*parts)


@cache
def _classes() -> dict[tuple[str, bool], type]:
    """By name, and whether it is a dataclass. All are plain values."""
    from tactician_store import definitions, exports, records, results
    from tactician_store.candidates import renaming
    from tactician_store.find.finder import Query
    from tactician_store.index import scope
    from tactician_store.memory import interface, nearness
    from tactician_store.remote import messages
    from tactician_store.session.memories import StoreView
    from tactician_store.store import ProofSummary, StoredFile, found, models, precedents, verdicts

    kinds = (
        *(definitions.Arity, definitions.Binder, definitions.Definition),
        *(exports.Export, exports.Exports, exports.Spelling, records.LeftOut),
        *(records.FileVersion, records.Goal, records.ProofText, records.StoredText),
        *(records.Tactic, records.Term, renaming.Mention, renaming.Recorded),
        *(results.FoundLemma, results.Origin, results.ProjectStatus, results.ShownLemma),
        *(results.Snapshot, results.StoredStep, Query, scope.Limit, scope.SnapshotFilter),
        *(interface.CommonTactics, interface.Question, interface.StepTraits, interface.StoredStep),
        *(nearness.Pool, messages.Copy, messages.Opening, messages.Survey, StoreView),
        *(ProofSummary, StoredFile, found.FoundKey, found.FoundProof),
        *(models.StoredModel, precedents.Precedent, verdicts.StoredVerdict, verdicts.VerdictKey),
    )
    return {(kind.__name__, is_dataclass(kind)): kind for kind in kinds}
