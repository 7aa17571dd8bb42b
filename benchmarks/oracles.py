"""Where a store could help: searches that fail are given parts of the author's own proof.

    python benchmarks/oracles.py --targets TSV [--timeout 2] [--jobs 2]

This cheats on purpose, so its figures are ceilings and no proof rates. Each row counts the lemmas
that an honest search fails on, and that the same search proves with that part.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from places import Place, at_each

from tactician_store import read_targets
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.registry import SOURCES, Source
from tactician_store.candidates.renaming import Recorded
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import last_name, words
from tactician_store.coq.runner import Runner
from tactician_store.replay.replay import Replay
from tactician_store.replay.sketch import is_key_step
from tactician_store.script.checker import ScriptChecker
from tactician_store.search.exploring import Exploration
from tactician_store.search.pace import undisturbed
from tactician_store.search.problem import Problem
from tactician_store.search.trial_cache import TrialCache
from tactician_store.session.earlier_proofs import surroundings_of

PRIOR = 0.4
INDUCTIONS = {"induction", "elim", "revert", "dependent", "remember", "cofix", "fix"}


def is_induction(tactic: str) -> bool:
    return bool(INDUCTIONS & words(tactic)) or "_ind" in tactic or "_rec" in tactic


def is_cut(tactic: str) -> bool:
    return verb_class(tactic) in ("assert", "exists")


def is_instance(tactic: str) -> bool:
    return is_key_step(tactic) and not is_cut(tactic) and verb_class(tactic) != "induction"


STEPS: dict[str, Callable[[str], bool]] = {
    "its inductions": is_induction,
    "its cuts and witnesses": is_cut,
    "its instances of lemmas": is_instance,
}


def favour(names: Sequence[str], gathering: Gathering) -> None:
    """As if every like goal's proof had used these names and no others."""
    gathering.votes.names = dict.fromkeys(names, 0.3)


def offer(steps: Sequence[Recorded], gathering: Gathering) -> None:
    for fit in filter(None, map(gathering.renamer.fit, steps)):
        gathering.table.row(fit[0])


@undisturbed()
def proves(place: Place, seconds: float, oracle: Source | None = None) -> bool:
    honest, predictor = dict(SOURCES), place.predictor()
    if oracle:  # after the source whose votes it replaces
        SOURCES.clear()
        SOURCES.update({"similar": honest["similar"], "oracle": oracle} | honest)
    try:
        around = surroundings_of(
            predictor.memory, place.file, place.session, place.source, place.lemma
        )
        runner = Runner(place.session.channel, seconds)
        checker = ScriptChecker.of_tactic(runner)
        cache = TrialCache(Problem(checker, predictor, place.lemma.name, replay=Replay(around)))
        return Exploration(cache, runner.root).run(0) is not None
    finally:
        SOURCES.pop("oracle", None)


def measure(seconds: float, place: Place) -> list[str]:
    lemma = place.lemma
    own = place.predictor().memory.last_proof(place.file.module, lemma.path, lemma.name)
    if own is None or proves(place, seconds):
        return []
    steps = list({x.text: x for x in (Recorded.at(own.segment, r) for r in own.rows)}.values())
    names = [last_name(name) for step in steps for name in step.globals]
    oracles = {"the lemmas that it names": Source(partial(favour, names))}
    for name, is_wanted in STEPS.items():
        if wanted := [step for step in steps if is_wanted(step.text)]:
            oracles[name] = Source(partial(offer, wanted), PRIOR)
    return ["failed", *(name for name, each in oracles.items() if proves(place, seconds, each))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", required=True)
    parser.add_argument("--timeout", type=float, default=2)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    targets, counts = read_targets(args.targets), Counter[str]()
    for target, found in at_each(targets, partial(measure, args.timeout), args.jobs):
        if found:
            print(f"{target.file}:{target.line} {target.name}: {', '.join(found)}", flush=True)
            counts.update([*found, *["any one of these"] * (len(found) > 1)])
    print(f"{counts.pop('failed', 0)} of {len(targets)} failed. Given of the author's proof:")
    for name in ("the lemmas that it names", *STEPS, "any one of these"):
        print(f"{counts[name]:4} with {name}")


if __name__ == "__main__":
    main()
