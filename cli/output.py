"""Results go to standard output. Progress and messages go to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from textwrap import dedent, indent
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from tactician_store import Outcome

# Stored text is other people's, and must not drive the terminal.
_CONTROL = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160), *range(0xD800, 0xE000)), "�")


def show(text: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(Text(text.translate(_CONTROL), style))


def tell(message: str) -> None:
    print(message.translate(_CONTROL), file=sys.stderr, flush=True)


def show_json(value: Any, **more: object) -> None:
    fields = value if isinstance(value, dict) else asdict(value)
    print(json.dumps(fields | more), flush=True)


def show_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """The first column is on the left, and the others on the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(heading, justify="right" if position else "left", overflow="fold")
    for row in rows:
        cells = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row)
        table.add_row(*(Text(cell.translate(_CONTROL)) for cell in cells))
    Console().print(table)


def show_outcome(outcome: Outcome, *, with_proof: bool) -> None:
    if outcome.status == "error":
        return tell(outcome_problem(outcome))
    verdict = "proved in" if outcome.proof else "not proved in"
    show(
        f"{outcome.file}:{outcome.line}: {outcome.name} {verdict} {outcome.seconds:.1f} s",
        "green" if outcome.proof else "yellow",
    )
    if with_proof and outcome.message:
        show(f"(* {outcome.message} *)")
    if with_proof and outcome.proof:
        for sentence in outcome.imports:
            show(f"(* Needs: {sentence} *)")
        script = dedent("\n".join(outcome.proof.splitlines())).strip("\n").rstrip()
        show(f"Proof.\n{indent(script, '  ')}\nQed.")
        if outcome.assumptions is None:
            show("(* Not checked for axioms. *)")
        elif outcome.assumptions:
            show(f"(* Rests on axioms or admitted lemmas: {', '.join(outcome.assumptions)} *)")
    return None


def outcome_problem(outcome: Outcome) -> str:
    message = outcome.message or ""
    return (
        message if message.startswith(outcome.file) else f"{outcome.file}:{outcome.line}: {message}"
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each thing that is reported on, shown on a terminal only."""
    console = Console(stderr=True)
    label = TextColumn("{task.description}", markup=False)
    with Progress(
        label,
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
    ) as bars:
        tasks = {}

        def report(what: str, done: int, total: int) -> None:
            if what not in tasks:
                tasks[what] = bars.add_task(what)
            bars.update(tasks[what], completed=done, total=total)

        yield report
