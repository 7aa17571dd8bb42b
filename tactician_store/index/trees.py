"""The trees of a segment's terms as columns, in which each head is spelled once for a file.

By head: its line of the encoding, in `head`.
By term: the positions of its heads in `tree_heads`, and its encoding's last line in `tree_moves`.
"""

from collections.abc import Iterable

import numpy as np

from tactician_store.index.arrays import Arrays, of_bytes


def tree_columns(trees: Iterable[bytes]) -> Arrays:
    heads: dict[bytes, int] = {}
    positions: list[int] = []
    counts, moves = [], []
    for tree in trees:
        *lines, last = tree.split(b"\n")
        positions += [heads.setdefault(line, len(heads)) for line in lines]
        counts.append(len(lines))
        moves.append(last)
    return {
        "head": of_bytes(b"".join(heads)),
        "head.lengths": np.fromiter(map(len, heads), np.int32),
        "tree_heads": np.array(positions, np.int32),
        "tree_heads.lengths": np.array(counts, np.int32),
        "tree_moves": of_bytes(b"".join(moves)),
        "tree_moves.lengths": np.fromiter(map(len, moves), np.int32),
    }
