"""Suggest and synth in a real rocq-lsp and a real server of VsRocq, on Rocq 9.

`make test-lsp` runs these. Each server must be installed beside Rocq.
"""

import json
import re
import subprocess

import pytest

from installed_coq import COQC
from language_servers import RocqLsp, VsRocq
from patience import GUIDED_ONLY

ROOT = "Lemma root : exists n, n * n = 289.\nProof. exists 17. reflexivity. Qed.\n"
BRANCHING = "Lemma a (l : list nat) : exists m, (l ++ nil)%list = l /\\ m = S (length l).\n"
SYNTH = f"synth {GUIDED_ONLY}"


@pytest.fixture(params=[RocqLsp, VsRocq], ids=["rocq-lsp", "vsrocq"])
def editor(request, command_line, awkward, tmp_path):
    command_line("wrappers", "--preload", tmp_path / "bin")
    server = request.param(tmp_path / "bin", tmp_path / "A.v", awkward.url)
    yield server
    server.close()


def compiles_without_us(editor):
    editor.path.write_text(editor.text)
    return subprocess.run([*COQC, editor.path], cwd=editor.path.parent).returncode == 0


def test_a_quick_fix_replaces_synth(editor):
    editor.open(f"{BRANCHING}Proof.\nAdmitted.\n")
    assert editor.diagnostics() == [] and editor.quick_fixes() == []
    editor.replace("Admitted.", f"  (* ∀ n ∈ ℕ *) {SYNTH}.\nQed.")
    assert editor.errors() == [] and not compiles_without_us(editor)
    (fix,) = editor.quick_fixes()
    assert "\n" in fix["newText"]
    editor.apply(fix)
    assert editor.diagnostics() == [] and compiles_without_us(editor)


def test_a_fix_moves_with_its_sentence_and_keeps_its_proof(editor):
    editor.open(f"{BRANCHING}Proof. {SYNTH}. Qed.\n")
    (first,) = editor.quick_fixes()
    for above in ("(* a comment *)\n\n", "Definition one := 1.\n"):
        editor.replace("Lemma a", f"{above}Lemma a")
        (fix,) = editor.quick_fixes()
        assert fix["newText"] == first["newText"]
    editor.apply(fix)
    assert editor.diagnostics() == [] and compiles_without_us(editor)


def test_one_fix_serves_all_the_goals_of_a_synth(editor):
    claim = "Goal forall a b : nat, a = b -> b = a /\\ exists c, S a = S c.\n"
    tactics = (f"split; {SYNTH}", f"split; try {SYNTH}", f"split; [{SYNTH} | {SYNTH}]")
    editor.open("".join(f"{claim}intros; {each}.\nQed.\n" for each in tactics))
    assert len(editor.quick_fixes()) == 4
    while fixes := editor.quick_fixes():
        editor.apply(fixes[0])
    assert "synth" not in editor.text and compiles_without_us(editor)


def test_suggest_learns_from_above_through_edits(editor):
    def suggested():
        return re.sub(r"\s+", " ", json.dumps(editor.messages_at("Suggest")))

    editor.open(f"{ROOT}Goal exists m, m * m = 289.\nSuggest 5.\nAbort.\n")
    assert "exists 17" in suggested()
    editor.replace("exists 17", "exists 16")
    assert editor.errors() and "exists 16" not in suggested()
    editor.replace("exists 16", "exists 17")
    editor.replace("Suggest 5", "Suggest 6")
    assert "exists 17" in suggested() and "exists 16" not in suggested()


@pytest.mark.parametrize("editor", [RocqLsp], indirect=True)  # VsRocq interrupts no tactic
def test_typing_stops_synth_and_the_assistant_stays(editor):
    editor.open(f"Parameter k : nat.\nGoal True. {SYNTH}. Qed.\n")
    helpers = editor.diagnostics() and editor.process.children()
    hard = "Goal forall n m, n * m = S (n + m) * k. synth 600. Abort.\n"
    editor.replace("Goal True", f"{hard}Goal True")
    editor.wait(1)
    editor.replace(hard, "Goal 1 = 1. reflexivity. Qed.\n")
    assert editor.errors() == [] and len(editor.quick_fixes()) == 1
    assert helpers and editor.process.children() == helpers
