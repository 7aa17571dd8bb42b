"""A lemma keeps the type that later lines and files rely on, and a healthy proof is not touched."""

import random

import pytest

from mending import complaint, mend, save, unproved
from tactician_store import SearchSettings, Target

FLAGS = ("-Q", ".", "Demo")
SECTION = """
    Section S.
      Variables (a b c : nat).
      Hypothesis ab : a = b.
      Hypothesis bc : b = c.
      Hypothesis ac : a = c.
      Lemma same : S a = S c.
      {}
    End S.
"""
# Its old proof took ab and bc, and named neither.
BROKEN = SECTION.format("Proof. oops_a_tactic. Qed.")
HEALTHY = "Lemma healthy n : S n = S n. Proof. exact (same n n n eq_refl eq_refl). Qed.\n"


def test_the_variables_of_a_broken_proof_are_read_from_its_uses(store, tmp_path):
    path = save(tmp_path, "A.v", BROKEN + "    " + HEALTHY)
    outcomes, _ = mend(store, path, repair=True)
    assert list(outcomes) == ["same"]
    assert complaint(path) == "" and path.read_text().endswith(HEALTHY)


def test_they_are_read_from_other_files_too(store, write_project):
    root = write_project(A=BROKEN, B=f"From Demo Require Import A.\n{HEALTHY}")
    outcomes, patches = mend(store, root, repair=True)
    assert (list(outcomes), len(patches)) == (["same"], 1)
    assert complaint(root / "A.v", root / "B.v", flags=FLAGS) == ""


def test_a_healthy_proof_is_left_when_the_broken_one_cannot_be_mended(store, tmp_path):
    text = BROKEN.replace("S a = S c", "S a = c") + "    " + HEALTHY.replace("n = S n", "n = n")
    outcomes, patches = mend(store, save(tmp_path, "A.v", text), timeout=1, repair=True)
    assert ({name: o.status for name, o in outcomes.items()}, patches) == ({"same": "unproved"}, [])


@pytest.mark.parametrize(
    "use",
    [
        "Check (same 0 0 0 eq_refl eq_refl eq_refl).",
        "Lemma stuck : False. Proof. oops. pose (same 0 0 0 eq_refl eq_refl eq_refl). Qed.",
    ],
    ids=["compiles", "cannot be read"],
)
def test_write_keeps_a_type_that_another_file_uses(store, write_project, use):
    root = write_project(
        A=SECTION.format("Admitted. Lemma free : a = a. Admitted."),
        Between="From Demo Require Export A.",
        B=f"From Demo Require Import Between.\n{use}",
    )
    mend(store, root / "A.v")
    text = (root / "A.v").read_text()
    assert (text.count("Proof using All."), text.count("Proof."), text.count("Qed.")) == (1, 1, 2)
    files = [root / f"{name}.v" for name in ("A", "Between", "B")]
    assert complaint(*files[: 2 if "oops" in use else 3], flags=FLAGS) == ""


def test_a_proof_that_would_break_another_file_is_left_out(store, write_project):
    root = write_project(
        A="Definition pick : {1 = 1} + {0 = 1}. Admitted.\nLemma fine : True. Admitted.\n",
        B="From Demo Require Import A.\nFail Check (eq_refl : (if pick then 0 else 1) = 0).\n",
    )
    _, (patch,) = mend(store, root / "A.v")
    assert patch.lemmas == ("fine",)
    assert "a file that depends on it no longer compiles" in patch.refused[0].message


CHAIN = {
    "A": "Definition pick : {1 = 1} + {0 = 1}. Admitted.\nParameter P : Prop.\n"
    "Lemma no : P. Admitted.\n",
    "B": "From Demo Require Import A.\nLemma picked : (if pick then 0 else 1) = 0. Admitted.\n",
    "C": "From Demo Require Import A B.\nLemma worse : ~ ~ P. Admitted.\n",
}


def test_a_folder_is_proved_in_order_and_a_diff_names_what_is_admitted(
    command_line, db_url, write_project
):
    root = write_project(**dict(reversed(CHAIN.items())))
    arguments = "prove", ".", "--diff", "--timeout", 6
    said = command_line(*arguments, status=1, url=db_url, cwd=root)
    assert [line for line in said.splitlines() if line.startswith("+++")] == [
        f"+++ {name}.v" for name in CHAIN
    ]
    assert "B.v: picked: Rests" not in said  # pick is no longer admitted
    assert "C.v: worse: Rests on axioms or admitted lemmas: Demo.A.P, Demo.A.no\n" in said
    assert {name: (root / f"{name}.v").read_text() for name in CHAIN} == CHAIN


def test_one_broken_file_is_named_once(command_line, db_url, write_project):
    users = {f"U{n}": "From Demo Require A.\nLemma u : True. Admitted.\n" for n in range(4)}
    root = write_project(A="Check nothing.\n", **users)
    said = command_line("prove", ".", status=2, url=db_url, cwd=root)
    assert said.count("nothing was not found") == 1
    assert "The error at A.v:1 stopped 4 files: U0.v, U1.v, and 2 more." in said


def test_without_write_a_later_file_is_proved_as_the_files_stand(store, write_project):
    root = write_project(A=CHAIN["A"].splitlines()[0], B=CHAIN["B"])
    found = list(store.prove([Target(str(root))], SearchSettings(timeout=5), jobs=1))
    assert [(o.name, o.assumptions) for o in found] == [("pick", ()), ("picked", ("Demo.A.pick",))]


class Theory:
    """A random file that compiles, and the same with some proofs broken or admitted."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.damaged, self.healthy, self.uses = [], [], [], []
        for block in range(2):
            module = self.random.choice([None, f"M{block}"])
            self.add(f"Module {module}." if module else "")
            self.add(
                f"Section S{block}. Variables (x y : nat) (e : x = y) (l : x <= y) (k : bool)."
            )
            self.add(
                self.random.choice(["", "", "Let z := x + 0.", "Unset Keep Admitted Variables."])
            )
            for number in range(3):
                self.lemma(f"t{block}_{number}", f"{module}." if module else "")
            self.add(f"End S{block}." + (f" End {module}." if module else ""))
            self.add("Set Keep Admitted Variables.")
        for number, use in enumerate(self.uses):
            form = self.random.choice(["Lemma u{} : True. Proof. pose ({}). exact I. Qed.", None])
            self.add(form.format(number, use) if form else f"Check ({use}).")

    def add(self, line, damaged=None):
        self.lines.append(line)
        self.damaged.append(line if damaged is None else damaged)
        if damaged is None:
            self.healthy.append(line)

    def lemma(self, name, prefix):
        choose = self.random.choice
        claim, tactics, variables, ending = choose(
            [
                ("S x = S y", "congruence.", "0 0 eq_refl", "Qed."),
                ("x <= y", "assumption.", "0 0 (le_n 0)", "Qed."),
                ("x <= y", "rewrite e. constructor.", "0 0 eq_refl", "Qed."),
                ("x = x", "reflexivity.", "0", "Qed."),
                ("x = x", "destruct k; reflexivity.", "0 true", "Qed."),
                ("{x = y} + {False}", "left. assumption.", "0 0 eq_refl", "Defined."),
            ]
        )
        keyword = choose(["", "#[local] "]) + choose(["Lemma", "Fact", "Definition"])
        stated = f"{keyword} {name} : {claim}."
        opening = choose(["Proof.", "Proof.", "Proof with idtac.", "", "Proof using All."])
        body = choose(["{}", "{{ {} }}", "- {}", "Check 0. {}", f"Ltac {name}_tac := idtac. {{}}"])
        fate = choose(["healthy", "healthy", "broken", "broken", "admitted"])
        keeps_all = "Unset Keep" not in "".join(self.lines[-5:]).rpartition("Section")[2]
        if fate == "admitted" and not keeps_all:
            fate = "healthy"
        if fate == "admitted" or "All" in opening:
            variables = "0 0 eq_refl (le_n 0) true"
        proof = f"{stated} {opening} {body.format(tactics)} {choose(['', 'Time '])}{ending}"
        if fate == "admitted":
            admitted = f"{stated} {opening} {choose(['', 'idtac.'])} Admitted."
            self.add(admitted, admitted)
        elif fate == "broken":
            self.add(proof, proof.replace(tactics, choose(["oops_here.", "exact (I I).", "( ."])))
        else:
            self.add(proof)
        if self.random.random() < 0.7:
            claimed = claim.replace("x", "0").replace("y", "0")
            self.uses.append(f"{prefix}{name} {variables} : {claimed}")


@pytest.mark.parametrize("seed", range(6))
def test_mending_a_random_file_harms_nothing(store, tmp_path, seed):
    theory = Theory(seed)
    assert complaint(save(tmp_path, "Whole.v", "\n".join(theory.lines))) == ""
    path = save(tmp_path, "A.v", "\n".join(theory.damaged) + "\n")
    for repair in (True, False):
        outcomes, patches = mend(store, path, timeout=5, repair=repair)
        assert not unproved(outcomes), unproved(outcomes)
        assert [failure.message for patch in patches for failure in patch.refused] == []
        assert complaint(path) == ""
        assert set(theory.healthy) - {""} <= set(path.read_text().splitlines())
    assert "Admitted." not in path.read_text()
