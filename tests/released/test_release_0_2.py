"""The two promises. Release 0.2 wrote the files in `0.2/`, and they are never regenerated."""

import json
import shutil
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from tda_circuits import sweep
from tda_circuits.cli.app import app
from tests.released.stored import cells, header, shape

STORED = Path(__file__).parent / "0.2"


def test_its_program_runs_and_its_report_keeps_every_key_and_fact(written):
    old, new = (json.loads((each / "estimate.json").read_text()) for each in (STORED, written))
    assert shape(old) <= shape(new)
    for key in ("format_version", "reduced", "cliques", "betti", "guarantee"):
        assert new[key] == old[key]
    assert new["physical"]["hardware"].items() >= old["physical"]["hardware"].items()


def test_its_export_header_keeps_every_key(written):
    old, new = header(STORED / "walk_header.qasm"), header(written / "walk.qasm")
    assert shape(old) <= shape(new)
    for key in ("format_version", "uncompute", "betti_offset", "simplex[3]"):
        assert new[key] == old[key]


def test_its_sweep_file_resumes_whole_and_no_point_is_counted_again(tmp_path):
    path = Path(shutil.copy(STORED / "sweep.csv", tmp_path))
    rectangle = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
    sweep(rectangle, {"threshold": [3, 4]}, path, dim=1, cycle_time=2)
    for flags in (
        "--vary m=2:3 --vary shallow=false,true --exact --error-rate 1e-4",
        "--vary m=2 --compare --time-budget 3",
    ):
        line = ["sweep", "multipartite:{m},2", "--dim", "1", "-o", str(path), *flags.split()]
        assert CliRunner().invoke(app, line).exit_code == 0
    for before, after in zip(cells(STORED / "sweep.csv"), cells(path), strict=True):
        assert before.items() <= after.items()
