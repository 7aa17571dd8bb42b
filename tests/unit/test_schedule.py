"""On any graph, work follows dependencies and a failure stops only what requires it."""

import random
import threading
from itertools import pairwise
from pathlib import Path

import pytest

from tactician_store.errors import CoqError
from tactician_store.project import compiling
from tactician_store.project.layout import Layout
from tactician_store.project.node import SourceFile, closure
from tactician_store.project.settings import Settings
from tactician_store.runtime import schedule


def node(name):
    layout = Layout(Path(__file__).parent, Settings())
    return SourceFile(Path(__file__), name, "p", f"{name}.v", Settings(), layout, "8.16.1")


@pytest.mark.parametrize("seed", range(20))
def test_random_graphs(seed):
    chance = random.Random(seed)
    nodes = [node(f"M{number}") for number in range(25)]
    for number, each in enumerate(nodes):
        each.requires = chance.sample(nodes[:number], min(number, chance.randrange(3)))
    broken, targets = set(chance.sample(nodes, 3)), chance.sample(nodes, 12)
    provided = []

    def read(each, _cancel):
        assert set(each.requires) <= set(provided)
        if each in broken:
            raise CoqError(each.relative, 1, "broken")

    def provide(each, cancel):
        read(each, cancel)
        provided.append(each)

    required = [other for each in targets for other in each.requires]
    results = [done for done in compiling.run(required, provide, targets, read, 3) if done.target]
    assert len(results) == len(targets)
    assert {done.node: done.error is not None for done in results} == {
        each: bool(broken & set(closure([each]))) for each in targets
    }
    assert sorted(provided, key=id) == sorted(
        (each for each in closure(required) if not broken & set(closure([each]))), key=id
    )


def test_closing_cancels_running_work():
    quick, slow = node("Quick"), node("Slow")
    cancelled = []

    def read(each, cancel):
        if each is slow:
            cancelled.append(cancel.wait(60))

    work = compiling.run([], read, [slow, quick], read, 2)
    assert next(work).node is quick
    work.close()
    assert cancelled == [True]


def test_a_long_chain_needs_no_recursion():
    nodes = [node(f"M{number}") for number in range(5000)]
    for earlier, later in pairwise(nodes):
        later.requires = [earlier]
    assert closure(nodes[-1:]) == nodes


def test_a_task_that_is_alone_has_every_core_and_the_callers_thread():
    awaited = {"first": [], "left": ["first"], "right": ["first"], "last": ["left", "right"]}
    together = threading.Barrier(2, timeout=60)

    def work(task, turn):
        if not turn.is_alone:
            together.wait()
        yield task, (turn.cores, threading.current_thread() is threading.main_thread())

    results = list(schedule.run(list(awaited), awaited.get, work, 4))
    assert (results[0][0], results[-1][0]) == ("first", "last")
    alone, shared = (4, True), (2, False)
    assert dict(results) == {"first": alone, "left": shared, "right": shared, "last": alone}


def test_an_error_on_a_thread_reaches_the_caller_and_cancels_the_rest():
    cancelled = []

    def work(task, turn):
        if task == "bad":
            raise ValueError(task)
        cancelled.append(turn.cancel.wait(60))
        return []

    with pytest.raises(ValueError, match="bad"):
        list(schedule.run(["slow", "bad"], lambda _: [], work, 2))
    assert cancelled == [True]
