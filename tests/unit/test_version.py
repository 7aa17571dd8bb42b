"""The command tells releases apart by their number, and commits by a digest."""

import re
import subprocess
import sys

from tactician_store import __version__


def test_the_command_prints_the_packages_version_and_a_digest() -> None:
    command = [sys.executable, "-m", "tactician_store.cli", "--version"]
    said = subprocess.check_output(command, text=True)
    assert re.fullmatch(rf"tactician-store {re.escape(__version__)} \([0-9a-f]{{8}}\)\n", said)
