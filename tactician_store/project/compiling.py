"""Compiling and reading files in parallel, each after what it requires has been compiled."""

import threading
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

from tactician_store.errors import CoqError
from tactician_store.project.node import SourceFile, closure
from tactician_store.runtime import schedule

Action = Callable[[SourceFile, threading.Event], None]


class BlockedError(CoqError):
    """A file was not tried, because one that it requires, perhaps indirectly, does not compile."""

    cause: CoqError


@dataclass(frozen=True)
class Done:
    """A file was compiled, or read if `target`, unless there is an error."""

    node: SourceFile
    target: bool
    error: CoqError | None


def run(
    required: Sequence[SourceFile],
    provide: Action,
    targets: Sequence[SourceFile],
    read: Action,
    jobs: int,
) -> Generator[Done, None, None]:
    """Provide the closure of `required` and read the targets. Closing this cancels the rest.

    A target that is also provided is read after that, unless that fails.
    """
    tasks = [(node, False) for node in closure(required) if node.layout]
    # Compiling comes first, as others wait on it; then the largest, so that none is left to last.
    tasks += [(node, True) for node in sorted(targets, key=_size, reverse=True)]
    provided = {node for node, target in tasks if not target}
    causes: dict[SourceFile, CoqError] = {}

    def awaited(task: tuple[SourceFile, bool]) -> list[tuple[SourceFile, bool]]:
        node, target = task
        return [(each, False) for each in (*node.requires, *[node] * target) if each in provided]

    def work(task: tuple[SourceFile, bool], turn: schedule.Turn) -> list[Done]:
        node, target = task
        error = cause = causes.get(node)
        if broken := next((each for each in node.requires if each in causes), None):
            error, cause = _blocked(node, broken, causes[broken]), causes[broken]
        elif error is None:
            try:
                (read if target else provide)(node, turn.cancel)
            except CoqError as failure:
                error = cause = failure
        if cause and not target:
            causes[node] = cause
        return [Done(node, target, error)]

    return schedule.run(tasks, awaited, work, jobs)


def _blocked(node: SourceFile, broken: SourceFile, cause: CoqError) -> CoqError:
    place = cause.file if cause.line is None else f"{cause.file}:{cause.line}"
    error = BlockedError(
        node.relative,
        node.line_requiring(broken.module),
        f"it requires {broken.module}, which does not compile. Fix {place} first: {cause.message}",
    )
    error.cause = cause
    return error


def _size(node: SourceFile) -> int:
    return 0 if node.unreadable or not node.has_source else node.text.stat().st_size
