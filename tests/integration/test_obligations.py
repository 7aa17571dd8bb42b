"""A repair matches each `Next Obligation` block to its obligation by its goal."""

import random

import pytest

from installed_coq import STDLIB
from mending import complaint, mend, save
from tactician_store.mend.obligations import Obligation, edits, matched, runs
from tactician_store.script.layout import apply

FIELDS = {
    "same": ("{a : nat | a = n}", "n", "reflexivity."),
    "above": ("{b : nat | n < b}", "S n", "simpl. apply le_n."),
    "true": ("{c : nat | True}", "n", "exact I."),
    "never": ("{d : nat | hard d}", "n", None),
}


def program(fields, blocks, tactic="intros", header="Next Obligation.", after="Check around.\n"):
    types, values = zip(*(FIELDS[name][:2] for name in fields), strict=True)
    return (
        f"From {STDLIB} Require Import Program.\nParameter hard : nat -> Prop.\n"
        f"Local Obligation Tactic := {tactic}.\n"
        f"Program Definition around (n : nat) : {' * '.join(types)} * unit :=\n"
        f"  ({', '.join(values)}, tt).\n"
        + "".join(
            f"{header.format(number)}\n  (* {name} *)\n  {FIELDS[name][2]}\nQed.\n"
            for number, name in enumerate(blocks, 1)
        )
        + after
    )


def repaired(store, tmp_path, old, new):
    path = save(tmp_path, "A.v", old or new)
    assert not old or store.ingest(path).failures == ()
    path.write_text(new)
    outcomes, _ = mend(store, path, repair=True)
    return outcomes, path.read_text()


THREE = ["same", "above", "true"]


@pytest.mark.parametrize("is_stored", [True, False])
@pytest.mark.parametrize(
    ("tactic", "left"),
    [
        ("try (simpl; lazymatch goal with |- _ = _ => reflexivity end)", ["above", "true"]),
        ("try exact I", ["same", "above"]),
        ("simpl; try constructor", []),
    ],
)
def test_the_block_of_a_solved_obligation_goes(store, tmp_path, tactic, left, is_stored):
    old, tactic = program(THREE, THREE) if is_stored else None, f"intros; {tactic}"
    outcomes, text = repaired(store, tmp_path, old, program(THREE, THREE, tactic))
    assert text == program(THREE, left, tactic)
    assert [each.status for each in outcomes.values()] == ["proved"]


def test_blocks_follow_obligations_that_have_changed_places(store, tmp_path):
    order = ["true", "above", "same"]
    _, text = repaired(
        store, tmp_path, None, program(order, THREE).replace("reflexivity", "apply eq_refl")
    )
    assert text == program(order, order).replace("reflexivity", "apply eq_refl")


@pytest.mark.parametrize("fields", [["same", "true"], ["true", "same"]])
def test_a_new_obligation_gets_a_block_and_the_others_stay(store, tmp_path, fields):
    outcomes, text = repaired(store, tmp_path, None, program(fields, ["true"]))
    assert "Next Obligation.\n  (* true *)\n  exact I.\nQed.\n" in text
    assert text.count("Next Obligation.") == 2
    assert (list(outcomes), complaint(tmp_path / "A.v")) == (["around"], "")


def test_a_new_obligation_that_only_the_end_of_the_file_shows_gets_a_block(store, tmp_path):
    _, text = repaired(store, tmp_path, None, program(["true", "same"], ["true"], after=""))
    assert (text.count("Next Obligation."), complaint(tmp_path / "A.v")) == (2, "")


def test_a_block_that_is_broken_too_is_mended_where_it_belongs(store, tmp_path):
    tactic = "intros; try (simpl; lazymatch goal with |- _ = _ => reflexivity end)"
    new = program(THREE, THREE, tactic).replace("apply le_n", "apply le_nn")
    _, text = repaired(store, tmp_path, program(THREE, THREE), new)
    assert text == program(THREE, ["above", "true"], tactic)


@pytest.mark.parametrize(
    ("new", "said"),
    [
        (program(["never", "same"], ["same"]), "No block is for"),
        (program(["above"], ["same", "above"], header="Obligation {}."), "line 10 proves `"),
    ],
    ids=["unproved", "numbered"],
)
def test_what_cannot_be_put_right_is_left_with_advice(store, tmp_path, new, said):
    path = save(tmp_path, "A.v", new)
    outcomes, patches = mend(store, path, timeout=2, repair=True)
    assert said in outcomes["around"].message
    assert "proved" not in {each.status for each in outcomes.values()}
    assert (patches, path.read_text()) == ([], new)


@pytest.mark.parametrize("seed", range(40))
def test_any_change_of_obligations_is_followed(seed):
    chance = random.Random(seed)
    old = list(range(chance.randint(1, 6)))
    new = chance.sample(old, chance.randint(0, len(old)))
    new = sorted(new) if seed % 2 else new
    if len(new) == len(old):  # or else it could be taken for a goal that has changed
        new.insert(chance.randint(0, len(new)), 9)

    def text(goals):
        blocks = "".join(f"\r\n  Next Obligation.\r\n  exact p{n}. Qed." for n in goals)
        return f"Program Definition f := _.{blocks}\r\nCheck f.".encode()

    (run,) = runs(source := text(old))
    obligations = [Obligation(f"{n}", frozenset({n} & set(old))) for n in new]
    matches = matched(obligations, len(old), [f"{n}" for n in old])
    added = {i: b"Next Obligation.\nexact p9. Qed." for i, n in enumerate(new) if n == 9}
    assert matches == [None if n == 9 else n for n in new]
    assert apply(source, edits(source, run, matches, added)) == text(new)
