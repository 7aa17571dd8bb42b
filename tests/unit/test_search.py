import random

import pytest

from tactician_store.candidates.analogy import analogy
from tactician_store.script.script import Move, layouts, tactic_layouts
from tactician_store.search.diagonal import diagonal_order


def test_diagonal_order_on_a_known_tree():
    order = diagonal_order("", lambda path: 3 * (len(path) < 3), lambda path, i: path + str(i))
    assert " ".join(list(order)[:13]) == "0 00 1 000 01 10 2 001 010 02 100 11 20"


@pytest.mark.parametrize("seed", range(20))
def test_each_subtree_is_one_level_deeper_than_the_next(seed):
    def child(path, i):
        return (*path, i) if random.Random(repr((seed, path, i))).random() < 0.7 else None

    def deepening(path, depth):
        for i in range(min(4, depth) if len(path) < 4 else 0):
            if (reached := child(path, i)) is not None:
                yield reached
                yield from deepening(reached, depth - i - 1)

    expected = dict.fromkeys(path for depth in range(17) for path in deepening((), depth))
    assert list(diagonal_order((), lambda path: 4 * (len(path) < 4), child)) == list(expected)


def test_layouts():
    moves = [Move("split", 2), Move("intro", 1), Move("case H", 2), *[Move("auto", 0)] * 3]
    assert next(layouts(moves)) == "split.\n- intro.\n  case H.\n  + auto.\n  + auto.\n- auto."
    # The second goal was settled by solving the first.
    assert list(layouts([Move("eapply f", 2), Move("auto", 0)])) == [
        "eapply f.\nauto.",
        "1: eapply f.\n1: auto.",
    ]


@pytest.mark.parametrize(
    ("source", "target", "before", "after"),
    [
        ("add_0_l", "mul_0_l", "N.add_comm padding", "N.mul_comm padding"),
        ("min_le_l", "max_le_r", "max_l min_r", "min_r max_l"),
        ("add_comm", "unrelated", "add_0", "add_0"),
    ],
)
def test_analogy_swaps_whole_words_of_global_names(source, target, before, after):
    carried = analogy(source, target).carry(f"rewrite {before} in add", before.split())
    assert carried == f"rewrite {after} in add"


@pytest.mark.parametrize(
    ("moves", "tactic"),
    [
        ([("a", 1), ("b", 2), ("c", 0), ("d", 1), ("e", 0)], "a; b; [c | d; e]"),
        ([("split", 2), ("auto", 0), ("auto", 0)], "split; auto"),
        ([("intuition auto", 1), ("lia", 0)], "(intuition auto); lia"),
        ([("split", 2), ("auto with *", 0)], "only 1: (split); only 1: (auto with * )"),
    ],
)
def test_a_proof_as_one_tactic(moves, tactic):
    assert next(tactic_layouts([Move(*move) for move in moves])) == tactic
