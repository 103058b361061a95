"""A sweep on a real Dask cluster that loses workers, and on a pool of spawned processes."""

import asyncio
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import psutil
import pytest

from bloqs import MissingEdgeTest
from tda_circuits import InputError, compile_betti, sweep
from tda_circuits.sweeps import running
from tests.harness import adjacency
from tests.tda_circuits.sweeps.test_mishaps import LOOPBACK
from tests.waiting import assert_all_end, wait_for

pytestmark = pytest.mark.slow
# A stand-in for the compiler, which the workers' processes import quickly.
POINTS = """
import os, pathlib, time

def wait_for(name):
    end = time.monotonic() + 60
    while not (pathlib.Path(__file__).parent / name).exists() and time.monotonic() < end:
        time.sleep(0.01)

def touch(name):
    (pathlib.Path(__file__).parent / name).touch()

def count(source, arguments):
    started = time.process_time()
    touch(f"{source} began")
    if (pathlib.Path(__file__).parent / "broken").exists():
        raise RuntimeError("cannot be computed again")
    if source == "die":
        os._exit(9)
    if source == "spin":
        wait_for("idle began")
        while time.process_time() < started + 0.5:
            pass
        touch("go")
    if source == "idle":
        wait_for("go")
    return {"toffoli": os.getpid(), "physical_seconds": time.process_time() - started}
"""


@pytest.fixture
def swept(tmp_path, monkeypatch):
    """Sweeps the stand-in over some of its inputs."""
    (tmp_path / "stand_in.py").write_text(POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "stand_in", raising=False)
    monkeypatch.setattr(running, "measured_row", __import__("stand_in").count)
    path = tmp_path / "sweep.csv"
    return lambda executor, *names: sweep("{x}", {"x": names}, path, dim=1, executor=executor)


@pytest.fixture
def client():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_points_side_by_side_have_a_clock_each_and_end_with_their_worker(swept, client):
    spin, idle = swept(client.get_executor(), "spin", "idle")
    assert idle["physical_seconds"] < 0.5 <= spin["physical_seconds"]
    assert len({spin["toffoli"], idle["toffoli"], os.getpid()}) == 3
    processes = [psutil.Process(row["toffoli"]) for row in (spin, idle)]
    client.cluster.scale(0)
    assert_all_end(processes)


def test_a_point_that_crashes_costs_no_worker(swept, client):
    crashed, sound = swept(client, "die", "sound")
    assert "died twice, with status 9" in crashed["error"] and sound["error"] is None
    wait_for(lambda: not client.cluster.scheduler.tasks)


def lose_the_worker(client):
    """Tell the scheduler that its one worker has died, and start another."""
    scheduler = client.cluster.scheduler
    [address] = scheduler.workers
    client.sync(scheduler.remove_worker, address, stimulus_id="lost")
    client.cluster.scale(len(client.cluster.workers) + 1)


@pytest.mark.parametrize("allowed_failures", [0, 3])
def test_a_lost_workers_point_is_retried_as_the_cluster_allows(
    swept, client, tmp_path, allowed_failures
):
    client.cluster.scheduler.allowed_failures = allowed_failures
    with ThreadPoolExecutor(1) as thread:
        rows = thread.submit(swept, client.get_executor(), "idle")
        wait_for((tmp_path / "idle began").exists)
        lose_the_worker(client)
        (tmp_path / "go").touch()
        [row] = rows.result(60)
    assert row["error"] is None if allowed_failures else "was lost" in row["error"]


def test_a_result_that_is_lost_for_good_fails_its_point(swept, client, tmp_path, monkeypatch):
    fetch, fetching = client._gather_remote, []

    async def fetch_too_late(*arguments):
        fetching.append(True)
        while not (tmp_path / "lost").exists():
            await asyncio.sleep(0.01)
        return await fetch(*arguments)

    monkeypatch.setattr(client, "_gather_remote", fetch_too_late)
    with ThreadPoolExecutor(1) as thread:
        rows = thread.submit(swept, client.get_executor(), "sound")
        try:
            wait_for(lambda: fetching)
            (tmp_path / "broken").touch()
            lose_the_worker(client)
            (tmp_path / "lost").touch()
            [row] = rows.result(60)
        finally:
            client.close()
    assert row["error"] == "RuntimeError: cannot be computed again"


def test_the_executors_choice_of_workers_is_kept(swept, client):
    with ThreadPoolExecutor(1) as thread:
        rows = thread.submit(swept, client.get_executor(resources={"licence": 1}), "sound")
        wait_for(lambda: client.cluster.scheduler.unrunnable or rows.done())
        client.close()
        with pytest.raises(InputError, match="1 of 1 points to go"):
            rows.result(60)


class NeedsTwo(Exception):
    """Python pickles this, and cannot unpickle it."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def test_spawned_processes_count_as_this_one_does(tmp_path, monkeypatch):
    square = nx.cycle_graph(4)
    options = {"dim": 1, "rel_error": 0.9, "clique_test": MissingEdgeTest(adjacency(square))}
    compiled = compile_betti(square, **options)
    hash(compiled)  # A cached hash must not travel to a process that hashes texts otherwise.

    def source(kind):
        if kind == "failure":
            raise NeedsTwo("this", "that")
        return square if kind == "graph" else "square.txt"

    monkeypatch.setenv("PYTHONHASHSEED", "1")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        returned = pool.submit(compile_betti, square, **options).result()
        assert pool.submit(len, {compiled, returned}).result() == 1
        monkeypatch.chdir(tmp_path)  # The worker stays where it started.
        nx.write_edgelist(square, "square.txt", data=False)
        vary = {"kind": ["failure", "graph"]}
        failed, counted = sweep(source, vary, "a.csv", executor=pool, **options)
        [from_file] = sweep(source, {"kind": ["file"]}, "b.csv", executor=pool, dim=1)
    assert returned == compiled and hash(returned) == hash(compiled)
    assert failed["error"] == "NeedsTwo: this and that"
    assert counted["toffoli"] == compiled.resources().toffoli
    assert from_file["betti"] == 1
