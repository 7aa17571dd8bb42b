"""Running jobs on the workers of a Dask scheduler. Dask runs a job again if its worker dies."""

import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from tactician_store.coq.installation import Coq, find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.build_id import build_id

R = TypeVar("R")

_CONNECT_SECONDS = 10


class _Call:
    """A function with its arguments, which may hold a password and so must stay out of logs."""

    def __init__(self, function: Callable[..., object], arguments: Sequence[object]) -> None:
        self.build_id = build_id()
        self.sealed = pickle.dumps((function, arguments))


def _run(call: _Call) -> object:
    if call.build_id != build_id():  # it joined after the check of all workers
        return _unfit("a worker", build_id(), call.build_id)
    function, arguments = pickle.loads(call.sealed)
    try:
        return function(*arguments)
    except TacticianStoreError as error:
        return error.with_traceback(None)


def _unfit(who: str, answer: object, wanted: str) -> TacticianStoreError:
    """`answer` is its build id, or what asking for that raised."""
    if isinstance(answer, str):
        problem = f"has tactician-store {answer}"
    elif "No module named 'tactician_store'" in str(answer):  # Dask does not keep its class
        problem = "lacks tactician-store"
    elif "No module named 'tactician_store." in str(answer):
        problem = "has another version of tactician-store"
    else:
        problem = f"cannot load tactician-store: {answer}"
    return TacticianStoreError(
        f"{who} {problem}. Install the client's tactician-store, {wanted}, where the scheduler "
        "and every worker run, and start them again."
    )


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
        try:
            self._check_editions(address)
            self.slots: int = sum(self._client.nthreads().values())
            if not self.slots:
                raise TacticianStoreError(
                    f"the scheduler has no workers. Start some: dask worker {address} --nthreads 1"
                )
        except BaseException:
            self.close()
            raise

    def _check_editions(self, address: str) -> None:
        """The scheduler runs no job, but it unpickles each."""
        try:
            answer = self._client.run_on_scheduler(build_id)
        except Exception as error:  # whatever importing us raised there
            answer = error
        answers = {f"the scheduler at {address}": answer}
        for worker, answer in self._client.run(build_id, on_error="return").items():
            if not isinstance(answer, OSError):  # one that has just died will get no job
                answers[f"the worker at {worker}"] = answer
        for who, answer in answers.items():
            if answer != build_id():
                raise _unfit(who, answer, build_id())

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
                "Check its logs, and that every worker has tactician-store. Then run this again. "
                "What has ended is kept."
            ) from None
        if isinstance(result, TacticianStoreError):
            raise result
        return result
