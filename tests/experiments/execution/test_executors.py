import time
from concurrent.futures import CancelledError, Future

import pytest

import hestonrv
from hestonrv.experiments.execution.executors import Threads, completed


def test_work_in_flight_is_bounded():
    class Instant:
        submitted = 0

        def capacity(self):
            return 3

        def submit(self, task):
            self.submitted += 1
            future = Future()
            future.set_result(-task)
            return future

    executor, seen = Instant(), []
    for task, result in completed(executor, range(100)):
        assert executor.submitted - len(seen) <= 6 and result == -task
        seen.append(task)
    assert sorted(seen) == list(range(100))


@pytest.mark.parametrize("endless", [{"scheme": "euler", "dt": 1e-10}, {"scheme": "block"}])
def test_closing_the_executor_stops_a_task_that_is_under_way(study, endless):
    regime = {"N": 10**10 if endless["scheme"] == "block" else 50, "delta": 0.1}
    overrides = {f"fits.{key}": value for key, value in (endless | {"regimes.optimal": regime}).items()}
    job = hestonrv.load_config(study, overrides).experiments[1].jobs[0]
    executor = Threads(1)
    future = executor.submit((job.chunks(seed=1)[0],))
    while not future.running():
        time.sleep(0.005)
    executor.close()
    assert isinstance(future.exception(timeout=120), CancelledError)
