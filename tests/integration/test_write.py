"""Found proofs go into files that still compile, with every other byte kept."""

import os
import re
import shutil
import subprocess
from textwrap import dedent

import pytest

from installed_coq import COQ, COQC
from patience import GUIDED_ONLY
from tactician_store import Patch, SearchSettings, Store, TacticianStoreError, Target


@pytest.fixture(scope="module")
def cases(awkward):
    with Store(awkward.url) as store:
        yield store


def find(store, path, line=None, **how):
    targets = [Target(str(path), line)]
    return list(
        store.prove(targets, SearchSettings(timeout=GUIDED_ONLY), jobs=1, keep_begun=True, **how)
    )


def rewritten(store, path, source, **how):
    path.write_bytes(source)
    (patch,) = store.patches(find(store, path, **how))
    assert patch.refused == ()
    patch.write()
    subprocess.run([*COQC, "-q", path], check=True, cwd=path.parent)
    return path.read_bytes()


def test_holes(command_line, awkward, tmp_path):
    root = shutil.copytree(awkward.root, tmp_path / "awkward")
    holes = root / "theories/Holes.v"
    before = holes.read_text()
    arguments = "prove", "theories/Holes.v", "--write", "--timeout", 4
    assert "Wrote 3 proofs" in command_line(*arguments, status=1, url=awkward.url, cwd=root)
    kept = re.split(
        r"(?<=ys.\nProof\.) Admitted\.|Admitted\.(?= \()|admit\.|(?<=I.\n)Admitted\.", before
    )
    new = re.fullmatch("(.*)".join(map(re.escape, kept)), holes.read_text(), re.DOTALL)
    assert [part.endswith("Qed.") for part in new.groups()] == [True, True, False, True]
    assert kept[-1].endswith("Proof. Admitted.\n")
    generator = "rocq makefile" if COQ.is_rocq else "coq_makefile"
    command = f"{generator} -f _CoqProject -o Makefile && make"
    subprocess.run(command, shell=True, cwd=root, env=os.environ | COQ.environment(), check=True)


def test_the_files_own_style_is_kept(cases, tmp_path):
    before = b"""\xef\xbb\xbf(* caf\xe9 *)
Section S.
\tLemma a : True.
\tProof.
\t\texact I.
\tQed.
\tLemma b : 0 = 0. (* d\xe9j\xe0 *)
\tAdmitted. (* after *)
\tLemma c : 1 = 1. Proof using. Admitted.
End S."""
    after = before.replace(b"Admitted. (", b"Proof.\n\t\treflexivity.\n\tQed. (")
    after = after.replace(b" Admitted.", b"\n\t\treflexivity.\n\tQed.")
    before, after = (text.replace(b"\n", b"\r\n") for text in (before, after))
    assert rewritten(cases, tmp_path / "Style.v", before) == after


BEGUN = """
    Lemma inline : 0 = 0 /\\ 1 = 1 /\\ 2 = 2.
    Proof.
      assert (0 = 0) by <admit|reflexivity>. (* admit *)
      split; [<admit|reflexivity> | split; <admit|reflexivity>].
    <Admitted|Qed>.
    Lemma unfinished : (0 = 0 /\\ 1 = 1 /\\ 2 = 2) /\\ 3 = 3.
    Proof.
      split.
      - split.
        { <admit|reflexivity>. }
        split.
        { idtac.<|
          reflexivity.
        }
        reflexivity.
      - reflexivity.>
    <Admitted|Qed>.
"""


def test_a_begun_proof_is_kept_and_completed(cases, tmp_path):
    before, after = (
        re.sub(r"<(\w*)\|([^>]*)>", side, dedent(BEGUN)).encode() for side in (r"\1", r"\2")
    )
    assert rewritten(cases, tmp_path / "Begun.v", before) == after


SECTION = """\
Section S.
  Variable n : nat.
  Lemma a : 0 = 0.
  Proof{}
End S.
Lemma b : 1 = 1.
Proof.{}
Check (a 5).
"""


def test_a_lemma_keeps_the_section_variables_that_later_uses_pass(cases, tmp_path):
    before = SECTION.format(". Admitted.", " Admitted.")
    after = SECTION.format(" using All.\n    reflexivity.\n  Qed.", "\n  reflexivity.\nQed.")
    assert rewritten(cases, tmp_path / "Sections.v", before.encode()) == after.encode()


def test_a_proof_that_would_break_the_rest_is_left_out(cases, tmp_path):
    path = tmp_path / "Rest.v"
    path.write_text(
        "Definition a : {0 = 0} + {0 = 1}. Admitted.\nLemma b : 1 = 1. Admitted.\n"
        "Fail Check (eq_refl : (if a then 0 else 1) = 0).\nNo Coq.\n"
    )
    (patch,) = cases.patches(find(cases, path))
    assert (patch.lemmas, [each.line for each in patch.refused]) == (("b",), [1])
    assert "no longer compiles" in patch.refused[0].message


def test_nothing_is_lost(cases, tmp_path):
    real, path = tmp_path / "Real.v", tmp_path / "Link.v"
    real.write_text(source := "Lemma a : True. Proof. easy. Qed.\nLemma b : True. Admitted.\n")
    path.symlink_to(real)
    (finished,) = cases.patches(find(cases, path, 1))
    assert finished.new == finished.old and "--repair" in finished.refused[0].message
    outcomes = find(cases, path)
    (patch,) = cases.patches(outcomes)
    real.write_text(edited := source + "(* meanwhile *)")
    for attempt in (patch.write, lambda: list(cases.patches(outcomes))):
        with pytest.raises(TacticianStoreError, match="changed during the search"):
            attempt()
    assert real.read_text() == edited
    real.write_text(source)
    real.chmod(0o444)
    with pytest.raises(TacticianStoreError, match="read-only"):
        patch.write()
    real.chmod(0o640)
    patch.write()
    assert path.is_symlink() and real.read_bytes() == patch.new
    assert (real.stat().st_mode & 0o777, len(list(tmp_path.iterdir()))) == (0o640, 2)


def test_diff_writes_nothing_and_patch_applies_it(command_line, awkward, tmp_path):
    (path := tmp_path / "A.v").write_text(source := "Lemma a : 0 = 0.\nAdmitted.")
    said = command_line("prove", "A.v", "--diff", "--write", url=awkward.url, cwd=tmp_path)
    assert path.read_text() == source
    subprocess.run(["git", "apply", "-p0"], input=said, text=True, cwd=tmp_path, check=True)
    assert path.read_text() == "Lemma a : 0 = 0.\nProof.\n  reflexivity.\nQed."


def test_repair_starts_from_the_stored_proof(store, write_project):
    # No search would invent the witness.
    source = """
        Lemma fine : True. Proof. exact I. Qed.
        Lemma root {} : exists n, n * n = 289 /\\ x = x.
        Proof. (* why *) exists 17. destruct x; split; reflexivity. Qed.
        Lemma open : False. Admitted.
    """
    store.ingest(root := write_project(A=source.format("(x : bool)")))
    broken = dedent(source.format("(y : bool)")).replace("x = x", "y = y")
    new = rewritten(store, root / "A.v", broken.encode(), repair=True).decode()
    assert new == broken.replace("destruct x", "destruct y")
    assert find(store, root / "A.v", repair=True) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"Admitted (* not Qed *).", b"Qed (* not Qed *)."),
        (b"Time (* Admitted *) Admitted\n  .", b"Time (* Admitted *) Qed\n  ."),
        (b"Timeout 60 Admitted.", b"Timeout 60 Qed."),
    ],
)
@pytest.mark.parametrize("begun", [b"", b"  intros n.\n"])
def test_only_the_word_of_an_ending_changes(cases, tmp_path, old, new, begun):
    source = b"Lemma a : forall n : nat, n = n.\nProof.\n" + begun + old + b"\n"
    assert rewritten(cases, tmp_path / "A.v", source).endswith(b".\n" + new + b"\n")


def test_a_hard_link_stays_one_file_with_its_twin(cases, tmp_path):
    (path := tmp_path / "A.v").touch()
    (twin := tmp_path / "twin.txt").hardlink_to(path)
    written = rewritten(cases, path, b"Lemma a : 1 = 1.\nAdmitted.\n")
    assert b"Qed" in written and twin.read_bytes() == written
    assert [each.name for each in tmp_path.glob(".*") if each.suffix != ".aux"] == []


@pytest.mark.parametrize("folder", ["my dir", " lead", 'qu"ote', "back\\slash", "t\tab", "é ü"])
@pytest.mark.parametrize("applier", [["patch", "-p0", "--batch"], ["git", "apply", "-p0"]])
def test_a_diff_applies_whatever_the_path(tmp_path, folder, applier):
    (path := tmp_path / folder / "A.v").parent.mkdir()
    path.write_bytes(b"old\n")
    patch = Patch(f"{folder}/A.v", path, (), (), b"old\n", b"new\n")
    subprocess.run(applier, input=patch.diff(), cwd=tmp_path, check=True, capture_output=True)
    assert path.read_bytes() == b"new\n"


def test_what_a_partial_repair_comments_out_keeps_its_strings(cases, tmp_path):
    failing = b'idtac "a *) b (* c"; (simpl in *); (* why *) (cbn in *); exact I.'
    source = b"Parameter P : Prop.\nLemma a : P.\nProof.\n  " + failing + b"\nQed.\n"
    (path := tmp_path / "A.v").write_bytes(source)
    wanted, settings = [Target(str(path))], SearchSettings(timeout=2)
    (patch,) = cases.patches(cases.prove(wanted, settings, jobs=1, repair=True, partial=True))
    patch.write()
    subprocess.run([*COQC, "-q", path], check=True, cwd=path.parent)
    assert failing.replace(b"in *)", b"in * )") in path.read_bytes()
