"""The one scheduler: work on the nodes of a graph, each after those that it waits for."""

import heapq
import threading
from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from graphlib import TopologicalSorter
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.system import usable_cores

T = TypeVar("T", bound=Hashable)
R = TypeVar("R")


class Turn(NamedTuple):
    """The conditions under which one task runs."""

    cancel: threading.Event  # is set once its results are no longer wanted
    cores: int  # its share, given the tasks that run or are ready beside it
    is_alone: bool  # then it runs on the caller's thread, and only while its results are read


def job_count(jobs: int | None) -> int:
    """The number asked for, or the number of cores that this process may use."""
    if jobs is None:
        return len(usable_cores())
    if jobs < 1:
        raise TacticianStoreError(f"cannot run {jobs} jobs. Ask for 1 or more.")
    return jobs


def run(
    tasks: Sequence[T],
    awaited: Callable[[T], Iterable[T]],
    work: Callable[[T, Turn], Iterable[R]],
    jobs: int,
    *,
    waits_when_closed: bool = True,
) -> Generator[R, None, None]:
    """All that `work` yields for each task, as it comes. Of the ready tasks, the first goes first.

    Closing this cancels the rest. Work that cannot be cut short is waited for only if asked.
    """
    positions = {task: number for number, task in enumerate(tasks)}
    graph = TopologicalSorter({positions[x]: [positions[y] for y in awaited(x)] for x in tasks})
    graph.prepare()
    ready, running = list[int](), dict[int, threading.Thread]()
    cancel, events = threading.Event(), SimpleQueue[tuple[str, Any]]()

    def on_thread(number: int, turn: Turn) -> None:
        try:
            for result in work(tasks[number], turn):
                events.put(("result", result))
            events.put(("done", number))
        except BaseException as error:
            events.put(("error", error))

    try:
        while graph.is_active():
            for number in graph.get_ready():
                heapq.heappush(ready, number)
            if not running and (jobs == 1 or len(ready) == 1):
                yield from work(tasks[number := heapq.heappop(ready)], Turn(cancel, jobs, True))
                graph.done(number)
                continue
            turn = Turn(cancel, max(1, jobs // (len(ready) + len(running))), False)
            while ready and len(running) < jobs:
                number = heapq.heappop(ready)
                running[number] = threading.Thread(
                    target=on_thread, args=(number, turn), daemon=True
                )
                running[number].start()
            kind, value = events.get()
            if kind == "error":
                raise value
            if kind == "result":
                yield value
            else:
                del running[value]
                graph.done(value)
    finally:
        cancel.set()
        for thread in running.values() if waits_when_closed else ():
            thread.join()
