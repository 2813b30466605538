"""Nothing lost, nothing stale, and nothing of the user's touched."""

import errno
import os
import re
import shutil
import signal
import time
from pathlib import Path

import filelock
import pytest
from small_study import chunks, start, tables

import hestonrv
from hestonrv.errors import RunError
from hestonrv.experiments.storage.store import open_store

LONGER = {"fits.paths": 800, "fits.estimators": "paper"}  # long enough to be stopped half-way


def finish(study, folder, overrides=None):
    hestonrv.estimate(hestonrv.simulate(hestonrv.load_config(study, overrides), folder, progress=False))


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_to_the_same_bytes(study, tmp_path, stop):
    folder, options = tmp_path / "stopped", [f"--set={key}={value}" for key, value in LONGER.items()]
    restore_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    process = start("simulate", study, "-o", folder, "--workers=1", *options, preexec_fn=restore_ctrl_c)
    while not chunks(folder) and process.poll() is None:
        time.sleep(0.005)
    process.send_signal(stop)
    _, messages = process.communicate()
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "same command again" in messages and "Traceback" not in messages
    kept = chunks(folder)
    with pytest.raises(
        RunError, match=r"unfinished(.|\n)*errors: rho = 0, eps = 0.01, J = 10: 2 of 2 chunks"
    ):
        hestonrv.estimate(folder)
    finish(study, folder, LONGER)
    finish(study, tmp_path / "whole", LONGER)
    assert tables(folder) == tables(tmp_path / "whole")
    assert kept.items() < chunks(folder).items()


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [lambda content: content[:-30], lambda content: b"", flip_a_byte])
def test_a_damaged_chunk_is_named_and_then_redone_alone(study, finished, copy, damage):
    before = chunks(copy)
    victim = max(before, key=lambda path: path.stat().st_size)
    victim.write_bytes(damage(victim.read_bytes()))
    with pytest.raises(RunError, match="1 of 2 chunks"):
        hestonrv.estimate(copy)
    finish(study, copy)
    assert tables(copy) == tables(finished)
    assert [path for path, stamp in chunks(copy).items() if stamp != before[path]] == [victim]


def test_a_cut_manifest_is_rewritten_without_simulating(study, finished, copy):
    before = chunks(copy)
    os.truncate(copy / "run.json", 100)
    with pytest.raises(RunError, match="damaged"):
        hestonrv.estimate(copy)
    finish(study, copy)
    assert chunks(copy) == before and tables(copy) == tables(finished)


def test_a_full_disk_stops_cleanly_and_resumes(study, finished, tmp_path, monkeypatch):
    write = Path.write_bytes

    def fill_up(path, content):
        if len(chunks(tmp_path)) < 5:
            return write(path, content)
        write(path, content[:10])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(RunError, match=r"No space left.*same command"):
        patch.setattr(Path, "write_bytes", fill_up)
        finish(study, tmp_path)
    assert len(list((tmp_path / "samples").iterdir())) == 5
    finish(study, tmp_path)
    assert tables(tmp_path) == tables(finished)


@pytest.mark.parametrize(
    ("more", "new"), [({"errors.paths": 60000}, 8), ({"fits.eps": [0.05, 0.08, 0.1]}, 1)]
)
def test_more_work_computes_only_what_is_new(study, copy, tmp_path, more, new):
    before = chunks(copy)
    finish(study, copy, more)
    finish(study, tmp_path / "fresh", more)
    assert before.items() < chunks(copy).items() and len(chunks(copy)) == len(before) + new
    assert tables(copy) == tables(tmp_path / "fresh")


@pytest.mark.parametrize("change", [{"model.kappa": 1.8}, {"model.mu": 0}, {"model.v0": 3}, {"seed": 1}])
def test_a_changed_parameter_reuses_nothing_and_leaves_no_old_table(study, copy, change):
    mine = [copy / "notes.txt", copy / "errors" / "mine.csv", copy / "samples" / "mine.npy"]
    for path in mine:
        path.write_text("mine")
    before = len(chunks(copy))
    hestonrv.simulate(hestonrv.load_config(study, change), copy, progress=False)
    assert len(chunks(copy)) == 2 * before
    assert list(tables(copy)) == ["errors/mine.csv"]
    assert all(path.read_text() == "mine" for path in mine)


@pytest.mark.parametrize("name", ["run.json", "written.txt", "errors/errors.csv"])
def test_a_file_of_the_user_s_is_never_replaced(study, tmp_path, name):
    (tmp_path / "errors").mkdir()
    (tmp_path / name).write_text("mine")
    with pytest.raises(RunError, match="in the way"):
        finish(study, tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_the_list_of_written_files_reaches_nothing_outside_the_run(study, copy, tmp_path):
    outside = tmp_path / "outside.txt"
    outside.write_text("mine")
    with (copy / "written.txt").open("a") as ledger:
        ledger.write(f"../outside.txt\n{outside}\n")
    finish(study, copy, {"errors": None})
    assert outside.exists()


def test_a_second_run_on_one_folder_is_turned_away(study, finished, copy):
    with open_store(copy):
        process = start("simulate", study, "-o", copy, "--set=seed=1")
        _, messages = process.communicate()
    assert process.returncode == 1 and "another hestonrv is working" in messages
    assert tables(copy) == tables(finished)


def test_a_lock_left_behind_where_there_is_no_flock_says_how_to_clear_it(copy, monkeypatch):
    monkeypatch.setattr(filelock, "FileLock", filelock.SoftFileLock)
    (copy / ".lock").write_text("12345\nanother-machine\n")
    with pytest.raises(RunError, match=f"delete {re.escape(str(copy / '.lock'))}"):
        hestonrv.estimate(copy)
    (copy / ".lock").unlink()
    assert hestonrv.estimate(copy).tables
