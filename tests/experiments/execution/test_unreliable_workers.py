"""Workers that are late, frozen, dying or of another version, on a Dask cluster inside this process."""

import asyncio
import logging
import re
import time
import warnings
from contextlib import closing

import pytest

import hestonrv
from hestonrv import HestonWarning
from hestonrv.errors import RunError
from hestonrv.experiments import jobs
from hestonrv.experiments.execution import cluster as cluster_module
from hestonrv.experiments.execution.cluster import Cluster
from hestonrv.experiments.execution.executors import completed
from hestonrv.simulation.stopping import checkpoint

distributed = pytest.importorskip("distributed")


class Farm:
    """A scheduler on loopback. `add` starts a worker whose answers to some messages are replaced."""

    def __init__(self, cluster):
        self.cluster, self.address, self.workers = cluster, cluster.scheduler_address, []

    def add(self, **handlers):
        async def start():
            worker = distributed.Worker(self.address, nthreads=1, host="127.0.0.1", dashboard_address=None)
            worker.handlers.update(handlers)
            return await worker

        self.workers.append(self.cluster.sync(start))
        return self.workers[-1]

    def lose(self, worker):
        self.cluster.sync(self.cluster.scheduler.remove_worker, worker.address, stimulus_id="died")


@pytest.fixture
def farm(monkeypatch):
    monkeypatch.setattr(cluster_module, "_WORKER_SECONDS", 1)
    monkeypatch.setattr(cluster_module, "_POLL_SECONDS", 0.01)
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, silence_logs=logging.CRITICAL, **local) as cluster:
        farm = Farm(cluster)
        yield farm
        for worker in farm.workers:
            cluster.sync(worker.close, executor_wait=False)


@pytest.fixture
def endless(monkeypatch):
    """Each task gives its worker's address. It runs until told to end, or until it is abandoned."""

    class Tasks:
        def __init__(self):
            self.running, self.may_end = [], False

        def perform(self, task):
            self.running.append(worker := distributed.get_worker())
            try:
                while not self.may_end:
                    checkpoint()
                    time.sleep(0.005)
            finally:
                self.running.remove(worker)
            return [worker.address]

    tasks = Tasks()
    monkeypatch.setattr(jobs, "perform", tasks.perform)
    yield tasks
    tasks.may_end = True


def until(condition, executor=None):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        if executor:
            executor.capacity()
        time.sleep(0.01)


def another_python(packages=None):
    return {"packages": {"python": "3.99.0.final.0"}}


def another_hestonrv(comm, **message):
    return {"status": "OK", "result": "hestonrv 0.0.1"}


async def frozen(comm, **message):
    await asyncio.Event().wait()


def test_a_worker_of_another_python_is_refused_and_sent_no_code(farm, study, tmp_path):
    sent = []
    farm.add(versions=another_python, run=lambda comm, **message: sent.append(message))
    with pytest.raises(RunError, match=r"a worker has Python 3\.99 .*needs Python 3\.1"):
        hestonrv.simulate(study, tmp_path / "run", scheduler=farm.address)
    assert not sent and not (tmp_path / "run").exists()


def test_a_worker_of_another_hestonrv_is_refused_before_any_work(farm, study, tmp_path):
    farm.add(run=another_hestonrv)
    with pytest.raises(RunError, match=r"a worker has hestonrv 0\.0\.1"):
        hestonrv.simulate(study, tmp_path / "run", scheduler=farm.address)


@pytest.mark.parametrize(
    ("handlers", "late", "message"),
    [
        ({"run": another_hestonrv}, True, r"hestonrv 0\.0\.1.*gets no work"),
        ({"versions": another_python}, False, r"Python 3\.99.*gets no work"),
        ({"versions": frozen}, False, "does not answer"),
    ],
)
def test_the_run_goes_on_without_a_bad_worker_and_says_so(farm, endless, handlers, late, message):
    good, endless.may_end = farm.add(), True
    bad = None if late else farm.add(**handlers)
    with closing(Cluster(farm.address)) as executor, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        bad = bad or farm.add(**handlers)
        until(lambda: any(bad.address in str(each.message) for each in said), executor)
        places = [place for _, (place,) in completed(executor, range(12))]
    assert places == [good.address] * 12
    (warning,) = (each for each in said if bad.address in str(each.message))
    assert warning.category is HestonWarning and re.search(message, str(warning.message))


def test_workers_stop_computing_once_the_run_has_gone(farm, endless):
    farm.add()
    with closing(Cluster(farm.address)) as executor:
        executor.submit(0)
        until(lambda: endless.running, executor)
    until(lambda: not endless.running)


@pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")
@pytest.mark.parametrize("spare", [0, 5], ids=["replaced one by one", "all there from the start"])
@pytest.mark.parametrize("allowed", [20, 4])
def test_a_task_outlives_four_workers_but_not_any_number(farm, endless, monkeypatch, spare, allowed):
    monkeypatch.setattr(cluster_module, "_MOST_DEATHS_A_TASK", allowed)
    for _ in range(spare):
        farm.add()
    with closing(Cluster(farm.address)) as executor:
        executor.capacity()
        task, lost = executor.submit(0), set()
        for _ in range(4):
            if not spare:
                farm.add()
            until(lambda: {*endless.running} - lost, executor)
            (victim,) = {*endless.running} - lost
            lost.add(victim)
            farm.lose(victim)
        farm.add()
        until(lambda: task.done() or {*endless.running} - lost, executor)
        endless.may_end = True
        until(task.done, executor)
    if allowed > 4:
        assert task.result()[0] not in [worker.address for worker in lost]
    else:
        assert "4 workers died under one task" in str(task.exception())
