"""How much memory the warm servers hold between commands, over some minutes of work.

    python benchmarks/idle.py [--minutes 10]

The standard library must be in the store. Two commands run at once, which takes two servers.
They suggest, prove and find at the lemmas of a sample. After each pair, the servers get a few
seconds to settle.
"""

import argparse
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path
from statistics import median

from tactician_store import read_targets
from tactician_store.serve.warm import usage
from tactician_store.serve.warm.slots import stop_warm_servers

COMMAND = str(Path(sys.executable).with_name("tactician-store"))
SAMPLE = Path(__file__).with_name("samples") / "stdlib-dev.tsv"
SETTLING_SECONDS = 3


def run(arguments: tuple[str, ...]) -> None:
    done = subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)
    if not done.stdout:
        raise SystemExit(done.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    end, held, most = time.monotonic() + 60 * parser.parse_args().minutes, [], 0
    others = cycle([("find", "--pattern", "_ + _ = _"), ("suggest", "--goal", "forall n, n <= n")])
    stop_warm_servers()
    with ThreadPoolExecutor(2) as pool:
        for target in cycle(read_targets(SAMPLE, sample=100)):
            place = f"{target.file}:{target.line}"
            for pair in (("suggest", place), next(others)), (("prove", place), ("suggest", place)):
                list(pool.map(run, pair))
                time.sleep(SETTLING_SECONDS)
                held.append(sum(map(usage.megabytes, servers := usage.servers())))
                most = max(most, len(servers))
            if time.monotonic() > end:
                break
    stop_warm_servers()
    print(f"{2 * len(held)} commands, and up to {most} servers")
    print(f"between commands: median {median(held):,.0f} MB, most {max(held):,.0f} MB")


if __name__ == "__main__":
    main()
