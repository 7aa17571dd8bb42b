#!/usr/bin/env bash
# Runs the tests with every Python dependency at the lowest version that pyproject.toml allows.
# Any arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

venv=build/lowest
if ! cmp -s pyproject.toml $venv/installed-pyproject.toml; then
    echo "Installing the lowest versions in $venv"
    "${PYTHON:-python3}" -m venv --clear $venv
    $venv/bin/python - >$venv/pins.txt <<'END'
import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["distributed"]:
    if not (bound := re.match(r"(.+)>=([\d.]+)", requirement)):
        sys.exit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
    print(f"{bound[1]}=={bound[2]}")
END
    $venv/bin/python -m pip install --quiet --disable-pip-version-check -r $venv/pins.txt -e '.[dev]'
    cp pyproject.toml $venv/installed-pyproject.toml
fi
exec $venv/bin/python -m pytest "$@"
