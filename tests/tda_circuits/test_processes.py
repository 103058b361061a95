import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tda_circuits.processes import Allowance, Child, ChildStopped, cpu_seconds
from tests.waiting import assert_all_end

# Functions for a child to import.
JOBS = """
import os, time
from tda_circuits.processes import Child

def spin():
    print("a library's chatter")
    yield os.getpid()
    while True:
        pass

def grow():
    yield os.getpid()
    time.sleep(0.5)
    held = b"x" * 50_000_000
    time.sleep(100)

def nest():
    yield os.getpid()
    yield from Child().results(spin)
"""


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    (tmp_path / "child_jobs.py").write_text(JOBS)
    monkeypatch.syspath_prepend(tmp_path)
    return __import__("child_jobs")


def test_a_child_returns_raises_and_dies():
    with Child() as child:
        assert child.call(divmod, 7, 2) == (3, 1)
        with pytest.raises(ZeroDivisionError):
            child.call(divmod, 7, 0)
        with pytest.raises(ChildStopped) as stop:
            child.call(os._exit, 9)
    assert (stop.value.limit, stop.value.detail) == (None, "status 9")


@pytest.mark.parametrize(
    ("job", "limit", "amount"),
    [("spin", "cpu", 0.2), ("spin", "clock", 0.5), ("grow", "memory", 2e7)],
)
def test_a_stopped_child_keeps_its_results_and_its_cpu_time(jobs, job, limit, amount):
    found, before = [], cpu_seconds()
    with pytest.raises(ChildStopped) as stop, Child(Allowance(**{limit: amount})) as child:
        for value in child.results(getattr(jobs, job)):
            found.append(value)
    assert stop.value.limit == limit
    assert not psutil.pid_exists(*found)
    if limit == "cpu":
        assert cpu_seconds() - before > amount


def test_a_killed_parent_leaves_no_descendant(jobs):
    program = "from child_jobs import *\nfor pid in Child().results(nest): print(pid, flush=True)"
    command, folder = [sys.executable, "-c", program], Path(jobs.__file__).parent
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as parent:
        family = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
        parent.kill()
    assert_all_end(family)


SPAWNING = """
import multiprocessing
from tda_circuits.processes import Child

with open("imports", "a") as file:
    print(__name__, file=file)

def divide(number):
    with Child() as child:
        return child.call(divmod, number, 2)

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.apply(divide, [7]))
        pool.close()
        pool.join()
"""


@pytest.mark.slow
def test_a_spawned_daemon_may_have_a_child_which_does_not_run_the_script_again(tmp_path):
    (tmp_path / "script.py").write_text(SPAWNING)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "script.py"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert printed == "(3, 1)\n"
    assert (tmp_path / "imports").read_text().split() == ["__main__", "__mp_main__"]
