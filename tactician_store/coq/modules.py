"""The OCaml modules of the plugin."""

# In link order, after the files of the compatibility layer.
MODULES = (
    *("compat", "fault", "wire", "request", "source", "deadline"),
    *("outline", "features", "describe", "assumed", "nature", "matching", "spelling"),
    *("recorder", "sections", "reader", "extent", "passing", "skipping", "visit"),
    *("guard", "runner", "checking", "gaps", "stepper"),
    *("amounts", "premises", "proposal", "retrieval", "anatomy"),
    *("searching", "stepping", "replies", "server"),
)
# Loaded only by the user's own Coq, so that they add no syntax to a file that is ingested.
EDITOR_MODULES = ("assistant", "journal", "editor")
