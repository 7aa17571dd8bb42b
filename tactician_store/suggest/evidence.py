"""Where offered tactics worked."""

from collections.abc import Sequence

from tactician_store.index.corpus import Corpus
from tactician_store.index.scope import Files
from tactician_store.records import Goal, Recording
from tactician_store.results import Source, Subgoal, Suggestion
from tactician_store.store import Database
from tactician_store.suggest.offer import Offer


def with_evidence(
    database: Database | None,
    corpus: Corpus,
    offers: Sequence[Offer],
    chosen: Files,
    earlier: Recording,
    here: tuple[str, str],
    state: Subgoal | None = None,
) -> list[Suggestion]:
    """`earlier` holds the proofs above the goal, and `here` is their project and file."""
    places = {step: corpus.locate(step) for offer in offers for step in offer.prediction.steps}
    versions = {step: s.versions[s.owner("file", row)] for step, (s, row) in places.items()}
    states = {step: int(segment.columns["state"][row]) for step, (segment, row) in places.items()}
    files = {version: chosen.by_version.get(version) for version in versions.values()}
    texts = {}
    if database is not None:
        if elsewhere := [version for version, file in files.items() if version and not file]:
            files |= database.locate(elsewhere)
        texts = database.describe_states(states.values())
    for above in earlier.states.keys() & states.values():
        goal = Goal.of(earlier.states[above], earlier.terms)
        texts[above] = goal.conclusion.text, goal.lines()

    def source(step: int) -> Source:
        (segment, row), file = places[step], files.get(versions[step])
        lemma = segment.proof_name(segment.owner("proof", row)).rpartition(".")[2]
        line = int(segment.columns["line"][row])
        return Source(
            *((file.project, file.path) if file else here), line, lemma, *texts[states[step]]
        )

    return [
        Suggestion(
            offer.prediction.tactic,
            round(offer.prediction.score, 6),
            # A state is missing if it was collected after the index was read.
            tuple(dict.fromkeys(source(s) for s in offer.prediction.steps if states[s] in texts)),
            offer.goals,
            offer.imports,
            None if rank else state,
        )
        for rank, offer in enumerate(offers)
    ]
