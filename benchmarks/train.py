"""Train the ranking of the predictor `learned`.

    python benchmarks/train.py collect FOLDER [--project Coq]... [--lemmas 6] [--minutes 10]
    python benchmarks/train.py fit FOLDER

`collect` runs candidate tactics on goals of stored proofs, and adds the outcomes to FOLDER. It
leaves out every file that a sample in benchmarks/samples names, so those samples are unseen.
`fit` writes tactician_store/predict/learned/weights.json.
"""

import argparse
import json
import os
import random
import time
from dataclasses import astuple
from itertools import groupby
from pathlib import Path

import numpy as np
from rehearsal import Job, examples_of_file
from scipy.special import expit

from tactician_store import read_targets
from tactician_store.candidates.table import COLUMNS
from tactician_store.coq.installation import find_coq
from tactician_store.evaluate.targets import project_targets
from tactician_store.index import arrays
from tactician_store.index.arrays import Array
from tactician_store.predict.learned import network
from tactician_store.predict.learned.network import EFFECTS, Network
from tactician_store.session.workshop import Workshop
from tactician_store.store import Database
from tactician_store.workers import Workers

HERE = Path(__file__).parent


def sampled_files() -> set[str]:
    return {target.file for path in HERE.glob("samples/*.tsv") for target in read_targets(path)}


def collect(folder: Path, projects: list[str], lemmas: int, minutes: float, seed: int) -> None:
    os.environ["PYTHONPATH"] = str(HERE)  # where workers find `rehearsal`
    coq, chance, jobs, unseen = find_coq(), random.Random(seed), [], sampled_files()
    folder.mkdir(parents=True, exist_ok=True)
    with Database() as database:
        for project in projects:
            targets = project_targets(database, coq, project, None, 0)
            for file, group in groupby(targets, lambda target: target.file):
                if file not in unseen and len(found := list(group)) >= 3:
                    count = min(len(found), max(2, round(lemmas * (len(found) / 25) ** 0.7)))
                    jobs.append(Job(coq, chance.sample(found, count)))
        chance.shuffle(jobs)
        deadline = time.monotonic() + 60 * minutes
        for number, example in enumerate(
            Workers(Workshop(database)).run(examples_of_file, jobs, 2)
        ):
            arrays.save(folder / f"{seed}-{number:06}", example)
            if time.monotonic() > deadline:
                break


def fit_network(inputs: Array, labels: Array, weights: Array, units: int, epochs: int) -> Network:
    """Adam on weighted cross-entropy, with dropout and weight decay."""
    chance, width, heads = np.random.default_rng(0), inputs.shape[1], labels.shape[1]
    rates = (weights * (labels == 1)).sum(0) / weights.sum(0)
    start = [
        chance.normal(0, 0.1, (width, units)),
        np.zeros(units),
        chance.normal(0, 0.05, (units, heads)),
    ]
    values = [array.astype(np.float32) for array in (*start, np.log(rates / (1 - rates)))]
    means, squares = [np.zeros_like(v) for v in values], [np.zeros_like(v) for v in values]
    batches = [
        b
        for _ in range(epochs)
        for b in np.array_split(chance.permutation(len(inputs)), len(inputs) // 512)
    ]
    for step, batch in enumerate(batches, 1):
        seen = inputs[batch].astype(np.float32)
        kept = (chance.random((len(batch), units), np.float32) > 0.15) / np.float32(0.85)
        hidden = np.maximum(seen @ values[0] + values[1], 0) * kept
        error = (
            (expit(hidden @ values[2] + values[3]) - labels[batch]) * weights[batch] / len(batch)
        )
        back = error @ values[2].T * kept * (hidden > 0)
        gradients = [seen.T @ back, back.sum(0), hidden.T @ error, error.sum(0)]
        rate = 0.004 * min(step / 100, 1 - step / (len(batches) + 1))
        for value, mean, square, gradient in zip(values, means, squares, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.005 * (gradient**2 - square)
            value -= rate * (mean / (np.sqrt(square) + 1e-7) + 0.1 * value * (value.ndim == 2))
    return Network(*values)


def fit(folder: Path) -> None:
    examples = [e for path in sorted(folder.iterdir()) if (e := arrays.load(path, mapped=False))]
    chance, kept = np.random.default_rng(0), []
    for example in examples:
        labels = example["labels"]
        weights = (labels >= 0).astype(np.float32)
        # A goal with many ways forward says little about each.
        for head in (0, 4):
            weights[labels[:, head] == 1, head] /= max(1, (labels[:, head] == 1).sum() / 3) ** 0.5
        weights[:, 2:4] *= 0.15
        # Of the unlikely candidates that were not run, a fifth stands for all.
        dull = (labels[:, 0] < 0) & (labels[:, 1] == 0) & (np.arange(len(labels)) > 10)
        weights[dull] *= 5
        rows = ~dull | (chance.random(len(labels)) < 0.2)
        kept.append(
            [example["inputs"][rows], labels[rows], weights[rows], example["effects"][rows]]
        )
    inputs, labels, weights, effects = (
        np.concatenate(column) for column in zip(*kept, strict=True)
    )
    ran = labels[:, 4] >= 0
    print(f"{len(examples)} goals, {sum(e['labels'][0, 0] >= 0 for e in examples)} of them run")
    before = fit_network(inputs, labels[:, :4], weights[:, :4], 64, 10)
    after = fit_network(
        np.hstack([inputs[ran], effects[ran]]), labels[ran, 4:], weights[ran, 4:], 32, 24
    )
    stored: dict[str, object] = {"inputs": [*COLUMNS, *EFFECTS]}
    for name, fitted in (("before", before), ("after", after)):
        stored[name] = [array.astype(float).round(3).tolist() for array in astuple(fitted)]
    text = json.dumps(stored, separators=(",", ":"))
    Path(network.__file__).with_name("weights.json").write_text(f"{text}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["collect", "fit"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--project", action="append")
    parser.add_argument("--lemmas", type=int, default=6, help="from a file of 25")
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.action == "fit":
        fit(args.folder)
    else:
        collect(args.folder, args.project or ["Coq"], args.lemmas, args.minutes, args.seed)


if __name__ == "__main__":
    main()
