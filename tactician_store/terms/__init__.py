"""Terms as trees: matching, generalising and printing them, with no Coq."""

from tactician_store.terms.encoding import DamagedTreeError, decode, encode, tree_of
from tactician_store.terms.generalising import Generalisation, generalise
from tactician_store.terms.matching import as_pattern, match, substitute
from tactician_store.terms.printing import printed
from tactician_store.terms.tree import Kind, Name, Tree

__all__ = [
    "DamagedTreeError",
    "Generalisation",
    "Kind",
    "Name",
    "Tree",
    "as_pattern",
    "decode",
    "encode",
    "generalise",
    "match",
    "printed",
    "substitute",
    "tree_of",
]
