"""MinHash signatures of proof states."""

from copy import copy
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tactician_store.records import SCHEMES, SIGNATURES, Recording

_SCHEME = SCHEMES.index(SIGNATURES.features)


@cache
def _blank() -> Any:
    from datasketch import MinHash  # slow to import, and many commands never sign

    # Features are 32-bit hashes already.
    return MinHash(SIGNATURES.length, SIGNATURES.seed, hashfunc=int, scheme=SIGNATURES.hashing)


def signature(features: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The signature of a set of shingles."""
    minhash = copy(_blank())  # MinHash.copy would check the permutations again
    minhash.update_batch(features.tolist())
    values: NDArray[np.uint32] = minhash.hashvalues
    return values


def sign(recording: Recording) -> None:
    """Give a signature to each state that lacks one."""
    terms: dict[int, NDArray[np.uint32]] = {}
    for state in recording.states.values():
        if state.id not in recording.signatures:
            parts = (state.goal, *state.hypotheses)
            for term in parts:
                if term not in terms:
                    shingles = recording.terms[term].features[_SCHEME]
                    terms[term] = signature(np.frombuffer(shingles, "<u4"))
            # The signature of a union is the least of its parts' signatures.
            least = np.minimum.reduce([terms[term] for term in parts])
            recording.signatures[state.id] = least.astype("<u4").tobytes()
