"""What is written for the warnings that only newer versions of Coq give."""

import pytest

from tactician_store.amend import advice
from tactician_store.coq.lemma import Span
from tactician_store.errors import ErrorInfo, ErrorKind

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


def test_a_warning_that_only_speaks_of_deprecation_is_none():
    warning = ErrorInfo(ErrorKind.OTHER, "Unused variable deprecated. [unused,default]")
    assert not advice.is_deprecation(warning)
