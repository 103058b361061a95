"""Measures the wall time and peak memory of whole commands, beside a bare import of Qualtran.

Run: python benchmarks/commands.py
"""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from functools import cache, partial

import page

TASK = "--cutoff 1 --normalised-error 0.01 --trust-sampling"
IMPORT = "import qualtran.bloqs.mcmt"
# Numba compiles the simulator's loops in this run, and not in one that is timed.
WARM_UP = "simulate karate --dim 1"
COMMANDS = [
    "--help",
    "betti multipartite:16,16 --dim 15",
    "estimate karate --dim 1",
    "estimate multipartite:16,16 --dim 15",
    "estimate multipartite:16,16 --dim 15 --recipe paper",
    "estimate multipartite:128,32 --dim 31",
    "estimate chessboard:16,64 --dim 15",
    "estimate gnp:96,0.3,1 --dim 2",
    f"estimate gnp:1024,0.5,1 --dim 7 {TASK}",
    f"estimate gnp:512,0.8,1 --dim 15 {TASK}",
    "verify multipartite:16,16 --dim 15",
    "simulate karate --dim 1",
    "simulate gnp:96,0.3,1 --dim 2",
    "simulate gnp:192,0.3,1 --dim 2",
    "simulate multipartite:2,2 --dim 1 --gates --rel-error 0.5",
]


def measure(arguments: list[str]) -> tuple[float, float, bool]:
    """Run Python, and return its seconds, its peak megabytes, and whether it imported Qualtran."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as imports:
        started = time.perf_counter()
        command = [sys.executable, "-X", "importtime", *arguments]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=imports)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        imports.seek(0)
        log = imports.read()
    if status:
        sys.exit(f"{shlex.join(arguments)} failed: {log.splitlines()[-1]}")
    kilobyte = 1024 if sys.platform == "darwin" else 1
    return seconds, usage.ru_maxrss / kilobyte / 1024, " qualtran\n" in log


@cache
def warm_up() -> None:
    measure(["-m", "tda_circuits", *WARM_UP.split()])


def row(command: str | None) -> page.Cells:
    """Measure a command, or else the bare import.

    The import is timed afresh beside each command, as a machine's speed drifts during a run.
    """
    warm_up()
    peer = min(measure(["-c", IMPORT]) for _ in range(2))
    found = measure(["-m", "tda_circuits", *command.split()]) if command else peer
    seconds, megabytes, qualtran = found
    ratio = page.ratio(peer[0], seconds) if command else ""
    return [f"{seconds:.1f}", f"{megabytes:.0f}", "yes" if qualtran else "no", ratio]


ROWS = {f'`python -c "{IMPORT}"`': partial(row, None)}
ROWS |= {f"`{command}`": partial(row, command) for command in COMMANDS}
TITLES = ["Command", "Seconds", "MB", "Imports Qualtran", "Ratio"]

if __name__ == "__main__":
    page.main([page.Table("commands", TITLES, ROWS)])
