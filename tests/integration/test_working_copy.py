"""`find` and `show` in the open project, whether or not the store has it as it stands."""

import pytest

from mending import save
from tactician_store import TacticianStoreError

TREES = """(* Lemma commented : True. *)
Module Tree.
  Inductive tree := Leaf | Node (l r : tree).
  Fixpoint size t := match t with Leaf => 1 | Node l r => size l + size r end.
  Lemma size_node l r : size (Node l r) = size r + size l -> size l + size r = size r + size l.
  Proof. auto. Qed.
End Tree.
Ltac crush := auto.
Lemma size_leaf : Tree.size Tree.Leaf = 1. Admitted.
Lemma user : 1 = 1. Proof. pose proof size_leaf. crush. Qed.
"""


def names(found):
    return [each.written for each in found]


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"text": "size"}, ["Tree.size", "size_leaf", "Tree.size_node"]),
        ({"text": "Tree.Node"}, ["Tree.Node", "Tree.size_node"]),
        ({"text": "node plus"}, ["Tree.size_node"]),
        ({"text": "commented"}, []),
        ({"pattern": "|- ?a + ?b = ?b + ?a"}, ["Tree.size_node"]),
        ({"pattern": "?a + ?a"}, []),
        ({"pattern": "size Leaf"}, ["size_leaf"]),
        ({"uses": ["crush"]}, ["user"]),
    ],
)
def test_with_an_empty_store_and_a_file_that_does_not_compile(
    store, write_project, asked, expected
):
    root = write_project(A=f"Check nowhere.\n{TREES}")
    assert names(store.find(**asked, near=[root])) == expected


def test_a_changed_file_stands_in_for_the_stored_one(store, stored_project):
    file, _ = stored_project(A=TREES, B="Lemma size_of_nothing : True. exact I. Qed.")
    near = {"near": [file]}
    assert names(store.find("size_", k=3, **near)) == [
        "size_leaf",
        "size_of_nothing",
        "Tree.size_node",
    ]
    save(file.parent, "A.v", "Check 0.\n" + TREES.replace("size_node", "size_fork"))
    found = store.find("size_", **near)
    assert names(found) == ["size_leaf", "Tree.size_fork", "size_of_nothing"]
    assert [store.find("size_", k=1, offset=at, **near)[0] for at in range(3)] == found
    (shown,) = store.show("size_leaf", **near)
    assert (shown.kind, shown.line, shown.require) == ("admitted", 10, "Require Import T.A.")
    assert [each.lemma for each in shown.used_by] == ["user"]
    assert store.show("size", **near)[0].statement.endswith("size l + size r end.")
    with pytest.raises(TacticianStoreError, match="no lemma called size_node"):
        store.show("size_node", **near)


def test_a_deleted_file_is_not_listed_and_a_namesake_hides_nothing(store, stored_project):
    kept, deleted = stored_project(A=TREES, B="Lemma forgotten : True. exact I. Qed.")
    deleted.unlink()
    assert store.find("forgotten", near=[kept]) == []
    (namesake := kept.parent.parent / "elsewhere" / kept.parent.name).mkdir(parents=True)
    assert names(store.find("forgotten", near=[save(namesake, "C.v", "")])) == ["forgotten"]
