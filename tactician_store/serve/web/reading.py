"""A stored proof as the page shows it: its source, cut at the sentences that have goals."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from tactician_store import ShownLemma, Store, StoredProof, StoredStep, TacticianStoreError
from tactician_store.candidates.wording import last_name
from tactician_store.reporting import overheard
from tactician_store.syntax.sentences import pieces

_SELECTOR = re.compile(r"^(?:all|par|!|[\d,-]+|\[[^\]]*\]):")


class Address(NamedTuple):
    """A proof. Its lemma's `name` tells it from others on its line."""

    project: str
    file: str
    line: int
    snapshot: int | None
    name: str | None


def reading(store: Store, address: Address, offset: int) -> Any:
    """A lemma that has no recorded tactics has no steps. `offset` is that of its users."""
    project, file, line, snapshot, name = address
    module = next((x.module for x in store.files(project, snapshot=snapshot) if x.file == file), "")
    try:
        proof = store.proof(project, file, line, snapshot=snapshot, name=name)
    except TacticianStoreError:
        if not (name and (shown := _shown(store, address, last_name(name), line, offset))):
            raise
        proof = StoredProof(project, snapshot or 0, file, line, name, (), shown.statement)
    else:
        shown = _shown(store, address, f"{module}.{proof.lemma}", proof.line, offset)
    return vars(proof) | {"pieces": list(cut(proof)), "shown": shown}


def _shown(store: Store, address: Address, name: str, line: int, offset: int) -> ShownLemma | None:
    with suppress(TacticianStoreError), overheard():  # it has no name, or is no longer there
        for shown in store.show(name, projects=[address.project], offset=offset):
            if (shown.file, shown.line) == (address.file, line):
                return shown
    return None


def cut(proof: StoredProof) -> Iterator[dict[str, Any]]:
    """Texts that make up the source, each with the steps that it ran."""
    if proof.source is None:
        for position, step in enumerate(proof.steps):
            yield {"text": f"{step.tactic}.", "steps": [position]}
            yield {"text": "\n", "steps": []}
        return
    source, done = proof.source.replace("\r\n", "\n").encode(errors="replace"), 0
    starts = list(_starts(source, proof.line, proof.steps))
    ends = [step for _, _, step in starts[1:]] + [len(proof.steps)]
    for (start, stop, first), end in zip(starts, ends, strict=False):
        yield {"text": source[done:start].decode(), "steps": []}
        yield {"text": source[start : (done := stop)].decode(), "steps": list(range(first, end))}
    yield {"text": source[done:].decode(), "steps": []}


def _starts(
    source: bytes, line: int, steps: Sequence[StoredStep]
) -> Iterator[tuple[int, int, int]]:
    """For each sentence that ran a step, its span and the first of its steps."""
    tactics, position, counted, before = [_bare(step.tactic) for step in steps], 0, 0, ""
    for kind, start, stop in pieces(source):
        if kind != "sentence":
            continue
        line, counted = line + source.count(b"\n", counted, start), start
        last = line + source.count(b"\n", start, stop)
        text = _SELECTOR.sub("", _bare(source[start:stop].decode()))
        stop_at = next(
            (at for at in range(position, len(steps)) if steps[at].line > last), len(steps)
        )
        inside = [
            at for at in range(position, stop_at) if steps[at].line >= line and tactics[at] in text
        ]
        fitting = [at for at in inside if text.lstrip("(").startswith(tactics[at])] or inside
        if fitting:
            # In `split; auto. auto.` the first steps that fit are those of the sentence before.
            is_repeated = before.partition(";")[2].count(tactics[fitting[0]]) > 0
            first = fitting[-1 if is_repeated and steps[position - 1].line == line else 0]
            position, before = first + 1, text
            yield start, stop, first


def _bare(text: str) -> str:
    return re.sub(r"\(\*.*?\*\)|\s", "", text, flags=re.DOTALL)
