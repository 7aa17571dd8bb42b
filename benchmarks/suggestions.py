"""How often a suggestion is good, at random steps of held-out proofs.

    python benchmarks/suggestions.py --targets TSV [--steps 400] [--seed 0] [--jobs 2] [--show]

Every step of the lemmas that does more than introduce is as likely to be drawn as any other. A
suggestion is good if it closes the goal, or leaves the goals that the author's step left, up to the
names of hypotheses. Suggestions learn from the required files and the proofs above. Times are of a
warm session, from the goal to the final list.
"""

import argparse
import random
import time
from collections.abc import Mapping, Sequence
from functools import partial
from statistics import median, quantiles
from typing import NamedTuple

from places import Place, at_each

from tactician_store import Target, read_targets
from tactician_store.candidates.table import verb_class
from tactician_store.coq.installation import find_coq
from tactician_store.coq.lemma import LTAC1
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus
from tactician_store.index.catalog import Catalog
from tactician_store.index.scope import Files
from tactician_store.memory.exemplar import Exemplar
from tactician_store.project import open_file
from tactician_store.session.sources import find_source
from tactician_store.settings import DEFAULT_PREDICTOR
from tactician_store.store import Database
from tactician_store.suggest.query import Query
from tactician_store.suggest.ranking import offers

SHOWN = 5


class Asked(NamedTuple):
    good: list[bool]  # for each suggestion
    closes: bool
    quick_seconds: float
    seconds: float
    story: str


def drawn(targets: Sequence[Target], count: int, seed: int) -> list[tuple[Target, int]]:
    """Lemmas, each with the position of a step."""
    coq, steps = find_coq(), []
    with Database() as database:
        for name in dict.fromkeys(target.file for target in targets):
            version = open_file(coq, find_source(coq, name), name).version
            segment, proofs = Catalog(database).file(version), database.proofs([version])[version]
            for position, proof in enumerate(proofs):
                if (target := Target(name, proof.line, proof.name)) in targets:
                    tactics = enumerate(Exemplar(segment, position).tactics)
                    steps += [(target, at) for at, x in tactics if verb_class(x.text) != "intro"]
    return random.Random(seed).sample(steps, min(count, len(steps)))


def ask(positions: Mapping[tuple[int, str], list[int]], place: Place) -> list[Asked]:
    predictor, whole = place.predictor(), Runner(place.session.channel, 600)
    steps, found = whole.goals.rehearse(), []
    query = Query(SHOWN, "visible", DEFAULT_PREDICTOR).checked()
    for position in positions[place.lemma.line, place.lemma.name]:
        node, written, parent = steps[position]
        runner = whole.branch(node, 60)
        wanted = [x.shape for t in runner.run(runner.root, [written], 5) for x in t.nodes]
        if wanted == [runner.root.shape]:  # as `try` or `auto` may leave it
            continue
        previous = steps[parent][1] if parent >= 0 else None
        focus = Focus(runner.goals.first(runner.root), place.lemma.name, previous, LTAC1)
        began, times = time.monotonic(), list[float]()

        def note(_: object, times: list[float] = times) -> None:
            times.append(time.monotonic())

        offered = offers(runner, focus, predictor, Files(), query, note)
        note(None)
        tactics = [each.prediction.tactic for each in offered]
        trials = [runner.run(runner.root, [tactic], 5)[0] for tactic in tactics]
        good = [not t.failure and [x.shape for x in t.nodes] in ([], wanted) for t in trials]
        goal = runner.goals.printed([runner.root])[0].goal
        listed = (
            f"  {'+' if ok else ' '} {each.score:.3f} {each.tactic}"
            for ok, each in zip(good, offered, strict=True)
        )
        story = "\n".join((f"{place.lemma.name}: {goal}\n  the author: {written}", *listed))
        closes = bool(trials) and not (trials[0].failure or trials[0].nodes)
        found.append(Asked(good, closes, times[0] - began, times[-1] - began, story))
    return found


def report(asked: Sequence[Asked]) -> None:
    def share(count: int) -> str:
        return f"{count} of {len(asked)}, {count / len(asked):.1%}"

    print("the first is good:", share(sum(any(each.good[:1]) for each in asked)))
    print(f"one of {SHOWN} is good:", share(sum(any(each.good) for each in asked)))
    print("the first closes the goal:", share(sum(each.closes for each in asked)))
    print(f"suggestions shown: {sum(len(each.good) for each in asked) / len(asked):.1f} on average")
    for name, seconds in (
        ("first answer", [each.quick_seconds for each in asked]),
        ("final answer", [each.seconds for each in asked]),
    ):
        late = quantiles(seconds, n=20)[-1]
        print(f"{name}: median {median(seconds):.2f} s, 95th percentile {late:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", required=True)
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--show", action="store_true", help="print each list")
    args = parser.parse_args()
    steps, asked = drawn(read_targets(args.targets), args.steps, args.seed), []
    positions: dict[tuple[int, str], list[int]] = {}
    for target, position in steps:
        positions.setdefault((target.line or 0, target.name or ""), []).append(position)
    targets = list(dict.fromkeys(target for target, _ in steps))
    for target, found in at_each(targets, partial(ask, positions), args.jobs):
        lost = [Asked([], False, 60, 60, f"{target.name}: Coq was lost")]
        asked += lost if found is None else found
    if args.show:
        print(*(each.story for each in asked), sep="\n\n")
    report(asked)


if __name__ == "__main__":
    main()
