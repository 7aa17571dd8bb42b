"""Processes, threads and the platform: what runs the work, and where it keeps its files."""
