"""What the store knows of a proof that is being mended: its old text, and each old goal."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cached_property

from tactician_store.coq.names import Names
from tactician_store.memory.exemplar import Exemplar
from tactician_store.mend.draft import TACTIC, Draft, OriginalText, of_stored, spliced
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.surroundings import Surroundings
from tactician_store.replay.translation import Translation


class ProofHistory:
    """The last stored version of a proof, matched sentence by sentence with a draft."""

    def __init__(self, exemplar: Exemplar, surroundings: Surroundings, lookup: Names) -> None:
        self.exemplar, self.surroundings, self.comparer = exemplar, surroundings, Comparer()
        self.translation = Translation(exemplar, surroundings, lookup)

    @cached_property
    def original(self) -> OriginalText | None:
        """The stored text, if the store has it."""
        if (stored := self.surroundings.text(self.exemplar)) is None:
            return None
        original, lines = of_stored(stored.text.source)
        first = stored.line + stored.text.statement.count("\n") + lines
        starts = [first + original.text.count(b"\n", 0, span.start) for span in original.spans]
        # A proof above in the file may have moved since its text was stored.
        is_placed = all(line >= first for line in self.exemplar.column("line")[:1])
        return original._replace(
            draft=self._with_steps(original.draft, starts if is_placed else [])
        )

    def annotated(self, draft: Draft) -> Draft:
        """The draft, with the step that each sentence began with, or that stood in its place."""
        if self.original is None:
            return self._with_steps(draft, [])
        old, found = self.original.draft, list(draft)
        for _, i, j, k, m in self._changes(draft):
            for at in range(i, j) if j - i == m - k else ():
                found[at] = draft[at]._replace(step=old[k + at - i].step)
        return tuple(found)

    def restorations(self, draft: Draft, failure: int) -> Iterator[Draft]:
        """Drafts with the old text back at one place before a failure, nearest first; then all."""
        old = self.original.draft if self.original else ()
        changes = [each[1:] for each in self._changes(draft) if each[0] != "equal" and old]

        def restored(draft: Draft, i: int, j: int, k: int, m: int) -> Draft:
            origins = [x.origin for x in draft[i:j]] if j - i == m - k else [None] * (m - k)
            new = (x._replace(origin=at) for x, at in zip(old[k:m], origins, strict=True))
            return spliced(draft, i, j, *new)

        for i, j, k, m in reversed(changes):
            if i <= failure:
                if j - i == m - k > 1 and failure < j:
                    yield restored(
                        draft, failure, failure + 1, k + failure - i, k + failure - i + 1
                    )
                yield restored(draft, i, j, k, m)
        if changes[1:]:
            for change in reversed(changes):
                draft = restored(draft, *change)
            yield draft

    def _changes(self, draft: Draft) -> list[tuple[str, int, int, int, int]]:
        old = self.original.draft if self.original else ()
        ours, theirs = ([each.plain for each in side] for side in (draft, old))
        return list(SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes())

    def _with_steps(self, draft: Draft, lines: list[int]) -> Draft:
        """A sentence begins with the last step before the next one's that its text starts with."""
        exemplar, found, stop = self.exemplar, list(draft), len(self.exemplar.rows)
        texts, step_lines = [each.text for each in exemplar.tactics], exemplar.column("line")
        for at in reversed(range(len(draft))):
            if draft[at].role != TACTIC:
                continue
            text = draft[at].plain
            head = text.partition(":")[2] if text[0].isdigit() or text.startswith("all") else ""
            starts = text.lstrip("( "), head.lstrip("( "), text
            for step in reversed(range(stop)):
                if lines and step_lines[step] != lines[at]:
                    continue
                if any(each.startswith(texts[step]) for each in starts):
                    stop = self._first_of_run(step, texts, text)
                    found[at] = draft[at]._replace(step=stop)
                    break
        return tuple(found)

    def _first_of_run(self, step: int, texts: list[str], sentence: str) -> int:
        """A sentence may repeat its own first tactic, as `split; split` does."""
        repeats, above = sentence.count(texts[step]) - 1, self.exemplar.parents[step]
        while repeats and above >= 0 and texts[above] in sentence:
            if texts[above] == texts[step]:
                step, repeats = above, repeats - 1
            above = self.exemplar.parents[above]
        return step
