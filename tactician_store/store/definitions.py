"""What a file version defines, kept as one value of compressed JSON."""

import json
import zlib

from sqlalchemy import Connection, text

from tactician_store.definitions import Definitions, decoded
from tactician_store.errors import TacticianStoreError

# Of a row of `file_version`: whether a release that kept no definitions recorded it.
LACKS_DEFINITIONS = "(definitions IS NULL)"
_MOST_BYTES = 1 << 28  # when unpacked


def packed(definitions: Definitions | None) -> bytes | None:
    if definitions is None:
        return None
    return zlib.compress(json.dumps(definitions, separators=(",", ":")).encode())


def of_version(connection: Connection, version: str) -> Definitions | None:
    """None if the version is not stored, or has none recorded."""
    query = text("SELECT module, definitions FROM file_version WHERE id = :id")
    row = connection.execute(query, {"id": version}).first()
    if row is None or row.definitions is None:
        return None
    try:
        return decoded(json.loads(zlib.decompressobj().decompress(row.definitions, _MOST_BYTES)))
    except (zlib.error, ValueError) as error:
        raise TacticianStoreError(
            f"the stored definitions of {row.module} are damaged ({error}). "
            "Remove its project, run `tactician-store collect`, and ingest it again."
        ) from None
