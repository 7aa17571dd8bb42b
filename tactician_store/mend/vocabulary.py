"""Words of Coq's own tactic language, which are no names that it can look up."""

from collections.abc import Iterator
from itertools import islice

from tactician_store.syntax.shapes import Shape, rules
from tactician_store.syntax.tree import parse

TACTIC_WORDS = (
    *("intro", "intros", "apply", "eapply", "exact", "eexact", "refine", "rewrite", "erewrite"),
    *("setoid_rewrite", "autorewrite", "replace", "change", "unfold", "fold", "simpl", "cbn"),
    *("cbv", "lazy", "compute", "vm_compute", "red", "hnf", "pattern", "destruct", "edestruct"),
    *("case", "case_eq", "elim", "induction", "inversion", "inversion_clear", "injection"),
    *("discriminate", "split", "left", "right", "exists", "eexists", "constructor"),
    *("econstructor", "reflexivity", "symmetry", "transitivity", "etransitivity", "assumption"),
    *("eassumption", "trivial", "auto", "eauto", "easy", "now", "tauto", "intuition"),
    *("firstorder", "congruence", "contradiction", "absurd", "exfalso", "f_equal", "subst"),
    *("assert", "cut", "enough", "pose", "proof", "set", "remember", "specialize", "generalize"),
    *("dependent", "revert", "clear", "clearbody", "rename", "into", "ring", "ring_simplify"),
    *("field", "lia", "nia", "lra", "try", "repeat", "progress", "first", "last", "solve"),
    *("idtac", "do", "by", "in", "as", "at", "with", "using", "until", "eqn", "match", "goal"),
    *("end", "move", "have", "suff", "suffices", "wlog", "congr", "done", "all", "arith"),
)

EQUATION = Shape("eqn : $name:NAME")

# Tactics that Coq has removed, with what its deprecation notes put in their place.
RETIRED = {
    "omega": ("lia",),
    "romega": ("lia",),
    "fourier": ("lra",),
    "instantiate": ("idtac",),
    "appcontext": ("context",),
}

# Longer forms that are removed or deprecated, with those that do the same.
RETIRED_FORMS = rules(
    ("^ Grab Existential Variables", "Unshelve"),
    ("^ Numeral Notation", "Number Notation"),
    ("$_:elimtype|casetype False", "exfalso"),
    ("cutrewrite <- ( $a:~=+ = $b:~=+ )", "replace ($b) with ($a)"),
    ("cutrewrite $_:->? ( $a:~=+ = $b:~=+ )", "replace ($a) with ($b)"),
    ("double induction $a:NAME $b:NAME", "induction $a; induction $b"),
    ("^ SearchAbout", "Search"),
)


def present_forms(sentence: str) -> Iterator[str]:
    """For each retired form in a sentence, the sentence with the first of them rewritten."""
    for shape, template in RETIRED_FORMS:
        yield from (match.rewritten(template) for match in islice(shape.search(parse(sentence)), 1))
