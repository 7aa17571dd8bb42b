"""Practising on one lemma: short searches from goals of its author's proof.

Searches from the statement alone would fail on every long proof, and so teach nothing about those.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.candidates.table import verb_class
from tactician_store.coq.link import Trial
from tactician_store.coq.procedures import PROCEDURES
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.index.arrays import Arrays
from tactician_store.predict.learned.predictor import with_effects
from tactician_store.predict.prediction import Predictor
from tactician_store.records import content_id
from tactician_store.script.checker import ScriptChecker
from tactician_store.search.exploring import Exploration
from tactician_store.search.pace import undisturbed
from tactician_store.search.problem import Problem
from tactician_store.search.ranked import RankedTactics
from tactician_store.search.trial_cache import TrialCache
from tactician_store.syntax.tactics import arguments
from tactician_store.syntax.tree import parse
from tactician_store.train.examples import Sheet, packed
from tactician_store.train.labels import Labels, of_prediction

_SEARCH_SECONDS = 0.3
_SEARCH_SHARE = 0.75  # of a lemma's time; the rest goes to single goals of the author's
_GOAL_SECONDS = 0.03  # about what one of those takes
_TACTIC_SECONDS = 0.04
_BEST, _AT_RANDOM = 8, 4  # candidates that are run at such a goal
_PROCEDURE_CHANCE = 0.12  # that each procedure is run there too, however it is ranked
_SUGGESTED, _SUGGESTIONS = 4, 32  # goals at which to run what `suggest` would, and how many tactics
_WITHOUT_COQ = 2  # goals of a lemma that are also ranked as `eval predict` ranks them


@dataclass(eq=False)
class _Step:
    """Of the author's proof."""

    node: GoalGroup
    tactic: str
    parent: "_Step | None"
    children: list["_Step"] = field(default_factory=list)
    length: int = 1

    def lead_in(self) -> list[str]:
        step, tactics = self.parent, []
        while step:
            tactics.append(step.tactic)
            step = step.parent
        return tactics[::-1]


@undisturbed()
def practise(runner: Runner, predictor: Predictor, lemma: str, seconds: float, seed: int) -> Arrays:
    """The examples from about so long. The runner needs more, since it sets tactics' limits."""
    steps, chance = _authors_steps(runner), np.random.default_rng([seed, abs(content_id(lemma))])
    cache = TrialCache(Problem(ScriptChecker.of_tactic(runner), predictor, lemma))
    end = runner.seconds_left() - seconds
    searches = max(1, round(seconds * _SEARCH_SHARE / _SEARCH_SECONDS))
    most = searches + round(seconds * (1 - _SEARCH_SHARE) / _GOAL_SECONDS)
    shuffled = [steps[i] for i in chance.permutation(len(steps))]
    hard = [step for step in shuffled[: 2 * most] if not _is_quick(cache, step.node)][:most]
    starts = sorted(hard, key=lambda step: step.length <= 1)[:searches]
    for step in (each for each in steps if each in hard):
        if runner.seconds_left() > max(end - seconds / 2, 0):
            options = _ranked(cache, step)
            if step in starts:
                search = Exploration(cache, step.node, step.lead_in())
                search.run(max(runner.seconds_left() - _SEARCH_SECONDS, 0))
            _try_some(cache, step, options, chance)

    lengths: dict[int, int] = {}
    for step in steps:
        lengths[step.node.shape] = min(step.length, lengths.get(step.node.shape, step.length))
    labels, written = Labels(cache, lengths, chance), {s.node.key: s.tactic for s in steps}
    sheets, ranked = (
        list[Sheet](),
        [cache.nodes[k] for k in cache.options if k in cache.nodes],
    )
    for node in ranked:
        sheets += labels.of_goal(node, cache.options[node.key], written.get(node.key))
    for number, step in enumerate(shuffled[: 2 * _WITHOUT_COQ]):
        context = cache.problem.context_of(step.node) if number % 2 else Context(lemma)
        context = replace(context, previous=step.parent.tactic if step.parent else None)
        options = RankedTactics.of(predictor, cache.goal(step.node), context)
        sheets += of_prediction(options, step.tactic, chance)
    for step in shuffled[:_SUGGESTED]:
        sheets += _of_suggestions(cache, step)
    dead_ends = sum(not labels.is_solved(node) for node in ranked)
    return packed(sheets, content_id(lemma), len(ranked), dead_ends)


def _authors_steps(runner: Runner) -> list[_Step]:
    """In order, less those that leave their goal as it was."""
    recorded, steps = runner.goals.rehearse(), list[_Step]()
    idle = {
        parent
        for node, _, parent in recorded
        if parent >= 0 and recorded[parent][0].key == node.key
    }
    nearest: dict[int, _Step | None] = {-1: None}
    for position, (node, tactic, parent) in enumerate(recorded):
        nearest[position] = above = nearest[parent]
        if position not in idle:
            steps.append(step := _Step(node, tactic, above))
            nearest[position] = step
            if above:
                above.children.append(step)
    for step in reversed(steps):
        step.length += sum(child.length for child in step.children)
    return steps


def _is_quick(cache: TrialCache, node: GoalGroup) -> bool:
    """Such a goal never reaches the ranking."""
    trials = cache.run(node, cache.closers(node), _TACTIC_SECONDS)
    return any(not trial.failure and not trial.nodes for trial in trials)


def _ranked(cache: TrialCache, step: _Step) -> RankedTactics:
    if (parent := step.parent) is None:
        return cache.ranked(step.node)
    followed: Sequence[int] = ()
    if (before := cache.options.get(parent.node.key)) and parent.tactic in before.texts:
        followed = before.steps[before.texts.index(parent.tactic)]
    branch = parent.children.index(step)
    return cache.ranked(step.node, step.lead_in(), parent.node, branch, followed)


def _try_some(
    cache: TrialCache, step: _Step, options: RankedTactics, chance: np.random.Generator
) -> None:
    """Also candidates that the model thinks little of, so that it can learn better."""
    texts = options.texts
    chosen = [text for text in texts[:_BEST] if text not in PROCEDURES]
    chosen += [texts[i] for i in chance.permutation(len(texts))[:_AT_RANDOM]]
    chosen += [each for each in PROCEDURES if each in texts and chance.random() < _PROCEDURE_CHANCE]
    if step.tactic in texts:
        cache.run(step.node, [step.tactic], _TACTIC_SECONDS)
    cache.run(step.node, list(dict.fromkeys(chosen)), _TACTIC_SECONDS)


def _of_suggestions(cache: TrialCache, step: _Step) -> list[Sheet]:
    """Which of the likeliest tactics do what the author's step did, however they are spelled."""
    node = step.node
    previous = step.parent.tactic if step.parent else None
    context = replace(cache.problem.context_of(node), previous=previous)
    found = cache.predictor.predict(cache.goal(node), _SUGGESTIONS, context)
    trials = cache.runner.run(node, [each.tactic for each in found], _TACTIC_SECONDS / 2)
    tried = [
        (prediction, trial)
        for prediction, trial in zip(found, trials, strict=False)
        if trial.nodes and [each.shape for each in trial.nodes] != [node.shape]
    ]
    if not tried or node.has_evar:
        return []
    sheet = Sheet(with_effects(node, tried))
    are_same = np.array([_is_same_move(trial, step) for _, trial in tried])
    sheet.teach("taken", slice(None), are_same)
    sheet.teach("authors", are_same, True, 1 / max(1, are_same.sum()))
    return [sheet]


def _is_same_move(trial: Trial, step: _Step) -> bool:
    """Two case analyses of one term are, even if only one of them keeps an equation."""
    if [node.essence for node in trial.nodes] == [child.node.essence for child in step.children]:
        return True
    split = _split_term(trial.tactic)
    return bool(split) and split == _split_term(step.tactic) and trial.made == len(step.children)


def _split_term(tactic: str) -> list[str]:
    found = arguments(parse(tactic)[1:]) if verb_class(tactic) == "destruct" else []
    return [token.text for term in found[:1] for token in term.tokens() if token.text not in "()"]
