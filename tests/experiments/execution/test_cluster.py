"""Against a real Dask scheduler and workers, each in its own process on loopback."""

import json
import subprocess
import sys
import time

import pytest
from small_study import PLUGIN, chunks, start, tables

import hestonrv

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
    """With a plugin, whose file the workers cannot see."""
    address, add_workers = cluster
    victim, _ = add_workers(2)
    remote, local, plugin = tmp_path / "remote", tmp_path / "local", tmp_path / "mine.py"
    plugin.write_text(PLUGIN)
    more = ["--set=fits.paths=500", "--set=fits.estimators=[paper, level]", "--plugin", plugin]
    process = start("simulate", study, "-o", remote, "--scheduler", address, *more)
    while not chunks(remote) and process.poll() is None:
        time.sleep(0.005)
    victim.kill()
    stored_at_the_kill = len(chunks(remote))
    _, messages = process.communicate(timeout=300)
    assert process.returncode == 0, messages
    assert stored_at_the_kill < len(chunks(remote)) / 2
    start("simulate", study, "-o", local, *more).communicate()
    there, here = (tables(hestonrv.estimate(folder).directory) for folder in (remote, local))
    assert there == here and b",level,theta," in there["fits/errors.csv"]
