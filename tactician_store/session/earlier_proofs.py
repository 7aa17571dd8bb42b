"""The stored proofs of a lemma itself, which `Memories` hides. No evaluation asks for them."""

from collections.abc import Sequence
from dataclasses import replace

from tactician_store.coq.decoding import state_id
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.passed import Skipped
from tactician_store.coq.prefixes import neutral
from tactician_store.coq.sentences import sentences
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Stepper
from tactician_store.find.describing import found_lemma
from tactician_store.index.scope import Limit
from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.interface import Memory
from tactician_store.project import OpenFile
from tactician_store.records import PATHS, SCHEMES, Goal, StoredText
from tactician_store.replay.choosing import Choice, states_the_same
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import FoundLemma
from tactician_store.session.memories import StoreView
from tactician_store.store.precedents import Precedent

_MOST = 4


def surroundings_of(
    memory: Memory, file: OpenFile, session: Session, source: bytes, lemma: Lemma
) -> Surroundings:
    """What stands before a lemma, up to the end of its statement."""
    above = {}
    for proof in session.passed.proofs.values():
        if isinstance(proof, Skipped):
            above[proof.stored.name] = replace(proof.stored, line=proof.line)
        elif proof.text:
            above[proof.full_name] = StoredText("", 0, proof.full_name, proof.line, proof.text)
    _, stop = next(sentences(source, lemma.statement), (0, lemma.body))
    return Surroundings(
        memory,
        lemma.name,
        source[lemma.statement : stop].decode(errors="replace"),
        source[: lemma.statement],
        above,
        dict(zip(file.requirements, file.required_sources, strict=True)),
        (file.project, file.relative),
    )


class EarlierProofs:
    """The proofs that one lemma has had, in any snapshot or project."""

    def __init__(self, surroundings: Surroundings, file: OpenFile, view: StoreView) -> None:
        self._around, self._memory = surroundings, surroundings.memory
        self._file, self._view = file, view

    def of(self, lemma: Lemma, stepper: Stepper, *, own: bool) -> list[Choice]:
        """Proofs with the lemma's goal or its name. Unless `own`, none of its own file."""
        view, choices = self._view, []
        if view.scope != "store" or view.limit != Limit() or view.among.snapshots:
            return []
        found, ours = self._found(lemma, stepper), neutral(self._file.module)
        goal = stepper.goal(stepper.root)
        for each in [each for each in found if own or neutral(each.module) != ours][:_MOST]:
            exemplar = self._memory.proof(each.version, each.position)
            is_twin = each.is_same or states_the_same(exemplar, self._around)
            likeness = 1 if is_twin else Comparer().of_goals(exemplar.goal(0), goal)
            choices.append(Choice(exemplar, likeness, is_twin))
        return choices

    def elsewhere(self, choices: Sequence[Choice], goal: Goal) -> tuple[FoundLemma, ...]:
        """The twins in other projects that differ from a goal only in the names of variables."""
        twins = [
            each.exemplar
            for each in choices
            if each.is_twin
            and each.exemplar.version
            and _form(each.exemplar.goal(0)) == _form(goal)
        ]
        files, found = self._memory.locate(twin.version for twin in twins), []
        for twin in twins:
            file, text = files.get(twin.version), self._around.text(twin)
            is_other = file and file.project not in ("", self._file.project)
            if file and text and is_other and neutral(file.module) != neutral(self._file.module):
                found.append(
                    found_lemma(file, twin.name, text.line, text.text.statement, len(twin.rows))
                )
        return tuple(dict.fromkeys(found))

    def last_proof(self, lemma: Lemma, stepper: Stepper) -> Exemplar | None:
        """The lemma's most lately stored proof, though it may have been renamed or moved since."""
        if found := self._memory.last_proof(self._file.module, lemma.path, lemma.name):
            return found
        for each in self._found(lemma, stepper) if stepper.root.focused else ():
            exemplar = self._memory.proof(each.version, each.position)
            if each.is_same or states_the_same(exemplar, self._around):
                return exemplar
        return None

    def _found(self, lemma: Lemma, stepper: Stepper) -> list[Precedent]:
        goal = stepper.goal(stepper.root)
        state = state_id(goal.names, [term.id for term in (*goal.hypotheses, goal.conclusion)])
        return self._memory.precedents(lemma.name, state, self._view.among.projects)


def _form(goal: Goal) -> list[bytes]:
    """These features name every global and no variable."""
    return [term.features[SCHEMES.index(PATHS)] for term in (*goal.hypotheses, goal.conclusion)]
