"""Seeded properties of the text that repair and replay work on."""

from random import Random

import pytest

from tactician_store.mend.draft import BULLET, HOLE, Sentence, of_stored, spliced
from tactician_store.mend.rendering import edits
from tactician_store.records import Goal, Term
from tactician_store.replay.declarations import listing_of, renamings
from tactician_store.replay.likeness import Comparer
from tactician_store.script.layout import apply
from tactician_store.syntax.sentences import pieces

SENTENCES = (
    "auto.",
    "-",
    "+",
    "{",
    "}",
    "apply (f x).",
    "rewrite a,\n  b.",
    'idtac "a. b".',
    "(simpl in *).",
)
GAPS = (" ", "\n", "\n  ", "\n\n\t", " (* one. *) ", " (* two (* deep *) *)\n  ", "  \n")


def parsed(text):
    found = [
        (kind, " ".join(text[start:stop].decode().split())) for kind, start, stop in pieces(text)
    ]
    comments = [each for kind, each in found if kind == "comment"]
    return [each for kind, each in found if kind != "comment"], comments


@pytest.mark.parametrize("seed", range(200))
def test_a_draft_is_written_as_it_is_and_no_comment_is_lost(seed):
    chance, eol = Random(seed), ("\n", "\r\n")[seed % 2]
    parts = [chance.choice(GAPS) + chance.choice(SENTENCES) for _ in range(chance.randint(1, 12))]
    original, _ = of_stored(f"Proof.{''.join(parts)}{chance.choice(GAPS)}Qed.".replace("\n", eol))
    draft = original.draft
    assert edits(original, draft, eol.encode()) == []
    for _ in range(chance.randint(1, 4)):
        start = chance.randint(0, len(draft))
        new = [
            Sentence("easy."),
            Sentence("*", BULLET),
            Sentence("a.\nb."),
            Sentence("admit.", HOLE),
        ]
        draft = spliced(
            draft, start, start + chance.randint(0, 3), *chance.sample(new, chance.randint(0, 2))
        )
    text = apply(original.text, edits(original, draft, eol.encode()))
    sentences, comments = parsed(text)
    assert sentences == parsed(" ".join(each.text for each in draft).encode())[0]
    for comment in set(parsed(original.text)[1]):
        assert " ".join(comments).count(comment) == parsed(original.text)[1].count(comment)
    assert text[-1:].isspace() and text[:1].isspace()
    assert seed % 2 == 0 or text.count(b"\n") == text.count(b"\r\n")


@pytest.mark.parametrize("seed", range(50))
def test_hypotheses_are_known_by_their_types(seed):
    chance = Random(seed)

    def term(number):
        features = b"".join(x.to_bytes(4, "little") for x in (1, 2, 10 + number, 100 + number))
        return Term(number, "", (features, features))

    def goal(numbers):
        return Goal(
            tuple(f"H{at}" for at in range(len(numbers))), tuple(map(term, numbers)), term(0)
        )

    old = chance.sample(range(1, 30), chance.randint(1, 10))
    new = old.copy()
    for number in range(30, 30 + chance.randint(0, 3)):
        new.insert(chance.randint(0, len(new)), number)
    new.insert(chance.randint(0, len(new) - 1), new.pop(chance.randrange(len(new))))
    expected = {f"H{at}": f"H{new.index(number)}" for at, number in enumerate(old)}
    assert Comparer().hypotheses(goal(old), goal(new)) == expected


@pytest.mark.parametrize("seed", range(30))
def test_a_renaming_is_read_off_two_files(seed):
    chance, names = Random(seed), [f"name{number}" for number in range(20)]
    forms = ("{} x = x", "{} ({} x) = x", "forall y, {} y -> {} x", "{} x /\\ {} x")
    claims = [chance.choice(forms).format(*chance.sample(names[:8], 2)) for _ in names[8:]]
    text = "".join(
        f"Lemma {n} x : {c}. Proof. easy. Qed.\n" for n, c in zip(names[8:], claims, strict=True)
    )
    votes = renamings(listing_of(text.encode()), listing_of(text.replace("name", "other").encode()))
    used = {name for name in names if f"{name} " in text}
    assert {pair for pair in votes if pair[0] != pair[1]} == {
        (x, x.replace("name", "other")) for x in used
    }
