"""The inputs that no source gives: what the goal is like, and how a search came to it."""

from math import log, log1p

import numpy as np

from tactician_store.candidates.context import Trail
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.table import AT, verb_class
from tactician_store.candidates.wording import family, words
from tactician_store.coq.procedures import PROCEDURES
from tactician_store.coq.protocol import GOAL_MEASURES
from tactician_store.index.arrays import Array
from tactician_store.records import PATHS, SCHEMES

_OF_GOAL = AT["with Coq"]


def inputs_of(gathering: Gathering) -> Array:
    """A row for each candidate that has been gathered."""
    table, votes, context = gathering.table, gathering.votes, gathering.context
    texts, inputs = list(table.rows), table.matrix()
    inputs[:, AT["count"]] = np.log1p(gathering.memory.counts(texts)) / 3
    inputs[:, AT["verb votes"]] = np.sqrt([votes.verbs.get(verb_class(t), 0) for t in texts])
    if context.previous in table.rows:
        inputs[table.rows[context.previous], AT["repeats previous"]] = 1
    inputs[:, _OF_GOAL:] = _of_goal(gathering)[_OF_GOAL:]
    if context.trail is not None and texts:
        _add_trail(inputs, gathering, context.trail)
    return inputs


def _of_goal(gathering: Gathering) -> Array:
    goal, context, row = gathering.goal, gathering.context, np.zeros(len(AT), np.float32)
    previous = context.previous
    if previous not in PROCEDURES:
        previous = "none" if previous is None else verb_class(previous)
    for column, value in {
        f"previous {previous}": 1,
        "with Coq": context.structure is not None,
        "product": gathering.has("product"),
        "has facts": gathering.has("revert"),
        "goal features": log1p(len(goal.conclusion.features[SCHEMES.index(PATHS)])) / 3,
        "hypotheses": log1p(len(goal.names)) / 2,
        "best likeness": gathering.votes.best,
        "can follow": bool(context.followed),
    }.items():
        row[AT[column]] = value
    if gathering.structure:
        row[-len(GOAL_MEASURES) :] = np.array(gathering.structure[0].measures) / 100
    return row


def _add_trail(inputs: Array, gathering: Gathering, trail: Trail) -> None:
    goal, rows = gathering.goal, gathering.table.rows
    names, verbs = frozenset(goal.names), list(map(verb_class, trail.tactics))
    present = zip(goal.names, goal.hypotheses, strict=True)
    new = {name for name, term in present if (name, term.id) not in trail.hypotheses}
    new = new if trail.tactics else set()
    acting = (t for t, verb in zip(trail.tactics, verbs, strict=True) if verb != "intro")
    used = names & frozenset().union(*map(words, acting)) - new
    inductive = {name for name in names if name.startswith(("IH", "Hrec"))}
    for column, value in {
        "in search": 1,
        "depth": log1p(len(verbs)),
        "inductions": min(verbs.count("induction"), 2),
        "rewrites": log1p(verbs[-6:].count("rewrite")),
        "new hypotheses": log1p(len(new)),
        "goals together": log(trail.goals),
        **{f"failed {name}": 1 for name in trail.failed},
    }.items():
        inputs[:, AT[column]] = value
    for tactic in trail.tactics:
        if tactic in rows:
            inputs[rows[tactic], AT["on the way"]] += 0.5
    naming = [(row, own) for text, row in rows.items() if (own := words(text) & names)]
    for column, among in (
        ("names a hypothesis", names),
        ("names a new one", new),
        ("names a used one", used),
        ("names an IH", inductive),
    ):
        inputs[[row for row, own in naming if not own.isdisjoint(among)], AT[column]] = 1
    find = trail.tallies.get
    if known := [(row, t) for text, row in rows.items() if (t := find(family(text))) and t.tries]:
        counts = np.array([(t.tries, t.successes, t.solutions, t.seconds) for _, t in known])
        tries, successes, solutions, seconds = counts.T
        columns = (
            np.log1p(tries) / 2,
            successes / (tries + 1),
            np.log1p(np.minimum(solutions, 5)),
            np.log1p(1000 * seconds / tries) / 2,
        )
        inputs[[row for row, _ in known], AT["tries"] : AT["time taken"] + 1] = np.array(columns).T
