"""The stored proofs of statements that are like one."""

from collections.abc import Iterator

from tactician_store.coq.runner import Runner
from tactician_store.memory.exemplar import Exemplar
from tactician_store.records import PATHS, SCHEMES
from tactician_store.replay.choosing import whole_proofs
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import StoredProof
from tactician_store.store import Database

_ALIKE = 0.4  # the share of their features that two conclusions have in common
_TELLING_FORM = 25  # features, with which a form is too particular to be shared by chance


def similar_proofs(
    database: Database, runner: Runner, around: Surroundings, count: int
) -> Iterator[StoredProof]:
    """For the root of a search. A statement is alike if it shares names, or its form."""
    goal, comparer = runner.goals.first(runner.root), Comparer()
    skeletons = runner.goals.skeletons(runner.root)
    is_telling = len(goal.conclusion.features[SCHEMES.index(PATHS)]) // 4 >= _TELLING_FORM

    def is_alike(exemplar: Exemplar) -> bool:
        theirs = exemplar.goal(0).conclusion
        forms = memoryview(theirs.features[SCHEMES.index(PATHS)]).cast("I")
        is_of_form = is_telling and skeletons[-1] in forms
        return is_of_form or comparer.of_terms(theirs, goal.conclusion) >= _ALIKE

    chosen = whole_proofs(goal, skeletons, around, 4 * count)
    for exemplar in [x.exemplar for x in chosen if is_alike(x.exemplar)][:count]:
        project, file, line, name = vars(around.origin(exemplar)).values()
        version, text = exemplar.version, around.text(exemplar)
        stored = database.locate([version]).get(version)
        steps = tuple(database.proof_steps(version, exemplar.position)) if stored else ()
        source = text.text.statement + text.text.source if text else None
        yield StoredProof(
            project, stored.snapshot if stored else 0, file, line, name, steps, source
        )
