"""The order of the work on conjectures."""

import random
from functools import partial

import pytest

from tactician_store.conjecture.agenda import Agenda, Claim


def drain(agenda):
    while agenda.step(lambda: False):
        pass


@pytest.mark.parametrize("seed", range(20))
def test_work_is_done_cheapest_first_and_only_for_claims_that_are_needed(seed):
    choose, agenda, claims, done = random.Random(seed), Agenda(), [Claim(None)], []
    for number in range(12):
        claim = Claim(None, parent=choose.choice(claims), cost=choose.randrange(9), need=number)
        claim.is_proved = choose.random() < 0.1
        claims.append(claim)
    agenda.passed = {choose.randrange(12)}
    work = [(choose.choice(claims), choose.randrange(9)) for _ in range(40)]
    for claim, cost in work:
        agenda.plan(claim, cost, partial(done.append, claim.cost + cost))
    drain(agenda)

    def is_needed(claim):
        is_over = claim.is_proved or claim.need in agenda.passed
        return not is_over and (claim.parent is None or is_needed(claim.parent))

    assert done == sorted(claim.cost + cost for claim, cost in work if is_needed(claim))


def test_a_claim_that_has_had_much_time_gives_way():
    agenda, greedy, other, done = Agenda(), Claim(None), Claim(None, cost=1), []
    agenda.plan(greedy, 0, partial(done.append, "greedy"))
    agenda.plan(other, 0, partial(done.append, "other"))
    greedy.seconds = 3
    drain(agenda)
    assert done == ["other", "greedy"]


def test_work_that_the_time_cuts_short_is_done_again():
    agenda, done = Agenda(), []
    agenda.plan(Claim(None), 0, partial(done.append, "work"))
    agenda.step(lambda: True)
    drain(agenda)
    assert done == ["work", "work"]
