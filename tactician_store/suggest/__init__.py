"""Tactics for a goal, with where they worked."""
