"""Seeded changes that break a project's long proofs, and nothing outside its proofs."""

from __future__ import annotations

import re
import subprocess
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random

import subjects
from coq_text import coqtop, sentences
from subjects import NAME, Proof, Texts

Places = dict[tuple[str, str], int]  # how many are damaged, by each target's file and name
Edit = tuple[str, slice, str]  # file, place, new text

_PREMISES = ("True", "(0 < 1)%nat", "(forall n : nat, (n <= S n)%nat)", "(1 + 1 = 2)%nat")
_COMPLEX = re.compile(r"\b(forall|exists2?|fun|let|match|if)\b")
_INDUCTIVE = re.compile(r"Inductive\s+([\w']+)[^=]*Prop\s*:=", re.DOTALL)


@dataclass
class Subject:
    folder: Path  # built
    texts: Texts
    variables: Mapping[tuple[str, int], tuple[str, ...]]  # that each lemma takes, by file and line
    chance: Random
    count: int  # of long proofs to break

    @cached_property
    def proofs(self) -> list[Proof]:
        return list(subjects.proofs(self.texts))

    def long_proofs(self) -> list[Proof]:
        found = [each for each in self.proofs if each.is_long]
        return self.chance.sample(found, len(found))

    def is_only_in_proofs(self, proof: Proof) -> bool:
        """Whether a lemma is opaque, and only opaque proofs name it."""
        return proof.lemma.ending == "Qed" and self._outside_proofs[proof.lemma.name] == 1

    @cached_property
    def _outside_proofs(self) -> Counter[str]:
        def names(texts: Iterable[str]) -> Counter[str]:
            return Counter(x.rpartition(".")[2] for text in texts for x in NAME.findall(text))

        opaque = (each.text for each in self.proofs if each.lemma.ending == "Qed")
        return names(self.texts.values()) - names(opaque)

    def used_lemmas(self) -> list[Proof]:
        """Those that long proofs name, and nothing but opaque proofs does."""
        used = {x for each in self.proofs if each.is_long for x in NAME.findall(each.text)}
        found = [x for x in self.proofs if x.lemma.name in used and self.is_only_in_proofs(x)]
        return self.chance.sample(found, len(found))

    def users(self, names: Iterable[str]) -> Places:
        names = set(names)
        counts = {
            (p.file, p.lemma.name): sum(
                bool(names & {*NAME.findall(x)}) for x in p.text.split("\n")
            )
            for p in self.proofs
            if p.is_long
        }
        return {key: count for key, count in counts.items() if count}

    def enough(self, names: Iterable[str], count: int) -> list[str]:
        """The first names that so many long proofs use.

        No name is used by over half of those, and no proof uses over two of the names.
        """
        chosen: list[str] = []
        hits = Counter[tuple[str, str]]()
        for name in names:
            users = self.users([name]) if len(hits) < count else {}
            if 0 < len(users) <= max(count // 2, 2) and all(hits[each] < 2 for each in users):
                chosen.append(name)
                hits.update(list(users))
        return chosen

    def edited(self, edits: Iterable[Edit]) -> Texts:
        texts = dict(self.texts)
        for file, place, new in sorted(edits, key=lambda edit: -edit[1].start):
            texts[file] = texts[file][: place.start] + new + texts[file][place.stop :]
        return texts


def renamed(subject: Subject) -> tuple[Texts, Places]:
    """Lemmas and definitions get other names. Every third lemma outside sections moves instead."""
    declared = subjects.declared(subject.texts)
    lemmas = {x.lemma.name: x for x in subject.used_lemmas() if x.lemma.name in declared}
    definitions = [x for x, word in declared.items() if word in ("Definition", "Fixpoint")]
    definitions = [
        x for x in subject.chance.sample(definitions, len(definitions)) if subject.users([x])
    ]
    chosen = subject.enough(lemmas, subject.count * 2 // 3)
    edits, moved = list[Edit](), set[str]()
    for name in chosen[::3]:
        proof, text = lemmas[name], subject.texts[lemmas[name].file]
        start, stop = proof.lemma.statement.start, text.index(".", proof.lemma.body.stop) + 1
        opened = len(re.findall(r"^\s*(?:Section|Module)\s", text[:start], re.MULTILINE))
        if opened == len(re.findall(r"^\s*End\s", text[:start], re.MULTILINE)):
            module = f"Moved{len(moved)}"
            edits += [(proof.file, slice(start, start), f"Module {module}. ")]
            edits += [(proof.file, slice(stop, stop), f" End {module}.")]
            moved.add(name)
    chosen += subject.enough(definitions, subject.count // 3)
    names = {name: subjects.scrambled(name) for name in chosen if name not in moved}
    texts = subject.edited(edits)
    for file, text in texts.items():
        kept = [p.lemma.body for p in subjects.proofs({file: text}) if p.lemma.ending == "Qed"]
        parts, done = [], 0
        for body in kept:
            parts += [subjects.renamed(text[done : body.start], names), text[body]]
            done = body.stop
        texts[file] = "".join(parts) + subjects.renamed(text[done:], names)
    return texts, subject.users(chosen)


def shifted(subject: Subject) -> tuple[Texts, Places]:
    """A lemma gains a hypothesis that takes the name H, so that each later one gets the next."""
    edits, chosen = [], list[Proof]()
    for proof in filter(subject.is_only_in_proofs, subject.long_proofs()):
        first = re.search(r"\bH\d*\b", proof.text)
        clause = re.split(r"[.;]", proof.text[: first.start()])[-1] if first else "intros"
        is_tangled = any(
            a.lemma.name in NAME.findall(b.text)
            for x in chosen
            for a, b in ((x, proof), (proof, x))
        )
        if re.search(r"\b(intros?|as|assert|move|have)\b|=>", clause) or is_tangled:
            continue
        text = subject.texts[proof.file][place := proof.lemma.statement]
        parts = _Statement.of(text)
        if parts and re.match(r"\s*intros\s*[.;]", proof.text):
            new = parts.text(["True", *parts.premises], parts.conclusion)
        else:
            new = re.sub(
                rf"(?<=\s){re.escape(proof.lemma.name)}", r"\g<0> (H : True)", text, count=1
            )
        if len(chosen) < subject.count:
            edits.append((proof.file, place, new))
            chosen.append(proof)
    return subject.edited(edits), {(each.file, each.lemma.name): 1 for each in chosen}


def lost(subject: Subject) -> tuple[Texts, Places]:
    """One sentence of a proof goes, or one of its words loses a letter."""
    edits, chosen = [], subject.long_proofs()[: subject.count]
    for number, proof in enumerate(chosen):
        place = subject.chance.choice(list(sentences(proof.text)))
        sentence, new = proof.text[place], ""
        words = [word for word in NAME.finditer(sentence) if len(word[0]) > 3]
        if number % 2 and words:
            at = subject.chance.randrange(
                (word := subject.chance.choice(words)).start() + 1, word.end()
            )
            new = sentence[:at] + sentence[at + 1 :]
        start = proof.lemma.body.start
        edits.append((proof.file, slice(start + place.start, start + place.stop), new))
    return subject.edited(edits), {(each.file, each.lemma.name): 1 for each in chosen}


def swapped(subject: Subject) -> tuple[Texts, Places]:
    """A lemma's equation is turned round, or two of its premises or variables change places."""

    def change(parts: _Statement) -> str | None:
        options, sides = [], _split(parts.conclusion, r"(?<=\s)=(?=\s)")
        if len(sides) == 2 and not _split(parts.conclusion, r"/\\|\\/|<->|~|:>")[1:]:
            options += [parts.text(parts.premises, f"{sides[1]} = {sides[0]}")] * 2
        if len(set(parts.premises)) > 1:
            at, new = subject.chance.randrange(len(parts.premises) - 1), list(parts.premises)
            new[at : at + 2] = new[at + 1], new[at]
            options.append(parts.text(new, parts.conclusion))
        if pair := re.search(r"(?:forall\s+\(?|\()([\w']+)\s+([\w']+)(?=[\w' ]*[:,])", parts.head):
            head = f"{parts.head[: pair.start(1)]}{pair[2]} {pair[1]}{parts.head[pair.end(2) :]}"
            options.append(_Statement(head, [], "").text(parts.premises, parts.conclusion))
        return subject.chance.choice(options) if options else None

    return _restated(subject, change, subject.count * 2)


def widened(subject: Subject) -> tuple[Texts, Places]:
    """A lemma gains a premise that is easy to prove, or a predicate an absurd or a twin case."""

    def change(parts: _Statement) -> str:
        premises = list(parts.premises)
        premises.insert(subject.chance.randint(0, len(premises)), subject.chance.choice(_PREMISES))
        return parts.text(premises, parts.conclusion)

    texts, places = _restated(subject, change, subject.count * 2 // 3)
    found = [(f, p) for f, t in texts.items() for p in sentences(t) if _INDUCTIVE.match(t[p])]
    found = [(f, p) for f, p in found if not re.search(r"\b(with|where|of)\b", texts[f][p])]
    edits = []
    for file, place in subject.chance.sample(found, min(len(found), max(subject.count // 6, 1))):
        head, _, rest = texts[file][place][:-1].partition(":=")
        cases = [each for each in _split(rest, r"(?<=\s)\|(?=\s)") if each]
        if len(parts := _split(subject.chance.choice(cases), r":(?![:=>])")) > 1:
            name, kind = parts[0].split(maxsplit=1), " : ".join(parts[1:])
            absurd = "False -> " * subject.chance.randrange(2)
            new = f"{' '.join([name[0] + '_again', *name[1:]])} : {absurd}{kind}"
            cases.insert(subject.chance.choice([len(cases)] * 2 + [len(cases) // 2]), new)
            edits.append((file, place, f"{head}:=\n| " + "\n| ".join(cases) + "."))
    everything = {(each.file, each.lemma.name): 1 for each in subject.proofs if each.is_long}
    subject = Subject(subject.folder, texts, {}, subject.chance, 0)
    return subject.edited(edits), everything | places


def _restated(
    subject: Subject, change: Callable[[_Statement], str | None], count: int
) -> tuple[Texts, Places]:
    """Each changed lemma is admitted, with the section variables that it had."""
    changes = {}
    for proof in subject.used_lemmas():
        place = proof.lemma.statement
        if (parts := _Statement.of(subject.texts[proof.file][place])) and (new := change(parts)):
            changes[proof.lemma.name] = proof, place, new
    chosen = subject.enough(changes, count)
    chosen = list(_well_formed(subject, {name: changes[name] for name in chosen}))
    edits = []
    for proof, place, new in map(changes.__getitem__, chosen):
        stop = subject.texts[proof.file].index(".", proof.lemma.body.stop) + 1
        using = " ".join(subject.variables.get((proof.file, proof.lemma.line), ())) or "Type"
        edits.append(
            (proof.file, slice(place.start, stop), f"{new}\nProof using {using}. Admitted.")
        )
    return subject.edited(edits), subject.users(chosen)


def _well_formed(
    subject: Subject, changes: Mapping[str, tuple[Proof, slice, str]]
) -> Iterator[str]:
    """Those whose new statements Coq accepts."""
    trials = [
        (proof.file, slice(place.start, place.start), f'{new}\nidtac "fits {name} ". Abort.\n')
        for name, (proof, place, new) in changes.items()
    ]
    texts, flags = subject.edited(trials), subjects.mounts(subject.texts)
    for file in dict.fromkeys(file for file, _, _ in trials):
        said = subprocess.run(
            [*coqtop(), "-q", "-w", "-all", *flags, "-topfile", file],
            input=texts[file].encode(errors="surrogateescape"),
            cwd=subject.folder,
            capture_output=True,
            check=False,
        )
        yield from re.findall(r"fits (\S+) ", said.stdout.decode(errors="replace"))


@dataclass
class _Statement:
    head: str  # through its colon, or the comma of its first `forall`
    premises: list[str]
    conclusion: str

    @classmethod
    def of(cls, text: str) -> _Statement | None:
        body = ":".join(_split(text[:-1], r":(?![:=>])", strip=False)[1:])
        if body.lstrip().startswith("forall"):
            body = ",".join(_split(body, ",", strip=False)[1:])
        *premises, conclusion = parts = _split(body, r"(?<![<:|])->")
        if not conclusion or "(*" in text or any(_split(x, _COMPLEX.pattern)[1:] for x in parts):
            return None
        return cls(text[: -1 - len(body)], premises, conclusion)

    def text(self, premises: list[str], conclusion: str) -> str:
        return f"{self.head} {' -> '.join([*premises, conclusion])}."


def _split(text: str, separator: str, *, strip: bool = True) -> list[str]:
    """At a pattern, outside all brackets."""
    parts, depth, start = [], 0, 0
    for mark in re.finditer(rf"[()\[\]{{}}]|{separator}", text):
        depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        if not depth and mark[0] not in (")", "]", "}"):
            parts.append(text[start : mark.start()])
            start = mark.end()
    return [part.strip() if strip else part for part in (*parts, text[start:])]


KINDS = {each.__name__: each for each in (renamed, shifted, lost, swapped, widened)}
