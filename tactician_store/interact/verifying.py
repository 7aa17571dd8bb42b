"""Whether a lemma is proved, on what, and whether it still says what the store has."""

from collections.abc import Iterator
from pathlib import Path

from tactician_store.changes.describing import described
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.stepper import Stepper
from tactician_store.definitions import Arity, Definition
from tactician_store.errors import CoqError
from tactician_store.find.outline import outline
from tactician_store.interact.place import at_lemma
from tactician_store.interact.plain import Judgement, judge
from tactician_store.project import OpenFile
from tactician_store.project.sources import read_source
from tactician_store.prove.since import Since, mentioning
from tactician_store.replay.tokens import tokens
from tactician_store.reporting import LOGGER
from tactician_store.results import Verification
from tactician_store.script.layout import FileLayout, apply
from tactician_store.session.diagnosis import diagnose_file
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Reading
from tactician_store.syntax.tree import decoded
from tactician_store.terms import Kind, Tree, decode, tree_of

_UNPROVED = {"Admitted": "It is Admitted.", "Abort": "Its proof ends in Abort."}


def verify(edited: EditedFiles, path: Path, file: OpenFile, name: str) -> Verification:
    if file.problems:
        raise file.problems[0]
    reading, shown = diagnose_file(edited, path, file).reading, file.unit.shown
    lemma = _called(shown, reading, name)
    statement = decoded(reading.sentence_after(lemma.statement).of(reading.source))
    error, assumptions, variables = _judged(edited, file, reading, lemma, name)
    stored = _Stored(edited, file, reading, lemma, statement)
    changes = tuple(stored.changes()) if stored.statement else ()
    return Verification(
        shown,
        lemma.line,
        lemma.full_name,
        error is None,
        error,
        assumptions,
        variables,
        statement,
        stored.statement,
        not changes if stored.statement else None,
        changes,
    )


def _called(shown: str, reading: Reading, name: str) -> Lemma:
    found = [each for each in reading.lemmas.values() if each.is_called(name)]
    found = [each for each in found if each.full_name == name] or found
    if len(full := list(dict.fromkeys(each.full_name for each in found))) > 1:
        raise CoqError(shown, None, f"{name} may be {' or '.join(full)}. Give one of those.")
    if found:
        return found[-1]  # an earlier one was aborted
    if reading.fatal:
        raise reading.fatal.error
    raise CoqError(shown, None, f"no lemma with a proof is called {name}. Check the name.")


def _judged(
    edited: EditedFiles, file: OpenFile, reading: Reading, lemma: Lemma, name: str
) -> Judgement:
    """Broken proofs above it are admitted. So they count only if it rests on them."""
    if lemma.ending in _UNPROVED:
        return Judgement(_UNPROVED[lemma.ending])
    if failure := reading.broken.get(lemma.statement):
        return Judgement(f"line {failure.error.line}: {' '.join(failure.error.message.split())}")
    above = [reading.lemmas[at] for at in reading.broken if at < lemma.statement]
    for each in above:
        LOGGER.warning("The proof of %s is broken, and was taken as admitted.", each.name)
    layout = FileLayout(reading.source, ())
    edits = [layout.admitted(each, reading.variables[each.statement]) for each in above]
    source = apply(reading.source[: lemma.last.stop], edits)
    return judge(edited.coq, file, source, name.rpartition(".")[2])


class _Stored:
    """A lemma in the newest snapshot that has its file, whether it was proved or admitted there."""

    def __init__(
        self, edited: EditedFiles, file: OpenFile, reading: Reading, lemma: Lemma, present: str
    ) -> None:
        self._edited, self._file, self._reading = edited, file, reading
        self._lemma, self._present, self._database = lemma, present, edited.warm.database
        stored, name = self._database.last_file(file.module, file.project), lemma.full_name
        self._version = stored.version if stored else ""
        self._old = _last(self._database.definitions(self._version) or (), name)
        texts = (x.text for x in self._database.stored_texts(self._version) if x.name == name)
        self.statement = (self._old and self._old.text) or next((x.statement for x in texts), None)

    def changes(self) -> Iterator[str]:
        old, new = self._old, _last(self._reading.definitions, self._lemma.full_name)
        if old is None or new is None:  # an earlier release stored only the text
            if tokens(self.statement or "")[1:] != tokens(self._present)[1:]:
                yield "Its text differs."
            return
        if _within(old) != _within(new):
            yield "Its type differs."
            return
        known = {(each.name, each.type) for each in old.arity.binders}
        for each in (x for x in new.arity.binders if (x.name, x.type) not in known):
            yield f"It now takes `{each.name or '_'} : {each.type}` from its section."
        changed = Since(self._database).changes(self._edited, self._file, self._reading)
        said = described(mentioning(changed, self._beneath()), without_removals=True)
        yield from said or (f"It now mentions {name}." for name in self._newcomers())

    def _beneath(self) -> set[str]:
        """The names in its statement, and in the project's definitions of those."""
        sources = [read_source(x, str(x)) for x in self._file.sources if x.suffix == ".v"]
        texts: dict[str, str] = {}
        for each in (x for source in (*sources, self._reading.source) for x in outline(source)):
            texts[each.last_name] = texts.get(each.last_name, "") + f" {each.statement}"
        found, pending = set[str](), [self._present]
        while pending:
            new = {word.rpartition(".")[2] for word in tokens(pending.pop())} - found
            found |= new
            pending += [texts[name] for name in new if name in texts]
        return found - {self._lemma.name}

    def _newcomers(self) -> list[str]:
        """A new notation or import can give the same text another meaning."""
        exports = self._database.exports(self._version)
        own = (x for x in exports.globals if x.name == self._lemma.full_name) if exports else ()
        if not (tree := next((each.tree for each in own), "")):
            return []
        with at_lemma(self._edited.warm, self._edited.coq, self._file, self._lemma.line) as here:
            stepper = Stepper(here.session.channel)
            present = stepper.root.focused and tree_of(stepper.goal(stepper.root).conclusion)
        stored = decode(tree.encode(errors="replace"))
        return sorted(_globals(present) - _globals(stored)) if present else []


def _last(definitions: tuple[Definition, ...], name: str) -> Definition | None:
    return next((each for each in reversed(definitions) if each.name == name), None)


def _within(definition: Definition) -> Arity:
    """`Admitted` takes every variable of a section, and a proof only those that it needs."""
    return definition.in_section[1] if definition.in_section else definition.arity


def _globals(tree: Tree) -> set[str]:
    return {str(each.name) for each in tree.subterms() if each.kind is Kind.GLOBAL}
