"""Words of Coq's own tactic language, which are no names that it can look up."""

from collections.abc import Iterator
from itertools import islice, pairwise
from string import digits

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
    "convert_concl_no_check": ("change_no_check",),
    "appcontext": ("context",),
}

# Longer forms that are removed or deprecated, with those that do the same.
RETIRED_FORMS = rules(
    ("^ Grab Existential Variables", "Unshelve"),
    ("^ Existential $n:NUMBER := $term:~.+", "Unshelve. $n: exact ($term)"),
    ("$verb:omega|romega with $_:*|nat|N|Z|positive", "$verb"),
    ("$before ; instantiate $;", "$before"),
    ("$before _eqn : $name", "$before eqn:$name"),
    ("$before _eqn :?", "$before eqn:?"),
    ("$before _eqn", "$before eqn:?"),
    ("$_:info|new $verb:auto|eauto|trivial", "$verb"),
    ("$_:elimtype|casetype False", "exfalso"),
    ("cutrewrite <- ( $a:~=+ = $b:~=+ )", "replace ($b) with ($a)"),
    ("cutrewrite $_:->? ( $a:~=+ = $b:~=+ )", "replace ($a) with ($b)"),
    ("double induction $a:NAME $b:NAME", "induction $a; induction $b"),
    ("^ SearchAbout", "Search"),
)
_PROLOG = Shape("prolog $lemmas:BRACKETS $depth:NUMBER")


def present_forms(sentence: str) -> Iterator[str]:
    """A sentence with all its retired forms rewritten, and then with the first of each kind."""
    whole = sentence
    while match := next(_PROLOG.search(parse(whole)), None):
        lemmas = ", ".join(x.text for x in match.parts["lemmas"].children[0].inner.items())
        whole = match.whole.replaced(
            match.expanded("eauto $depth") + (lemmas and f" using {lemmas}")
        )
    for shape, template in RETIRED_FORMS:
        while match := next(shape.search(parse(whole)), None):
            whole = match.rewritten(template)
    firsts = ((islice(shape.search(parse(sentence)), 1), new) for shape, new in RETIRED_FORMS)
    singly = (match.rewritten(template) for matches, template in firsts for match in matches)
    return (text for text in dict.fromkeys((whole, *singly)) if text != sentence)


def without_number(sentence: str, name: str) -> str:
    """Before Coq 8.15, the `x` of `with (x := …)` was `x0` if a hypothesis was called `x` too."""
    tree = parse(sentence)
    bound = (a for a, b in pairwise(tree.tokens()) if (a.text, b.text) == (name, ":="))
    return tree.edited(dict.fromkeys(bound, name.rstrip(digits)))
