import os
import subprocess
import sys

import pytest

# One process runs every command, as each start costs seconds.
PROGRAM = """
from tda_circuits.cli.app import app

square = "multipartite:2,2 --dim 1 --exact"
for line in [
    *(f"{command.callback.__name__} --help" for command in app.registered_commands),
    f"estimate {square} --physical",
    f"simulate {square}",
    f"verify {square}",
    f"compare {square} --time-budget 1",
    f"export {square} -o 图β.qasm",
    "sweep multipartite:{m},2 --vary m=2 --dim 1 -o 图β.csv",
    "betti karate --dim 1",
    "holes karate --dim 1",
    "barcode points.csv --cycles",
]:
    assert not app(line.split(), standalone_mode=False), line
"""


@pytest.mark.slow
def test_every_command_spells_out_what_the_code_page_lacks(tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n0,0\n3,0\n3,4\n0,4\n")
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [sys.executable, "program.py"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode("cp1252")
    assert b"Kaiser alpha = " in done.stdout
    assert rb"\u56febeta.qasm" in done.stdout
