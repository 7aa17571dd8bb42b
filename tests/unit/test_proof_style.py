import random

import pytest

from tactician_store.script import binders
from tactician_store.script.script import Move, with_bullets
from tactician_store.script.style import ProofStyle


def style_of(body):
    source = f"Lemma a : True.\nProof.\n{body}\nQed.\n".encode() * 20
    return ProofStyle.of_source(source, 0)


def test_a_file_with_few_proofs_gets_the_usual_style():
    assert ProofStyle.of_source(b"Lemma a : True.\nProof.\n  split. auto.\nQed.", 0) == ProofStyle()


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("split.\n+ split.\n  * a.\n  * b.\n+ c.", {"bullets": "+*-", "packs": False}),
        ("split. a.\nb. (*\n- no bullet *)", {"bullets": "", "packs": True}),
        ("intros n Hle.\nnow apply Hle.", {"facts": "H{word}", "closing": "now"}),
        ("intros n STEP.\nauto.", {"facts": "{capitals}", "closing": ""}),
        ("intros n H H0.\nauto.", {"facts": ""}),
        ("move=> n.\nby apply: a.", {"is_ssreflect": True, "closing": "by"}),
        (f"a.\napply {'x' * 93}.", {"width": 100}),
    ],
)
def test_style_is_read_from_the_file(body, expected):
    style = style_of(body)
    assert {key: getattr(style, key) for key in expected} == expected


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("(a + b <= c)%Z", "Hle"),
        ("forall x, x < 3 -> List.In x (f y)", "Hin"),
        ("P <-> a = b", "Hiff"),
        ("transitive R", "Htran"),
    ],
)
def test_a_fact_is_named_for_what_it_says(statement, name):
    style = ProofStyle(facts="H{word}")
    assert (style.hypothesis("H0", statement), style.hypothesis("IHn", statement)) == (name, "IHn")


@pytest.mark.parametrize(
    ("tactic", "form"),
    [
        ("intros a [b | _] ->", "intros # [# | _] ->"),
        ("destruct (f H) as (x & ?) eqn:E", "destruct (f H) as (# & #) eqn:#"),
        ("induction n as [| n IH] using ind", "induction n as [| # #] using ind"),
        ("assert (H : match x as y with _ => P end)", "assert (# : match x as y with _ => P end)"),
        ("apply f in H", "apply f in H"),
    ],
)
def test_binders_are_told_from_uses(tactic, form):
    assert binders.template(tactic) == form.replace("#", binders.SLOT)


def tree(chance, depth):
    made = chance.choice([0, 1, 1, 2, 3]) if depth else 0
    words = [chance.choice(["assert", "apply"]), *(f"w{n}" for n in range(chance.randrange(25)))]
    below = (move for _ in range(made) for move in tree(chance, depth - 1))
    return [Move(" ".join(words), made), *below]


def test_a_layout_keeps_the_words_and_the_width():
    chance = random.Random(0)
    for _ in range(200):
        moves = tree(chance, 4)
        style = ProofStyle(
            chance.choice(["", "*+-"]), chance.choice([72, 100]), chance.random() < 0.5
        )
        text = with_bullets(moves, style=style)
        written = [word for word in text.split() if word.strip("-+*{}")]
        assert written == " ".join(f"{move.tactic}." for move in moves).split()
        assert text.count("{") == text.count("}")
        assert max(map(len, text.split("\n"))) <= style.width
