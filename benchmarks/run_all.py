"""Runs every benchmark, and fails if a ratio is well below that in docs/reference/performance.md.

Run `make bench`, or `make bench-rewrite` to write fresh figures into the page. Each benchmark has a
process of its own, so that none inherits another's memory or settings.
"""

import os
import subprocess
import sys
from pathlib import Path

from tda_circuits.processes import ONE_THREAD

# Those on one thread give CPU time, which idle threads of BLAS would add to.
BENCHMARKS = {
    "simulator": ONE_THREAD,
    "reading": ONE_THREAD,
    "reduction": ONE_THREAD,
    "betti": ONE_THREAD,
    "holes": ONE_THREAD,
    "commands": {},
}


def main() -> None:
    failed = []
    for name, settings in BENCHMARKS.items():
        command = [sys.executable, str(Path(__file__).with_name(f"{name}.py")), *sys.argv[1:]]
        if subprocess.call(command, env={**os.environ, **settings}):
            failed.append(name)
    if failed:
        sys.exit(f"\nFailed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
