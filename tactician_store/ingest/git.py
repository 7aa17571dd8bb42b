"""The commit that a checkout is at."""

import subprocess
from pathlib import Path


def commit_at(folder: Path) -> str | None:
    """The commit of the repository around a folder, if there is one and git is installed."""
    try:
        run = subprocess.run(
            ["git", "rev-parse", "--verify", "--quiet", "HEAD"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=30,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return run.stdout.strip()
