"""Settings for the whole test suite: no telemetry, few threads, and the order of the tests."""

import gc
import os

# QDK reports its use over the network unless told otherwise, and the tests stay offline.
os.environ["QDK_PYTHON_TELEMETRY"] = os.environ["QSHARP_PYTHON_TELEMETRY"] = "none"
# The workers of `pytest -n` already fill the cores. A test of threads asks for them by number.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# As in the commands. The default threshold of 700 spends much of a run on collecting garbage.
gc.set_threshold(100_000)


def pytest_collection_finish():
    # The libraries hold millions of objects, which every full collection would otherwise visit.
    gc.freeze()


def pytest_collection_modifyitems(items):
    # The manual's tests are the longest, so they start first and leave no worker alone at the end.
    # The tests of reading come next: they need no simulator, so two workers do not both compile it.
    items.sort(
        key=lambda item: (item.path.name != "test_manual.py", item.path.parent.name != "graphs")
    )
