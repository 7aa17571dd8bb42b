"""Tactics that come with Coq, and the forms in which proposals are tried."""

# Cheap tactics that finish a goal. Search tries them on every new goal before it ranks anything.
QUICK = ("reflexivity", "assumption", "discriminate", "auto", "congruence", "lia")
QUICK_WITH_EVARS = ("eassumption", "reflexivity", "eauto")
FINISHER_FORMS = {
    "ready": "eapply {0}; eassumption",
    "ready_symmetric": "symmetry; eapply {0}; eassumption",
    "nearly_ready": "apply {0}; auto",
}

GENERAL = (
    *QUICK,
    "easy",
    *("eauto", "eassumption", "tauto", "intuition", "firstorder", "intuition eauto"),
    *("intuition congruence", "intuition lia", "auto with *", "eauto with *", "auto with arith"),
    *("nia", "lra", "nra", "ring", "field", "contradiction", "exfalso", "symmetry", "f_equal"),
    *("simpl", "simpl in *", "cbn", "subst", "red", "hnf", "compute", "split", "repeat split"),
    *("split; intros", "repeat split; intros", "simpl; intros"),
    *("econstructor; eauto", "constructor; auto", "eexists; split; eauto", "f_equal; auto"),
    *("constructor", "econstructor", "left", "right", "eexists", "etransitivity", "f_equiv"),
    *("intros", "intro", "repeat intro", "typeclasses eauto", "decide equality"),
)
FOR_PRODUCTS = ("intros []", "destruct 1", "inversion 1", "intros ->", "intros <-")
SSREFLECT = ("by []", "move=> *", "case", "elim", "rewrite /=", "apply/eqP", "apply/idP/idP")

# For each kind of proposal, tactics in which {0} is its subject and {1} its place.
LEMMA_FORMS = {
    "apply": ("apply {0}",),
    "apply_symmetric": ("symmetry; apply {0}",),
    "rewrite": ("rewrite {0}",),
    "rewrite_back": ("rewrite <- {0}",),
    "rewrite_in": ("rewrite {0} in {1}",),
    "rewrite_back_in": ("rewrite <- {0} in {1}",),
    "forward": ("apply {0} in {1}",),
    "related": ("apply {0}", "rewrite {0}"),
    "apply_with": ("apply {0} with {1}",),
}
INSTANCE_FORMS = {
    "pose": ("pose proof ({0})",),
    "cases": ("destruct ({0})",),
    "derive": ("pose proof ({0})",),
    "derive_cases": ("destruct ({0})",),
    "decide": ("destruct ({0})",),
}
STRUCTURE_FORMS = {
    "use_fact": ("apply {0}", "eapply {0}"),
    "split_general_fact": ("edestruct {0}", "edestruct {0}; eauto"),
    "split_fact": ("destruct {0}",),
    "invert": ("inversion {0}; subst; clear {0}", "inversion {0}; subst"),
    "induct_fact": ("induction {0}",),
    "induct_fact_general": ("revert {1}; induction {0}; intros",),
    "induct_fact_remembering": ("{1}; induction {0}; intros",),
    "induct_function": ("functional induction ({0})",),
    "refute": ("exfalso; apply {0}", "contradict {0}"),
    "induct_premise": ("induction {0}", "induction {0}; simpl; intros"),
    "revert": ("revert {0}",),
    "split": ("destruct {0}", "destruct {0}; simpl in *"),
    "induct": ("induction {0}", "induction {0}; simpl in *"),
    "induct_general": (
        "revert {1}; induction {0}; simpl; intros",
        "revert {1}; induction {0}; intros",
    ),
    "split_binder": ("destruct {0}",),
    "induct_binder": ("induction {0}", "induction {0}; simpl; intros"),
    "unfold": ("unfold {0}",),
    "unfold_everywhere": ("unfold {0} in *",),
    "split_match": ("destruct ({0}) eqn:?",),
    "split_test": ("destruct ({0}) eqn:?",),
    "variable": (),  # of a type with no constructors; only a stored tactic can use it
    "witness": ("exists {0}",),
}
SSREFLECT_FORMS = {
    "apply": ("apply: {0}", "apply/{0}"),
    "rewrite_back": ("rewrite -{0}",),
    "rewrite_back_in": ("rewrite -{0} in {1}",),
    "forward": ("move/{0}: {1}",),
    "related": ("apply: {0}", "rewrite {0}"),
}

# For a lemma that the user named.
HINT_FORMS = {
    "apply": ("apply {0}", "eapply {0}", "eauto using {0}"),
    "rewrite": ("rewrite {0}", "rewrite {0} in *"),
    "rewrite_back": ("rewrite <- {0}",),
    "pose": ("pose proof {0}",),
}

# Tactics made of several proposals at once, in which {0} lists their subjects.
COMBINED = {
    "using_fitting": "eauto using {0}",
    "using_related": "eauto using {0}",
    "firstorder_using": "firstorder using {0}",
    "rewrite_all": "rewrite {0}",
    "unfold_all": "unfold {0}",
    "unfold_all_everywhere": "unfold {0} in *",
}
