"""Running jobs on the workers of a Dask scheduler. Dask runs a job again if its worker dies."""

import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from tactician_store.coq.installation import Coq, find_coq
from tactician_store.errors import TacticianStoreError

R = TypeVar("R")

_CONNECT_SECONDS = 10


class _Call:
    """A function with its arguments, which may hold a password and so must stay out of logs."""

    def __init__(self, function: Callable[..., object], arguments: Sequence[object]) -> None:
        self.sealed = pickle.dumps((function, arguments))


def _run(call: _Call) -> object:
    function, arguments = pickle.loads(call.sealed)
    try:
        return function(*arguments)
    except TacticianStoreError as error:
        return error.with_traceback(None)


def worker_coq(version: str) -> Coq:
    """This machine's Coq, which must be the client's."""
    if (coq := find_coq()).version != version:
        raise TacticianStoreError(
            f"a worker has Coq {coq.version}, not {version}. Install the same Coq on every worker."
        )
    return coq


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise TacticianStoreError(
                "--scheduler needs Dask. Install tactician-store with its extra: "
                "pip install '.[distributed]'"
            ) from None
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise TacticianStoreError(
                f"cannot reach the scheduler at {address}: {error}. "
                "Start one with `dask scheduler`, and give its address as tcp://HOST:8786."
            ) from None
        self.slots: int = sum(self._client.nthreads().values())
        if not self.slots:
            self.close()
            raise TacticianStoreError(
                f"the scheduler has no workers. Start some: dask worker {address} --nthreads 1"
            )

    def close(self) -> None:
        self._client.close()

    def call(self, function: Callable[..., R], *arguments: object, cancel: threading.Event) -> R:
        """A function's result. Threads may wait for several at once."""
        future = self._client.submit(_run, _Call(function, arguments), pure=False)
        while not future.done():
            if cancel.is_set():
                future.cancel()
            with suppress(TimeoutError, CancelledError):
                future.exception(timeout=0.2)
        result: R = self._result(future)
        return result

    def each(self, function: Callable[..., R], jobs: Sequence[Sequence[object]]) -> Iterator[R]:
        """Its result for each list of arguments, as they end."""
        futures = [self._client.submit(_run, _Call(function, job), pure=False) for job in jobs]
        return map(self._result, self._dask.as_completed(futures, loop=self._client.loop))

    def _result(self, future: Any) -> Any:
        try:
            result = future.result()
        except (self._dask.KilledWorker, CancelledError, OSError) as error:
            raise TacticianStoreError(
                f"the cluster could not finish a file: {error}\n"
                "Check its logs, then run this again. What has ended is kept."
            ) from None
        if isinstance(result, TacticianStoreError):
            raise result
        return result
