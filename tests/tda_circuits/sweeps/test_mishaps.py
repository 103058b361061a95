"""No row is lost to another sweep, a dead worker or a closed cluster."""

import asyncio
import csv
import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import psutil
import pytest

from tda_circuits import InputError, sweep
from tda_circuits.sweeps import running
from tests.waiting import assert_all_end, wait_for

FAMILY = "multipartite:{m},2"
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "protocol": "tcp://",
    "processes": False,
}
# The command, with a stand-in for the compiler that its workers import too.
PROGRAM = """
import os, pathlib, signal, time
from tda_circuits.cli.app import main
from tda_circuits.sweeps import running

def count(source, arguments):
    first_try = not pathlib.Path(source).exists()
    if source == "die-always" or (source == "die-once" and first_try):
        if source == "die-once":
            pathlib.Path(source).touch()
        os._exit(9)
    if source.startswith("stall"):
        pathlib.Path(f"{os.getpid()}.busy").touch()
        time.sleep(100)
    return {"toffoli": 1}

if __name__ == "__main__":
    import program
    running.measured_row = program.count
    # A shell ignores Ctrl-C for its background jobs, and the tests may be one.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    main()
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


def read(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def start(folder, *flags):
    (folder / "program.py").write_text(PROGRAM)
    command = [sys.executable, "program.py", "sweep", "{x}", "--dim", "1", "-o", "sweep.csv"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*command, *flags], cwd=folder, text=True, **pipes)


def test_two_sweeps_share_a_file(path, monkeypatch):
    in_step = threading.Barrier(2, timeout=60)
    monkeypatch.setattr(running, "measured_row", lambda *_: {"toffoli": in_step.wait()})
    with ThreadPoolExecutor(2) as pool:
        sweeps = [pool.submit(sweep, FAMILY, {"m": range(12)}, path, dim=dim) for dim in (0, 1)]
    assert [len(each.result()) for each in sweeps] == [12, 12]
    assert len({row["key"] for row in read(path)}) == len(read(path)) == 24


def test_a_sweep_waits_for_the_lock(path, monkeypatch):
    from filelock import FileLock

    monkeypatch.setattr("tda_circuits.sweeps.table._LOCK_SECONDS", 0.1)
    with FileLock(path.with_name(".sweep.csv.lock")), pytest.raises(InputError, match="locked"):
        sweep(FAMILY, {"m": [2]}, path, dim=1)
    assert not path.exists()


@pytest.mark.parametrize("mishap", ["cut", "deleted"])
def test_rows_reach_a_file_that_was_harmed_meanwhile(path, monkeypatch, mishap):
    def count(source, _):
        if source == "multipartite:4,2":
            raise KeyboardInterrupt
        if mishap == "cut":
            path.write_text(path.read_text() + '"another sweep was kil')
        else:
            path.unlink()
        return {"toffoli": 1}

    monkeypatch.setattr(running, "measured_row", count)
    with pytest.raises(KeyboardInterrupt):
        sweep(FAMILY, {"m": [2, 3, 4]}, path, dim=1)
    assert [row["input"] for row in read(path)] == ["multipartite:2,2", "multipartite:3,2"]


def test_a_failure_does_not_replace_another_sweeps_result(path, monkeypatch):
    def fail_while_another_succeeds(*_):
        monkeypatch.setattr(running, "measured_row", lambda *_: {"toffoli": 7})
        sweep(FAMILY, {"m": [2]}, path, dim=1)
        return {"error": "past a limit"}

    monkeypatch.setattr(running, "measured_row", fail_while_another_succeeds)
    sweep(FAMILY, {"m": [2]}, path, dim=1)
    assert [(row["toffoli"], row["error"]) for row in read(path)] == [("7", "")]


@pytest.mark.parametrize("ending", ["cancelled", "broken", "closed"])
def test_an_executor_that_stops_is_one_error_and_keeps_the_finished_rows(path, ending):
    class Stopping(Executor):
        def submit(self, call, source, arguments):
            future = Future()
            if source == "multipartite:2,2":
                future.set_result({"toffoli": 1})
            elif ending == "cancelled":
                future.cancel()
            elif ending == "broken":
                future.set_exception(BrokenExecutor("a worker died"))
            else:
                raise RuntimeError("shut down")
            return future

    with pytest.raises(InputError, match=r"2 of 3 points to go.*rerun"):
        sweep(FAMILY, {"m": [2, 3, 4]}, path, dim=1, executor=Stopping())
    assert [row["toffoli"] for row in read(path)] == ["1"]


@pytest.mark.slow
def test_a_dead_worker_costs_at_most_its_own_point(tmp_path):
    command = start(tmp_path, "--jobs", "2", "--json", "--vary", "x=die-once,die-always,1:38")
    rows = json.loads(command.communicate(timeout=120)[0])["rows"]
    [failed] = [row for row in rows if row["error"]]
    assert (len(rows), failed["input"]) == (40, "die-always")
    assert "died twice, with status 9" in failed["error"]


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_workers_end_with_the_sweep(tmp_path, ending):
    command = start(tmp_path, "--jobs", "2", "--vary", "x=stall1,stall2,stall3")
    wait_for(lambda: len(list(tmp_path.glob("*.busy"))) == 2)
    children = psutil.Process(command.pid).children()
    os.kill(command.pid, ending)
    assert_all_end(children, seconds=15)
    assert "Traceback" not in command.communicate(timeout=60)[1]


@pytest.mark.slow
def test_a_closed_cluster_is_one_error(tmp_path, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.syspath_prepend(tmp_path)  # The scheduler unpickles the program's stand-in.
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        command = start(tmp_path, "--scheduler", cluster.scheduler_address, "--vary", "x=1:3")
        wait_for(lambda: len(cluster.scheduler.tasks) == 3)
    try:
        said = command.communicate(timeout=60)[1]
    finally:
        command.kill()
    assert command.returncode == 2
    [message] = said.splitlines()
    assert message.startswith("error: The cluster or pool stopped with 3 of 3 points to go")


@pytest.mark.slow
def test_a_client_that_closes_while_fetching_does_not_hang_the_sweep(path, monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(running, "measured_row", lambda *_: {"toffoli": 1})
    with LocalCluster(n_workers=1, **LOOPBACK) as cluster, Client(cluster) as client:

        async def close_instead(*_, **__):
            threading.Thread(target=client.close).start()
            await asyncio.Event().wait()

        monkeypatch.setattr(client, "_gather", close_instead)
        with pytest.raises(InputError, match="client is closed"):
            sweep(FAMILY, {"m": [2]}, path, dim=1, executor=client.get_executor())
