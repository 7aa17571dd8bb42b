"""Where offered tactics worked, and whether that was on a goal like the one at hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from tactician_store.candidates.renaming import Likeness
from tactician_store.index.scope import Files
from tactician_store.memory.exemplar import Exemplar
from tactician_store.predict.prediction import Predictor
from tactician_store.records import PATHS, SCHEMES, Goal, Recording
from tactician_store.results import Source, Subgoal, Suggestion
from tactician_store.store import Database
from tactician_store.suggest.offer import Offer

_ALIKE = 0.3  # the share of their features that two conclusions have in common
_PATHS = SCHEMES.index(PATHS)
_Places = dict[int, tuple[Exemplar, int]]  # of some steps, as from `proofs_at`


@dataclass(frozen=True)
class Evidence:
    """`earlier` holds the proofs above the goal, and `here` is their project and file.

    `own` is the goal's own place. It stands as the source of a tactic that no like goal had.
    """

    database: Database | None
    predictor: Predictor
    chosen: Files
    earlier: Recording
    here: tuple[str, str] = ("", "")
    own: Source | None = None

    def suggestions(
        self, offers: Sequence[Offer], state: Subgoal | None = None
    ) -> list[Suggestion]:
        every = [step for offer in offers for step in offer.prediction.steps]
        places = dict(zip(every, self.predictor.proofs_at(every), strict=True))
        shown = [self._steps(offer, places) for offer in offers]
        sources = self._sources({step: places[step] for steps, _ in shown for step in steps})
        return [
            Suggestion(
                offer.tactic,
                round(offer.score, 6),
                tuple(dict.fromkeys(sources[step] for step in steps if step in sources))
                or ((self.own,) if self.own else ()),
                offer.goals,
                offer.imports,
                None if rank else state,
                origin,
                offer.proof,
            )
            for rank, (offer, (steps, origin)) in enumerate(zip(offers, shown, strict=True))
        ]

    def _steps(self, offer: Offer, places: _Places) -> tuple[Sequence[int], str]:
        """The stored steps to show for an offer, and its origin."""
        steps, likeness = offer.prediction.steps, Likeness()
        if offer.basis is None:
            return steps, offer.origin
        ours = offer.basis.goal.conclusion.features[_PATHS]

        def is_alike(step: int) -> bool:
            proof, at = places[step]
            theirs = proof.goal(at).conclusion.features[_PATHS]
            return likeness[ours, theirs] >= _ALIKE

        if alike := list(filter(is_alike, steps)):
            return alike, "similar"
        return () if self.own and not offer.imports else steps, offer.origin

    def _sources(self, places: _Places) -> dict[int, Source]:
        database, earlier = self.database, self.earlier
        versions = {step: proof.version for step, (proof, _) in places.items()}
        states = {step: proof.column("state")[at] for step, (proof, at) in places.items()}
        files = {version: self.chosen.by_version.get(version) for version in versions.values()}
        texts = {}
        if database is not None:
            if elsewhere := [version for version, file in files.items() if version and not file]:
                files |= database.locate(elsewhere)
            texts = database.describe_states(states.values())
        for above in earlier.states.keys() & states.values():
            goal = Goal.of(earlier.states[above], earlier.terms)
            texts[above] = goal.conclusion.text, goal.lines()

        def source(step: int) -> Source:
            (proof, at), file = places[step], files.get(versions[step])
            place = (file.project, file.path) if file else self.here
            lemma = proof.name.rpartition(".")[2]
            stored = (file.snapshot, at) if file and file.snapshot else (None, None)
            return Source(*place, proof.column("line")[at], lemma, *texts[states[step]], *stored)

        # A state is missing if it was collected after the index was read.
        return {step: source(step) for step in places if states[step] in texts}
