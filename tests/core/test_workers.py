"""Several processes give the answers of one, and none is left behind."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import ROOT

from battlecalc.core import workers
from battlecalc.errors import WorkerError

EXAMPLES = ROOT / "examples"
ARMIES = "20 inf, 5 art, 6 arm, 3 ftr vs 24 inf, 4 ftr, aaa --rules g40"
LONG = "aa 60 inf, 20 arm, 9 ftr vs 80 inf, 9 ftr, 3 aaa --rules g40\n" * 2_000


@pytest.fixture(
    params=[m for m in ("fork", "spawn") if m in multiprocessing.get_all_start_methods()]
)
def eager(request, monkeypatch):
    """Workers from the first moment, on any machine. Windows spawns them."""
    monkeypatch.setattr(workers, "START", request.param)
    monkeypatch.setattr(workers, "PATIENCE", 0)
    monkeypatch.setattr(workers, "cores", lambda: 2)


def test_work_is_done_elsewhere_and_comes_back_in_order(eager):
    with workers.allow(2):
        assert list(workers.each(abs, range(0, -99, -1))) == list(range(99))
        assert workers.result(workers.available_pool().submit(os.getpid)) != os.getpid()
    assert not multiprocessing.active_children()


def test_one_job_starts_no_worker(eager):
    with workers.allow(1):
        assert workers.available_pool() is None


@pytest.mark.parametrize(
    "line",
    [
        f"triplea '{EXAMPLES / 'outposts'}' --threats --need 50%",
        f"triplea '{EXAMPLES / 'outposts'}' --take 'Ford, Cape' --counter all-in",
        f"triplea '{EXAMPLES / 'outposts.tsvg'}' --att-lose best",
        f"batch '{EXAMPLES / 'turn.txt'}'",
        f"aa {ARMIES} --att-lose best",
    ],
    ids=["threats", "take", "save", "batch", "search"],
)
def test_the_answer_does_not_depend_on_the_cores(line, eager, run):
    alone = run(f"{line} --json --jobs 1")
    assert alone.status == 0
    assert run(f"{line} --json --jobs 2") == alone


def test_a_worker_that_dies_is_reported(eager):
    with pytest.raises(WorkerError, match="--jobs 1"), workers.allow(2):
        list(workers.each(os._exit, [1, 1]))


def exhaust(*_):
    return bytearray(sys.maxsize)


def test_running_out_of_memory_gives_one_line(eager, run, monkeypatch):
    monkeypatch.setattr("battlecalc.games.aa.turns.solving._solve_held", exhaust)
    for jobs in (1, 2):
        told = run(f"triplea '{EXAMPLES / 'outposts'}' --targets --jobs {jobs}")
        assert (told.status, told.out) == (70, "")
        assert told.err.startswith("Error: Out of memory.") and told.err.count("\n") == 1


def test_no_worker_is_started_without_room_for_its_threads(eager, run, monkeypatch):
    monkeypatch.setattr(workers, "ROOM_FOR_THREADS", sys.maxsize // 2)
    told = run(f"triplea '{EXAMPLES / 'outposts'}' --targets --jobs 2")
    assert told.status == 70 and "Out of memory" in told.err


def test_jobs_is_for_the_whole_turn(run, refusal, tmp_path):
    (tmp_path / "turn.txt").write_text("aa inf vs inf --jobs 2")
    assert "whole turn" in run("batch", tmp_path / "turn.txt").err
    assert "--jobs" in refusal("aa inf vs inf --jobs 0")


def alive(pid):
    stat = Path(f"/proc/{pid}/stat")
    return stat.exists() and stat.read_text().rpartition(")")[2].split()[0] != "Z"


def soon(condition):
    for _ in range(600):
        if found := condition():
            return found
        time.sleep(0.05)
    return None


@pytest.mark.skipif(sys.platform != "linux" or workers.cores() < 2, reason="needs Linux, 2 cores")
@pytest.mark.parametrize(("victim", "status"), [("group", 130), ("worker", 70), ("parent", -9)])
def test_none_is_left_behind(victim, status, tmp_path):
    (tmp_path / "turn.txt").write_text(LONG)
    command = [sys.executable, "-m", "battlecalc", "batch", tmp_path / "turn.txt", "--json"]
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **streams) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        assert soon(lambda: len(children.read_text().split()) > 1)
        crew = list(map(int, children.read_text().split()))
        if victim == "group":
            os.killpg(process.pid, signal.SIGINT)
        else:
            os.kill(crew[0] if victim == "worker" else process.pid, signal.SIGKILL)
        errors = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in errors) == (status, False)
    assert soon(lambda: not any(map(alive, crew)))
