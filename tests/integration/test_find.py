"""Looking lemmas up."""

import random
import shutil

import pytest

from tactician_store import Origin, Store, TacticianStoreError, Target
from tactician_store.find.names import holding, near
from tactician_store.runtime.home import cache_folder

FILES = {
    "lists/_CoqProject": "-Q . Lists",
    "lists/Base.v": """
Definition double n := n + n.
Module Other. Definition double (b : bool) := b. End Other.
Ltac finish := reflexivity.
Lemma double_zero : double 0 = 0. Proof. finish. Qed.
Lemma other_double b : Other.double b = b. Proof. easy. Qed.
Section S.
  Variable A : Type. Hypothesis unrelated : 2 * 2 = 4.
  Lemma append_nil (l : list A) : (l ++ nil)%list = l.
  Proof. induction l; simpl; congruence. Qed.
  Lemma append_twice (l : list A) : ((l ++ nil) ++ nil)%list = l.
  Proof. now rewrite !append_nil. Qed.
End S.
Lemma by_term : True. Proof I.
Lemma unproved : False. Admitted.
Lemma größe_αβ : length (nil : list nat) = 0. Proof. auto. Qed.
""",
    "user/_CoqProject": "-Q ../lists Lists -Q . User",
    "user/Use.v": """Require Import Lists.Base.
Module M. Lemma double_zero : double 0 + 0 = 0. Proof. now rewrite Base.double_zero. Qed. End M.
""",
}


@pytest.fixture(scope="module")
def filled(new_db_url, tmp_path_factory):
    root, url = tmp_path_factory.mktemp("find"), new_db_url()
    for name, text in FILES.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text)
    with Store(url) as store:
        for name in ("lists", "user"):
            assert store.ingest(root / name).failures == ()
        yield store, url


@pytest.mark.parametrize(
    ("text", "asked", "names"),
    [
        ("append", {}, ["append_nil", "append_twice"]),
        ("APPEND_T", {"k": 1}, ["append_twice"]),
        ("apend_twice", {}, ["append_twice"]),
        ("nil append", {}, ["append_nil", "append_twice"]),
        ("M.double", {}, ["double_zero"]),
        ("größe", {}, ["größe_αβ"]),
        ("by_term", {}, ["by_term"]),
        ("unproved", {}, []),
        ("", {"about": ["app"]}, ["append_nil", "append_twice"]),
        ("", {"about": ["Datatypes.app", "++"]}, ["append_nil", "append_twice"]),
        ("", {"about": ["mul"]}, []),
        ("", {"about": ["Other.double"]}, ["other_double"]),
        ("", {"about": ["Lists.Base.double"], "projects": ["lists"]}, ["double_zero"]),
        ("", {"about": ["Nat.add", "double"]}, ["double_zero"]),
        ("", {"uses": ["finish"]}, ["double_zero"]),
        ("", {"uses": ["Base.append_nil"]}, ["append_twice"]),
        ("append", {"uses": ["induction", "congruence"]}, ["append_nil"]),
        ("", {"uses": ["l"]}, []),
        ("%", {}, []),
        ("'; DROP TABLE proof; --\0\udc80", {"about": [".*"], "uses": ["\\"]}, []),
    ],
)
def test_find(filled, text, asked, names):
    assert [each.name for each in filled[0].find(text, **asked)] == names


def test_show_links_a_lemma_both_ways(filled):
    first, second = filled[0].show("double_zero")
    assert (first.full_name, first.require) == (
        "Lists.Base.double_zero",
        "Require Import Lists.Base.",
    )
    assert first.statement + first.proof == FILES["lists/Base.v"].splitlines()[4]
    assert (first.used_by, first.users) == ((Origin("user", "Use.v", 2, "M.double_zero"),), 1)
    assert (second.uses, second.used_by) == ((Origin("lists", "Base.v", 5, "double_zero"),), ())
    assert filled[0].show("M.double_zero") == [second]
    assert [each.lemma for each in filled[0].show("append_nil")[0].used_by] == ["append_twice"]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda store: store.find(" "), "nothing to look for"),
        (lambda store: store.find("x" * 1001), "Shorten it"),
        (lambda store: store.find("x", k=0), "1 to 1000"),
        (lambda store: store.find("x", projects=["nope"]), "those it has: lists, user"),
        (lambda store: store.show("apend_nil"), "The nearest are append_nil"),
    ],
)
def test_refusals(filled, call, said):
    with pytest.raises(TacticianStoreError, match=said):
        call(filled[0])


def test_the_commands(filled, command_line):
    (line,) = command_line("find", "--uses", "append_nil", "--json", url=filled[1])
    assert [line[key] for key in ("project", "file", "line", "name")] == [
        "lists",
        "Base.v",
        11,
        "append_twice",
    ]
    assert line["statement"].startswith("Lemma append_twice (l : list A) :")
    said = command_line("show", "append_twice", url=filled[1])
    assert "now rewrite !append_nil." in said and "Uses: append_nil" in said


def test_prove_tells_of_a_lemma_that_another_project_has(filled, write_project):
    root = write_project(
        A="""Lemma mine : length (nil : list nat) = 0. Admitted.
        Lemma similar : length (nil : list bool) = 0. Admitted."""
    )
    mine, similar = filled[0].prove([Target(str(root / "A.v"))], jobs=1)
    assert (mine.elsewhere, similar.elsewhere) == (tuple(filled[0].find("größe")), ())


def test_it_follows_ingests_and_needs_no_cache(store, write_project):
    with pytest.raises(TacticianStoreError, match="the store is empty"):
        store.find("a")
    for name in ("first", "second"):
        store.ingest(write_project(A=f"Lemma {name} : True. Proof. exact I. Qed."))
        shutil.rmtree(cache_folder("index"))
        assert [each.name for each in store.find(about=["True"])] == [name]


def test_a_name_is_found_despite_any_one_slip():
    chance = random.Random(0)
    names = ["".join(chance.choices("abcdefghijklmnop_", k=16)) for _ in range(300)]
    for name in names:
        part, at = name[3:13], chance.randrange(9)
        slips = (part[:at] + "z" + part[at + 1 :], part[:at] + part[at + 1 :])
        for text in (*slips, part[:at] + part[at + 1] + part[at] + part[at + 2 :]):
            found = [each for group in holding(text, names) for each in group]
            found += [each for group in near(text, names, set(found)) for each in group]
            assert found.count(name) == 1, (text, name)
