"""What took the place of the arithmetic lemmas that Coq 8.16 deprecated and 8.19 removed."""

import csv
import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tactician_store.amend.adapting import Use
from tactician_store.syntax.tactics import command, used_names, with_names
from tactician_store.syntax.tree import Node, parse, run_of

_ARROWS = {"proj1": "->", "proj2": "<-"}
_RELATION = re.compile(r" (<=|<>|<|>=|>|=) ")


class Successor(NamedTuple):
    """A mere other name has no `claim`. A lemma with no `term` follows from no single one."""

    name: str
    module: str
    term: str  # the new lemma, applied to the old one's variables
    wrapper: str = ""  # proj1, proj2 or eq_sym, where the term needs one to say the same
    variables: str = ""
    claim: str = ""
    proof: str = ""

    def restated(self, scope: str) -> str:
        claim = f"({self.claim})%{scope}" if scope else self.claim
        return f"Lemma {self.name} ({self.variables} : nat) : {claim}.\nProof. {self.proof}. Qed."

    def in_place(self, sentence: str, written: str) -> Iterator[str]:
        """A sentence in which each use of a name has the successor, in the plainest form first."""
        if self.wrapper and command(sentence) == "Hint":
            return  # where one arrow holds for several lemmas, and no term may have holes
        for rank in range(3 if self.claim else 1) if self.term else ():
            text = sentence
            while old := _first(tree := parse(text), written):
                forms = list(self._forms(tree, old))
                if (new := forms[min(rank, len(forms) - 1)]) == text:
                    break
                text = new
            yield text

    def _forms(self, tree: Node, old: Node) -> Iterator[str]:
        if not self.claim:
            yield old.replaced(self.term)
            return
        use, variables = Use.of(tree, old), self.variables.split()
        values = dict(zip(variables, use.values, strict=False))
        premises, whole = use.values[len(variables) :], use.whole
        if use.bindings:
            conclusion = self.claim.rpartition("->")[2]
            unnamed = (x for x in variables if x not in values and not _has(conclusion, x))
            values |= {name or next(unnamed, ""): value for name, value in use.bindings.values}
            whole = run_of([whole, use.bindings.clause])
        full = with_names(self.term, dict.fromkeys(variables, "_") | values)
        brief = _enclosed(re.sub(r"(?: _)+$", "", full))
        if not premises:
            yield from self._bare(use, whole, brief)
        if self.wrapper in _ARROWS:
            yield whole.replaced(f"({' '.join([self.wrapper, _enclosed(full), *premises])})")
        else:
            inner = _enclosed(" ".join([full, *premises]))
            yield whole.replaced(f"({self.wrapper} {inner})" if self.wrapper else inner)

    def _bare(self, use: Use, whole: Node, term: str) -> Iterator[str]:
        """Forms that leave the direction to the tactic."""
        verb = use.before.text if use.before else ""
        if not self.wrapper:
            yield whole.replaced(term)
        elif self.wrapper in _ARROWS and verb in ("apply", "eapply", ","):
            plain, directed = (
                whole.replaced(term),
                whole.replaced(f"{_ARROWS[self.wrapper]} {term}"),
            )
            is_ambiguous = len(set(_RELATION.findall(self.claim))) == 1
            yield from (directed, plain) if is_ambiguous and verb == "apply" else (plain, directed)
        elif self.wrapper == "eq_sym" and use.before:
            if verb in ("<-", "->"):
                yield run_of([use.before, whole]).replaced(f"<- {term}" if verb == "->" else term)
            elif verb in ("apply", "eapply", "exact"):
                yield run_of([use.before, whole]).replaced(f"symmetry; {verb} {term}")
            elif verb.endswith("rewrite") or verb == ",":
                yield whole.replaced(f"<- {term}")


def successor(written: str, modules: Collection[str] = ()) -> Successor | None:
    """For a name as a file has it, in a project that requires some modules.

    A short one, such as `double`, may be anybody's. It counts only with its own module.
    """
    path, _, name = written.rpartition(".")
    rows = _table().get(name, [])
    if path or "_" not in name:
        rows = [x for x in rows if x.module in ([path.rpartition(".")[2]] if path else modules)]
    return rows[0] if len({x.term for x in rows}) == 1 else None


@cache
def _table() -> dict[str, list[Successor]]:
    found: dict[str, list[Successor]] = {}
    with Path(__file__).with_suffix(".tsv").open(newline="") as file:
        for row in list(csv.reader(file, delimiter="\t"))[1:]:
            found.setdefault(row[0], []).append(Successor(*row))
    return found


def _first(tree: Node, written: str) -> Node | None:
    return next((x for x in used_names(tree) if x.text == written), None)


def _has(text: str, name: str) -> bool:
    return parse(text).find(name) is not None


def _enclosed(term: str) -> str:
    return f"({term})" if " " in term else term
