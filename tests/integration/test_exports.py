"""A global is found by the name that people type, and by its shape."""

import random

import pytest

from installed_coq import COQ
from mending import complaint, save
from tactician_store import Store, TacticianStoreError

FILES = {
    "Functor": """Module Type Sized. Parameter size : nat. End Sized.
Module Facts (S : Sized).
  Lemma size_zero : S.size + 0 = S.size. Proof. now rewrite <- plus_n_O. Qed.
  Lemma decided : {S.size = 0} + {True}. Proof. now right. Defined.
  Lemma wishful : S.size = 1. Admitted.
End Facts.
Module Unused (S : Sized). Lemma never_applied : S.size = S.size. Proof. easy. Qed. End Unused.
Lemma size_zero : True. Proof. easy. Qed.
""",
    "Made": """Require Import Demo.Functor.
Module Byte. Definition size := 8. Include Facts. End Byte.
Module Alias := Byte.
Lemma byte_fact : Byte.size + 0 = Byte.size. Proof. apply Byte.size_zero. Qed.
Inductive colour := Red | Green.
#[local] Lemma secret : Red <> Green. Proof. easy. Qed.
Lemma covered : Red = Red. Proof. easy. Qed.
Module Later. Lemma covered : Green = Green. Proof. easy. Qed. End Later.
Export Later.
Axiom taken : forall c : colour, c = c.
""",
    "Shapes": f"""From {"Stdlib" if COQ.is_rocq else "Coq"} Require Import BinInt.
Open Scope list_scope.
Fixpoint twice n := match n with 0 => 0 | S m => S (S (twice m)) end.
Notation "a <+> b" := (Nat.max a b) (at level 50).
Notation "[| n |]" := (twice n).
Coercion is_true : bool >-> Sortclass.
Axiom commutes : forall a b : nat, a + b = b + a.
Axiom z_commutes : forall a b : Z, (a + b = b + a)%Z.
Axiom not_quite : forall a b c : nat, a + b = b + c.
Axiom nested : forall a, a + 0 = 0 -> forall b, b * 2 < a <= 5.
Axiom joined : forall A (l m : list A), length (l ++ m) = length l + length m.
Axiom own : forall a, [| a <+> 1 |] <> 3.
Axiom coerced : forall a, Nat.leb a (twice a).
Axiom single : forall a : nat, (a :: nil) ++ nil = a :: nil.
Axiom undone : forall b, negb (negb b) = b.
Axiom some : exists z, (z * 6 = - z)%Z.
""",
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    save(folder, "_CoqProject", "-Q . Demo")
    for name, text in FILES.items():
        save(folder, f"{name}.v", text)
    return folder


@pytest.fixture(scope="module")
def filled(new_db_url, root):
    with Store(new_db_url()) as store:
        assert store.ingest(root).failures == ()
        yield store


def written(found):
    return [each.written for each in found]


def test_a_functors_lemma_goes_by_its_instance(filled):
    assert written(filled.find("size_zero"))[:2] == ["Byte.size_zero", "size_zero"]
    assert written(filled.find("Alias.size_zero"))[:1] == ["Alias.size_zero"]
    (shown,) = filled.show("Byte.size_zero")
    assert (shown.file, shown.line, shown.require) == ("Functor.v", 3, "Require Import Demo.Made.")
    assert shown.statement == "Lemma size_zero : Byte.size + 0 = Byte.size."
    assert "plus_n_O" in shown.proof and [x.lemma for x in shown.used_by] == ["byte_fact"]
    assert [(x.file, x.lemma) for x in filled.show("byte_fact")[0].uses] == [
        ("Functor.v", "Byte.size_zero")
    ]
    assert written(filled.find(uses=["plus_n_O"])) == ["Byte.size_zero"]
    assert "now right" in filled.show("Byte.decided")[0].proof
    assert filled.show("Byte.size_zero", offset=1)[0].used_by == ()


def test_a_lemma_with_no_name_is_only_shown(filled, caplog):
    assert filled.find("never_applied") == []
    assert "Demo.Functor.Unused.never_applied has no name outside" in caplog.text
    assert written(filled.show("never_applied")) == [""]


def test_each_kind_of_global_is_found(filled):
    kinds = {"colour": "type", "Red": "constructor", "twice": "definition", "taken": "axiom"}
    kinds |= {"byte_fact": "lemma", "wishful": "axiom"}
    assert {name: filled.find(name)[0].kind for name in kinds} == kinds
    assert filled.show("colour")[0].statement == "Inductive colour := Red | Green."
    assert "colour_ind" not in written(filled.find("colour"))


def test_each_name_that_is_printed_is_that_global_after_its_require(filled, root):
    found = {each for letter in "aeiou" for each in filled.find(letter, k=1000)}
    assert {"Made.secret", "Made.covered", "Later.covered"} <= set(written(found))
    files = [root / f"{name}.v" for name in FILES]
    for number, require in enumerate({each.require for each in found}):
        own = (each for each in found if each.require == require)
        checks = "".join(f"Goal True. constr_eq @{x.written} @{x.full_name}. Abort.\n" for x in own)
        files.append(save(root, f"Check{number}.v", f"{require}\n{checks}"))
    assert complaint(*files, flags=("-Q", ".", "Demo")) == ""


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("?a + ?b = ?b + ?a", "commutes z_commutes"),
        ("?a+?b=?b+?a", "commutes z_commutes"),
        ("forall n m : nat, n + m = m + n", "commutes z_commutes"),
        ("(?a + ?b = ?b + ?a)%Z", "z_commutes"),
        ("Nat.add ?a ?b = Nat.add ?b _", "commutes not_quite"),
        ("length (_ ++ _)", "joined"),
        ("length (app _ _) = _ + _", "joined"),
        ("_ + 0 = 0", "nested"),
        ("|- _ + 0 = 0", ""),
        ("?a + 0 = _ |- _ * 2 < _ <= 5", "nested"),
        ("_ * 2, _ + 0", "nested"),
        ("_ * 2, length", ""),
        ("_ = 0 -> _", "nested"),
        ("[| _ <+> 1 |] <> _", "own"),
        ("twice (_ <+> 2)", ""),
        ("|- Nat.leb ?a (twice ?a)", "coerced"),
        ("?f (?f ?x) = ?x", "undone"),
        ("exists x, x * 6 = - x", "some"),
        ("[_] ++ [] = _", "single"),
        ("nat -> nat", "twice"),
        ("nothing_so_called _", ""),
        ("_ <*> _", ""),
    ],
)
def test_a_pattern_finds_the_statements_of_its_shape(filled, pattern, names):
    assert sorted(written(filled.find(pattern=pattern))) == names.split()


@pytest.mark.parametrize(
    ("pattern", "said"),
    [
        ("length (_ ++", "to its end"),
        ("_ + ) _", "at `\\)`"),
        ("?f _", "fits everything"),
        ("_ + " * 60 + "_", "100 tokens"),
    ],
)
def test_a_bad_pattern_is_refused(filled, pattern, said):
    with pytest.raises(TacticianStoreError, match=said):
        filled.find(pattern=pattern)


def test_any_text_is_a_pattern_or_is_refused(filled):
    chance, outcomes = random.Random(0), set()
    words = [
        "_",
        "_",
        "_",
        "?a",
        "+",
        "+",
        "=",
        "(",
        ")",
        "[",
        "]",
        "[|",
        "|]",
        ",",
        "|-",
        "forall",
    ]
    words += ["fun", "=>", "twice", "0", "7", "²", "-", "<+>", "%Z", ";", ":", "\0"]
    for _ in range(400):
        try:
            filled.find(pattern=" ".join(chance.choices(words, k=chance.choice((2, 3, 5, 90)))))
            outcomes.add("read")
        except TacticianStoreError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_words_are_looked_for_in_statements(filled):
    assert written(filled.find("length plus")) == ["joined"]
    assert written(filled.find("twice leb")) == ["coerced"]


def test_pages_make_up_the_whole_list(filled):
    whole = filled.find(pattern="_ = _", k=1000)
    pages = [filled.find(pattern="_ = _", k=4, offset=at) for at in range(0, len(whole) + 4, 4)]
    assert len(pages) > 3 and [x for page in pages for x in page] == whole
