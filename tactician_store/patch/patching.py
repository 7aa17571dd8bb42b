"""Choosing the found proofs with which a file, and those that rest on it, still compile."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tactician_store.errors import CoqError
from tactician_store.patch.patch import Patch, changed_error
from tactician_store.patch.review import Review, Reviewer
from tactician_store.project import in_build_order
from tactician_store.project.findings import Findings
from tactician_store.project.sources import read_source, source_hash
from tactician_store.results import SENTENCES, Failure, Outcome
from tactician_store.script.layout import Edit, FileLayout, apply, moved, span_edits
from tactician_store.session.diagnosis import diagnose_file
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Reading
from tactician_store.session.sources import find_source
from tactician_store.synth.replacing import SYNTH, with_replacements

_FINISHED = "it is not Admitted, so its proof stays. If that is broken, use --repair."


def make_patches(edited: EditedFiles, outcomes: Iterable[Outcome]) -> Iterator[Patch]:
    """A patch for each file in which a lemma was proved. Each builds on those before it."""
    by_file: dict[Path, list[Outcome]] = {}
    for outcome in outcomes:
        if outcome.place is not None:
            by_file.setdefault(find_source(edited.coq, outcome.file).resolve(), []).append(outcome)
    paths = [find_source(edited.coq, proved[0].file) for proved in by_file.values()]
    places = (each.place for proved in by_file.values() for each in proved)
    edited = replace(
        edited, is_repair=any(x and x.replaces in ("broken", SENTENCES) for x in places)
    )
    if paths[1:]:
        edited = replace(edited, findings=Findings(edited.coq))
        paths = list(in_build_order(edited.coq, paths, edited.flags, edited.findings))
    for path in paths:
        patch = _patch(edited, path, by_file[path.resolve()])
        yield patch
        edited = edited.with_text(path, patch.new)


def _patch(edited: EditedFiles, path: Path, proved: Sequence[Outcome]) -> Patch:
    """Outcomes come in layers, each found in the text that those before it had left."""
    shown, pending = proved[0].file, list(proved)
    source = read_source(path, shown)
    patch = Patch(shown, path, (), (), source, source)
    while pending:
        now = source_hash(patch.new)
        layer = [each for each in pending if each.place and each.place.source_hash == now]
        spans = [each for each in layer if each.place and each.place.stop is not None]
        if not layer:
            raise changed_error(shown)
        if layer[0] in spans:
            layer, more = spans, _with_spans(patch, spans)
        else:
            layer = [each for each in layer if each not in spans]
            here = edited if patch.new == source else edited.with_text(path, patch.new)
            more = Patching(here, path, layer).patch
        pending = [each for each in pending if each not in layer]
        patch = replace(
            patch,
            new=more.new,
            lemmas=patch.lemmas + more.lemmas,
            refused=patch.refused + more.refused,
            assumptions=patch.assumptions + more.assumptions,
            unfinished=patch.unfinished + more.unfinished,
        )
    return patch


def _with_spans(patch: Patch, spans: Sequence[Outcome]) -> Patch:
    """What replaces a span of text has been checked where it was found.

    Those spans are each `synth`, or in a repair the blocks of obligations and other sentences.
    """
    is_synth = any(each.place and each.place.replaces == SYNTH for each in spans)
    new = with_replacements(patch.new, spans) if is_synth else apply(patch.new, span_edits(spans))
    proofs = [each for each in spans if each.place and each.place.replaces != SENTENCES]
    names, assumptions = tuple(x.name for x in proofs), tuple(x.assumptions for x in proofs)
    return Patch(patch.file, patch.path, names, (), patch.new, new, assumptions)


def _check_unchanged(source: bytes, proved: Sequence[Outcome]) -> None:
    if any(each.place is None or each.place.source_hash != source_hash(source) for each in proved):
        raise changed_error(proved[0].file)


class Patching:
    """Chooses which of one file's found proofs go in.

    `patch` is the change to one file, and `after` is what Coq makes of the changed file.
    """

    def __init__(self, edited: EditedFiles, path: Path, proved: Sequence[Outcome]) -> None:
        shown = proved[0].file
        source = edited.text(path, shown)
        _check_unchanged(source, proved)
        file = edited.open(path, shown)
        self._before = before = diagnose_file(edited, path, file).reading
        self._reviewer = Reviewer(edited, path, file, before)
        self._style = FileLayout(source, before.lemmas.values())
        self._refused: list[Failure] = []
        self._proved = self._placed(proved)
        self._edits, review = self._choose()
        self.after: Reading = review.after if review else before
        assumptions = review.assumptions if review else {}
        self.patch = Patch(
            shown,
            path,
            tuple(self._proved[at].name for at in self._edits),
            tuple(sorted(self._refused, key=lambda failure: failure.line or 0)),
            source,
            self.after.source,
            tuple(assumptions.get(at, ()) for at in self._edits),
            tuple(self._proved[at].name for at in self._edits if self._proved[at].proof is None),
        )

    def moved(self, offset: int) -> int:
        """Where a byte of the old file is in the new."""
        return moved(offset, self._edits.values())

    def _refuse(self, outcome: Outcome, why: str) -> None:
        self._refused.append(Failure(outcome.file, outcome.line, f"{outcome.name}: {why}"))

    def _placed(self, proved: Sequence[Outcome]) -> dict[int, Outcome]:
        """The outcomes that may go in, by the bytes of their statements, in order."""
        before, placed = self._before, {}
        lemmas = {lemma.body: lemma for lemma in before.lemmas.values()}
        by_body = {outcome.place.body: outcome for outcome in proved if outcome.place}
        taken = -1
        for body, outcome in sorted(by_body.items()):
            if (lemma := lemmas.get(body)) is None:
                cause = before.fatal.error if before.fatal else changed_error(outcome.file)
                raise CoqError(outcome.file, cause.line, cause.message)
            if (lemma.ending != "Admitted" and lemma.statement not in before.broken) or (
                outcome.place and outcome.place.replaces == "finished"
            ):
                self._refuse(outcome, _FINISHED)
            elif lemma.statement < taken:
                self._refuse(outcome, "it is nested in a proof that changes. Run this again.")
            else:
                placed[lemma.statement], taken = outcome, lemma.last.stop
        return placed

    def _choose(self) -> tuple[dict[int, Edit], Review | None]:
        """All the proofs if they go together, or else each that goes with those before it."""
        if not self._proved:
            return {}, None
        declared: dict[int, frozenset[str]] = {}
        edits, review = self._settle(list(self._proved), declared)
        if review.objection is None:
            return edits, review
        chosen: tuple[dict[int, Edit], Review | None] = {}, None
        declared.clear()
        for at, outcome in self._proved.items():
            edits, review = self._settle([*chosen[0], at], more := dict(declared))
            if review.objection is None:
                chosen, declared = (edits, review), more
            else:
                self._refuse(outcome, f"with its proof in place, {review.objection}")
        return chosen

    def _settle(
        self, lemmas: Sequence[int], declared: dict[int, frozenset[str]]
    ) -> tuple[dict[int, Edit], Review]:
        """Review some proofs, and add to `declared` the `Proof using`s that keep their types."""
        finished = (at for at in lemmas if self._proved[at].proof is not None)
        audit = [at for at in finished if self._proved[at].assumptions != ()]
        while True:
            edits = {at: self._edit(at, declared.get(at)) for at in lemmas}
            review = self._reviewer.review(edits, audit)
            if review.to_declare.keys() <= declared.keys():
                return edits, review
            declared |= review.to_declare | declared

    def _edit(self, at: int, using: frozenset[str] | None) -> Edit:
        outcome, lemma = self._proved[at], self._before.lemmas[at]
        text = outcome.partial if outcome.proof is None else outcome.proof
        assert outcome.place is not None and text is not None
        taken = self._before.variables.get(at, lemma.optional_names)
        if outcome.proof is None and taken != lemma.optional_names:
            using = taken  # or else `Admitted` would take them all
        return self._style.edit(lemma, outcome.place, text, using if lemma.optional else None)
