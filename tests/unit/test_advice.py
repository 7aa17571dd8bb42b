"""What is written for the warnings that only newer versions of Coq give."""

import pytest

from tactician_store.amend import advice
from tactician_store.amend.successors import successor
from tactician_store.coq.lemma import Span
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.replay.tokens import tokens

BARE = 'Use "From Stdlib Require {}". [deprecated-missing-stdlib,deprecated]'


@pytest.mark.parametrize(
    ("sentence", "warnings", "wanted"),
    [
        (
            "From Coq.Lists Require Import List.",
            ["[deprecated-from-Coq,deprecated-since-9.0,deprecated,default]"],
            "From Stdlib.Lists Require Import List.",
        ),
        (
            "Require Export Coq.Lists.List Own.",
            ["[deprecated-dirpath-Coq,deprecated]"],
            "Require Export Stdlib.Lists.List Own.",
        ),
        (
            "Require Import Coq.Lists.List.",
            ["[deprecated-from-Coq,deprecated-since-9.0,deprecated,default]"],
            "Require Import Stdlib.Lists.List.",
        ),
        (
            "Class A := { a :> B; same : x = y :> nat }.",
            ["[future-coercion-class-field,deprecated]"],
            "Class A := { a :: B; same : x = y :> nat }.",
        ),
        (
            "Arguments f x%nat (y z)%_Z.",
            ["[argument-scope-delimiter,deprecated]"],
            "Arguments f x%_nat (y z)%_Z.",
        ),
        (
            "Require Import List Lia.",
            [BARE.format("List"), BARE.format("Lia")],
            "From Stdlib Require Import List Lia.",
        ),
        (
            "Require Import List Own Lia.",
            [BARE.format("List"), BARE.format("Lia")],
            "From Stdlib Require Import List.\nRequire Import Own.\n"
            "From Stdlib Require Import Lia.",
        ),
        (
            "split; intuition; auto.",
            ["[intuition-auto-with-star,deprecated]"],
            "split; (intuition auto); auto.",
        ),
        (
            "Local Notation t := nat.",
            ["[notation-for-abbreviation,deprecated]"],
            "Local Abbreviation t := nat.",
        ),
        (
            "Hint Resolve a : own.",
            ['Please explicitly create "own" [implicit-create-hint-db,deprecated]'],
            "Create HintDb own.\nHint Resolve a : own.",
        ),
    ],
)
def test_the_first_advice(sentence, warnings, wanted):
    said = [ErrorInfo(ErrorKind.OTHER, each) for each in warnings]
    assert all(map(advice.is_deprecation, said))
    first, *_ = advice.edits(sentence.encode(), Span(0, len(sentence)), said)
    assert first.text.decode() == wanted


def test_a_declaration_outside_a_section_says_what_it_was():
    error = ErrorInfo(ErrorKind.OTHER, "[declaration-outside-section,vernacular,default]")
    assert list(advice.rewordings("Let n := 1.", error)) == ["Local Definition n := 1."]


def test_a_warning_that_only_speaks_of_deprecation_is_none():
    warning = ErrorInfo(ErrorKind.OTHER, "Unused variable deprecated. [unused,default]")
    assert not advice.is_deprecation(warning)


@pytest.mark.parametrize(
    ("sentence", "wanted"),
    [
        ("apply lt_n_Sm_le in H.", "apply Nat.lt_succ_r in H."),
        ("apply plus_le_reg_l with (p := a + 1).", "apply <- (Nat.add_le_mono_l _ _ (a + 1))."),
        ("apply plus_le_reg_l with k; auto.", "apply <- (Nat.add_le_mono_l _ _ k); auto."),
        ("rewrite a, minus_n_O, b.", "rewrite a, <- Nat.sub_0_r, b."),
        ("exact (minus_Sn_m a b H).", "exact (eq_sym (Nat.sub_succ_l b a H))."),
        ("apply (le_plus_r a).", "apply (Nat.le_add_l _ a)."),
        ("Ltac plus_0_r := rewrite plus_0_r.", "Ltac plus_0_r := rewrite Nat.add_0_r."),
    ],
)
def test_the_first_form_of_a_successor(sentence, wanted):
    name = next(word for word in tokens(sentence) if successor(word))
    assert next(successor(name).in_place(sentence, name)) == wanted
