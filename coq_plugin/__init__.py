"""The sources of the Coq plugin, shipped as package data."""
