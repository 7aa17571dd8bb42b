"""The OCaml modules of the plugin."""

# In link order. These have no interfaces of their own, since `Compat` gathers them.
COMPAT_PARTS = ("forms", "variant", "sentences", "proofs", "terms", "editing")
MODULES = (
    *("compat", "fault", "wire", "request", "source", "deadline", "recent"),
    *("error_kind", "error_text", "error_info"),
    *("outline", "features", "term_tree", "describe", "assumed", "nature", "matching"),
    *("spelling", "outlook"),
    *("blemishes", "barred"),
    *("spans", "recorder", "sections", "definitions", "exports", "heard", "reader", "extent"),
    *("passing", "skipping", "deferring", "visit"),
    *("guard", "runner", "checking", "rechecking", "gaps", "stepper", "plan"),
    *("amounts", "premises", "proposal"),
    *("operator", "ground", "derivation", "egraph", "clause", "linear", "arithmetic", "clauses"),
    *("ematch", "computing", "rules", "witnesses", "workbench", "instantiation"),
    *("situation", "saturation", "telling", "narration", "casework", "essence"),
    *("traits", "instances", "retrieval", "anatomy", "recursion", "inductions"),
    *("samples", "truth", "counterexample"),
    *("value", "judging", "drawing", "scope", "expression", "claim", "phrasing", "widening"),
    *("signature", "bank", "patterns", "merit", "conjectures"),
    *("planning", "conjecturing", "searching", "searches", "stepping", "replies", "server"),
)
# Loaded only by the user's own Coq, so that they add no syntax to a file that is ingested.
EDITOR_MODULES = ("offers", "sketch", "assistant", "journal", "marking", "editor")
