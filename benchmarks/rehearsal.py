"""Training examples for the ranking, from running candidates on the goals of authors' proofs."""

import random
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace

import numpy as np

from tactician_store.candidates import forms
from tactician_store.candidates.context import Context, context_of
from tactician_store.coq.installation import Coq
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner, Trial
from tactician_store.errors import CoqError
from tactician_store.index.arrays import Array, Arrays
from tactician_store.predict.learned.network import EFFECTS, SLOW_SECONDS, effects
from tactician_store.predict.learned.predictor import Candidates, Learned
from tactician_store.project import open_file
from tactician_store.reporting import Progress
from tactician_store.session.knowledge import View
from tactician_store.session.walk import Walk
from tactician_store.session.workshop import Workshop
from tactician_store.settings import Target

GOALS_PER_PROOF = 3
_TACTIC_SECONDS = 0.025


@dataclass(frozen=True)
class Job:
    coq: Coq
    targets: Sequence[Target]


def examples_of_file(workshop: Workshop, job: Job, _: Progress) -> Iterator[Arrays]:
    """For each goal: `inputs`, `labels` (-1 where unknown) and `effects`, by candidate."""
    name = job.targets[0].file
    file = open_file(job.coq, job.coq.root / name, name)
    knowledge, view = workshop.knowledge, View("visible", file.requirements)
    with suppress(CoqError), closing(Walk(job.coq, file.unit, job.targets)) as walk:
        for stop in walk.stops():
            session = walk.session_at(stop.lemma)
            above = knowledge.above(session, file.module, "learned")
            predictor = Learned(knowledge.corpus(view, above, stop.lemma.full_name))
            yield from _examples_of_proof(Runner(session.channel, 60), predictor, stop.lemma.name)


def _examples_of_proof(runner: Runner, predictor: Learned, lemma: str) -> Iterator[Arrays]:
    steps = runner.rehearse()
    children: list[list[int]] = [[] for _ in steps]
    for position, (_, _, parent) in enumerate(steps):
        if parent >= 0:
            children[parent].append(position)
    later: list[set[int]] = [set() for _ in steps]  # the shapes of the goals below each step
    for position in reversed(range(len(steps))):
        for child in children[position]:
            later[position] |= later[child] | {steps[child][0].shape}

    def context_at(position: int, *, follow: bool) -> Context:
        node, _, parent = steps[position]
        context = context_of(runner, node, lemma)
        if parent < 0:
            return context
        context = replace(
            context, previous=steps[parent][1], branch=children[parent].index(position)
        )
        if follow:
            before = predictor.candidates(
                runner.goal(steps[parent][0]), context_at(parent, follow=False)
            )
            if context.previous in before.texts:
                context = replace(
                    context, followed=before.steps.get(before.texts.index(context.previous), ())
                )
        return context

    # Goals that a quick tactic closes never reach the ranking in a search.
    order = random.Random(lemma).sample(range(len(steps)), len(steps))[: 4 * GOALS_PER_PROOF]
    taken, closers = 0, list(dict.fromkeys([*forms.QUICK, *predictor.memory.closers()[:3]]))
    for position in order:
        node, tactic, _ = steps[position]
        goal, context = runner.goal(node), context_at(position, follow=False)
        offline = predictor.candidates(goal, Context(lemma, context.previous))
        yield _unrun(offline, tactic)
        if taken < GOALS_PER_PROOF:
            found = predictor.candidates(goal, context_at(position, follow=True))
            if _is_quick(runner, node, closers):
                yield _unrun(found, tactic)
            else:
                taken += 1
                yield _run(runner, node, found, tactic, later[position], closers)


def _unrun(found: Candidates, authors: str) -> Arrays:
    labels = np.full((len(found.texts), 5), -1, np.int8)
    labels[:, 1] = [text == authors for text in found.texts]
    return {
        "inputs": found.inputs.astype(np.float16),
        "labels": labels,
        "effects": np.zeros((len(labels), len(EFFECTS)), np.float16),
    }


def _run(
    runner: Runner,
    node: GoalGroup,
    found: Candidates,
    authors: str,
    later: set[int],
    closers: list[str],
) -> Arrays:
    """A tactic is useful if each goal that it leaves is in the author's proof, or is quick."""
    example = _unrun(found, authors)
    labels: Array = example["labels"]
    trials: list[Trial] = []
    while len(trials) < len(found.texts) and runner.seconds_left() > 1:
        trials += runner.run(node, found.texts[len(trials) :], _TACTIC_SECONDS)
    fine = dict.fromkeys(later, True)

    def is_fine(left: GoalGroup) -> bool:
        if left.shape not in fine:
            fine[left.shape] = _is_quick(runner, left, closers)
        return fine[left.shape]

    for row, trial in enumerate(trials):
        works = not trial.failure and all(left.shape != node.shape for left in trial.nodes)
        useful = works and (trial.tactic == authors or all(map(is_fine, trial.nodes)))
        labels[row, [0, 2, 3]] = useful, works, trial.seconds > SLOW_SECONDS
        if works and trial.nodes:
            labels[row, 4], example["effects"][row] = useful, effects(node, trial)
    return example


def _is_quick(runner: Runner, node: GoalGroup, closers: list[str]) -> bool:
    tactics = forms.QUICK_WITH_EVARS if node.has_evar else closers
    for trial in runner.run(node, tactics, _TACTIC_SECONDS):
        if not trial.failure and not trial.made:
            return all(_is_quick(runner, left, closers) for left in trial.nodes)
    return False
