"""Carrying over the names of a proof mode's hypotheses."""

import random

import pytest

from tactician_store.candidates.quoted import declared, fitted, mentioned


def test_a_goal_declares_its_names_in_order():
    goal = '"Mine" : own a\n  "H1" : x = "text"\n  _ : P\n  ----------\n  Q'
    assert declared(goal) == ["Mine", "H1"]


@pytest.mark.parametrize(
    ("tactic", "expected"),
    [
        ('iDestruct (valid with "H1 H2") as "Hv"', ['iDestruct (valid with "Ha Hb") as "Hv"']),
        ('iMod ("Hb" with "[$H //]") as "H"', ['iMod ("Hb" with "[$Ha //]") as "Ha"']),
        ('iApply (H with "H")', ['iApply (H with "Hb")', 'iApply (H with "Ha")']),
        ('iApply "Ha"', []),
        ('iIntros "H1 H2"', []),
        ('iFrame "H1 H2 H3"', []),
    ],
)
def test_only_the_names_that_the_goal_lacks_are_changed(tactic, expected):
    assert fitted(tactic, ["Ha", "Hb"]) == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_fitted_tactic_names_distinct_hypotheses_of_the_goal(seed):
    choose, pool = random.Random(seed), ["H", "H1", "H2", "Hx", "Hown", "IH", "a", "b"]
    names, stored = choose.sample(pool, 4), [*choose.sample(pool, 2), "Absent"]
    variants = fitted(f'iApply (lemma with "[{" ".join(stored)}]")', names)
    assert variants
    for variant in variants:
        assert len(mentioned(variant)) == 3 and set(mentioned(variant)) <= set(names)
