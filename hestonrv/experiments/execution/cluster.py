"""Tasks on Dask distributed. Records come back over the connection, so workers need no shared files."""

import logging
import pickle
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from hestonrv.errors import HestonWarning, RunError
from hestonrv.experiments.jobs import Records, Task
from hestonrv.experiments.storage.versions import numerics

_CONNECT_SECONDS = 10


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
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise RunError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._remote = _remote_function(numerics())
        try:
            workers = self._client.run(self._remote, None, on_error="return")
            for worker, refusal in workers.items():
                if refusal is not None:
                    raise RunError(f"{worker}: {refusal}")
        except BaseException:
            self.close()
            raise
        if not workers:
            warnings.warn(
                f"the scheduler at {address} has no workers yet; waiting", HestonWarning, stacklevel=2
            )

    def capacity(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except Exception as error:  # Dask raises a bare Exception once the connection is gone
            raise self._failure(error) from None

    def submit(self, task: Task) -> Future[list[Records]]:
        outcome: Future[list[Records]] = Future()

        def settle(remote: Any) -> None:
            try:
                result = remote.result()
            except BaseException as error:  # cancellation included
                outcome.set_exception(self._failure(error))
            else:
                outcome.set_exception(RunError(result)) if isinstance(result, str) else outcome.set_result(
                    result
                )
            remote.release()

        # Sent as bytes, so that the scheduler need not have hestonrv.
        self._client.submit(self._remote, pickle.dumps(task), pure=False).add_done_callback(settle)
        return outcome

    def close(self) -> None:
        try:
            self._client.close(timeout=1)
        except TimeoutError:  # the scheduler drops the tasks of a client that is gone
            return

    def _failure(self, error: BaseException) -> RunError:
        return RunError(
            f"the cluster at {self._address} failed ({type(error).__name__}: {error}). "
            "Finished work is stored: run the same command again to resume."
        )


def _remote_function(expected: str) -> Callable[[bytes | None], Any]:
    """A function that travels whole, so that it runs even where hestonrv is missing or different.

    It checks on every task, as workers may join at any time. It gives the records, or its refusal as text.
    """

    def check_and_perform(task: bytes | None) -> Any:
        try:
            from hestonrv.experiments import jobs
            from hestonrv.experiments.storage import versions

            found = versions.numerics()
        except ImportError:
            found = "no usable hestonrv"
        if found != expected:
            return (
                f"a worker has {found}, but this run needs {expected}. Install that version on every worker."
            )
        return None if task is None else jobs.perform(pickle.loads(task))

    return check_and_perform
