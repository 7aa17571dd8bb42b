"""Changes to definitions, as they are worked out and carried into text with no Coq."""

from random import Random

import pytest

from tactician_store import definitions
from tactician_store.changes.binders import origins
from tactician_store.changes.comparing import Family, Reshaping
from tactician_store.changes.lessons import lessons_of
from tactician_store.changes.patterns import fitting, with_cases
from tactician_store.changes.rules import between_terms
from tactician_store.changes.uses import Manner, with_uses
from tactician_store.definitions import Arity, Binder


def arity(names, result="R"):
    """A capital stands for an implicit argument."""
    binders = (
        Binder(x.lower(), f"type_of_{x.lower()}", x.isupper(), True, False, False) for x in names
    )
    return Arity(tuple(binders), result, 0)


def by_name(reshaping, position):
    return reshaping.new.binders[position].name


def rewritten(text, old, new, **manner):
    return with_uses(text, [Reshaping("f", arity(old), arity(new))], Manner(by_name, **manner))


@pytest.mark.parametrize("seed", range(200))
def test_a_whole_use_gets_each_argument_in_its_new_place(seed):
    chance = Random(seed)
    old, new = (chance.sample("abcdegh", chance.randint(1, 6)) for _ in range(2))
    if len(old) == len(new) and set(old) != set(new):
        new.append("z")  # or else one that is lost and one that is new would be the same
    found = origins(arity(old).binders, arity(new).binders)
    assert found == tuple(old.index(x) if x in old else None for x in new)
    text = f"apply (g (f {' '.join(old)}) 1). (* f a *)"
    assert rewritten(text, old, new) == f"apply (g (f {' '.join(new)}) 1). (* f a *)"


@pytest.mark.parametrize(
    ("text", "old", "new", "wanted"),
    [
        ("rewrite (f (f 1 2) []).", "ab", "kab", "rewrite (f k (f k 1 2) [])."),
        ("exact (M.f 1 2).", "ab", "Ab", "exact (M.f 2)."),
        ("exact (@f 1 2).", "Ab", "bA", "exact (@f 2 1)."),
        ("exact (f 2).", "Ab", "ab", "exact (f _ 2)."),
        ("rewrite (f 1).", "a", "A", "rewrite f."),
        ("apply f with 1 2.", "ab", "ba", "apply f with 2 1."),
        ("apply (f 1).", "ab", "abk", "apply (f 1)."),
        ("unfold f, g; intros f x.", "ab", "kab", "unfold f, g; intros f x."),
        (
            "match goal with H : f ?x _ |- _ => idtac end.",
            "ab",
            "ba",
            "match goal with H : f _ ?x |- _ => idtac end.",
        ),
    ],
)
def test_the_forms_of_a_use(text, old, new, wanted):
    assert rewritten(text, old, new) == wanted


def test_a_rule_of_ssreflect_is_no_argument_of_the_one_before():
    assert rewritten("rewrite f g (f 1).", "a", "ka", is_ssreflect=True) == "rewrite f g (f k 1)."


@pytest.mark.parametrize("seed", range(100))
def test_a_pattern_keeps_each_name_on_its_field(seed):
    chance = Random(seed)
    fields = {name: chance.sample("abcde", chance.randint(1, 4)) for name in "PQR"}
    order = chance.sample(list(fields), 3)
    now = {name: chance.sample([*fields[name], "k"], len(fields[name]) + 1) for name in order}
    family = Family(*(tuple((c, arity(x)) for c, x in side.items()) for side in (fields, now)))

    def written(side):
        return f"destruct t as [{' | '.join(' '.join(x) for x in side.values())}]; auto."

    text = written(fields)
    found = with_cases(text, fitting(text, family), family, lambda binder, _: binder.name)
    assert found == written(now)


def test_a_changed_test_is_followed_under_other_names():
    old = "Definition f key v := if key <? v then 1 else 2."
    rule, *_ = between_terms(old, old.replace("key <? v", "less key v"))
    assert rule.everywhere("destruct (a <? (g b)); lia.") == "destruct (less a (g b)); lia."


def test_a_fix_teaches_its_least_change():
    rules = lessons_of("simpl. rewrite app_length. lia.", "simpl. rewrite node, app_length. lia.")
    assert "rewrite node, other; auto." in {x.everywhere("rewrite other; auto.") for x in rules}


@pytest.mark.parametrize("rows", [5, [["f"]], [["f", "1", "", "", 0, [[], "", 0], None]]])
def test_malformed_definitions_are_refused(rows):
    with pytest.raises(ValueError, match=r"malformed|values to unpack"):
        definitions.decoded(rows)
