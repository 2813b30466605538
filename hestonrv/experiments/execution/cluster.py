"""Tasks on Dask distributed. Records come back over the connection, so workers need no shared files.

Workers come and go, and may be of any version. Each is vetted when it appears, and tasks are confined to
those that passed. The coroutines here run on the client's event loop, so that no worker holds up another.
"""

import asyncio
import logging
import pickle
import time
import warnings
from collections.abc import Coroutine
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from hestonrv.errors import HestonError, HestonWarning, RunError
from hestonrv.experiments.execution import remote
from hestonrv.experiments.jobs import Records, Task
from hestonrv.experiments.storage.versions import numerics

Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 5  # to answer: a sound worker takes a fraction of one
_SCHEDULER_SECONDS = 120  # to answer: it may be busy with the graph of another client
_POLL_SECONDS = 0.2
_MOST_DEATHS_A_TASK = 20  # bad luck on machines that are taken away, or else the task is what kills them
_RESUME = "Finished work is stored: run the same command again to resume."


class Cluster:
    """An executor on the workers of a running scheduler."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise RunError("a scheduler needs Dask: install hestonrv with its extra, `.[cluster]`") from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its errors are raised here too
        self._address = address
        try:
            mismatch = distributed.versions.VersionMismatchWarning  # vetting names those that matter
            with warnings.catch_warnings(action="ignore", category=mismatch):
                self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise RunError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._vetting: dict[str, tuple[float, Future[str | None]]] = {}  # when it began, and any objection
        self._accepted: frozenset[str] = frozenset()
        self._started: set[Future[Any]] = set()
        self._warned: set[str] = set()
        try:
            self._meet_workers()
            verdicts = [verdict for _, verdict in self._vetting.values()]
            wait(verdicts, _WORKER_SECONDS)
            if verdicts and all(verdict.done() and verdict.result() for verdict in verdicts):
                raise RunError(f"{verdicts[0].result()} Install that version on every worker.")
        except BaseException:
            self.close()
            raise

    def capacity(self) -> int:
        threads, accepted = self._meet_workers(), set()
        for worker, (since, verdict) in self._vetting.items():
            if not verdict.done():
                if time.monotonic() - since >= _WORKER_SECONDS:
                    self._warn(f"the worker {worker} does not answer. It gets no work until it does.")
            elif objection := verdict.result():
                self._warn(f"{objection} It gets no work.")
            else:
                accepted.add(worker)
        self._accepted = frozenset(accepted)
        if not accepted and all(verdict.done() and verdict.result() for _, verdict in self._vetting.values()):
            self._warn(f"the scheduler at {self._address} has no workers that this run can use; waiting")
        return sum(threads[worker] for worker in accepted)

    def submit(self, task: Task) -> Future[list[Records]]:
        return self._start(self._perform(remote.call(remote.perform, remote.needs(), pickle.dumps(task))))

    def close(self) -> None:
        for future in list(self._started):
            future.cancel()
        try:
            self._client.close(timeout=1)
        except TimeoutError:  # the scheduler drops the tasks of a client that is gone
            return

    def _meet_workers(self) -> dict[str, int]:
        """The threads of each worker. Newcomers are vetted in the background, and the dead forgotten."""
        try:
            threads = self._client.nthreads(callback_timeout=_SCHEDULER_SECONDS)
        except Exception as error:  # Dask raises a bare Exception once the connection is gone
            raise self._failure(error) from None
        self._vetting = {
            worker: self._vetting.get(worker) or (time.monotonic(), self._start(self._objection(worker)))
            for worker in threads
        }
        return threads

    async def _objection(self, worker: str) -> str | None:
        """Why the worker cannot take part. Dask is asked first, so that another Python is sent no code."""
        while True:
            try:
                answers = await self._client.scheduler.broadcast(msg={"op": "versions"}, workers=[worker])
                found = remote.python_name(answers[worker]["packages"]["python"].split("."))
                if found != remote.python_name():
                    return f"a worker has {found} ({worker}), but this run needs {remote.python_name()}."
                answers = await self._client.run(pickle.loads, remote.call(numerics), workers=[worker])
                found = answers[worker]
            except (ImportError, AttributeError):
                found = "another hestonrv, or none"
            except Exception:  # out of reach, perhaps for a moment only
                await asyncio.sleep(_WORKER_SECONDS)
                if worker in self._vetting:
                    continue
                found = "left"
            same = found == numerics()
            return None if same else f"a worker has {found} ({worker}), but this run needs {numerics()}."

    async def _perform(self, call: bytes) -> list[Records]:
        from distributed import KilledWorker

        deaths = 0
        while deaths < _MOST_DEATHS_A_TASK:
            try:
                if (records := await self._attempt(call)) is not None:
                    return records
                deaths += 1
            except KilledWorker as killed:
                deaths += killed.allowed_failures + 1
            except HestonError:
                raise
            except Exception as error:
                raise self._failure(error) from None
        raise RunError(
            f"{deaths} workers died under one task. It may need more memory than they have. {_RESUME}"
        )

    async def _attempt(self, call: bytes) -> list[Records] | None:
        """None if all the workers that it was confined to are gone, or if one has changed its version."""
        while not (workers := self._accepted):
            await asyncio.sleep(_POLL_SECONDS)
        task = self._client.submit(pickle.loads, call, workers=list(workers), pure=False)
        result = asyncio.ensure_future(task)
        try:
            while not result.done() and not workers.isdisjoint(self._accepted):
                await asyncio.wait([result], timeout=_POLL_SECONDS)
            if result.done() and result.result() is None:  # it came back at its old address, unnoticed
                self._vetting, self._accepted = {}, frozenset()
            return result.result() if result.done() else None
        finally:
            result.cancel()
            task.release()

    def _start(self, coroutine: Coroutine[Any, Any, Result]) -> Future[Result]:
        future = asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
        self._started.add(future)
        future.add_done_callback(self._started.discard)
        return future

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warnings.warn(message, HestonWarning, stacklevel=2)

    def _failure(self, error: BaseException) -> RunError:
        return RunError(f"the cluster at {self._address} failed ({type(error).__name__}: {error}). {_RESUME}")
