"""Results go to standard output. Progress and messages go to standard error."""

import json
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import asdict
from textwrap import dedent, indent
from typing import Any, Self

from tactician_store import Hole, Mend, Outcome, Subgoal
from tactician_store.results import (
    assumptions_remark,
    falsity,
    lemma_remarks,
    origin_remarks,
    warning_remarks,
)

_STYLES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33}
_PLACE = re.compile(r"(.*?\.v(?::\d+)?): ")
# Stored text is other people's, and must not drive the terminal.
_CONTROL = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160), *range(0xD800, 0xE000)), "�")


def printable(text: str) -> str:
    return text.translate(_CONTROL)


def show(text: str = "", style: str = "") -> None:
    if (
        style
        and sys.stdout.isatty()
        and not os.environ.get("NO_COLOR")
        and os.environ.get("TERM") != "dumb"
    ):
        print(f"\x1b[{_STYLES[style]}m{printable(text)}\x1b[0m", flush=True)
    else:
        print(printable(text), flush=True)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def show_json(value: Any, **more: object) -> None:
    fields = value if isinstance(value, dict) else asdict(value)
    print(json.dumps(fields | more), flush=True)


def show_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """The first column is on the left, and the others on the right."""
    from rich import box  # slow to import
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(heading, justify="right" if position else "left", overflow="fold")
    for row in rows:
        cells = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row)
        table.add_row(*(Text(printable(cell)) for cell in cells))
    Console().print(table)


def show_outcome(outcome: Outcome, *, with_proof: bool) -> None:
    """Of a search. `Causes` shows errors."""
    proved = outcome.status == "proved"
    show(heading(outcome), "green" if proved else "yellow")
    if with_proof and outcome.message and not _was_passed_over(outcome):
        show(f"(* {outcome.message} *)")
    for remark in lemma_remarks(outcome) if with_proof else ():
        show(f"(* {remark} *)")
    for mend in outcome.mended if with_proof else ():
        _show_mend(mend)
    if with_proof and outcome.proof is not None and not outcome.mended:
        for sentence in outcome.imports:
            show(f"(* Needs: {sentence} *)")
        if outcome.place and outcome.place.replaces == "synth":
            show(f"(* In place of synth: *) {outcome.proof}")
        else:
            _show_proof(outcome.proof, outcome.place.ending if outcome.place else "Qed.")
    if with_proof and outcome.partial and outcome.goals:
        _show_proof(outcome.partial, "Admitted.")
        for left in () if outcome.holes else outcome.goals:
            _show_goal("It leaves:", left)
    for hole in outcome.holes if with_proof else ():
        _show_goal(hole_remark(hole), hole)
    if with_proof and outcome.proof is not None:
        remarks = *origin_remarks(outcome.replayed), *warning_remarks(outcome.warnings)
        for remark in filter(None, (*remarks, assumptions_remark(outcome.assumptions))):
            show(f"(* {remark} *)")


def hole_remark(hole: Hole) -> str:
    values = hole.counterexample
    verdict = "is still open" if values is None else falsity(values)
    return f"The goal left on line {hole.line} {verdict}. {hole.message or ''}".rstrip()


def _show_goal(remark: str, left: Subgoal | Hole) -> None:
    show("\n     ".join((f"(* {remark}", *left.hypotheses, f"|- {left.goal} *)")), "dim")


def _show_proof(text: str, ending: str) -> None:
    script = dedent("\n".join(text.splitlines())).strip("\n").rstrip()
    show("\n".join(filter(None, ("Proof.", indent(script, "  "), ending))))


def _show_mend(mend: Mend) -> None:
    """Of a sentence of several lines, only those that differ."""
    old, new = ([line.strip() for line in text.splitlines()] for text in (mend.old, mend.new))
    for sign, own, other, style in (("-", old, new, "red"), ("+", new, old, "green")):
        for number, line in enumerate(own, mend.line):
            if line not in other:
                show(f"{number:>6} {sign} {line}", style)


def heading(outcome: Outcome) -> str:
    if not outcome.name:  # of a sentence that is no proof
        return f"{outcome.file}:{outcome.line}: {'mended' if outcome.mended else 'left as it is'}"
    verdict = f"{'' if outcome.status == 'proved' else 'not '}proved in {outcome.seconds:.1f} s"
    if outcome.holes:
        holes = counted(outcome.filled + len(outcome.holes), "hole")
        verdict = f"has {outcome.filled} of {holes} filled in {outcome.seconds:.1f} s"
    said = outcome.message if _was_passed_over(outcome) else verdict
    return f"{outcome.file}:{outcome.line}: {outcome.name} {said}"


def _was_passed_over(outcome: Outcome) -> bool:
    return (outcome.message or "").startswith("passed over")


class Causes:
    """States the cause of an error once, and at the end counts what else it stopped."""

    def __init__(self) -> None:
        self._stopped: dict[str, list[Outcome]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for message, outcomes in self._stopped.items():
            place = _PLACE.match(message)
            files = sorted({each.file for each in outcomes if not _is_in(message, each.file)})
            if place and (files or outcomes[1:]):
                what = counted(len(files), "file") if files else counted(len(outcomes), "lemma")
                more = f", and {len(files) - 2:,} more" if files[2:] else ""
                listed = f": {', '.join(files[:2])}{more}" if files else ""
                tell(f"The error at {place[1]} stopped {what}{listed}.")

    def add(self, outcome: Outcome) -> None:
        message = outcome.message or ""
        if not _PLACE.match(message):
            message = f"{outcome.file}:{outcome.line}: {message}"
        if message not in self._stopped:
            tell(message)
        self._stopped.setdefault(message, []).append(outcome)


def _is_in(message: str, file: str) -> bool:
    return message.startswith(f"{file}:")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
