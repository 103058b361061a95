"""Waiting on other processes."""

import time
from contextlib import suppress

import psutil


def is_alive(process):
    """Say whether a process is running. A zombie is not, though a container may never reap it."""
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, f"still waiting after {seconds} s"
        time.sleep(0.05)


def assert_all_end(processes, seconds=30):
    """Assert that the processes end in time, and kill any that do not, so that none is left."""
    assert processes
    try:
        wait_for(lambda: not any(map(is_alive, processes)), seconds)
    finally:
        for process in filter(is_alive, processes):
            with suppress(psutil.NoSuchProcess):
                process.kill()
