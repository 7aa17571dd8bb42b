"""The trees of a file version's terms, kept as one compressed value.

They are not kept with the terms, whose ids do not tell all trees apart. Those of one file also
repeat the same names, so they compress well together, and they are only ever read together.
"""

import struct
import zlib
from collections.abc import Sequence
from itertools import accumulate, chain, pairwise

from sqlalchemy import Connection, text

from tactician_store.records import Proof, SharedTrees

# Of a row of `file_version`: whether a release that kept no trees recorded it.
LACKS_TREES = "(trees IS NULL AND proofs > 0)"
_MOST_BYTES = 1 << 30  # when unpacked


def versions_without_trees(connection: Connection) -> frozenset[str]:
    return frozenset(connection.scalars(text(f"SELECT id FROM file_version WHERE {LACKS_TREES}")))


def packed(proofs: Sequence[Proof]) -> bytes | None:
    """The number of trees, their terms' ids, the lengths of trees and uses, the uses, the trees."""
    if (shared := SharedTrees.of(proofs)) is None:
        return None
    ids, trees = [id for id, _ in shared.trees], [tree for _, tree in shared.trees]
    numbers = [*map(len, trees), *map(len, shared.uses), *chain.from_iterable(shared.uses)]
    front = struct.pack(f"<I{len(ids)}q{len(numbers)}I", len(ids), *ids, *numbers)
    return zlib.compress(front + b"".join(trees))


def unpacked(content: bytes, proofs: int) -> list[dict[int, bytes]]:
    """The trees of each proof. Raises `ValueError` if the content is damaged."""
    try:
        data = (stream := zlib.decompressobj()).decompress(content, _MOST_BYTES)
        [count] = struct.unpack_from("<I", data)
        ids = struct.unpack_from(f"<{count}q", data, 4)
        lengths = struct.unpack_from(f"<{count + proofs}I", data, 4 + 8 * count)
        start, used = 4 + 12 * count + 4 * proofs, sum(lengths[count:])
        numbers = struct.unpack_from(f"<{used}I", data, start)
        cuts = list(accumulate(lengths[:count], initial=start + 4 * used))
        if not stream.eof or cuts[-1] != len(data):
            raise ValueError("they have the wrong length")
        trees = [(id, data[a:b]) for id, (a, b) in zip(ids, pairwise(cuts), strict=True)]
        uses = [numbers[a:b] for a, b in pairwise(accumulate(lengths[count:], initial=0))]
        return SharedTrees(trees, uses).by_proof()
    except (zlib.error, struct.error, IndexError) as error:
        raise ValueError(str(error)) from None
