"""A repair's ideas come cheapest first, until they stall."""

from tactician_store.mend.agenda import Agenda
from tactician_store.mend.case import Idea


def test_a_fallback_of_the_leader_comes_first_once_cheap_ideas_have_stalled():
    left = [10.0]
    agenda = Agenda("leader", lambda: left[0])
    for cost in (1, 2, 3):
        agenda.add("leader", cost, Idea(cost, list))
    agenda.add("other", 4, Idea(4, list, is_fallback=True))
    agenda.add("leader", 5, Idea(5, list, is_fallback=True))
    costs = [agenda.take()[1].cost]
    left[0] = 7
    while turn := agenda.take():
        costs.append(turn[1].cost)
    assert costs == [1, 5, 2, 3, 4]
