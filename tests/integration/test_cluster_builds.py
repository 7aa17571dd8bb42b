"""A scheduler or worker without the client's tactician-store is named, with the fix."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import threading
import time
from contextlib import ExitStack, closing
from importlib import resources
from pathlib import Path

import pytest
from distributed import Client

import tactician_store
from tactician_store import TacticianStoreError
from tactician_store.runtime.cluster import Cluster


@pytest.fixture
def dask(tmp_path):
    """Starts a scheduler or worker that has our dependencies, and of us only what is in `site`."""

    def start(role, *arguments, site=None):
        # Without the site module, the editable checkout is not found.
        command = [sys.executable, "-S", "-P", "-m", f"distributed.cli.dask_{role}", *arguments]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command += ["--scheduler-file", tmp_path / "scheduler.json"]
        path = os.pathsep.join(map(str, filter(None, (site, sysconfig.get_path("purelib")))))
        process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, cwd=tmp_path)
        running.enter_context(process)
        running.callback(process.kill)
        return process

    def scheduler(site):
        process = start("scheduler", "--port=0", site=site)
        while process.poll() is None:
            try:
                return json.loads((tmp_path / "scheduler.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.05)
        raise AssertionError("The scheduler did not start.")

    def worker(address, site):
        with Client(address, set_as_default=False) as client:
            before = client.nthreads()
            process = start("worker", "--no-nanny", "--nthreads=1", site=site)
            while not client.nthreads().keys() - before.keys():
                assert process.poll() is None
                time.sleep(0.05)
        return process

    with ExitStack() as running:
        yield scheduler, worker


def installed(site: Path, change: str = "") -> Path:
    """A copy of the package, laid out as a wheel is."""
    shutil.copytree(Path(tactician_store.__file__).parent, site / "tactician_store")
    plugin = resources.files("tactician_store.coq_plugin")
    shutil.copytree(str(plugin), site / "tactician_store/coq_plugin")
    with (site / "tactician_store/records.py").open("a") as file:
        file.write(change)
    return site


def test_a_scheduler_that_lacks_it(dask, command_line, db_url, tmp_path):
    address = dask[0](None)
    (tmp_path / "A.v").write_text("Goal True. exact I. Qed.")
    said = command_line("ingest", tmp_path / "A.v", "--scheduler", address, url=db_url, status=2)
    assert f"the scheduler at {address} lacks tactician-store. Install" in said


def test_a_worker_that_lacks_it_or_has_another(dask, tmp_path):
    scheduler, worker = dask
    address = scheduler(same := installed(tmp_path / "same"))
    running = worker(address, same)
    with closing(Cluster(address)) as cluster:
        assert cluster.call(len, "abc", cancel=threading.Event()) == 3
        running.kill()
        running = worker(address, installed(tmp_path / "other", "# A later commit.\n"))
        with pytest.raises(TacticianStoreError, match=r"a worker has tactician-store [\d.]+ \("):
            cluster.call(len, "abc", cancel=threading.Event())  # it joined after the check
    with pytest.raises(TacticianStoreError, match=r"the worker at tcp\S+ has tactician-store"):
        Cluster(address)
    running.kill()
    worker(address, None)
    with pytest.raises(TacticianStoreError, match=r"the worker at tcp\S+ lacks tactician-store"):
        Cluster(address)
