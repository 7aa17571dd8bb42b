"""Scripts as agents send them."""

import random

import pytest

from tactician_store.interact.scripts import SentScript

PIECES = (
    "auto.",
    "-",
    "+",
    "--",
    "{",
    "}",
    "2: {",
    'idtac "a. b".',
    "(* c. *)",
    "apply Nat.le_0_l.",
)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Proof. split. - auto. - easy. Qed.", ["split.", "- auto.", "- easy."]),
        ("a. - b. + c. d. + e. - f", ["a.", "- b.", "  + c.", "    d.", "  + e.", "- f."]),
        ("assert P. { a. - b. } c.", ["assert P.", "{ a.", "  - b. }", "c."]),
        ("\ufeff    a. (* why *)\r\n    - b. c.\r\n", ["a. (* why *)", "- b. c."]),
        ("auto (* done *)", ["auto (* done *)."]),
        ("auto. (* left open", ["auto. (* left open"]),
        ("(* nothing *)", []),
    ],
)
def test_its_lines(text, lines):
    assert SentScript(text).lines() == lines


@pytest.mark.parametrize("seed", range(50))
def test_laying_it_out_keeps_its_sentences(seed):
    chance = random.Random(seed)
    parts = chance.choices(PIECES, k=chance.randrange(12))
    script = SentScript(chance.choice([" ", "\n  "]).join(parts))
    assert script.sentences == [each for each in parts if not each.startswith("(*")]
    assert SentScript("\n".join(script.lines())).sentences == script.sentences
