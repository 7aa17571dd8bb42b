"""Comparing snapshots, and carrying one to another store."""
