"""Finding `synth` in a text, and taking our sentences out of it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tactician_store.synth.mentions import calls, without_our_sentences

CALLS = (b"synth", b"synth 30", b"synth\n using a, Nat.b'", b"synth 2 (* c *) using \xc3\xa9")
OTHERS = (
    *(b"auto", b"synthesis", b"my_synth", b"synth'", b"M.synth", b"synth.M", b"\xc3\xa9synth"),
    *(b'idtac "synth"', b"(* synth (* synth *) *) auto", b'(* "*)" synth *) auto'),
)


@settings(derandomize=True, max_examples=200, database=None, deadline=None)
@given(st.lists(st.sampled_from(CALLS + OTHERS)), st.sampled_from([b". ", b";", b".\r\n", b"|"]))
def test_each_call_is_found_with_its_arguments_and_nothing_else(tactics, between):
    source = between.join(tactics) + b"."
    assert [span.of(source) for span in calls(source)] == [x for x in tactics if x in CALLS]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"From TacticianStore Require Import Tactics.\r\nA.", b"A."),
        (b"\xef\xbb\xbfRequire Import TacticianStore.Tactics.\nA.", b"\xef\xbb\xbfA."),
        (b"Require Import Arith TacticianStore.Tactics List.", b"Require Import Arith List."),
        (b"From TacticianStore Require Import Tactics. (* why *)\n", b"(* why *)\n"),
        (b"Proof. Suggest 2 using a. auto.\n  Suggest.\n- Suggest.\n", b"Proof. auto.\n-\n"),
        (b"Suggest. Suggest.\nauto.", b"auto."),
        (b"From TacticianStore Require Export Tactics.", None),
        (b"Require Export TacticianStore.Tactics.", None),
        (b"From Hammer Require Import Tactics. (* Suggest. *) Suggested.", None),
    ],
)
def test_our_sentences_go_and_every_other_byte_stays(old, new):
    assert without_our_sentences(old) == (new or old)
