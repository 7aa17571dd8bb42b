"""The default search on made-up graphs of goals, with no Coq and no clock."""

import random
from types import SimpleNamespace

from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.index.corpus import Corpus
from tactician_store.predict.prediction import Prediction, Predictor
from tactician_store.records import Goal, Term
from tactician_store.search.exploring import Exploration
from tactician_store.search.problem import Problem
from tactician_store.search.trial_cache import TrialCache


class World(Predictor):
    """Coq and the predictor in one. `graph[goal][tactic]` lists the goals that a tactic leaves.

    A tactic whose name starts with "slow" is late the first time that it runs.
    """

    def __init__(self, graph):
        super().__init__(Corpus([]))
        self.graph, self.tried = graph, []
        self.root, self.has_ssreflect = self.node(0), False
        self.names = SimpleNamespace(meanings=lambda _: {})
        self.goals = SimpleNamespace(
            first=lambda node: Goal((), (), Term(node.key, "", ())),
            finishers=lambda _: [],
        )
        self.recursion = SimpleNamespace(inductions=lambda _: {})
        self.goals.structure = self.goals.lemmas = lambda *_: []

    def node(self, goal):
        return GoalGroup(goal, goal, goal, goal, True, 1, 1, 0, False, 0, False, False, 0, 0)

    def seconds_left(self):
        return 10

    def predict(self, goal, count, context):
        return [Prediction(tactic, 1, []) for tactic in self.graph[goal.conclusion.id]]

    def run(self, node, tactics, limits):
        trials = []
        for tactic, seconds in zip(tactics, limits, strict=True):
            self.tried.append((node.key, tactic))
            if (left := self.graph[node.key].get(tactic)) is None:
                trials.append(Trial(tactic, "failed", 0, (), 0))
            elif tactic.startswith("slow") and not self.tried.count((node.key, tactic)) > 1:
                trials.append(Trial(tactic, "late", 0, (), min(seconds, 0.02)))
            else:
                trials.append(Trial(tactic, None, len(left), tuple(map(self.node, left)), 0))
                if not left:
                    break
        return trials

    def search(self):
        cache = TrialCache(Problem(SimpleNamespace(runner=self), self, "lemma"))
        return Exploration(cache, self.root).run(0)

    def is_proof(self, moves):
        goals = [0]
        for move in moves:
            goals[:1] = self.graph[goals[0]][move.tactic]
        return goals == []

    def is_provable(self):
        proved = set()
        for _ in self.graph:
            proved |= {g for g, x in self.graph.items() if any(map(proved.issuperset, x.values()))}
        return 0 in proved


def test_a_goal_that_is_met_twice_is_solved_once():
    world = World({0: {"a": [1, 2, 1]}, 1: {"b": []}, 2: {"c": [1]}})
    assert [move.tactic for move in world.search()] == ["a", "b", "c", "b", "b"]
    assert world.tried.count((1, "b")) == 1


def test_a_circle_is_no_proof_and_the_search_ends():
    assert World({0: {"a": [1]}, 1: {"b": [0], "c": [1]}}).search() is None


def test_a_later_goal_waits_for_the_one_before_it():
    world = World({0: {"a": [1, 2]}, 1: {}, 2: {"b": []}})
    assert world.search() is None
    assert 2 not in {goal for goal, _ in world.tried}


def test_a_slow_tactic_gets_more_time():
    assert [move.tactic for move in World({0: {"slow": []}}).search()] == ["slow"]


def test_work_that_was_put_off_is_taken_up_when_its_goal_is_needed_again():
    """Goal 4 is slow. Once 1 is solved otherwise nothing needs it, until 2 leads to 3 as well."""
    chain = {goal: {f"slow_{goal}": [goal + 1]} for goal in range(5, 12)}
    graph = {0: {"a": [1, 2]}, 1: {"b": [3], "slow_1": []}, 3: {"c": [4]}}
    graph |= {4: {"slow_4": [13]}, 13: {"slow_13": [14]}, 14: {"slow_14": []}}
    world = World(graph | {2: {"d": [5]}, 12: {"e": [3]}} | chain)
    assert world.is_proof(world.search() or [])


def random_graph(chance, size):
    """Its tactics lead only to later goals, and each has a name of its own."""
    return {
        goal: {
            f"{chance.choice(['quick', 'quick', 'slow'])}_{goal}_{number}": chance.sample(
                range(goal + 1, size), min(chance.choice([0, 1, 1, 2, 2, 2, 3]), size - goal - 1)
            )
            for number in range(chance.randrange(5) if goal else 3)
        }
        for goal in range(size)
    }


def test_it_finds_a_proof_whenever_there_is_one():
    """Work on a goal that is not needed is put off, and must be taken up if it is needed again."""
    missed, provable = [], 0
    for seed in range(1500):
        world = World(random_graph(random.Random(seed), 14))
        moves = world.search()
        assert moves is None or world.is_proof(moves), seed
        provable += world.is_provable()
        if moves is None and world.is_provable():
            missed.append(seed)
    assert missed == []
    assert 300 < provable < 1450
