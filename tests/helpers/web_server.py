"""A `serve` for the length of a test."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

COMMAND = Path(sys.executable).with_name("tactician-store")


@contextmanager
def serving(url, folder, **environment):
    command = [COMMAND, "serve", "--port", "0", "--db", url]
    options = {"cwd": folder, "env": os.environ | environment, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **options) as server:
        try:
            yield server.stderr.readline().split()[-1]
        finally:
            server.terminate()
            assert "Traceback" not in server.communicate()[1]
