"""The two promises. Release 0.3 wrote the files in `0.3/`, and they are never regenerated."""

import json
import shutil
from pathlib import Path

import pytest

from tda_circuits import sweep
from tests.released.stored import cells, header, shape

STORED = Path(__file__).parent / "0.3"
# Each stored report, with the keys whose values no better compiler could change.
REPORTS = {
    "estimate": ["cliques", "betti", "guarantee", "recipe"],
    "simulate": ["exact", "accepted", "confidence", "seed"],
    "verify": ["passed", "recipe"],
    "inspect": ["vertices", "edges", "labels", "arguments"],
    "barcode": ["bars", "complete"],
    "lanczos": ["betti", "cliques"],
    "forecast": ["cliques", "betti", "laplacian_gap"],
}


def old_and_new(name, written):
    return [json.loads((folder / f"{name}.json").read_text()) for folder in (STORED, written)]


@pytest.mark.slow
def test_its_program_runs_and_writes_all_that_it_wrote_then(written):
    for name, facts in REPORTS.items():
        old, new = old_and_new(name, written)
        assert shape(old) <= shape(new), name
        for key in ("format_version", *facts):
            assert new[key] == old[key], (name, key)

    old, new = old_and_new("registers", written)
    assert new == old

    old, new = header(STORED / "shot_header.qasm"), header(written / "shot.qasm")
    assert shape(old) <= shape(new)
    for key in ("format_version", "stage", "failure", "abs_error", "simplex[3]"):
        assert new[key] == old[key], key


def test_its_sweep_file_resumes_whole_and_no_point_is_counted_again(tmp_path):
    path = Path(shutil.copy(STORED / "sweep.csv", tmp_path))
    sweep("multipartite:{m},2", {"m": [2, 3]}, path, dim=1, physical=True)
    for before, after in zip(cells(STORED / "sweep.csv"), cells(path), strict=True):
        assert before.items() <= after.items()
