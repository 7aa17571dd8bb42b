"""Which lemmas of a file a target wants, and where in its text they can be."""

from tactician_store.coq.lemma import Lemma
from tactician_store.coq.sentences import first_statement, last_mention, line_at, sentences
from tactician_store.settings import Target


def is_whole_file(target: Target) -> bool:
    return target.line is None and target.name is None


def is_named_by(target: Target, lemma: Lemma, source: bytes) -> bool:
    """Whether a lemma has the target's name and covers its line, if it has those."""
    if target.name is not None and not lemma.is_called(target.name):
        return False
    return target.line is None or lemma.line <= target.line <= line_at(source, lemma.last.stop)


def first_chance(target: Target, source: bytes) -> int:
    """A byte by which no lemma that a target wants has ended."""
    if target.line is not None:
        return _after_line(source, max(target.line - 1, 0))
    if target.name is None:
        return max(source.find(b"Admitted"), 0)
    return first_statement(source, target.name)


def last_chance(target: Target, source: bytes) -> int:
    """A byte past which no lemma that a target wants can start."""
    if target.line is not None:
        return _after_line(source, target.line)
    return last_mention(source, "Admitted") if target.name is None else len(source)


def nested(lemma: Lemma, source: bytes) -> list[int]:
    """Where the lemmas that are nested in a proof start. Each is a command of several sentences."""
    return [at for at, stop in lemma.commands if len(list(sentences(source[at:stop]))) > 1]


def _after_line(source: bytes, line: int) -> int:
    return sum(len(each) + 1 for each in source.split(b"\n")[:line])
