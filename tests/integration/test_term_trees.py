"""The trees of real goals: as recorded, stored, exported and indexed, and in a search."""

import gzip
import json
import re

import psycopg
import pytest

from lemma_runners import StrictSession, lemmas
from tactician_store import Store
from tactician_store.coq.installation import find_coq
from tactician_store.coq.passed import Skipped
from tactician_store.coq.recorder import record
from tactician_store.coq.unit import Unit
from tactician_store.errors import TacticianStoreError
from tactician_store.index.catalog import Catalog
from tactician_store.index.segment import Segment
from tactician_store.memory.exemplar import Exemplar
from tactician_store.project import open_file
from tactician_store.session.memories import Memories
from tactician_store.store import Database
from tactician_store.terms import as_pattern, decode, encode, match, printed, tree_of

FORMS = {
    "forall n m : nat, n <= m -> n < S m": (
        "forall nat, (forall nat, ((le #2 #1) -> (lt #2 (S #1))))"
    ),
    "forall n, n = 0 -> forall m, True -> n = m": (
        "forall nat, ((eq #1 O) -> (forall nat, (True -> (eq #2 #1))))"
    ),
    "let k := 1 in (fun _ : bool => k) true = k": (
        "let (S O) : nat in (eq ((fun bool => #2) true) #1)"
    ),
    "forall l : list nat, match l with nil => True | cons a r => r = l /\\ a = 0 end": (
        "forall (list nat), (match #1 | => True | _ _ => (and (eq #1 #3) (eq #2 O)) end)"
    ),
    "(fix f (n : nat) : nat := match n with O => n | S k => f k end) 0 = 0": (
        "eq ((fix (fun nat => (match #1 | => #1 | _ => (#3 #1) end))) O) O"
    ),
    "forall (A : Type) (P : A -> Prop) a, P (a : A)": (
        "forall Type, (forall (#1 -> Prop), (forall #2, (#2 #1)))"
    ),
    "forall r : box, r.(open) 0 = 0": "forall box, (eq (.open #1 O) O)",
    "7%uint63 = 7%uint63": "eq 7 7",
}
# Both lemmas have the goal `M.c = M.c`, with the same features.
TWINS = """
    Module A. Module M. Definition c := 0. End M. Lemma same : M.c = M.c. reflexivity. Qed. End A.
    Module B. Module M. Definition c := 1. End M. Lemma same : M.c = M.c. reflexivity. Qed. End B.
"""
TWIN_NAMES = ["Demo.T.A.M.c", "Demo.T.B.M.c"]


@pytest.fixture
def goals(tmp_path):
    """Records a text, and gives each proof's goals as a search would get them."""

    def run(text):
        (path := tmp_path / "File.v").write_text(text)
        recording = record(find_coq(), Unit(path, "File.v", path, ("-Q", str(tmp_path), "L")))
        return goals_in(Segment.of(recording, ""))

    return run


def goals_in(segment):
    proofs = [Exemplar(segment, i) for i in range(len(segment.columns["proof.lengths"]))]
    return [[proof.goal(step) for step in range(len(proof.rows))] for proof in proofs]


def text(term, full=False):
    return printed(decode(term.tree), full=full)


def constants(segment):
    """The left side of each proof's equation."""
    trees = [tree_of(first.conclusion) for first, *_ in goals_in(segment)]
    return [tree and tree.args[1].name for tree in trees]


def indexed(url):
    with Database(url) as database:
        (part,) = Catalog(database).covering([file.version for file in database.chosen_files()])
    return part.segment


def test_each_form_of_term(goals):
    prelude = """Require Import PrimInt63. Axiom any : forall P : Prop, P.
        Set Primitive Projections. Record box := { open : nat -> nat }. """
    found = goals(prelude + "".join(f"Goal {each}. apply any. Qed.\n" for each in FORMS))
    assert [text(first.conclusion) for (first,) in found] == list(FORMS.values())
    for (first,) in found:  # Rocq 9 has other prefixes, which decoding drops
        written = re.sub(rb" (Corelib|Stdlib)\.", b" Coq.", first.conclusion.tree)
        assert encode(tree_of(first.conclusion)) == written


def test_hypotheses_and_existential_variables(goals):
    [[*_, last, _, _, _]] = goals("""
        Goal forall n, n > 0 -> exists a b, (a, b, a) = (n, n, n).
        intros n H. pose (k := n + n). eexists. eexists. symmetry. symmetry. symmetry. reflexivity.
        Qed.""")
    assert last.names == ("n", "H", "k")
    assert list(map(text, last.hypotheses)) == ["nat", "gt n O", "nat := (add n n)"]
    assert text(last.conclusion) == "eq (pair (pair ?e0 ?e1) ?e0) (pair (pair n n) n)"
    assert text(last.hypotheses[1], True) == "Coq.Init.Peano.gt n Coq.Init.Datatypes.O"
    equation = tree_of(last.conclusion)
    assert (equation.variables(), equation.implicit, equation.args[1].implicit) == (["n"], 1, 3)


def test_a_constant_has_one_name(goals):
    found = goals("""
        Module M. Section S. Variable A : Type. Definition same (a : A) := a.
        Goal forall a, same a = a. reflexivity. Qed.
        End S. End M.
        Module N := M.
        Goal N.same nat 0 = 0. reflexivity. Qed.
        Arguments M.same {A}.
        Goal M.same 0 = 0. reflexivity. Qed.""")
    inside, alias, implicit = (tree_of(first.conclusion) for (first,) in found)
    assert printed(inside) == "forall A, (eq (same #1) #1)"
    assert inside.args[1].args[1].name == alias.args[1].name == "L.File.M.same"
    assert alias == implicit
    assert (printed(alias), printed(implicit)) == ("eq (same nat O) O", "eq (same O) O")


def test_a_large_term_has_no_tree_and_a_shared_one_is_small(goals):
    doubled = "let t := eval cbv in (tree {}) in assert (t = t) by reflexivity".format
    deep, shared, large = goals(f"""
        Inductive t := L | N (a b : t).
        Fixpoint tree n := match n with O => L | S k => N (tree k) (tree k) end.
        Goal 300 = 300. reflexivity. Qed.
        Goal True. {doubled(10)}. exact I. Qed.
        Goal True. {doubled(15)}. exact I. Qed.""")
    assert deep[0].conclusion.tree == large[1].hypotheses[0].tree == b""
    assert text(large[1].conclusion) == "True"
    term = shared[1].hypotheses[0]
    assert (tree_of(term).size, len(term.tree) < 120) == (2**12, True)


def test_terms_of_one_proof_that_share_an_id_get_no_tree(goals):
    [[first, left, right]] = goals("""
        Module A. Module M. Definition c := True. End M. End A.
        Module B. Module M. Definition c := True. End M. End B.
        Notation "'C'" := A.M.c (only printing). Notation "'C'" := B.M.c (only printing).
        Goal A.M.c /\\ B.M.c. split; exact I. Qed.""")
    assert text(first.conclusion, True) == "Coq.Init.Logic.and L.File.A.M.c L.File.B.M.c"
    assert left.conclusion.id == right.conclusion.id
    assert left.conclusion.tree == right.conclusion.tree == b""


def test_a_live_goal_has_trees_when_asked(tmp_path, goals):
    [[_, stored]] = goals("Goal forall a, a + 0 = a. intro a. auto. Qed.")
    with lemmas(tmp_path, "", "forall n, S n + 0 = S n") as runners:
        runner = next(runners)
        (node,) = runner.run(runner.root, ["intro n"], 30)[0].nodes
        plain, live = runner.goals.first(node), runner.goals.first(node, trees=True)
        assert (plain.conclusion.tree, live) == (b"", plain)
        assert text(runner.goals.first(runner.root, trees=True).conclusion).startswith("forall nat")
    assert text(live.hypotheses[0]) == "nat"
    values = match(as_pattern(tree_of(stored.conclusion)), tree_of(live.conclusion))
    assert printed(values["a"]) == "S n"


def test_terms_that_share_an_id_keep_their_own_trees(store, db_url, write_project):
    store.ingest(write_project(T=TWINS, U=TWINS))
    segment = indexed(db_url)
    assert len(set(segment.columns["state"].tolist())) == 1
    assert constants(segment) == [*TWIN_NAMES, "Demo.U.A.M.c", "Demo.U.B.M.c"]


def test_the_proofs_above_have_trees_whether_run_or_skipped(store, database, write_project):
    more = "Definition d := 2. Goal d = d. reflexivity. Qed.\nLemma last : True. Admitted."
    store.ingest(write_project(T=TWINS))
    file = open_file(find_coq(), path := write_project(T=TWINS + more) / "T.v", "T.v")
    with StrictSession(find_coq(), file.unit, "features") as session:
        session.know(database.stored_texts(database.chosen_files()[0].version))
        while session.next_lemma(path.stat().st_size).name != "last":
            pass
        kinds = [isinstance(proof, Skipped) for proof in session.passed.proofs.values()]
        above = Memories(database).above(session, file.module, "learned")
    assert kinds == [True, True, False]
    assert constants(above.part.segment) == [*TWIN_NAMES, "Demo.T.d"]


@pytest.fixture
def exported(store, write_project, tmp_path):
    """The lines of an export of TWINS."""
    store.ingest(write_project(T=TWINS))
    store.export_project("demo", path := tmp_path / "demo.gz")
    return list(map(json.loads, gzip.decompress(path.read_bytes()).splitlines()))


def import_lines(store, path, header, file):
    path.write_text(f"{json.dumps(header)}\n{json.dumps(file)}\n")
    return store.import_project(path)


@pytest.mark.parametrize("way", ["ingest", "import"])
def test_an_old_record_serves_until_it_gets_trees(exported, new_db_url, tmp_path, way):
    header, file = exported
    old = {name: value for name, value in file.items() if not name.endswith("trees")}
    with Store(url := new_db_url()) as store, Database(url) as database:
        import_lines(store, tmp_path / "old", header, old)
        before = indexed(url)
        assert (constants(before), store.status()[0].outdated_files) == ([None, None], 1)
        stamp = database.stamp()
        import_lines(store, tmp_path / "old", header, old)
        assert database.stamp() == stamp
        if way == "ingest":
            assert store.ingest(tmp_path / "demo").files_recorded == 1
        else:
            import_lines(store, tmp_path / "new", header, file)
        import_lines(store, tmp_path / "old", header, old)
        after = indexed(url)
        assert (constants(after), store.status()[0].outdated_files) == (TWIN_NAMES, 0)
        assert after.columns["state"].tolist() == before.columns["state"].tolist()


def test_an_export_with_damaged_trees_adds_nothing(exported, new_db_url, tmp_path):
    header, file = exported
    (term, tree), other = file["trees"]
    bomb = 'v0 x\ng2 f\n  "' + "".join(f'{chr(33 + 2 * n)}"' for n in range(999))
    with Store(new_db_url()) as store:
        for damage, said in (
            ({"trees": [[term, tree[:-1]], other]}, "tree is damaged"),
            ({"trees": [[term, bomb], other]}, "tree is damaged: it is too large"),
            ({"trees": [[term, "b0 1\n "], other]}, "a variable that nothing binds"),
            ({"trees": [[term, "g0 \ud800\n "], other]}, "not a whole export"),
            ({"trees": [[99, tree], other]}, "not a whole export"),
            ({"trees": []}, "not a whole export"),
            ({"proof_trees": [[0]]}, "not those of its proofs"),
            (
                {"terms": [*file["terms"], ["I", ["00000000"] * 2]], "trees": [[1, tree], other]},
                "the tree of a term that is not in it",
            ),
        ):
            with pytest.raises(TacticianStoreError, match=said):
                import_lines(store, tmp_path / "bad", header, file | damage)
        assert store.status() == []


def test_damaged_trees_in_the_store_are_reported(store, db_url, write_project, tmp_path):
    store.ingest(write_project(T=TWINS))
    with psycopg.connect(db_url) as connection:
        connection.execute("UPDATE file_version SET trees = substr(trees, 1, length(trees) - 2)")
    with pytest.raises(TacticianStoreError, match=r"trees of Demo\.T are damaged"):
        store.export_project("demo", tmp_path / "out")
