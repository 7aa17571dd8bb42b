"""Seeded properties of the syntax tree, and what its readers make of some tactics."""

from random import Random

import pytest

from tactician_store.syntax.lexer import Kind, as_comment, without_comments
from tactician_store.syntax.sentences import pieces
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import (
    arguments,
    as_clauses,
    binders,
    body,
    branches,
    clauses,
    mentions,
    outer_clauses,
    with_names,
)
from tactician_store.syntax.tree import encoded, parse, parse_sentences, without_item

SCRAPS = (
    *("(", ")", "[", "]", "{", "}", "match", "end", "(*", "*)", '"', ".", ". ", "...", ";", "|"),
    *("||", "|-", "=>", "-", "+", "*", " ", "\n", "\r\n", "\t", "x", "A.b'", "1", "é", "→", "\0"),
    *("\udcff", "\ufeff", "\xa0", "2: {"),
)
TACTICS = (
    "auto",
    "case: x => [|y z]",
    "try (a; b)",
    "simpl in |- *",
    'idtac ";[(*"',
    "apply (* a; (* [ *) | *) f",
)


def noise(chance):
    return "".join(chance.choices(SCRAPS, k=chance.randrange(40)))


def tactic(chance, atoms, depth=2):
    """A compound tactic. Its simple ones are added to `atoms`."""
    parts = []
    for at in range(chance.randint(1, 3)):
        if at and depth and chance.random() < 0.4:
            parts.append(f"[{' | '.join(tactic(chance, atoms, depth - 1) for _ in range(2))}]")
        else:
            atoms.append(chance.choice(TACTICS))
            parts.append(atoms[-1])
    return "; ".join(parts)


def texts(nodes):
    return [node.text for node in nodes]


@pytest.mark.parametrize("seed", range(20))
def test_any_text_is_printed_as_it_was_parsed(seed):
    chance = Random(seed)
    for text in (noise(chance) for _ in range(100)):
        assert parse(text).printed() == text
        assert encoded(parse_sentences(encoded(text)).printed()) == encoded(text)


@pytest.mark.parametrize("seed", range(20))
def test_only_blanks_and_comments_are_outside_the_tokens(seed):
    chance = Random(seed)
    for text in (noise(chance) for _ in range(100)):
        tree = parse(text)
        for between in (*(token.lead for token in tree.tokens()), tree.trail):
            assert not without_comments(between).strip()
        assert texts(parse(without_comments(text)).tokens()) == texts(tree.tokens())
        for node in tree.walk():
            assert node.printed() == node.lead + node.text + node.trail


@pytest.mark.parametrize("seed", range(20))
def test_the_sentences_of_a_tree_are_where_coq_counts_them(seed):
    chance = Random(seed)
    written = [chance.choice([f"{tactic(chance, [])}.", "é.", "-", "2: {", "}"]) for _ in range(9)]
    source = encoded("".join(x + chance.choice([" ", "\r\n", " (* é. *) "]) for x in written))
    found = parse_sentences(source).children
    assert texts(found) == written
    assert [x.byte_span for x in found] == [x[1:] for x in pieces(source) if x.kind != "comment"]
    assert [x.kind is Kind.SENTENCE for x in found] == [x.endswith(".") for x in written]


@pytest.mark.parametrize("seed", range(50))
def test_clauses_are_the_tactics_between_semicolons(seed):
    text = f"{tactic(Random(seed), atoms := [])}."
    assert texts(clauses(text)) == atoms
    assert "; ".join(texts(outer_clauses(text))) == text[:-1]


@pytest.mark.parametrize("seed", range(50))
def test_an_edit_changes_only_its_own_clauses(seed):
    chance = Random(seed)
    text = f"{tactic(chance, atoms := [])}; {tactic(chance, atoms)}."
    found, (i, j) = clauses(text), chance.sample(range(len(atoms)), 2)
    assert texts(clauses(found[i].replaced("new"))) == [*atoms[:i], "new", *atoms[i + 1 :]]
    swapped = found[i].swapped(found[j])
    atoms[i], atoms[j] = atoms[j], atoms[i]
    assert texts(clauses(swapped)) == atoms
    assert clauses(swapped)[i].swapped(clauses(swapped)[j]) == text
    outer = outer_clauses(text)
    at = chance.randrange(len(outer))
    assert texts(outer_clauses(without_item(outer, at))) == texts(outer[:at] + outer[at + 1 :])


@pytest.mark.parametrize("seed", range(20))
def test_a_sentence_can_be_made_a_comment(seed):
    comment = encoded(as_comment(f"({tactic(Random(seed), [])}; simpl in *)."))
    assert list(pieces(comment)) == [("comment", 0, len(comment))]


def test_brackets_may_be_nested_deeper_than_python_recurses():
    text = "(" * 3000 + "x" + ")" * 3000
    assert (len(parse(text).children), parse(text).printed()) == (1, text)


def test_the_arms_of_a_match_hold_clauses():
    match = "repeat match goal with | H : _ |- _ => a; b | _ => c end"
    assert texts(outer_clauses(f"{match}; d.")) == [match, "d"]
    assert texts(clauses(f"{match}; d.")) == [match, "a", "b", "c", "d"]


def test_a_branch_may_be_empty():
    assert texts(branches(parse("[||a b| ]").children[0])) == ["", "", "a b", ""]


def test_arguments_end_at_a_keyword():
    found = arguments(body("apply @f (g x)%Z p.1 2 in H.")[1:])
    assert texts(found) == ["@f", "(g x)%Z", "p.1", "2"]


def test_names_are_not_sought_in_comments_or_strings():
    text = 'apply (* f (* f *) f *) (f A.f 1%Z "f") in _'
    assert texts(mentions(parse(text))) == ["f", "A.f"]
    assert with_names(text, {"f": "g"}) == text.replace("(f", "(g")


def test_an_intro_pattern_binds_no_view():
    (clause,) = as_clauses(parse("destruct (f as g) as [(a & ?b) ->|? c%view _] eqn:E"))
    assert texts(binders(clause[1:])) == ["a", "?b", "?", "c"]


@pytest.mark.parametrize(
    ("shape", "template", "text", "expected"),
    [
        ("rewrite $arrow:<-? $a:TERM", "$a $arrow", "rewrite<-(f (* c *) x)", "(f (* c *) x) <-"),
        ("rewrite $a:<-? $all:TERM", "erewrite $a $all", "rewrite f", "erewrite f"),
        ("assert ( $h:NAME : $p+ )", "have $h : $p", "assert (H: a = b)", "have H : a = b"),
        ("$a+ , $a+", "$a", "f x, f x", "f x"),
        ("$a+ , $a+", "$a", "f x, f y", None),
        ("try $a+", "$a", "try (a; b)", None),
        ("try $a:ANY+", "$a", "try (a; b)", "(a; b)"),
        ("intros $a:~&+", "$a", "intros [(a & b)]", None),
    ],
)
def test_a_tactic_is_rewritten_by_its_shape(shape, template, text, expected):
    match = Shape(shape).fullmatch(parse(text))
    assert (match and match.rewritten(template)) == expected


@pytest.mark.parametrize(
    ("shape", "starts"),
    [("a", [0, 13, 4, 9]), ("^ a", [0]), ("a $", [13]), ("a $;", [0, 13, 9])],
)
def test_a_search_keeps_to_its_anchors(shape, starts):
    assert [x.whole.start for x in Shape(shape).search(parse("a; (a b; a); a"))] == starts
