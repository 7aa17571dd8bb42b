"""Write amend/successors.tsv from the deprecation notes of an installed Coq 8.16.

    python scripts/list_successors.py > tactician_store/amend/successors.tsv

Coq 8.16 deprecated hundreds of names that later versions have removed, and so cannot advise on.
Coq itself says here how each follows from its successor.
"""

import re
import subprocess
from collections.abc import Iterator
from itertools import product
from pathlib import Path

NAME = r"[A-Za-z_][\w']*(?:\.[A-Za-z_][\w']*)*"
NOTATION = re.compile(
    rf'#\[deprecated\(since="[^"]*",\s*note="([^"]*)"\)\]\s*Notation\s+({NAME})\s*:=\s*@?({NAME})'
    r"\s*(?:\(only parsing\))?\."
)
ADVISED = re.compile(rf"Use (?:the bidirectional version )?\(?({NAME})")
FILES = "Le Lt Gt Plus Minus Mult Min Max EqNat Div2 Even NPeano"
PRELUDE = "Set Printing Width 9999. Require Import Arith Lia. Require Min Max Div2 Even NPeano."
FORMS = (("", "{}"), ("proj1", "proj1 ({})"), ("proj2", "proj2 ({})"))
FORMS += (("eq_sym", "eq_sym ({})"), ("eq_sym", "fun H => eq_sym ({} H)"))
PROOFS = ("lia", "nia", "now rewrite {}", "intros; now apply {}", "intros; symmetry; now apply {}")
MOST_VARIABLES = 4
SAME = {"plus_Snm_nSm": "Nat.add_succ_comm"}  # where the note names a lemma that differs


def answers(commands: list[str]) -> list[str]:
    """What Coq prints for each. One that fails prints no more from there on."""
    script = "".join(f'{x}\nAbort All.\nGoal True. idtac "@@". Abort.\n' for x in commands)
    run = subprocess.run(
        ["coqtop", "-q"], input=f"{PRELUDE}\n{script}", capture_output=True, text=True, check=True
    )
    return run.stdout.split("@@")[: len(commands)]


def deprecated() -> Iterator[tuple[str, str, str, str]]:
    """Each name with its module, what it is a notation for, and its successor."""
    where = subprocess.check_output(["coqc", "-where"], text=True).strip()
    for module in FILES.split():
        (path,) = Path(where, "theories").rglob(f"{module}.v")
        for note, name, meaning in NOTATION.findall(path.read_text()):
            advised = ADVISED.search(note)
            yield name, module, meaning, advised[1] if advised else ""


def described(name: str, module: str, new: str) -> list[str] | None:
    """The other columns, for a lemma about numbers that can be stated and proved anew."""
    (printed,) = answers([f"Check {module}.{name}."])
    found = re.search(r": forall ([\w' ]+) : nat, (.*)", printed)
    if not found or re.search(r"Even\.|_stt|tail_", found[2]):
        return None
    variables, claim = found.groups()
    goal = f"Goal forall {variables} : nat, {claim}. intros {variables}."
    proofs = [each.format(new) for each in PROOFS]
    said = answers([f"{goal} solve [{each}]." for each in proofs])
    proof = next((x for x, text in zip(proofs, said, strict=True) if "No more goals" in text), None)
    ways = list(product(FORMS, range(MOST_VARIABLES + 1)))
    uses = [form.format(new + " _" * count) for (_, form), count in ways]
    said = answers([f"{goal} exact ({use}). Show Proof." for use in uses])
    for ((wrapper, _), count), text in zip(ways, said, strict=True):
        use = re.search(re.escape(new) + r"(?: (?:[\w']+|\([^()]*\)))" * count, text)
        if proof and new and use and "No more goals" in text:
            return [use[0], wrapper, variables, claim, proof]
    return ["", "", variables, claim, proof] if proof else None


def main() -> None:
    print("name", "module", "successor", "wrapper", "variables", "claim", "proof", sep="\t")
    for name, module, meaning, new in sorted(deprecated()):
        if (same := SAME.get(name, meaning)).startswith("Nat."):
            print(name, module, same, sep="\t")
        elif columns := described(name, module, new):
            print(name, module, *columns, sep="\t")


if __name__ == "__main__":
    main()
