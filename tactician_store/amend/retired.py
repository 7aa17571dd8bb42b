"""What Coq has removed, and so can no longer advise on."""

# Modules of the standard library, each with those that have taken its place.
MODULES = {
    **dict.fromkeys(("Omega", "ROmega", "OmegaTactic", "OmegaPlugin"), ("Lia",)),
    **dict.fromkeys(("Fourier", "Fourier_util"), ("Lra",)),
    **dict.fromkeys(("Le", "Lt", "Gt", "Plus", "Minus", "Mult", "Arith_prebase"), ("Arith",)),
    **dict.fromkeys(("Min", "Max", "Div2", "Even", "NPeano"), ("PeanoNat",)),
    **dict.fromkeys(("Ndigits", "Ndist"), ("NArith",)),
    "Zlogarithm": ("ZArith",),
    "Zsqrt_compat": ("ZArith",),
    "Zdigits": ("ZArith",),
    "Int63": ("Uint63",),
    "ZArith_base": ("ZArith",),
}

# Coq 8.14 removed this connective from its prelude. Statements need it as it was.
CONDITIONAL = """Definition IF_then_else (P Q R : Prop) := P /\\ Q \\/ ~ P /\\ R.
Notation "'IF' P 'then' Q 'else' R" := (IF_then_else P Q R)
  (at level 200, right associativity) : type_scope."""

TACTIC_HOMES = {
    **dict.fromkeys(("lia", "nia", "zify"), "Lia"),
    **dict.fromkeys(("lra", "nra"), "Lra"),
    **dict.fromkeys(("ring", "ring_simplify"), "Arith"),
    "field": "Field",
}

# The module that people import for the names that start so. Each is also a folder's name.
UMBRELLAS = {"Z": "ZArith", "N": "NArith", "Pos": "PArith", "Nat": "Arith", "R": "Reals"}
