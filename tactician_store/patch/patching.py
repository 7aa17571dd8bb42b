"""Choosing the found proofs with which the rest of a file still compiles."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.coq.installation import Coq
from tactician_store.coq.session import Lemma
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.patch.patch import Patch, changed_error
from tactician_store.project import open_file
from tactician_store.project.sources import read_source, source_hash
from tactician_store.results import Failure, Outcome
from tactician_store.script.layout import Edit, apply, edits
from tactician_store.session.sources import find_source
from tactician_store.session.walk import Walk

_FINISHED = "it is not Admitted, so its proof stays. If that is broken, use --repair."


def make_patches(coq: Coq, outcomes: Iterable[Outcome], flags: Sequence[str]) -> Iterator[Patch]:
    """One for each file in which a lemma was proved."""
    by_file: dict[Path, dict[int, Outcome]] = {}
    for outcome in outcomes:
        if outcome.place is not None:
            path = find_source(coq, outcome.file).resolve()
            by_file.setdefault(path, {})[outcome.place.body] = outcome
    for proved in by_file.values():
        yield _patch(coq, [proved[body] for body in sorted(proved)], flags)


def _patch(coq: Coq, outcomes: list[Outcome], flags: Sequence[str]) -> Patch:
    file = outcomes[0].file
    path = find_source(coq, file)
    source = read_source(path, file)
    choices: dict[Outcome, list[Edit]] = {}
    refused = []
    for outcome in outcomes:
        assert outcome.place is not None and outcome.proof is not None
        if outcome.place.source_hash != source_hash(source):
            raise changed_error(file)
        if outcome.place.replaces == "finished":
            refused.append(Failure(file, outcome.line, f"{outcome.name}: {_FINISHED}"))
        else:
            choices[outcome] = list(edits(source, outcome.line, outcome.place, outcome.proof))
    judge = _Judge(coq, open_file(coq, path, file, flags).unit, source)
    chosen = {outcome: each[0] for outcome, each in choices.items()}
    if chosen and judge.objection(chosen):
        chosen = {}
        for outcome, each in choices.items():
            objections = []
            for edit in each:
                if (objection := judge.objection(chosen | {outcome: edit})) is None:
                    chosen[outcome] = edit
                    break
                objections.append(objection)
            else:
                why = f"with its proof in place, the file no longer compiles: {objections[0]}"
                refused.append(Failure(file, outcome.line, f"{outcome.name}: {why}"))
    new = apply(source, list(chosen.values()))
    return Patch(file, path, tuple(o.name for o in chosen), tuple(refused), source, new)


class _Judge:
    """Allows the errors that the file had already, outside the edited proofs."""

    def __init__(self, coq: Coq, unit: Unit, source: bytes) -> None:
        self._coq, self._unit, self._source = coq, unit, source

    def objection(self, chosen: dict[Outcome, Edit]) -> str | None:
        broken, fatal = self._errors(apply(self._source, list(chosen.values())))
        if not broken and not fatal:
            return None
        edited, (was_broken, was_fatal) = {(o.name, o.line) for o in chosen}, self._before
        allowed = {x.full_name for x in was_broken if (x.name, x.line) not in edited}
        for lemma, error in broken.items():
            if lemma.full_name not in allowed:
                return f"in {lemma.name}: {error.message}"
        if fatal and not (was_fatal and was_fatal.message == fatal.message):
            return fatal.message
        return None

    @cached_property
    def _before(self) -> tuple[dict[Lemma, CoqError], CoqError | None]:
        return self._errors(self._source)

    def _errors(self, source: bytes) -> tuple[dict[Lemma, CoqError], CoqError | None]:
        """The broken proofs, and any error that is in no proof."""
        with TemporaryDirectory(prefix="tactician-store-") as scratch:
            copy = Path(scratch, self._unit.path.name)
            copy.write_bytes(source)
            with closing(Walk(self._coq, replace(self._unit, path=copy), tolerant=True)) as walk:
                return walk.broken, walk.finish()
