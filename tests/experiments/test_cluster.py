"""Against a real Dask scheduler and workers, each in its own process on loopback."""

import json
import subprocess
import sys
import time
from concurrent.futures import Future

import pytest
from small_study import chunks, start, tables

import hestonrv
from hestonrv.errors import RunError
from hestonrv.experiments.execution.executors import completed

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and a function that adds workers. Each process has a folder of its own."""
    processes = []

    def launch(*arguments):
        home = tmp_path / f"process{len(processes)}"
        home.mkdir()
        loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *loopback]
        processes.append(
            subprocess.Popen(command, cwd=home, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )
        return processes[-1]

    def add_workers(count, *arguments):
        workers = [launch("worker", address, "--nthreads=1", "--no-nanny", *arguments) for _ in range(count)]
        with distributed.Client(address) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    file = tmp_path / "scheduler.json"
    scheduler = launch("scheduler", "--port=0", f"--scheduler-file={file}")
    try:
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        yield address, add_workers
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_bytes(study, cluster, tmp_path):
    address, add_workers = cluster
    victim, _ = add_workers(2)
    remote, local = tmp_path / "remote", tmp_path / "local"
    process = start("simulate", study, "-o", remote, "--scheduler", address, "--set=fits.paths=1000")
    while not chunks(remote) and process.poll() is None:
        time.sleep(0.005)
    victim.kill()
    stored_at_the_kill = len(chunks(remote))
    _, messages = process.communicate(timeout=300)
    assert process.returncode == 0, messages
    assert stored_at_the_kill < len(chunks(remote)) / 2
    hestonrv.simulate(hestonrv.load_config(study, {"fits.paths": 1000}), local, progress=False)
    assert tables(hestonrv.estimate(remote).directory) == tables(hestonrv.estimate(local).directory)


def test_a_worker_of_another_version_is_refused_before_any_work(study, cluster, tmp_path):
    address, add_workers = cluster
    add_workers(1, "--preload", "import hestonrv; hestonrv.__version__ = '0.0.1'")
    with pytest.raises(RunError, match=r"a worker has hestonrv 0\.0\.1"):
        hestonrv.simulate(study, tmp_path / "run", scheduler=address)
    assert not (tmp_path / "run").exists()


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
