"""A changed definition is worked out once, and carried into the proofs as a maintainer would."""

import shutil
from pathlib import Path

import pytest

from mending import complaint, edited, repaired_project, unproved

CASES = Path(__file__).parents[1] / "cases"
LANGUAGE = (CASES / "maintained" / "Language.v").read_text()
FLAGS = ("-Q", ".", "T")

ADD = "| Add a b => value env a + value env b"
WEAKEN = "Lemma weaken a b c : a <= b -> b < c"
NUMBER = "  - (* a number *)\n    reflexivity.\n"
VARIABLE = "  - apply (same x). now left.\n"
HOP = "| hop n m : n < 9 -> steps (S n) m -> steps n m"

# Each has the maintainer's change, what the repair should then change, and what it should say.
CHANGES = {
    "a constructor is added": (
        (
            *("| Neg (a : term)", "| Mul (a b : term) | Neg (a : term)"),
            *(ADD, f"{ADD}\n  | Mul a b => value env a * value env b"),
            *("| Add a b => free", "| Add a b | Mul a b => free"),
        ),
        (
            *("a IHa b IHb |", "a IHa b IHb | a IHa b IHb |"),
            *("in_or_app.\n", "in_or_app.\n  - rewrite IHa, IHb; auto using in_or_app.\n"),
        ),
        "`term` gained the constructor `Mul`.",
    ),
    "a constructor is removed": (
        (" | Var (x : nat)", "", "  | Var x => env x\n", "", "  | Var x => [x]\n", ""),
        ("[n | x | a", "[n | a", VARIABLE, ""),
        "`term` lost the constructor `Var`.",
    ),
    "constructors change places": (
        ("Lit (n : nat) | Var (x : nat)", "Var (x : nat) | Lit (n : nat)"),
        ("[n | x | a", "[x | n | a", NUMBER + VARIABLE, VARIABLE + NUMBER),
        "`term` got another order of constructors.",
    ),
    "a field has the type of its neighbour": (
        ("Var (x :", "Var (depth x :", "Var x =>", "Var _ x =>", "Var x =>", "Var _ x =>"),
        ("[n | x | a", "[n | depth x | a"),
        "`Var` gained the argument `depth : nat`.",
    ),
    "rules change places": (
        (f"| stay n : steps n n\n{HOP}", f"{HOP}\n| stay n : steps n n"),
        (
            *("[n | n m small rest IH]", "[n m small rest IH | n]"),
            *("  - apply le_n.\n", "", "exact IH.\n", "exact IH.\n  - apply le_n.\n"),
            *("  - contradiction.\n  - exact H2.", "  - exact H2.\n  - contradiction."),
            *("constructor 1.", "constructor 2.", "constructor 2.", "constructor 1."),
        ),
        "`steps` got another order of constructors.",
    ),
    "a rule gains a premise": (
        ("n < 9 -> steps (S", "n < 9 -> m <> 0 -> steps (S"),
        (
            *("small rest IH", "small Hne rest IH", "exact H2", "exact H3"),
            *("  - constructor 1.", "  - auto.\n  - constructor 1."),
        ),
        "`hop` gained the premise `m <> 0`.",
    ),
    "a test changes": (
        ("if value env a =? 0", "if value env a <? 1"),
        ("(value e t =? 0)", "(value e t <? 1)"),
        "`value` got another definition.",
    ),
    "a conjunction grows": (
        ("0 <= n /\\ n < 50", "0 <= n /\\ n <> 7 /\\ n < 50"),
        ("[low high]", "[low [Hne high]]"),
        "`bounded` got another definition.",
    ),
    "a statement gains a variable and a premise": (
        ("forall n k, bounded n ->", "forall limit n k, n < limit -> bounded n ->"),
        ("intros n k [low", "intros limit n k Hlt [low"),
        "`under` gained the argument `limit : nat`.",
    ),
    "premises change places": (
        (WEAKEN, "Lemma weaken a b c : b < c -> a <= b"),
        (
            *("(1 := less)", "(2 := less)", "7 H K)", "7 K H)"),
            *("_ _ _ H K", "_ _ _ K H"),
        ),
        "`weaken` got another order of arguments.",
    ),
    "arguments become implicit": (
        (WEAKEN, "Lemma weaken {a} b {c} : a <= b -> b < c"),
        ("weaken _ _ _ H", "weaken _ H", "weaken a b 7 H", "weaken b H"),
        "`weaken` made `a` and `c` implicit.",
    ),
    "a lemma is renamed": (
        ("Lemma weaken", "Lemma through_middle"),
        ("weaken ", "through_middle ") * 4,
        "`weaken` became `through_middle`.",
    ),
    "a section gains a hypothesis": (
        (
            "Definition scale n",
            "Variable offset : nat.\n  Definition scale n",
            *("factor * n", "factor * n * offset"),
            *("apply Nat.mul_0_r", "unfold scale. lia"),
            *("scale 2 (scale 3 0)", "scale 2 5 (scale 3 6 0)"),
        ),
        ("scale_zero 2", "scale_zero 2 _"),
        "`scale` and `scale_zero` gained the argument `offset : nat`.",
    ),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_a_change_is_carried_into_its_uses(store, stored_project, tmp_path, kind):
    change, fix, said = CHANGES[kind]
    (path,) = stored_project(Language=LANGUAGE)
    path.write_text(changed := edited(LANGUAGE, *change))
    outcomes = repaired_project(store, tmp_path)
    assert unproved(dict(enumerate(outcomes))) == {}
    assert path.read_text() == edited(changed, *fix)
    assert complaint(path, flags=FLAGS) == ""
    assert said in outcomes[0].changes


@pytest.mark.parametrize("case", sorted(each.name for each in (CASES / "changes").iterdir()))
def test_a_changed_project_gets_the_maintainers_fix(store, tmp_path, case):
    shutil.copytree(CASES / "changes" / case / "before", tmp_path, dirs_exist_ok=True)
    store.ingest(tmp_path)
    shutil.copytree(CASES / "changes" / case / "after", tmp_path, dirs_exist_ok=True)
    repaired_project(store, tmp_path)
    for solved in (CASES / "changes" / case / "solved").glob("*.v"):
        # The name of a new field, and its value where any will do, are a matter of taste.
        wanted = solved.read_text().replace("as [n [", "as [c [").replace("mk (length l)", "mk 0")
        assert (tmp_path / solved.name).read_text() == wanted


def test_a_new_definition_in_a_hypothesis_is_unfolded(store, stored_project, tmp_path):
    text = """Require Import Lia.
Lemma positive k (odd : exists x, 2 * x + 1 = k) : 0 < k.
Proof. destruct odd as [x E]. lia. Qed.
"""
    (path,) = stored_project(A=text)
    helper = "Definition image x := 2 * x + 1.\nLemma"
    path.write_text(text := edited(text, "2 * x + 1", "image x", "Lemma", helper))
    repaired_project(store, tmp_path)
    assert path.read_text() == edited(text, "lia. Qed", "unfold image in E. lia. Qed")


ORDERED = """Require Import PeanoNat Lia.
Definition least a b := if a <=? b then a else b.
Definition fits a := a <=? 9.
Lemma low a b : least a b <= a /\\ least a b <= b.
Proof. unfold least. destruct (Nat.leb_spec a b); lia. Qed.
Lemma small a : fits a = true -> exists c, c * c = 289 /\\ a <= 9.
Proof. unfold fits. intros H. apply Nat.leb_le in H. exists 17. auto. Qed.
"""


def test_the_library_says_how_a_new_test_stands_to_the_old(store, stored_project, tmp_path):
    (path,) = stored_project(A=ORDERED)
    tests = "a <=? b then a else b", "b <? a then b else a", "a <=? 9", "negb (9 <? a)"
    path.write_text(text := edited(ORDERED, *tests))
    repaired_project(store, tmp_path)
    back = "intros H. rewrite <- Nat.leb_antisym in H."
    assert path.read_text() == edited(text, "leb_spec a b", "ltb_spec b a", "intros H.", back)
