"""How long a warm `goal`, `run` and `query` take over MCP, and how much of that is Coq's.

    python benchmarks/agents.py [--count 30]

The standard library must be in the store. Each call is made once at a lemma to warm up, and then
timed. Coq's own time is the processor time that the server's Coqs spend meanwhile.
"""

import argparse
import asyncio
import os
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from mcp import Client, StdioServerParameters, stdio_client

from tactician_store import Store, read_targets

COMMAND = str(Path(sys.executable).with_name("tactician-store"))
SAMPLE = Path(__file__).with_name("samples") / "stdlib-dev.tsv"


def coq_seconds() -> float:
    total = 0.0
    for each in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(each.cpu_times()[:2]) if each.name().startswith(("coq", "rocq")) else 0
    return total


async def measure(count: int) -> dict[str, list[tuple[float, float]]]:
    server = StdioServerParameters(command=COMMAND, args=["mcp"], env=dict(os.environ))
    times = defaultdict[str, list[tuple[float, float]]](list)
    with Store() as store, open(os.devnull, "w") as quiet:
        async with Client(stdio_client(server, quiet)) as client:
            for target in read_targets(SAMPLE, sample=count):
                place = {"file": target.file, "line": target.line}
                first = store.proof("Coq", target.file, target.line or 0).steps[0].tactic
                calls = {"goal": {}, "run": {"script": first}, "query": {"command": "Print nat"}}
                for is_warm in (False, True):
                    for tool, more in calls.items():
                        coq, began = coq_seconds(), time.monotonic()
                        answer = await client.call_tool(tool, place | more)
                        took = time.monotonic() - began, coq_seconds() - coq
                        if answer.is_error:
                            raise SystemExit(str(answer.content))
                        times[tool] += [took] * is_warm
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=30)
    for tool, pairs in asyncio.run(measure(parser.parse_args().count)).items():
        whole, coq = 1000 * np.array(pairs).T
        for what, own in (("in all", whole), ("beyond Coq", whole - coq)):
            median, high = np.percentile(own, (50, 95))
            print(f"{tool:6}{what:12} median {median:4.0f} ms, 95th percentile {high:4.0f} ms")


if __name__ == "__main__":
    main()
