"""Running work on files in parallel, each after what it requires has been compiled."""

import heapq
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.project.node import SourceFile, closure
from tactician_store.runtime.system import usable_cores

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


def job_count(jobs: int | None) -> int:
    """The number asked for, or the number of cores that this process may use."""
    if jobs is None:
        return len(usable_cores())
    if jobs < 1:
        raise TacticianStoreError(f"cannot run {jobs} jobs. Ask for 1 or more.")
    return jobs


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
    waiting, dependents = [], dict[SourceFile, list[int]]()
    for number, (node, target) in enumerate(tasks):
        awaited = [other for other in (*node.requires, *[node] * target) if other in provided]
        waiting.append(len(awaited))
        for other in awaited:
            dependents.setdefault(other, []).append(number)
    ready = [number for number, count in enumerate(waiting) if not count]
    causes: dict[SourceFile, CoqError] = {}
    running: dict[Future[None], int] = {}
    cancel = threading.Event()

    def finish(number: int, error: CoqError | None, cause: CoqError | None) -> Done:
        node, target = tasks[number]
        if not target:
            if cause:
                causes[node] = cause
            for dependent in dependents.get(node, ()):
                waiting[dependent] -= 1
                if not waiting[dependent]:
                    heapq.heappush(ready, dependent)
        return Done(node, target, error)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            while ready or running:
                while ready and len(running) < jobs:
                    number = heapq.heappop(ready)
                    node, target = tasks[number]
                    if broken := next((n for n in node.requires if n in causes), None):
                        yield finish(number, _blocked(node, broken, causes[broken]), causes[broken])
                    elif node in causes:
                        yield finish(number, causes[node], causes[node])
                    else:
                        running[pool.submit(read if target else provide, node, cancel)] = number
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    error = future.exception()
                    if error is not None and not isinstance(error, CoqError):
                        raise error
                    yield finish(running.pop(future), error, error)
        finally:
            cancel.set()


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
