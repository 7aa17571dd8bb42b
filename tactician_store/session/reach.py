"""Which later sentences may rest on a lemma, as far as their words tell.

It errs toward too many. It only narrows down what Coq is then asked about.
"""

import re
from bisect import bisect_left

from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.sentences import sentences

_WORD = re.compile(rb"[\w'\x80-\xff]+")
_ASCII_WORD = re.compile(rb"[\w']+")  # what is not ASCII may be a letter or a symbol
_ATTRIBUTES = rb"(?:#\[[^\]]*\]\s*|(?:Local|Global|Polymorphic|Monomorphic|Program|Time)\s+)*+"
_DECLARES = re.compile(
    _ATTRIBUTES + rb"(?:Lemma|Theorem|Corollary|Proposition|Fact|Remark|Property|Example"
    rb"|Definition|Let|Fixpoint|CoFixpoint|Goal)\s+([\w'\x80-\xff]*)"
)
_ONLY_USES = re.compile(
    _ATTRIBUTES + rb"(?:[^A-Z#]|(?:Proof|Qed|Defined|Check|Print|About|Eval|Compute|Search|Locate"
    rb"|Fail|Arguments|Opaque|Transparent|Extraction|End)\b)"
)
_MATCHES_MODULES = re.compile(_ATTRIBUTES + rb"(?:Module|Include|End)\b")
_DEFINES = re.compile(_ATTRIBUTES + rb"(?:Definition|Let)\s.*:=", re.DOTALL)
_OPENS = re.compile(rb"(?:Section|Module)\s(?:(?!:=).)*", re.DOTALL)
_IS_LOCAL = re.compile(rb"Local\b|#\[[^\]]*\blocal\b")


class Reach:
    """Starts with the lemma's own file. `follow` takes it through files that depend on that."""

    def __init__(self, lemma: Lemma, source: bytes, *, by_type: bool = False) -> None:
        """With `by_type`, only the lemma's type matters, which none passes on past its sections."""
        self._passed_on = _sections_end(source, lemma.last.stop) if by_type else None
        self._names = {name.encode() for name in lemma.names}
        self._modules = set(lemma.path.encode().split(b".")) - {b""}
        # An instance, a hint or a notation is used without being named.
        self._is_unnamed = self._is_exported = not _DECLARES.match(source, lemma.statement)
        self._found: dict[object, list[int]] = {None: self._follow(source, lemma.last.stop)}

    def follow(self, file: object, source: bytes) -> bool:
        """Whether a file, taken after those that it requires, may rest on the lemma."""
        self._is_unnamed = self._is_exported
        self._passed_on = self._passed_on and -1
        self._found[file] = self._follow(source, 0)
        return bool(self._found[file])

    def touches(self, span: Span, file: object = None) -> bool:
        """Whether a sentence that starts in a span may. By default, in the lemma's own file."""
        found = self._found.get(file, [])
        at = bisect_left(found, span.start)
        return at < len(found) and found[at] < span.stop

    def _follow(self, source: bytes, position: int) -> list[int]:
        found, current = [], b""
        for start, stop in sentences(source, position):
            if declared := _DECLARES.match(source, start):
                current = declared[1]
            words = {*_WORD.findall(source, start, stop), *_ASCII_WORD.findall(source, start, stop)}
            is_matched = _MATCHES_MODULES.match(source, start) and words & self._modules
            if not (words & self._names or is_matched or self._is_unnamed):
                continue
            found.append(start)
            if declared or _ONLY_USES.match(source, start):
                if (
                    self._passed_on is None
                    or start < self._passed_on
                    or _is_alias(source, start, stop)
                ):
                    self._names.add(current)
            elif words & self._names:
                self._is_unnamed = True
                self._is_exported |= not _IS_LOCAL.match(source, start)
        return found


def _is_alias(source: bytes, start: int, stop: int) -> bool:
    """Whether a sentence may give a term a name, and so take its type from that term."""
    return bool(_DEFINES.match(source, start, stop))


def _sections_end(source: bytes, position: int) -> int:
    """Where the last `End` stands that closes what is open at a byte."""
    depth, lowest, found = 0, 0, position
    for start, stop in sentences(source, position):
        depth += bool(_OPENS.fullmatch(source, start, stop)) - source.startswith(b"End", start)
        if depth < lowest:
            lowest, found = depth, start
    return found if lowest else len(source)
