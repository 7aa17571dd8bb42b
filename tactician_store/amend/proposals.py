"""The edits that may mend an error outside a proof, or supply a name that proofs lack."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tactician_store.amend import advice, classes, commands, requires, retired, tactics
from tactician_store.amend.homes import Homes
from tactician_store.amend.scopes import with_scopes
from tactician_store.amend.successors import successor
from tactician_store.changes.comparing import Changes, Reshaping
from tactician_store.changes.uses import Manner, with_uses
from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Span
from tactician_store.coq.prefixes import STANDARD, neutral, spelled_for, unprefixed
from tactician_store.coq.sentences import line_at
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.mend.vocabulary import RETIRED
from tactician_store.project import OpenFile
from tactician_store.script.layout import Edit
from tactician_store.session.reading import Reading
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import body, command, used_names, with_names
from tactician_store.syntax.tree import Node, decoded, encoded, parse

_OF_A_NAME = (ErrorKind.UNKNOWN_REFERENCE, ErrorKind.UNUSABLE_NAME)
# A wrong guess in these cannot change what anything states.
_ADVISORY = ("Hint", "Ltac", "Tactic", "Arguments", "Opaque", "Transparent", "Check", "Print")
_UNKNOWN = "\0"
_REDEFINES = Shape("Ltac $x:NAME :: =")
_RETIRING = (8, 19)  # the release that removed the old arithmetic
_MOST_NAMES = 20  # of a module that has gone, by which its heir is found
_SHORTEST_NAME = 3  # that is looked for in other files, if a proof lacks it


class Proposal(NamedTuple):
    edits: tuple[Edit, ...]
    change: str = ""  # what the user is told has changed
    # Edits that only show the others to work. The repair of proofs makes them afterwards.
    shown_by: tuple[Edit, ...] = ()
    is_sure: bool = False  # then it need only do no harm
    restores_meaning: bool = False  # which a new Coq or library has changed, and so changes terms


@dataclass(frozen=True)
class Proposer:
    """Proposes edits for one version of a file."""

    reading: Reading
    file: OpenFile
    changes: Changes
    homes: Homes
    past: Callable[[str], list[str]]  # the full names that a name has stood for in stored proofs
    former: Callable[[str], list[str] | None]  # what a module that the project once had defined
    coq: Coq
    is_upgrade: bool

    def for_command(self, span: Span, error: ErrorInfo) -> Iterator[Proposal]:
        text = decoded(span.of(self.reading.source))
        if require := requires.parsed(text, span):
            yield from self._for_require(require)
            yield from self._for_namesakes(require, error)
            return
        if (match := next(_REDEFINES.search(parse(text)), None)) and match.parts[
            "x"
        ].text in RETIRED:
            yield Proposal((requires.removal(self.reading.source, span),))
        if command(text) in ("Import", "Export") and (names := body(text).items()[1:]):
            yield from self._without_retired(span, names)
        yield from self._retiring(unknown(error))
        if self.is_upgrade and (name := unknown(error)) and self._standard_meanings(name):
            yield from self._with_imports(name, span.start, span)  # which spares a longer name
        texts = list(self._rewordings(text, span, error))
        yield from (Proposal((Edit(*span, encoded(x)),)) for x in dict.fromkeys(texts) if x != text)
        if name := unknown(error):
            yield from self._with_imports(name, span.start, span)
            if command(text) == "Hint" and name in (x.last_name for _, x in self.changes.removed):
                yield Proposal((self._without_hint(text, span, name),))

    def for_proofs(self, name: str, start: int) -> Iterator[Proposal]:
        """For a name that a proof lacks. `start` is where its lemma begins."""
        is_gone = name.rpartition(".")[2] in self.changes.renamed
        yield from self._retiring(name)
        is_alias = any(not f".{full}".endswith(f".{name}") for full in self.past(name)[:1])
        if len(name) >= _SHORTEST_NAME and not is_gone and (name in RETIRED or not is_alias):
            yield from self._with_imports(name, start, None)

    def may_be_retired(self, name: str) -> bool:
        """Whether a lost name may be one that the standard library has given up."""
        had = name in self.changes.renamed or self._had(name)
        return not had and (self.is_upgrade or self.coq.release >= _RETIRING)

    def for_tactics(self) -> Iterator[Proposal]:
        found = tactics.updated(self.reading.source, self._reshapings) if self.changes.pairs else ()
        yield from (Proposal((edit,), is_sure=is_sure) for edit, is_sure in found)
        for name in dict.fromkeys(unknown(x.error.info) for x in self.reading.broken.values()):
            if name and (edits := tactics.unnumbered(self.reading.source, name)):
                yield Proposal(edits)

    def for_classes(self) -> Iterator[Proposal]:
        """Since Rocq 9, `:>` makes a field of a class a coercion, where it made it an instance."""
        source = self.reading.source
        if self.is_upgrade and self.coq.is_rocq and (edits := classes.as_instances(source)):
            is_ported = any(map(classes.has_instance_fields, self.homes.own.values()))
            yield from () if is_ported else [Proposal(edits, is_sure=True)]

    def _retiring(self, name: str | None) -> Iterator[Proposal]:
        if name in RETIRED and self.is_upgrade:
            edits = tactics.replaced(self.reading.source, name, RETIRED[name][0])
            yield from [Proposal(edits, is_sure=True)] if edits else ()

    def _for_require(self, require: requires.Require) -> Iterator[Proposal]:
        source = self.reading.source
        missing = set(map(neutral, self.file.missing))
        for name in (x for x in require.names if neutral(require.full(x)) in missing):
            last, full = name.text.rpartition(".")[2], require.full(name)
            if (root := full.partition(".")[0]) in STANDARD and last not in retired.MODULES:
                written, now = require.prefix or name, spelled_for(root, rocq=self.coq.is_rocq)
                yield Proposal((require.edit(written.replaced(now + written.text[len(root) :])),))
            names = self.former(full)
            heirs = Counter(
                x for each in (names or [])[:_MOST_NAMES] for x in self.homes.in_project(each)
            )
            namesakes = self.homes.namesakes(last, in_library=root in STANDARD)
            for module in dict.fromkeys([*namesakes, *(x for x, _ in heirs.most_common(1))]):
                for spelled in requires.respellings(require, name, module):
                    edit = requires.replacing(source, require, name, [spelled])
                    yield Proposal((edit,), f"The module `{full}` became `{module}`.")
            if last in retired.MODULES:
                yield Proposal((requires.replacing(source, require, name, retired.MODULES[last]),))
            elif names is not None:  # whatever else the file needs of it is looked for next
                edit = requires.replacing(source, require, name, [])
                yield Proposal((edit,), f"The module `{full}` went.")

    def _for_namesakes(self, require: requires.Require, error: ErrorInfo) -> Iterator[Proposal]:
        """Before Coq 8.15, a name that fits several files chose one. `Init` is loaded anyway."""
        for name in (x for x in require.names if "." not in x.text and error.mentions(x.text)):
            own, standard = (self.homes.namesakes(name.text, in_library=x) for x in (False, True))
            modules = [*own, *sorted(standard, key=lambda x: ".Init." in x)]
            for module in modules if modules[1:] else ():
                written = unprefixed(module) if module in standard else module
                spelled = requires.respellings(require, name, module) if require.prefix else []
                yield Proposal((require.edit(name.replaced([*spelled, written][0])),))

    def _without_retired(self, span: Span, names: Sequence[Node]) -> Iterator[Proposal]:
        """For an `Import` of a removed module, whose successor a `Require` has brought."""
        for name in (x for x in names if x.text.rpartition(".")[2] in retired.MODULES):
            heirs = " ".join(retired.MODULES[name.text.rpartition(".")[2]])
            yield Proposal((Edit(*span, encoded(name.replaced(heirs))),))

    def _rewordings(self, text: str, span: Span, error: ErrorInfo) -> Iterator[str]:
        is_advisory = command(text) in _ADVISORY
        if name := unknown(error):
            path, dot, last = name.rpartition(".")
            if last in self.changes.renamed:
                yield with_names(text, {name: path + dot + self.changes.renamed[last]})
                yield with_names(text, {name: self.changes.renamed[last]})
            for pair in (x for x in self.changes.pairs if x.old.definition.last_name == last):
                yield with_names(text, {name: pair.new.definition.name})
            yield from (tactics.with_tactic(text, name, x) for x in RETIRED.get(name, ()))
            if self.may_be_retired(name) and (known := successor(name)):  # a tactic has its name
                yield from known.in_place(text, name)
            for parts in (full.split(".") for full in self._standard_meanings(name)):
                yield from (with_names(text, {name: ".".join(parts[-n:])}) for n in (1, 2, 3))
        yield from advice.rewordings(text, error) if advice.is_warning(error) else ()
        yield from commands.modernised(text)
        if self.is_upgrade and command(text) in ("Module", "Include"):
            yield from self._with_earlier_modules(text, error)
        if error.kind == ErrorKind.OTHER and error.span:
            before = decoded(self.reading.source[span.start : error.span[0]])
            yield from with_scopes(text, len(before), error)
        # No new argument is guessed for a statement or a definition.
        filler = "_" if is_advisory else _UNKNOWN
        new = with_uses(text, self._reshapings(span), Manner(lambda *_: filler))
        yield from [new] if _UNKNOWN not in new else ()

    def _with_earlier_modules(self, text: str, error: ErrorInfo) -> Iterator[str]:
        """A later file of a library may add a module such as `Z`, which hides another."""
        loaded = [each.module for each in self.file.required_files]
        for name in (x for x in used_names(body(text).split(":=")[-1]) if error.mentions(x.text)):
            for module in self.homes.with_inner_module(name.text, loaded)[:-1]:
                yield name.prefixed(f"{module.rpartition('.')[2]}.")

    def _with_imports(self, name: str, before: int, span: Span | None) -> Iterator[Proposal]:
        """A removed tactic's successor may need its own import."""
        source, successor = self.reading.source, RETIRED.get(name, (name,))[0]
        uses = tactics.replaced(self.reading.source, name, successor) if successor != name else ()
        made = uses if self.is_upgrade else tuple(x for x in uses if span and x[:2] == span)
        modules = self.homes.in_project(successor)
        # The library's namesake of what the project has lost is another thing.
        had = self._had(name)
        was_known = bool(self._standard_meanings(name)) or successor in retired.TACTIC_HOMES
        if not had and (self.is_upgrade or was_known):
            modules += self.homes.in_library(successor)
        loaded = [each.module for each in self.file.required_files]
        for module in modules:
            said = f"`{name}` moved to {module}." if had else ""
            for edit in requires.additions(source, module, before, loaded):
                yield Proposal((edit, *made), said, tuple(x for x in uses if x not in made))

    def _had(self, name: str) -> bool:
        return any(own.last_name == name for _, own in self.changes.removed)

    def _standard_meanings(self, name: str) -> list[str]:
        """What it has mostly stood for, if that is in the standard library."""
        return [full for full in self.past(name)[:1] if full.partition(".")[0] in STANDARD]

    def _without_hint(self, text: str, span: Span, name: str) -> Edit:
        words, own = [x.text for x in body(text).split(":")[0].children], body(text).find(name)
        if own and words[words.index("Hint") + 3 :]:  # it names another too
            return Edit(*span, encoded(own.removed()))
        return requires.removal(self.reading.source, span)

    def _reshapings(self, span: Span) -> list[Reshaping]:
        return self.changes.reshapings(self.file.module, line_at(self.reading.source, span.start))


def unknown(error: ErrorInfo) -> str | None:
    return error.name if error.kind in _OF_A_NAME else None
