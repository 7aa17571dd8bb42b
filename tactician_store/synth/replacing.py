"""Running each `synth` of a file, for `prove --write` to put what it finds in its place."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from tactician_store.coq.channel import Channel
from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.plugin import PRELOAD
from tactician_store.coq.protocol import Advice
from tactician_store.coq.sentences import blank_before, line_at, line_end, sentences
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError, ErrorKind
from tactician_store.project import OpenFile
from tactician_store.project.sources import read_source, source_hash
from tactician_store.reporting import Progress
from tactician_store.results import Outcome, Place
from tactician_store.script.layout import apply, span_edits
from tactician_store.session.memories import StoreView
from tactician_store.session.walk import Breakage, Walk
from tactician_store.session.wanted import is_named_by
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import SearchSettings, Target
from tactician_store.synth import mentions
from tactician_store.synth.call import Call
from tactician_store.synth.journal import Journal
from tactician_store.synth.searching import Answer, Sources, Synth
from tactician_store.synth.wording import Replacement, any_of, replacement

SYNTH = "synth"  # as what a `Place` replaces
_NOT_RUN = (
    "passed over: this synth never ran, or stands in an Ltac definition. Replace it yourself."
)


@dataclass(frozen=True)
class _Run:
    """What came of one reading."""

    lemmas: list[Lemma]
    failures: list[Breakage]

    def failing(self) -> dict[int | None, Breakage]:
        """The failures, by their lemmas' positions. None stands for one that ended the reading."""
        positions = {lemma.statement: at for at, lemma in enumerate(self.lemmas)}
        return {positions[x.lemma.statement] if x.lemma else None: x for x in self.failures}


@dataclass
class _Site:
    """One `synth` in the text, and what its calls have found."""

    lemma: str
    answers: list[Answer]
    replacement: Replacement | None = None


def with_replacements(source: bytes, outcomes: Sequence[Outcome]) -> bytes:
    """Once the last `synth` is replaced, nothing of ours is left."""
    if not (edits := span_edits(outcomes)):
        return source
    cleaned = mentions.without_our_sentences(new := apply(source, edits))
    return new if mentions.needs_us(cleaned) else cleaned


class Replacer:
    """Coq reads the file as it would in an editor, and this process answers its calls."""

    def __init__(
        self,
        coq: Coq,
        warm: WarmState,
        file: OpenFile,
        view: StoreView,
        settings: SearchSettings,
        progress: Progress | None,
    ) -> None:
        self._coq, self._warm, self._file, self._view = coq, warm, file, view
        self._settings, self._progress, self._synth = settings, progress, Synth(settings)
        self._unit: Unit = file.unit
        self.source = read_source(file.unit.path, file.unit.shown)
        self._spans = mentions.calls(self.source)
        self._sites: dict[Span, _Site] = {}
        self._was_called = False
        self.served: set[Target] = set()  # those that name a lemma with a `synth`

    def outcomes(self, targets: Sequence[Target]) -> list[Outcome]:
        """An outcome for each `synth` that a target covers, unless it is the file's own tactic."""
        run = self._read(self._unit, self.source, notes=True)
        if not self._was_called and any(map(self._lacks_import, run.failures)):
            self._unit = replace(self._unit, arguments=(*self._unit.arguments, *PRELOAD))
            run = self._read(self._unit, self.source, notes=True)
        if not self._was_called:
            # The word may be the file's own, so only an error that hides it is worth telling.
            whole = [x for x in targets if x.name is None and x.line is None]
            return [x for x in self._wanted(whole, run) if x.message != _NOT_RUN]
        found = list(self._wanted(targets, run))
        while objection := self._objection(found, run):
            within, why = objection
            blamed = [x for x in found if x.place and within.start <= x.place.body < within.stop]
            blamed = blamed or [x for x in found if x.place]
            found = [_refused(x, why) if x in blamed else x for x in found]
        return found

    def _read(self, unit: Unit, source: bytes, *, notes: bool) -> _Run:
        journal = Journal()

        def assistant(coq: Channel, sent: dict[str, Any], after: int) -> Advice:
            call = Call.decode(sent)
            answer = self._answer(coq, call, journal, line_at(source, after))
            if notes:
                self._note(call, after, answer)
            return Advice(answer.script.text if answer.script else "", answer.advice)

        walk = Walk(
            self._coq, unit, tolerant=True, detail="signatures", source=source, assistant=assistant
        )
        with closing(walk):
            fatal = []
            if error := walk.finish():
                if error.line is None:  # Coq died, which says nothing of the file
                    raise error
                fatal = [Breakage(None, walk.session.where()[0], error)]
            return _Run(list(walk.lemmas.values()), [*walk.broken.values(), *fatal])

    def _answer(self, coq: Channel, call: Call, journal: Journal, line: int) -> Answer:
        if self._progress:
            self._progress(f"{self._unit.shown}:{line}: {call.lemma}", 0, 0)
        journal.follow(coq, call)
        memories, name = self._warm.memories, self._settings.predictor
        memories.prepare(self._view, name)
        predictor = memories.predictor(name, self._view, journal.above, call.full_name)
        given = predictor, self._file.requirements, journal.recording, self._view.is_whole
        return self._synth.answer(coq, call, Sources(*given))

    def _note(self, call: Call, after: int, answer: Answer) -> None:
        self._was_called = True
        within = Span(call.leaf.start, call.leaf.stop) if call.leaf else self._sentence(after)
        for span in self._spans_in(within):
            site = self._sites.setdefault(span, _Site(call.lemma, []))
            site.answers.append(answer)
            if answer.script and call.leaf:
                site.replacement = replacement(call, answer.script, answer.style)
            elif answer.script:
                scripts = [each.script.text for each in site.answers if each.script]
                site.replacement = Replacement([any_of(scripts)])

    def _sentence(self, after: int) -> Span:
        return Span(*next(sentences(self.source, after), (after, after)))

    def _spans_in(self, within: Span) -> list[Span]:
        return [span for span in self._spans if within.start <= span.start < within.stop]

    def _lacks_import(self, failure: Breakage) -> bool:
        error = failure.error.info
        is_unknown = error.kind == ErrorKind.SYNTAX or (
            error.kind == ErrorKind.UNKNOWN_REFERENCE and error.name == "synth"
        )
        return is_unknown and bool(self._spans_in(self._sentence(failure.offset)))

    def _wanted(self, targets: Sequence[Target], run: _Run) -> Iterator[Outcome]:
        for span in self._spans:
            around = (x for x in reversed(run.lemmas) if x.statement <= span.start < x.last.stop)
            lemma, line = next(around, None), line_at(self.source, span.start)
            wanting = {
                target
                for target in targets
                if (lemma and is_named_by(target, lemma, self.source))
                or (target.name is None and target.line in (None, line))
            }
            if wanting:
                self.served |= {x for x in wanting if x.line is not None or x.name is not None}
                yield self._outcome(span, lemma, line, run)

    def _outcome(self, span: Span, lemma: Lemma | None, line: int, run: _Run) -> Outcome:
        site = self._sites.get(span, _Site("", []))
        name, seconds = lemma.name if lemma else SYNTH, sum(x.seconds for x in site.answers)
        outcome = Outcome(
            self._unit.shown,
            line,
            name,
            "unproved",
            None,
            round(seconds, 3),
            module=self._file.module,
        )
        if site.replacement is None:
            before = (
                x for x in run.failures if x.offset <= span.start and x.lemma in (None, lemma)
            )
            cause = next((f"passed over: {each.error}" for each in before), _NOT_RUN)
            if not site.answers:
                return replace(outcome, message=cause)
            return replace(
                outcome, message=site.answers[-1].advice, stopped=site.answers[-1].stopped
            )
        solved = [each for each in site.answers if each.script]
        between = line_end(self.source, span.start).decode() + blank_before(self.source, span.start)
        stop = span.stop + site.replacement.takes_period
        assumed = [each.assumptions for each in solved]
        return replace(
            outcome,
            status="proved",
            proof=between.join(site.replacement.lines),
            length=sum(each.script.length for each in solved if each.script),
            place=Place(source_hash(self.source), span.start, SYNTH, "", True, stop),
            replayed=tuple(dict.fromkeys(origin for each in solved for origin in each.origins)),
            warnings=tuple(
                dict.fromkeys(x for each in solved if each.script for x in each.script.blemishes)
            ),
            conjectures=tuple(x for each in solved if each.script for x in each.script.conjectures),
            assumptions=None
            if None in assumed
            else tuple(dict.fromkeys(name for names in assumed for name in names or ())),
        )

    def _objection(self, found: Sequence[Outcome], before: _Run) -> tuple[Span, CoqError] | None:
        """The first error that the replacements bring, with the old text in which it arises."""
        if (new := with_replacements(self.source, found)) == self.source:
            return None
        unit = self._unit if mentions.needs_us(new) else self._file.unit
        after, allowed = self._read(unit, new, notes=False), before.failing()
        for position, failure in after.failing().items():
            if position not in allowed:
                is_known = position is not None and position < len(before.lemmas)
                return before.lemmas[position or 0].span if is_known else Span(0, 0), failure.error
        return None


def _refused(outcome: Outcome, error: CoqError) -> Outcome:
    message = f"synth found a proof, but with it in place the file fails: {error.message}"
    return replace(outcome, status="unproved", proof=None, place=None, length=None, message=message)
