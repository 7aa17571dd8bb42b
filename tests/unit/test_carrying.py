"""A stored step in the words of another goal."""

import random

import pytest

from tactician_store.records import Goal, Term
from tactician_store.replay.alignment import Alignment
from tactician_store.replay.carrying import with_terms
from tactician_store.replay.sketch import is_key_step
from tactician_store.replay.varying import analogues, loosened, unproved_cut
from tactician_store.syntax.tree import parse
from tactician_store.terms import Kind, Tree, as_pattern, encode, printed, substitute

A, B, X, Y = (Tree(Kind.VARIABLE, name) for name in "abxy")


def g(name, *args):
    return Tree(Kind.GLOBAL, f"M.{name}", args)


def aligned(old, new):
    return Alignment(*(Goal((), (), Term(0, "", (), encode(tree))) for tree in (old, new)), {})


def random_tree(chance, height, leaves):
    if not height or chance.random() < 0.2:
        return chance.choice(leaves)
    arity = chance.randint(1, 3)
    return g(f"f{arity}", *(random_tree(chance, height - 1, leaves) for _ in range(arity)))


@pytest.mark.parametrize("seed", range(50))
def test_an_instance_of_a_goal_gives_each_term_its_instance(seed):
    chance = random.Random(seed)
    old = g("p", random_tree(chance, 4, [A, B]))
    values = {name: random_tree(chance, 2, [X, Y]) for name in "ab"}
    new = substitute(as_pattern(old), values)
    found = aligned(old, new).terms
    assert found.keys() == set(old.subterms())
    for term, place in found.items():
        at = new
        for position in place.path:
            at = at.args[position]
        assert at == place.tree == substitute(as_pattern(term), values)


def test_goals_without_trees_have_nothing_in_common():
    goal = Goal((), (), Term(0, "", ()))
    assert Alignment(goal, goal, {}).terms == {}


@pytest.mark.parametrize(
    ("tactic", "carried"),
    [
        ("exists (double a)", "exists (triple (succ x))"),
        ("apply (step a b)", "apply (step (succ x) b)"),  # `b` only needs another name
        ("destruct a", "destruct (succ x)"),
        ("exists (double a + 1)", "exists (double (succ x) + 1)"),
        ("exists (other b)", "exists (other b)"),
    ],
)
def test_a_tactic_gets_the_goals_own_terms(tactic, carried):
    found = aligned(g("p", g("double", A), B), g("p", g("triple", g("succ", X)), Y))
    changes = with_terms(tactic, {"a", "b"}, found, lambda term: printed(term.tree))
    edits = {(node.byte_span, node.text): text for node, text in changes.items()}
    tree = parse(tactic)
    ours = {x: edits[x.byte_span, x.text] for x in tree.walk() if (x.byte_span, x.text) in edits}
    assert tree.edited(ours) == carried


@pytest.mark.parametrize(
    ("name", "constants", "expected"),
    [
        ("Nat.max_comm", {"max": "min"}, "Nat.min_comm"),
        ("ltbP", {"ltb": "leb"}, "lebP"),
        ("max", {"max": "min"}, "min"),
        ("add_comm", {"max": "min", "add": "add"}, None),
    ],
)
def test_names_follow_the_goals_constants(name, constants, expected):
    assert next(analogues(name, constants), None) == expected


def test_a_step_may_ask_less():
    assert "eapply le_trans" in loosened("apply le_trans with (S n)")
    assert "rewrite <- f_eq" in loosened("rewrite <- (f_eq a b)")
    assert unproved_cut("assert (H : 0 < n) by (apply f; lia)") == "assert (H : 0 < n)"
    assert unproved_cut("assert (H : 0 < n)") is None


def test_the_steps_of_a_sketch():
    key = ["induction n", "exists 3", "assert (H : P)", "destruct (f x)", "apply f with 0"]
    routine = ["intros", "apply f", "destruct H as (a & b)", "rewrite f", "auto with arith"]
    assert list(filter(is_key_step, key + routine)) == key
