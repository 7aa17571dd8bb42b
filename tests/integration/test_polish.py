"""From the moves that a search found to a proof that a person would merge."""

import pytest

from installed_coq import STDLIB
from lemma_runners import lemmas
from tactician_store.coq.verdict import Accepted
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.naming import with_names
from tactician_store.script.playback import Playback
from tactician_store.script.polish import polished
from tactician_store.script.script import ADMIT, Move, layouts
from tactician_store.script.style import ProofStyle

PRELUDE = """
    Parameters (P Q R : nat -> Prop) (f : nat -> nat).
    Axiom pq : forall n, P n -> Q n.
    Axiom low : forall n, n <= f n -> R n.
    Inductive even : nat -> Prop := zero : even 0 | more n : P n -> even n -> even (S (S n)).
    Ltac inv H := inversion H; subst; clear H.
    Fixpoint sum l := match l with nil => 0 | cons a r => f a + sum r end.
"""


def polish(tmp_path, statement, tactics, style=None, prelude=PRELUDE):
    """The text, which also works under `Set Mangle Names`."""
    style = style or ProofStyle()
    with lemmas(tmp_path, prelude, statement) as runners:
        runner = next(runners)
        nodes, moves = [runner.root], []
        for tactic in tactics:
            (trial,) = runner.run(nodes[0], [tactic], 5)
            assert trial.failure is None, tactic
            nodes, moves = [*trial.nodes, *nodes[1:]], [*moves, Move(tactic, trial.made)]
        checker = ScriptChecker(
            runner, lambda moves: layouts(moves, style), runner.checker.script, None, style
        )
        script = polished(checker, checker.verdict(moves))
        assert Playback(runner, 5).works_mangled(script.moves), script.text
    return script.text


APPEND = "forall l m, sum (l ++ m) = sum l + sum m"
INVERTED = "forall n, even (S (S n)) -> (forall k, Q k -> f k = k) -> f (f n) = n"
CHAIN = ["rewrite (H0 n)", "apply H0", "refine (pq _ H2)", "refine (pq _ H2)"]


def test_what_is_mentioned_is_named_and_nothing_else(tmp_path):
    tactics = [
        "induction l; simpl; intros",
        "reflexivity",
        "rewrite IHl",
        "apply PeanoNat.Nat.add_assoc",
    ]
    prelude = f"From {STDLIB} Require PeanoNat. {PRELUDE}"
    text = polish(tmp_path, APPEND, tactics, prelude=prelude)
    assert text.startswith("intros l.\ninduction l as [| a l IHl]")
    assert "intros m" not in text


def test_names_from_another_proof_give_way_to_those_that_fit(tmp_path):
    statement = "forall n m, P n /\\ n = m -> Q m"
    tactics = ["intros Hup list [x y]", "rewrite <- y", "refine (pq Hup x)"]
    assert polish(tmp_path, statement, tactics) == "intros n m [H <-].\nrefine (pq n H)."


def test_an_inversion_names_its_premises(tmp_path):
    text = polish(tmp_path, INVERTED, ["intros", "inversion H; subst; clear H", *CHAIN])
    assert "inversion H as [| ? H1]" in text


def test_what_a_tactic_of_the_project_brings_is_named_by_its_type(tmp_path):
    text = polish(tmp_path, INVERTED, ["intros", "inv H", *CHAIN])
    assert "match goal with h : P n |- _ => rename h into H2 end" in text


def test_what_induction_introduces_in_passing_is_named(tmp_path):
    statement = "forall a n, (forall k, P k -> a = k) -> even n -> n = 0 \\/ P a"
    tactics = ["induction 2", "left; reflexivity", "right", "rewrite (H n H0)", "exact H0"]
    assert polish(tmp_path, statement, tactics).startswith("intros a n H H0.\n")


def test_like_branches_fold(tmp_path):
    statement = "forall a b : bool, andb a b = andb b a"
    tactics = ["destruct a", *["destruct b", "reflexivity", "reflexivity"] * 2]
    assert polish(tmp_path, statement, tactics) == "intros []; intros []; reflexivity."


def test_a_side_proof_stands_in_braces(tmp_path):
    moves = [Move("assert (H : A)", 2), Move("split", 2), Move("a", 0), Move("b", 0), Move("c", 0)]
    assert next(layouts(moves)) == "assert (H : A).\n{ split.\n  - a.\n  - b. }\nc."


@pytest.mark.parametrize(
    ("facts", "name"), [("H{word}", "Hle"), ("{capitals}", "LE"), ("h{word}", "hle")]
)
def test_facts_are_named_as_in_the_file(tmp_path, facts, name):
    statement, tactics = "forall n, n <= f n -> R n", ["intros", "refine (low _ H)"]
    text = polish(tmp_path, statement, tactics, ProofStyle(facts=facts))
    assert text == f"intros n {name}.\nrefine (low _ {name})."


def test_a_file_in_ssreflect_gets_ssreflect(tmp_path):
    statement = "forall n, n = f n -> P n -> Q (f n)"
    style, prelude = (
        ProofStyle(closing="by", is_ssreflect=True),
        f"Require Import ssreflect. {PRELUDE}",
    )
    text = polish(
        tmp_path, statement, ["intros", "rewrite <- H", "apply pq", "assumption"], style, prelude
    )
    assert text == "move=> n H H0.\nrewrite -H.\nexact: pq."


def test_ssreflect_closes_side_conditions_in_passing(tmp_path):
    statement, prelude = (
        "forall n, P n -> Q (f n) -> Q (f (f n))",
        f"Require Import ssreflect. {PRELUDE} Axiom idem : forall n, P n -> f (f n) = f n.",
    )
    style = ProofStyle(closing="by", is_ssreflect=True)
    text = polish(
        tmp_path, statement, ["intros", "rewrite idem", *["assumption"] * 2], style, prelude
    )
    assert text == "move=> *.\nby rewrite idem."


def test_a_detour_through_an_unrelated_lemma_is_cut(tmp_path):
    prelude = f"{PRELUDE} Axiom other : forall n, f n = f (S n)."
    tactics = ["intros", "rewrite other", "rewrite <- other", "refine (pq _ H)"]
    assert "other" not in polish(tmp_path, "forall n, P (f n) -> Q (f n)", tactics, prelude=prelude)


def test_what_symmetry_introduces_in_passing_is_named(tmp_path):
    statement = "forall n, (forall k, P k -> n = f k) -> P 0 -> f 0 = n"
    assert "match goal" not in polish(tmp_path, statement, ["symmetry", "refine (H 0 H0)"])


def test_names_are_given_while_warnings_are_refused(tmp_path):
    with lemmas(tmp_path, PRELUDE, "forall l, sum l = sum l + 0 -> True") as runners:
        runner = next(runners)
        moves = [Move("intros l _", 1), Move("induction l", 2), Move("exact I", 0)]
        with runner.choosy(60):
            named = with_names(Playback(runner, 60), [*moves, Move("exact IHl", 0)], ProofStyle())
    assert named[1].tactic == "induction l as [| a l IHl]"


def test_a_redefined_admit_makes_no_proof_that_ends_in_admitted(tmp_path):
    with lemmas(tmp_path, "Axiom cheat : False. Ltac admit := case cheat.", "0 = 1") as runners:
        runner = next(runners)

        def admitting(text, audit=False):
            return Accepted("Admitted.", frozenset(), None)

        checker = ScriptChecker(runner, layouts, runner.checker.script, admitting)
        assert checker.verdict([ADMIT]).ending == "Qed."
        assert checker.unfinished([ADMIT]).ending == "Admitted."
