"""What a file version defines and what it exports, each kept as one value of compressed JSON."""

import json
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

from sqlalchemy import Connection, text

from tactician_store import definitions, exports
from tactician_store.definitions import Definitions
from tactician_store.errors import TacticianStoreError
from tactician_store.exports import Exports

# Of a row of `file_version`: whether a release that kept only one of them, or none, recorded it.
LACKS_DEFINITIONS = "(definitions IS NULL OR exports IS NULL)"
_MOST_BYTES = 1 << 28  # when unpacked

_Value = TypeVar("_Value")


def packed(value: Definitions | Exports | None) -> bytes | None:
    if value is None:
        return None
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode())


def of_version(connection: Connection, version: str) -> Definitions | None:
    """None if the version is not stored, or has none recorded."""
    return _unpacked(connection, version, "definitions", definitions.decoded)


def exports_of(connection: Connection, version: str) -> Exports | None:
    """None if the version is not stored, or has none recorded."""
    return _unpacked(connection, version, "exports", exports.decoded)


def _unpacked(
    connection: Connection, version: str, column: str, decoded: Callable[[Any], _Value]
) -> _Value | None:
    query = text(f"SELECT module, {column} AS content FROM file_version WHERE id = :id")
    row = connection.execute(query, {"id": version}).first()
    if row is None or row.content is None:
        return None
    try:
        return decoded(json.loads(zlib.decompressobj().decompress(row.content, _MOST_BYTES)))
    except (zlib.error, ValueError) as error:
        raise TacticianStoreError(
            f"the stored {column} of {row.module} are damaged ({error}). "
            "Remove its project, run `tactician-store collect`, and ingest it again."
        ) from None
