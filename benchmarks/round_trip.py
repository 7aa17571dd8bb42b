"""Parse whole libraries, print each tree, and compare the bytes.

    python benchmarks/round_trip.py [FOLDER...]

With no folder it reads the installed standard library, std++ and MathComp's ssreflect. Each file is
parsed whole, and each sentence of each proof alone. Proofs are found by the benchmarks' own reader,
which must also agree on where sentences are.
"""

import argparse
import time
from collections import Counter
from pathlib import Path

from coq_text import coq_root, lemmas, sentences

from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.tree import decoded, encoded, parse, parse_sentences

LIBRARIES = ("theories", "user-contrib/stdpp", "user-contrib/mathcomp/ssreflect")


def counted(file: Path) -> Counter[str]:
    source = file.read_bytes()
    text, tree = decoded(source), parse_sentences(source)
    proofs = [text[lemma.body] for lemma in lemmas(text)]
    tactics = [proof[span] for proof in proofs for span in sentences(proof)]
    ends = [each.stop for each in tree.children if each.kind is Kind.SENTENCE]
    faults = encoded(tree.printed()) != source or ends != [span.stop for span in sentences(text)]
    wrong = faults + sum(parse(each).printed() != each for each in tactics)
    if wrong:
        print(f"{file} differs")
    return Counter(
        files=1, bytes=len(source), proofs=len(proofs), sentences=len(tactics), differences=wrong
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    has_failed = False
    for folder in parser.parse_args().folders or [coq_root() / each for each in LIBRARIES]:
        total, start = Counter[str](), time.process_time()
        for file in sorted(folder.rglob("*.v")):
            total.update(counted(file))
        figures = ", ".join(f"{count:,} {what}" for what, count in total.items())
        print(f"{folder}: {figures or 'no .v files'}, {time.process_time() - start:.1f} s")
        has_failed |= not total or total["differences"] > 0
    raise SystemExit(has_failed)


if __name__ == "__main__":
    main()
