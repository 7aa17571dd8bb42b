"""A wheel, installed outside the checkout, does what the docs show."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from installed_coq import COQTOP

ROOT = Path(__file__).parents[2]
SOURCES = ("tactician_store", "cli", "alembic", "coq_plugin")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder with the example, and a virtual environment that has the wheel and no checkout."""
    folder = tmp_path_factory.mktemp("installed")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / "source" / name)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder / "source")
    pip = [sys.executable, "-m", "pip", "-q"]
    wheel = ["wheel", "--no-deps", "--no-build-isolation", "-w", folder, folder / "source"]
    subprocess.run([*pip, *wheel], check=True)
    shutil.rmtree(folder / "source")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    install = [
        "--python",
        folder / "venv/bin/python",
        "install",
        "--no-deps",
        *folder.glob("*.whl"),
    ]
    subprocess.run([*pip, *install], check=True)
    # The dependencies are borrowed. A folder named in a .pth file has its own .pth files ignored,
    # so the editable checkout does not come with them.
    (site,) = folder.glob("venv/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copytree(ROOT / "examples", folder / "examples")
    return folder


def run(installed, program, *arguments):
    environment = os.environ | {"TACTICIAN_STORE_HOME": str(installed / "home")}
    command = [installed / "venv/bin" / program, *arguments]
    done = subprocess.run(command, cwd=installed, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_has_one_top_level_package(installed):
    with zipfile.ZipFile(next(installed.glob("*.whl"))) as wheel:
        tops = {name.split("/")[0] for name in wheel.namelist() if ".dist-info" not in name}
    assert tops == {"tactician_store"}
    assert str(installed) in run(installed, "python", "-c", "import tactician_store as t; print(t)")


def test_the_readme_the_quickstart_and_the_python_example(installed):
    pages = (ROOT / "README.md").read_text() + (ROOT / "docs/use/quickstart.md").read_text()
    commands = re.findall(r"^\$ (tactician-store .*)", pages, re.M)
    commands = [command.replace("coqtop", shlex.join(COQTOP)) for command in commands]
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/reference.md").read_text(), re.S)
    try:
        said = "".join(run(installed, *shlex.split(command)) for command in commands)
        printed = run(installed, "python", "-c", example)
    finally:
        run(installed, "tactician-store", "stop")
    assert "demo: 2 files recorded" in said
    assert "induction t" in said and "mirror_involutive proved" in said
    assert "+  rewrite twice_add." in said and "length (rev l) = length l" in said
    assert "+Qed." in said and "Replace it with" in said
    assert printed.endswith("mirror_involutive proved\n")
