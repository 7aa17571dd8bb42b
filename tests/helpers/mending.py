"""Proving in a user's files through the public API, and asking plain Coq about the result."""

import re
import subprocess
from textwrap import dedent

from installed_coq import COQC
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Target

# The standard library itself requires deprecated files, of which Coq says nothing by default.
STRICT = ("-w", "+deprecated,-deprecated-transitive-library-file")


def save(folder, name, text):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def edited(text, *pairs):
    """With the first of each old text replaced by the new text after it."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new, 1)
    return text


def mend(store, path, *, timeout=GUIDED_ONLY, repair=False):
    """As `prove --write`. Gives the outcomes by name, and the patches."""
    settings = SearchSettings(timeout=timeout)
    found = list(store.prove([Target(str(path))], settings, jobs=1, keep_begun=True, repair=repair))
    patches = list(store.patches(found))
    for patch in patches:
        patch.write()
    return {outcome.name: outcome for outcome in found}, patches


def repaired_project(store, path):
    """As `prove --repair --write` on a file or a folder. Gives the outcomes in order."""
    settings = SearchSettings(timeout=GUIDED_ONLY)
    found = list(store.prove([Target(str(path))], settings, jobs=1, keep_begun=True, repair=True))
    for patch in store.patches(found):
        assert patch.refused == ()
        patch.write()
    return found


def complaint(*paths, flags=()):
    """What plain Coq has against some files, compiled in order. Empty if nothing."""
    for path in paths:
        command = [*COQC, "-q", "-w", "-all", *flags, path.name]
        run = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, check=False)
        if run.returncode:
            return f"{run.stderr}\n{path.read_text()}"
    return ""


def completed(store, path):
    """The text of a file once every admitted lemma is proved, which plain Coq has accepted."""
    outcomes, patches = mend(store, path)
    assert not unproved(outcomes), unproved(outcomes)
    assert [failure.message for patch in patches for failure in patch.refused] == []
    assert complaint(path) == ""
    text = path.read_text()
    assert not re.search(r"\b(Admitted|admit|give_up)\b", text)
    return text


def unproved(outcomes):
    return {name: each.message for name, each in outcomes.items() if each.status != "proved"}


def upgraded(store, path):
    found = list(store.upgrade([path], SearchSettings(timeout=GUIDED_ONLY), jobs=1))
    for patch in store.patches(found):
        assert patch.refused == ()
        patch.write()
    return found
