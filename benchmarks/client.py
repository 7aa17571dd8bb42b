"""What a client loses by asking a server, with a delay added to each round trip.

    python benchmarks/client.py rate FOLDER [--sample 100] [--timeout 10] [--delay 0.02]
    python benchmarks/client.py first FOLDER

The server is started here, on your store. `rate` proves the same lemmas with the database and
through the server, in scope visible, and writes each run's proofs in FOLDER for check_proofs.py.
`first` times the first suggestion of new clients, up to when a terminal would show it. Client 0
also builds the plugin and lists Coq's library, as any first command does. The others have those.
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scale import timed
from searches import compare, search

from tactician_store import SearchSettings, read_targets
from tactician_store.environment import SERVER_VARIABLE
from tactician_store.prove.job import ProveRequest
from tactician_store.runtime.home import HOME_VARIABLE

COMMAND = str(Path(sys.executable).with_name("tactician-store"))
OF_COQ = ("plugin", "libraries")  # the caches that have nothing from the store
GOALS = (
    "forall l : list nat, rev (rev l) = l",
    "forall n m, n + m = m + n",
    "forall n, n <= n * n",
)


def relay(source: socket.socket, target: socket.socket, delay: float) -> None:
    """Each request waits, at its first line."""
    with source, suppress(OSError):
        while data := source.recv(1 << 20):
            time.sleep(delay * data.startswith(b"POST "))
            target.sendall(data)
        target.shutdown(socket.SHUT_WR)


def delaying(listener: socket.socket, port: int, delay: float) -> None:
    while True:
        ends = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
        for source, target in (ends, ends[::-1]):
            source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=relay, args=(source, target, delay), daemon=True).start()


@contextmanager
def distant_server(delay: float) -> Iterator[str]:
    listener = socket.create_server(("127.0.0.1", 0))
    with subprocess.Popen([COMMAND, "serve", "--port", "0"], stderr=subprocess.PIPE) as server:
        try:
            assert server.stderr is not None
            port = int(server.stderr.readline().rpartition(b":")[2].strip(b"/\n"))
            threading.Thread(target=delaying, args=(listener, port, delay), daemon=True).start()
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.terminate()


def rate(url: str, args: argparse.Namespace) -> None:
    targets, settings = (
        read_targets(args.targets, sample=args.sample),
        SearchSettings(timeout=args.timeout),
    )
    for name in ("database", "server"):
        os.environ[SERVER_VARIABLE] = url if name == "server" else ""
        found = search(targets, [settings], ProveRequest())[settings]
        compare({name: found}, args.folder / f"{name}.jsonl")


def first(url: str, args: argparse.Namespace) -> None:
    time.sleep(args.head_start)
    with tempfile.TemporaryDirectory(dir=args.folder) as scratch:
        for number, goal in enumerate((GOALS[0], *GOALS * 2)):
            (home := Path(scratch, str(number))).mkdir()
            for name in OF_COQ if number else ():
                (home / name).symlink_to(home.with_name("0") / name)
            file = home / "A.v"
            file.write_text(f"Require Import List Arith.\nGoal {goal}.\nProof.\nAdmitted.\n")
            command = [COMMAND, "--server", url, "suggest", f"{file}:4", "--look-ahead", "0"]
            new = os.environ | {HOME_VARIABLE: str(home)}
            seconds = timed(subprocess.run, command, env=new, check=True, capture_output=True)
            subprocess.run([COMMAND, "stop"], env=new, check=True, capture_output=True)
            print(f"client {number}: {seconds:.2f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("rate", "first"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--targets", default=Path(__file__).with_name("samples") / "stdlib-dev.tsv")
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--delay", type=float, default=0.02)
    parser.add_argument("--head-start", type=float, default=30, help="seconds, for the server")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    with distant_server(args.delay) as url:
        (rate if args.what == "rate" else first)(url, args)


if __name__ == "__main__":
    main()
