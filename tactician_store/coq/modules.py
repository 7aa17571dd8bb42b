"""The OCaml modules of the plugin."""

# In link order, after the files of the compatibility layer.
MODULES = (
    "compat",
    "fault",
    "wire",
    "source",
    "deadline",
    "outline",
    "features",
    "describe",
    "recorder",
    "sections",
    "reader",
    "extent",
    "passing",
    "nature",
    "guard",
    "runner",
    "checking",
    "matching",
    "premises",
    "proposal",
    "retrieval",
    "anatomy",
    "searching",
    "gaps",
    "server",
)
# Loaded only by the user's own Coq, so that they add no syntax to a file that is ingested.
EDITOR_MODULES = ("assistant", "journal", "editor")
