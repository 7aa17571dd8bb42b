"""What the plugin says of the goals that tactics leave."""

from lemma_runners import lemmas


def left_by(runner, node, tactic):
    (trial,) = runner.run(node, [tactic], 30)
    (left,) = trial.nodes
    return left


def test_branches_that_settle_a_variable_differently_have_different_goals(tmp_path):
    prelude = "Parameters (P : nat -> Prop) (Q : Prop). Axiom one : P 1 -> Q. Axiom two : P 2 -> Q."
    with lemmas(tmp_path, prelude, "exists n, P n -> Q") as runners:
        runner = next(runners)
        open_goal = left_by(runner, runner.root, "eexists; intro H")
        settle = "match type of H with P ?n => unify n {} end".format
        first, second, again = (left_by(runner, open_goal, settle(n)) for n in (1, 2, 1))
        assert first.key == again.key != second.key
        assert runner.goals.first(first) == runner.goals.first(again) != runner.goals.first(second)
        for node, lemma in ((first, "one"), (second, "two")):
            fitting = [
                each.subject for each in runner.goals.lemmas(node, []) if each.kind == "forward"
            ]
            assert fitting == [lemma]
