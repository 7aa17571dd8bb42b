"""Saturation, case analysis and safe steps, each alone on one goal."""

import random

import pytest

from installed_coq import STDLIB
from lemma_runners import lemmas
from tactician_store.coq.procedures import CASES, SAFE_STEPS, SATURATION
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.script import Move, layouts

SECONDS = 0.5  # of work, which saturation counts
SLACK = 100  # so that no limit on the clock is met, however slow the machine is

GROUP = """
    Parameters (G : Type) (e : G) (op : G -> G -> G) (inv : G -> G).
    Axiom assoc : forall x y z, op x (op y z) = op (op x y) z.
    Axiom unit_l : forall x, op e x = x.
    Axiom inv_l : forall x, op (inv x) x = e.
"""
SETOID = f"""
    From {STDLIB} Require Import Setoid Morphisms.
    Parameters (T : Type) (equal : T -> T -> Prop) (f : T -> T) (add : T -> T -> T) (z : T).
    #[local] Declare Instance equal_ok : Equivalence equal.
    #[local] Declare Instance f_ok : Proper (equal ==> equal) f.
    #[local] Declare Instance add_ok : Proper (equal ==> equal ==> equal) add.
    Axiom add_comm : forall x y, equal (add x y) (add y x).
    Axiom add_z : forall x, equal (add x z) x.
    Axiom f_add : forall x y, equal (f (add x y)) (add (f x) y).
"""
NUMBERS = f"""
    From {STDLIB} Require Import ZArith Lia.
    Open Scope Z_scope.
    Parameters (size : Z -> Z) (twice : Z -> Z).
    Axiom size_bounds : forall x, 0 <= size x < 256.
    Axiom twice_size : forall x, size x < 300 -> twice x = 2 * size x.
"""
ORDER = """
    Parameters (T : Type) (le lt : T -> T -> Prop) (next : T -> T).
    Axiom le_lt : forall x y z, le x y -> lt y z -> lt x z.
    Axiom lt_irrefl : forall x, ~ lt x x.
    Axiom total : forall x y, le x y \\/ lt y x.
    Axiom above : forall x, exists y, lt x y.
"""
OPTIONS = """
    Parameters (find : nat -> option nat) (same : forall a b : nat, {a = b} + {a <> b}).
    Definition update (k v : nat) (x : nat) := if same k x then Some v else find x.
    Inductive sorted : list nat -> Prop :=
    | empty : sorted nil
    | more x l : find x = None -> sorted l -> sorted (x :: l).
"""
RULES = """
    Inductive term := Stop | Tick | Both (a b : term) | Either (a b : term).
    Inductive step : term -> term -> Prop :=
    | tick : step Tick Stop
    | inside a a' b : step a a' -> step (Both a b) (Both a' b)
    | leave b : step (Both Stop b) b
    | first a b : step (Either a b) a
    | second a b : step (Either a b) b.
    Parameter next : term -> term.
    Axiom moves : forall t, step t (next t).
"""
SETS = f"From {STDLIB} Require Import Ensembles. Parameter U : Type."
CLASSICAL = f"From {STDLIB} Require Import Classical_Prop. Parameters P Q : nat -> Prop."


def plan(runner, procedure, seconds, closers=(), node=None):
    return runner.procedures.plan(node or runner.root, procedure, [], seconds, closers, slack=SLACK)


def proof(runner, procedure, seconds=SECONDS):
    """The script, if the procedure leaves nothing and the kernel accepts that."""
    trial = plan(runner, procedure, seconds)
    if trial.failure or trial.nodes:
        return None
    script = ScriptChecker(runner, layouts, runner.checker.script).accepted(
        [Move(*m) for m in trial.moves]
    )
    assert script is not None, trial.moves
    return script.text


@pytest.mark.parametrize(
    ("prelude", "statement", "words"),
    [
        (RULES, "forall a, next (Either a a) = a", ["moves", "inversion"]),
        (RULES, "exists a, next (Both Tick Stop) = Both a Stop", ["moves", "inversion"]),
        (
            SETS,
            "forall A B x y, Included U A (Add U B x) -> In U A y -> x <> y -> In U B y",
            ["inversion"],
        ),
        (
            SETS,
            "forall A B x, ~ In U A x -> Included U (Add U A x) (Add U B x) -> Included U A B",
            [],
        ),
        (CLASSICAL, "~ (forall n, P n -> Q n) -> exists n, P n /\\ ~ Q n", ["classic"]),
        (GROUP, "forall a b, op (inv a) (op a b) = b", ["assoc", "inv_l", "rewrite"]),
        (SETOID, "forall a, equal (f a) (add a (f z))", ["add_comm", "f_add", "rewrite"]),
        (NUMBERS, "forall a b, twice a + size b < 800", ["size_bounds", "twice_size", "lia"]),
        (ORDER, "forall a b c, le a b -> le b c -> lt c a -> False", ["le_lt", "lt_irrefl"]),
        (ORDER, "forall a b, ~ lt b a -> le a b", ["destruct", "total"]),
        (ORDER, "forall a b, le a b -> (exists c, lt b c) -> exists d, lt a d /\\ lt b d", []),
        (OPTIONS, "forall a b c, find a = Some b -> find a = Some c -> S b = S c", []),
        ("", "forall (a : nat) l, length (a :: l) = 0 -> False", []),
    ],
    ids=[
        *("two rules", "rule with premise", "hidden predicate", "no trigger", "classical"),
        *("chain", "setoid", "lia", "forward", "split", "witness", "injection", "computing"),
    ],
)
def test_saturation_proves(tmp_path, prelude, statement, words):
    with lemmas(tmp_path, prelude, statement) as runners:
        text = proof(next(runners), SATURATION)
    assert text is not None
    assert [word for word in words if word not in text] == []


@pytest.mark.parametrize("procedure", [SATURATION, CASES])
def test_nothing_false_or_classical_is_proved(tmp_path, procedure):
    statements = (
        "forall P : Prop, ~ ~ P -> P",
        "forall P Q : Prop, (P -> Q) -> ~ P \\/ Q",
        "forall (g : T -> T) a b, equal a b -> equal (g a) (g b)",
        "forall a b, equal a b -> a = b",
    )
    with lemmas(tmp_path, SETOID, *statements) as runners:
        assert [proof(runner, procedure, 0.05) for runner in runners] == [None] * len(statements)


@pytest.mark.parametrize("procedure", [SATURATION, CASES])
def test_the_true_neighbours_of_those_are_proved(tmp_path, procedure):
    statements = (
        "forall P : Prop, P -> ~ ~ P",
        "forall P Q : Prop, ~ P \\/ Q -> P -> Q",
        "forall a b, equal a b -> equal (f a) (f b)",
        "forall a b, a = b -> equal a b",
    )
    with lemmas(tmp_path, SETOID, *statements) as runners:
        failed = [
            s for s, r in zip(statements, runners, strict=True) if not proof(r, procedure, 20)
        ]
    assert failed == []


def test_cases_unfolds_splits_and_closes_every_case(tmp_path):
    statements = (
        "forall k v x, find x = Some v -> update k v x = Some v",
        "forall a b l, sorted (a :: b :: l) -> find a = find b",
    )
    with lemmas(tmp_path, OPTIONS, *statements) as runners:
        first, second = (proof(runner, CASES, 20) for runner in runners)
    assert "unfold update" in first
    assert "destruct (same k x)" in first
    assert "inversion" in second


def test_cases_inverts_a_predicate_behind_a_definition(tmp_path):
    statement = "forall x y, Same_set U (Add U (Singleton U x) y) (Couple U x y)"
    with lemmas(tmp_path, SETS, statement) as runners:
        assert "inversion" in proof(next(runners), CASES, 20)


def test_cases_ends_with_the_closers_that_it_is_given(tmp_path):
    with lemmas(
        tmp_path,
        "",
        "forall (c : bool) (a b : nat), if c then {a = b} + {a <> b} else {b = a} + {b <> a}",
    ) as runners:
        runner = next(runners)
        alone, helped = (plan(runner, CASES, 20, c) for c in ([], ["decide equality"]))
    assert alone.failure or alone.nodes
    assert (helped.failure, helped.nodes) == (None, ())


def test_cases_leaves_the_one_case_that_it_cannot_close(tmp_path):
    statement = (
        "forall a b, match find a with Some x => Some x | None => None end = Some b -> a = b"
    )
    with lemmas(tmp_path, OPTIONS, statement) as runners:
        runner = next(runners)
        trial = plan(runner, CASES, 20)
        (left,) = runner.goals.printed(trial.nodes)
    assert trial.moves.count(None) == 1
    assert left.goal == "a = b"
    assert any(each.endswith(": find a = Some b") for each in left.hypotheses)


def test_safe_steps_make_no_cases(tmp_path):
    statement = "forall a b, (exists c, S c = S a /\\ c = b) -> a = 0 \\/ a = 1 -> find a = find 2"
    with lemmas(tmp_path, OPTIONS, statement) as runners:
        runner = next(runners)
        (left,) = runner.goals.printed(plan(runner, SAFE_STEPS, 20).nodes)
    kinds = sorted(each.partition(" : ")[2] for each in left.hypotheses)
    name = left.goal.split()[1]
    assert kinds == [f"{name} = 0 \\/ {name} = 1", "nat"]


def term(chance, depth):
    if depth == 0 or chance.random() < 0.25:
        return chance.choice("abc")
    if chance.random() < 0.4:
        return ("f", term(chance, depth - 1))
    return ("g", term(chance, depth - 1), term(chance, depth - 1))


def rewritten(chance, tree):
    """By one of the axioms below, somewhere."""
    if not isinstance(tree, str) and chance.random() < 0.5:
        at = chance.randrange(1, len(tree))
        return (*tree[:at], rewritten(chance, tree[at]), *tree[at + 1 :])
    if tree[0] == "g":
        return ("g", tree[2], tree[1]) if chance.random() < 0.6 else ("f", ("f", tree))
    return ("f", ("f", tree))


def written(tree):
    return tree if isinstance(tree, str) else f"({' '.join(map(written, tree))})"


def test_terms_that_a_few_rewrites_join_are_proved_equal(tmp_path):
    prelude = """
        Parameters (T : Type) (a b c : T) (f : T -> T) (g : T -> T -> T).
        Axiom twice : forall x, f (f x) = x.
        Axiom turn : forall x y, g x y = g y x.
    """
    chance, statements = random.Random(0), []
    for _ in range(40):
        left = right = term(chance, 3)
        for _ in range(3):
            left, right = rewritten(chance, right), left
        statements.append(f"{written(left)} = {written(right)}")
    with lemmas(tmp_path, prelude, *statements) as runners:
        failed = [s for s, r in zip(statements, runners, strict=True) if not proof(r, SATURATION)]
    assert failed == []


def test_sums_of_bounds_are_proved_from_the_instances_that_they_need(tmp_path):
    chance, statements = random.Random(1), []
    for _ in range(12):
        factors = [chance.choice([-3, -1, 1, 2, 5]) for _ in "abc"]
        total = " + ".join(f"({k}) * size {v}" for k, v in zip(factors, "abc", strict=True))
        most = 255 * sum(k for k in factors if k > 0)
        statements += [f"forall a b c, {total} <= {bound}" for bound in (most, most - 1)]
    with lemmas(tmp_path, NUMBERS, *statements) as runners:
        proved = [proof(runner, SATURATION, 0.2) is not None for runner in runners]
    assert proved == [True, False] * 12


def test_a_lemma_about_a_variable_that_was_cleared_does_no_harm(tmp_path, caplog):
    prelude = """
        Section S. Variables (T : Type) (P Q : T -> Prop) (f : T -> T).
        Lemma through x : P (f x) -> Q x. Admitted.
        Lemma direct x : P x -> P x -> P x -> Q x. Admitted.
    """
    statement = "forall a, (forall y, P y) -> Q a /\\ (Q a -> False)"
    with lemmas(tmp_path, prelude, statement) as runners:
        runner = next(runners)
        (cleared,) = runner.run(runner.root, ["clear f"], [5])[0].nodes
        trial = plan(runner, SATURATION, SECONDS, node=cleared)
    assert trial.failure is not None
    assert caplog.text == ""


def test_goals_that_say_the_same_have_one_essence(tmp_path):
    statement = "forall (unused : bool) a b, le a b -> lt b a -> le b (next a)"
    same = [
        "intros",
        "intros u x y",
        "intros u x y P Q; revert P; clear u",
        "intros ? x y P; generalize P",
    ]
    other = [
        "intros u x y P _",
        "intros u x y; generalize (next x)",
        "intros u x y P Q; pose proof (total x y)",
    ]
    with lemmas(tmp_path, ORDER, statement) as runners:
        runner = next(runners)
        trials = runner.run(runner.root, [*same, *other], 5)
    found = [trial.nodes[0].essence == runner.root.essence for trial in trials]
    assert found == [True] * len(same) + [False] * len(other)


def test_a_recursion_that_a_tactic_begins_must_stay_guarded(tmp_path):
    prelude = "CoInductive forever : nat -> Prop := again n : forever (S n) -> forever n."
    with lemmas(tmp_path, prelude, "forall n, forever n") as runners:
        runner = next(runners)
        (inside,) = runner.run(runner.root, ["cofix self; intros n"], 5)[0].nodes
        trials = runner.run(inside, ["apply self", "constructor; apply self"], 5)
    assert [(trial.failure, trial.nodes) for trial in trials] == [("failed", ()), (None, ())]
