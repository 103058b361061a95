"""A full disk, a read-only folder or a file that was cut off loses no finished row."""

import csv
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, sweep
from tda_circuits.cli.app import app
from tda_circuits.sweeps import running
from tda_circuits.sweeps.table import SweepFile
from tests.disks import full_disk, read_only

DISKS = {
    "full": full_disk,
    "nearly full": lambda folder: full_disk(folder, room=40),
    "read-only": read_only,
    "read-only, unseen": lambda folder: read_only(folder, is_seen=False),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


@pytest.fixture(autouse=True)
def counted(monkeypatch):
    """The inputs that are counted. No circuit is built."""
    seen = []

    def count(source, _):
        seen.append(source)
        return {"toffoli": 44, "qubits": 4, "walk_toffoli": 4, "notes": 'é, "4"'}

    monkeypatch.setattr(running, "measured_row", count)
    return seen


def command(path, values, *flags):
    line = ["sweep", "cycle:{n}", "--dim", "1", "--vary", f"n={values}", "-o", str(path), *flags]
    return CliRunner().invoke(app, line)


def assert_is_one_error(done):
    errors = [line for line in done.stderr.splitlines() if not line.startswith("note:")]
    assert (done.exit_code, len(errors)) == (2, 1), done.exception
    assert errors[0].startswith("error: ")


def read(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.mark.parametrize("disk", DISKS)
def test_a_bad_disk_leaves_the_old_file_whole(path, disk):
    command(path, "4,5")
    before = path.read_bytes()
    with DISKS[disk](path.parent):
        done = command(path, "4:7")
    assert_is_one_error(done)
    assert ("free some space" in done.stderr) == ("full" in disk)
    assert path.read_bytes() == before
    assert not list(path.parent.glob("*.part"))


@pytest.mark.parametrize("disk", DISKS)
@pytest.mark.parametrize("new_cells", [{}, {"mark_toffoli": 9}], ids=["appended", "new column"])
def test_a_disk_that_goes_bad_keeps_the_finished_rows(path, disk, new_cells, counted, monkeypatch):
    count = running.measured_row
    with ExitStack() as stack, monkeypatch.context() as patch:

        def spoil_at_the_third(source, arguments):
            if source == "cycle:6":
                stack.enter_context(DISKS[disk](path.parent))
                return count(source, arguments) | new_cells
            return count(source, arguments)

        patch.setattr(running, "measured_row", spoil_at_the_third)
        assert_is_one_error(command(path, "4:7"))
    assert [(row["n"], row["format_version"]) for row in read(path)] == [("4", "4"), ("5", "4")]
    assert command(path, "4:7").exit_code == 0
    assert counted[3:] == ["cycle:6", "cycle:7"]


@pytest.mark.parametrize("disk", DISKS)
def test_a_table_that_cannot_be_written_costs_no_row_and_no_old_table(path, disk):
    (folder := path.parent / "paper").mkdir()
    (table := folder / "table.tex").write_text("old")
    with DISKS[disk](folder):
        assert_is_one_error(command(path, "4,5", "--table", str(table)))
    assert (table.read_text(), list(folder.iterdir())) == ("old", [table])
    assert not path.exists() if disk == "read-only" else len(read(path)) == 2


@pytest.mark.parametrize("step", [23, pytest.param(1, marks=pytest.mark.slow)])
def test_a_file_that_is_cut_anywhere_keeps_each_whole_row(path, step):
    first = sweep("cycle:{n}", {"n": [4, 44]}, path, dim=1)
    whole = path.read_bytes()
    ends = [place for place, byte in enumerate(whole) if byte == ord("\n")]
    for size in range(len(whole), -1, -step):
        path.write_bytes(whole[:size])
        (file := SweepFile(path)).rewrite()
        kept = first[: sum(size >= end for end in ends[1:])]
        assert list(file.rows.values()) == kept, size


def test_a_damaged_row_inside_the_file_is_named_and_nothing_is_lost(path):
    command(path, "4:6")
    header, one, two, three = path.read_text("utf-8").splitlines()
    for damaged in (two[:70], two.replace('"{""n"": 5}"', "5"), "x" * 200_000):
        path.write_text(text := "\n".join([header, one, damaged, three, ""]), "utf-8")
        assert_is_one_error(done := command(path, "4:7"))
        assert "line 3" in done.stderr
        assert path.read_text("utf-8") == text


def test_two_sweeps_of_different_names_and_stages_share_a_file(path, monkeypatch):
    in_step = threading.Barrier(2, timeout=60)

    def count(source, _):
        in_step.wait()
        return {f"{source.replace(':', '')}_toffoli": int(source[-1])}

    monkeypatch.setattr(running, "measured_row", count)
    grids = {"cycle:{n}": {"n": range(4, 8)}, "complete:{m}": {"m": range(4, 8)}}
    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(lambda source: sweep(source, grids[source], path, dim=1), grids))
    rows = read(path)
    assert len(rows) == 8
    for row in rows:
        family, size = row["input"].split(":")
        assert (row["n"], row["m"]) == ((size, "") if family == "cycle" else ("", size))
        assert row[f"{family}{size}_toffoli"] == size


def test_a_column_of_the_users_own_is_kept(path):
    command(path, "4")
    header, row = (line.rpartition(",") for line in path.read_text("utf-8").splitlines())
    path.write_text(f"{header[0]},remark,{header[2]}\n{row[0]},mine,{row[2]}\n", "utf-8")
    command(path, "4,5")
    assert [row["remark"] for row in read(path)] == ["mine", ""]


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="A pipe has no path here.")
def test_a_pipe_gets_each_row_once():
    out, into = os.pipe()
    sweep("cycle:{n}", {"n": [4, 5]}, f"/dev/fd/{into}", dim=1)
    os.close(into)
    with open(out, encoding="utf-8") as pipe:
        assert [row["n"] for row in csv.DictReader(pipe)] == ["4", "5"]


def test_a_name_that_is_too_long_is_one_error(path):
    with pytest.raises(InputError, match="Cannot write"):
        sweep("cycle:{n}", {"n": [4]}, path.with_name("x" * 300 + ".csv"), dim=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "suffix"),
    [
        ("sweep cycle:{n} --vary n=4,5 --dim 1 -o rows.csv", "pdf"),
        ("barcode points.csv --format points", "svg"),
        ("holes cycle:4 --dim 1", "png"),
        ("simulate cycle:4 --dim 1 --exact --seed 1", "pdf"),
        ("estimate cycle:4 --dim 1 --physical", "svg"),
    ],
)
def test_a_plot_that_cannot_be_written_leaves_the_old_one(tmp_path, monkeypatch, line, suffix):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "points.csv").write_text("0,0\n3,0\n3,4\n0,4\n")
    (folder := tmp_path / "paper").mkdir()
    (plot := folder / f"plot.{suffix}").write_text("old")
    for disk in ("nearly full", "read-only", "read-only, unseen"):
        with DISKS[disk](folder):
            assert_is_one_error(
                done := CliRunner().invoke(app, [*line.split(), "--plot", str(plot)])
            )
        assert "paper" in done.stderr
        assert (plot.read_text(), list(folder.iterdir())) == ("old", [plot])
