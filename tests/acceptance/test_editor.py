"""Suggest and synth, in a real coqtop, coqidetop and coqc."""

import os
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.sax.saxutils import escape

import psutil
import pytest

from installed_coq import COQ, COQC, COQTOP, CORE
from patience import GUIDED_ONLY
from processes import survivors

COMMAND = Path(sys.executable).with_name("tactician-store")
IMPORT = "From TacticianStore Require Import Tactics."


class Toplevel:
    """A Coq that is fed one sentence at a time."""

    def __init__(self, command, ending, folder, url):
        self.ending = ending
        self.process = psutil.Popen(
            command,
            cwd=folder,
            env=os.environ | {"TACTICIAN_STORE_URL": url},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
        )

    def send(self, text):
        self.process.stdin.write(f"{text}\n".encode())

    def read(self):
        said = b""
        while self.ending not in said:
            assert select.select([self.process.stdout], [], [], 90)[0], said
            more = self.process.stdout.read(1 << 16)
            assert more, said
            said += more
        return said.decode()

    def ask(self, *sentences):
        for sentence in sentences:
            self.send(sentence)
            said = self.read()
        return said

    def close(self):
        helpers = self.process.children()
        self.process.kill()
        self.process.communicate()
        assert survivors(helpers, 10) == []


@pytest.fixture(scope="module")
def toplevel(awkward, tmp_path_factory):
    command = [COMMAND, "exec", "--", *COQTOP, "-q", "-emacs"]
    coq = Toplevel(command, b"</prompt>", tmp_path_factory.mktemp("coqtop"), awkward.url)
    coq.read()
    coq.start = state(coq.ask(IMPORT))
    yield coq
    coq.close()


@pytest.fixture
def coq(toplevel):
    toplevel.ask(f"BackTo {toplevel.start}.")
    return toplevel


def state(said):
    return int(re.search(r"<prompt>\S+ < (\d+)", said)[1])


def test_suggest_learns_from_the_store_and_the_buffer_and_follows_undo(coq):
    root = ("Lemma root : exists n, n * n = 289.", "Proof.", "exists  (* c *) 17; easy.")
    again = ("Lemma again : exists m, m * m = 289.", "Suggest 5.")
    said = coq.ask(*root, "Qed.", *again)
    assert re.search(r"exists 17  \(.*\n +leaves 17 \* 17 = 289\n +from +root above", said)
    stored = coq.ask(
        f"BackTo {coq.start}.", "Goal forall P : Prop, (P -> P) /\\ True.", "Suggest 5."
    )
    assert re.search(r"from +\w+ in awkward, theories/\w+.v:\d+", stored), stored
    assert "exists 17" not in coq.ask(f"BackTo {coq.start}.", *again)
    assert "exists 17" not in coq.ask(f"BackTo {coq.start}.", *root, "Admitted.", *again)
    undone = (*root[:2], "exists 16.", "Undo.", root[2], "Qed.")
    said = coq.ask(f"BackTo {coq.start}.", *undone, *again)
    assert "exists 17" in said and "exists 16" not in said


def test_synth_closes_the_goal_with_a_script_that_needs_nothing_of_ours(coq, tmp_path):
    lemma = "Lemma a (l : list nat) : False /\\ exists m, (l ++ nil)%list = l /\\ m = S (length l)."
    said = coq.ask(lemma, "split.", "admit.", f"synth {GUIDED_ONLY}.")
    assert "No more goals" in coq.ask("Show.")
    script = re.search(
        r"Replace it with:\n(.*)\nInside another tactic, write:\n([^\n]*)", said, re.S
    )
    assert "\n" in script[1]
    proofs = (
        f"{lemma} split. admit. {each} Fail idtac; []. Abort.\n"
        for each in (script[1], f"{script[2]}.")
    )
    (tmp_path / "A.v").write_text("".join(proofs))
    subprocess.run([*COQC, "A.v"], cwd=tmp_path, check=True)


def test_synth_follows_a_proof_above_and_names_it(coq):
    claim = " /\\ ".join(f"(exists m, m * m = {n * n})" for n in range(17, 29))
    steps = [f"split; [exists {n}; reflexivity|]." for n in range(17, 29)]
    coq.ask(f"Lemma roots (of_no_use : False) : {claim} /\\ True.")
    coq.ask(*steps, "exact I.", "Qed.", f"Goal {claim} /\\ 0 = 0.")
    assert "Follows roots." in coq.ask(f"synth {GUIDED_ONLY}.")
    assert "No more goals" in coq.ask("Show.")


def test_synth_takes_lemmas(coq):
    # Nothing in the statement of `key` looks like the goal.
    setting = ("Parameter P : nat -> Prop.", "Definition Q := forall n, P n.", "Definition R := Q.")
    others = [f"Axiom other{n} : {n} = S {n} -> P 3." for n in range(12)]
    coq.ask(*setting, "Axiom key : R.", *others, "Goal P 3.")
    assert not re.search(r"apply key +\((?!0\.0)", coq.ask("Suggest 5."))
    hinted = coq.ask("Suggest 5 using key.")
    assert re.search(r"apply key +\((?!0\.[0-4]).*closes the goal", hinted), hinted
    assert re.search(r"Replace it with:\n.*key", coq.ask(f"synth {GUIDED_ONLY} using key, other1."))


def test_synth_proves_nothing_false_and_keeps_to_proof_using(coq):
    coq.ask("Goal True.", "exact_no_check I.", "Qed.", "Section S.", "Variable H : False.")
    said = coq.ask("Lemma a : False.", "Proof using.", "synth 1.")
    assert "synth found no proof" in said
    assert "1 goal" in coq.ask("try synth 0.", "Show.")


def test_an_interrupt_stops_synth_and_coq_goes_on(coq):
    coq.ask("Goal forall n m : nat, n * m = S (n + m) * 77.")
    assert "The goal is false for n = 0, m = 0." in coq.ask("synth 600.")
    coq.ask("Abort.", "Parameter k : nat.", "Goal forall n m, n * m = S (n + m) * k.", "Suggest.")
    assistant = coq.process.children()
    coq.send("synth 600.")
    time.sleep(1)
    coq.process.send_signal(signal.SIGINT)
    assert "User interrupt" in coq.read()
    assert re.search(r"Timeout!|no proof in \d\.\d s", coq.ask("Timeout 1 synth 30."))
    assert "found a proof" in coq.ask("Abort.", "Goal 1 = 1.", "synth.")
    assert assistant and coq.process.children() == assistant


def test_a_goal_that_comes_again_gets_its_proof_with_no_search(coq):
    goal = "Goal forall l : list nat, exists m, (l ++ nil)%list = l /\\ m = S (length l)."
    first = coq.ask(goal, f"synth {GUIDED_ONLY}.").partition("Replace it with:")[2]
    again = coq.ask("Abort.", "Definition above := 1.", goal, "synth 0.")
    assert first and first.partition("Inside another")[0] in again


def test_synth_takes_bullets_that_are_not_open(coq):
    lists = "forall l : list nat, exists m, (l ++ nil)%list = l /\\ m = S (length l)"
    coq.ask("Fixpoint copy n := match n with 0 => 0 | S m => S (copy m) end.")
    coq.ask(f"Goal (({lists}) /\\ forall n, copy n = n) /\\ True.", "split.", "-")
    said = coq.ask(f"synth {GUIDED_ONLY}.")
    assert set(re.findall(r"^([-+*{]) ", said, re.M)) == {"+"}, said


def test_with_preload_an_editor_needs_no_import_and_a_build_does(command_line, awkward, tmp_path):
    command_line("wrappers", "--preload", tmp_path / "bin")
    (tmp_path / "A.v").write_text("Goal True. synth. Qed.")

    def run(program, *rest):
        command = [tmp_path / "bin" / Path(program).name, *rest]
        variables = os.environ | {"TACTICIAN_STORE_URL": awkward.url}
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    status, said = run(*COQTOP, "-batch", "-l", "A.v")
    assert status == 0 and "synth found a proof" in said
    assert ("searches anew" in said) == COQ.is_rocq
    status, said = run(*COQC, "A.v")
    assert status == 1 and "synth was not found" in said


def test_typing_is_as_it_was(coq):
    said = coq.ask("Goal True /\\ True.", "split.", "2: {", "exact I.", "}", "-", 'idtac "a.""b".')
    assert 'a."b' in said
    assert "characters 6-7" in coq.ask("exact ) I I I.")


def test_coqidetop_through_a_wrapper(command_line, awkward, tmp_path):
    command_line("wrappers", tmp_path / "bin")
    command = [
        tmp_path / ("bin/coqidetop" if COQ.is_rocq else "bin/coqidetop.opt"),
        "-q",
        "-main-channel",
        "stdfds",
        "-async-proofs",
        "on",
    ]
    coq = Toplevel(command, b"</value>", tmp_path, awkward.url)
    said = coq.ask('<call val="Init"><option val="none"/></call>')
    for sentence in (
        *(IMPORT, "Lemma root : exists n, n * n = 289.", "exists 17; easy.", "Qed."),
        *("Goal exists m, m * m = 289.", "Suggest 5.", f"synth {GUIDED_ONLY}."),
    ):
        tip = re.search(r'<value val="good">.*?(<state_id[^>]*>)', said)[1]
        said = coq.ask(
            f'<call val="Add"><pair><pair><pair><pair><string>{escape(sentence)}</string>'
            f'<int>0</int></pair><pair>{tip}<bool val="true"/></pair></pair><int>0</int></pair>'
            "<pair><int>1</int><int>0</int></pair></pair></call>"
        )
        printed = coq.ask('<call val="Goal"><unit/></call>').replace("&nbsp;", " ")
        is_listed = re.search(r"\d\. exists 17 +\(\d\.\d\d\)", printed) is not None
        assert is_listed == sentence.startswith("Suggest"), printed
        if is_listed:  # CoqIDE scrolls to the end
            ranks = re.findall(r"\b(\d)\. [a-z]", printed)
            assert ranks[1:] and ranks == sorted(ranks, reverse=True)
            assert "leaves" not in printed
    assert "Replace it with" in printed and "<goals><list/>" in printed
    coq.close()


def test_without_a_database_they_say_so_and_coq_carries_on(command_line, tmp_path):
    (tmp_path / "A.v").write_text(f"{IMPORT}\nGoal 1 = 1. Suggest 5. synth. Qed.\nCheck 4242.")
    url = f"postgresql://me:secret@/db?host={tmp_path}"
    said = command_line("exec", "--", *COQC, "A.v", url=url, cwd=tmp_path)
    assert said.count("cannot connect to the database") == 2
    assert "reflexivity" in said and "4242" in said and "secret" not in said


def test_a_file_with_the_import_is_recorded_as_any_other(store, write_project):
    root = write_project(A=f"{IMPORT}\nGoal True /\\ True. Suggest. split; exact I. Qed.")
    report = store.ingest(root)
    assert (report.failures, report.steps, report.missing_libraries) == ((), 3, (CORE,))


def test_exec_passes_arguments_and_status_and_wrappers_lose_nothing(command_line, tmp_path):
    assert command_line("exec", "sh", "-c", "echo $0; exit 7", "--db", status=7) == "--db\n"
    assert "Check its name" in command_line("exec", "--", "no-such-program", status=2)
    (tmp_path / Path(COQC[0]).name).write_text("mine")
    assert "would be lost" in command_line("wrappers", tmp_path, status=2)


RECURSIONS = {
    "fix": ["Lemma a : forall n : nat, False.", "fix a 1."],
    "fix, beside an open goal": ["Lemma a : forall n : nat, False.", "fix f 1.", "intros [|n]."],
    "cofix": ["CoInductive never : Prop := .", "Lemma a : never.", "cofix again."],
    "mutual": ["Theorem a (n : nat) : False with b (n : nat) : False."],
    "Fixpoint": ["Fixpoint a (n : nat) : False."],
}


@pytest.mark.parametrize("form", RECURSIONS)
def test_synth_does_not_misuse_a_recursion(coq, form):
    assert "synth found no proof" in coq.ask(*RECURSIONS[form], "synth 1.")


def test_synth_uses_a_recursion_that_is_guarded(coq):
    coq.ask(
        "Inductive even : nat -> Prop := E0 : even 0 | ES n : odd n -> even (S n) "
        "with odd : nat -> Prop := OS n : even n -> odd (S n).",
        "Inductive any : nat -> Prop := A0 : any 0 | AS n : any n -> any (S n).",
        "Theorem a : forall n, even n -> any n with b : forall n, odd n -> any n.",
    )
    for _ in range(2):
        assert "synth found a proof" in coq.ask(
            f"destruct 1; [> try apply A0 ..]; synth {GUIDED_ONLY}."
        )
    assert "Error" not in coq.ask("Qed.")


def test_synth_names_the_admitted_lemmas_under_its_proof(coq):
    coq.ask("Parameter k : nat.", "Lemma hole : k = 3.", "Admitted.", "Goal 3 = k.")
    said = coq.ask(f"synth {GUIDED_ONLY}.")
    assert re.search(r"Rests on axioms or admitted lemmas: \S*hole", said)


def test_synth_builds_on_no_false_lemma(coq):
    coq.ask("Parameter k : nat.", "Lemma wrong n : n - 1 + 1 = n.", "Admitted.")
    assert "rests on wrong, which is false" in coq.ask("Goal k - 1 + 1 = k.", "synth 3.")


def test_par_works_beside_our_tactics(coq):
    assert "Error" not in coq.ask("Goal 1 = 1 /\\ 2 = 2.", "split.", "par: reflexivity.", "Qed.")


def test_fill_answers_for_each_hole_in_the_order_of_the_text(coq):
    sketch = "Goal forall n, n * 1 = n /\\ n < 2 /\\ n <= n.", "repeat split."
    said = coq.ask(*sketch, "2: admit.", "admit.", f"Fill {GUIDED_ONLY}.")
    assert re.findall(r"(?:admit|open goal) \d of \d: .*", said) == [
        "admit 1 of 2: n < 2",
        "admit 2 of 2: n * 1 = n",
        "open goal 1 of 1: n <= n",
    ]
    assert "The goal is false for n = " in said and said.count("No proof in") == 1
