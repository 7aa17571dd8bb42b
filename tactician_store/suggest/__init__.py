"""Tactics for a goal, with where they worked."""

from tactician_store.suggest.position import suggest_at
from tactician_store.suggest.ranking import Query
from tactician_store.suggest.terms import TermAdviser

__all__ = ["Query", "TermAdviser", "suggest_at"]
