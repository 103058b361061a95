"""A printed table is read back by a Markdown parser, by LaTeX and by the shell."""

import os
import re
import shlex
import shutil
import string
import subprocess
import sys
from html import unescape
from pathlib import Path

import networkx as nx
import pytest
from markdown_it import MarkdownIt
from typer.testing import CliRunner

from tda_circuits import InputError, Limits, compile_betti, sweep
from tda_circuits.cli.app import app
from tda_circuits.sweeps import running
from tests.refusals import refused

SQUARE = "multipartite:2,2"
HOUSE = "0 1\n1 2\n2 3\n3 0\n0 4\n1 4\n"
TEXTS = [string.punctuation, "[1] a", "*b*", "--> <b>&amp;", "^^M \\relax", "é ß β 图", "x\ny"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_circuits(monkeypatch):
    monkeypatch.setattr(running, "measured_row", lambda *_: {"toffoli": 1234})


def rendered():
    return MarkdownIt().enable("table").render(Path("t.md").read_text("utf-8"))


def cells():
    """The rows of t.md as HTML has them, with the headings first."""
    rows = re.findall(r"<tr>(.*?)</tr>", rendered(), re.S)
    return [re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row) for row in rows]


def comments_and_body():
    lines = Path("t.tex").read_text("utf-8").splitlines()
    start = next(place for place, line in enumerate(lines) if not line.startswith("%"))
    assert lines[start].startswith(r"\begin{tabular}")
    return [line.removeprefix("% ") for line in lines[:start]], lines[start:]


def typeset():
    document = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
    )
    Path("paper.tex").write_text(document)
    line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper"]
    done = subprocess.run(line, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout
    assert "Missing character" not in Path("paper.log").read_text(errors="replace")


def test_the_usual_columns_hold_the_counts():
    sweep("multipartite:{m},2", {"m": [2]}, "r.csv", dim=1, table="t.md")
    report = compile_betti(SQUARE, 1).resources()
    assert cells() == [
        ["m", "Vertices", "Edges", "Betti number", "Toffolis", "Logical qubits"],
        ["2", "4", "4", "1", f"{report.toffoli:,}", str(report.qubits)],
    ]
    show = "walk-toffoli, t_count,m"
    sweep("multipartite:{m},2", {"m": [2]}, "r.csv", dim=1, table="t.md", show=show)
    assert cells()[1] == [str(report.stages["walk"].toffoli), f"{report.t_count:,}", "2"]


def test_a_prediction_is_never_shown_as_a_count():
    show = ["toffoli", "qubits", "predicted_toffoli", "physical_qubits", "physical_seconds"]
    vary = {"forecast": [True, False]}
    sweep(SQUARE, vary, "r.csv", dim=1, physical=True, table="t.md", show=show)
    _, predicted, counted = cells()
    assert all(cell.startswith("≈ ") for cell in predicted)
    assert "≈" not in "".join(counted)
    assert "after ≈ is predicted" in rendered()


def test_a_false_promise_a_bound_and_a_failure_are_marked_on_the_page():
    show = ["varied_betti", "betti", "toffoli"]
    rows = sweep(SQUARE, {"betti": [1, 2, -1]}, "r.csv", dim=1, table="t.md", show=show)
    assert cells()[0] == ["betti (given)", "Betti number", "Toffolis"]
    assert cells()[1] == ["1", "≥ 1", f"{rows[0]['toffoli']:,}"]
    assert [row[0] for row in cells()[2:]] == ["2<sup>a</sup>", "-1<sup>b</sup>"]
    assert "<sup>a</sup> The promise --betti 2 is false: the Betti number is 1." in rendered()
    assert "<sup>b</sup> The point failed" in rendered()


def test_the_facts_of_a_reduced_graph_are_marked():
    vary, show = {"reduce": [True, False]}, ["edges", "reduced_edges", "cliques"]
    sweep(nx.house_graph(), vary, "r.csv", dim=1, exact=True, table="t.md", show=show)
    assert cells()[1:] == [["6", "4", "4<sup>a</sup>"], ["6", "\N{EN DASH}", "6"]]


def test_text_stays_text_in_markdown(no_circuits):
    sweep("{name}", {"name": TEXTS}, "r.csv", dim=1, table="t.md", show=["name", "toffoli"])
    assert [[unescape(name), count] for name, count in cells()[1:]] == [
        [text.replace("\n", r"\n"), "1,234"] for text in TEXTS
    ]
    table = {"table", "thead", "tbody", "tr", "th", "td"}
    assert set(re.findall(r"<(\w+)", rendered())) == {*table, "p", "pre", "code"}


@pytest.mark.slow
@needs_latex
def test_any_text_is_typeset(no_circuits):
    every_letter = "".join(map(chr, range(0xA1, 0x400)))
    vary = {"name": [*TEXTS, every_letter], "rel_error": [1e-7]}
    sweep(
        "{name}", vary, "r.csv", dim=1, table="t.tex", show=["name", "varied_rel_error", "options"]
    )
    typeset()


@pytest.mark.slow
@needs_latex
@pytest.mark.parametrize("name", ["a_b%c&d.txt", "it's\n\\undefined\r^^M é.txt"])
def test_a_table_compiles_and_its_command_makes_it_again(name):
    Path(name).write_text(HOUSE)
    vary = {"reduce": [True, False], "betti": [1, 2]}
    options = {"dim": 1, "header": False, "error_rate": 1e-4, "limits": Limits(seconds=99)}
    show = ["input", "reduce", "betti", "toffoli", "walk_toffoli", "physical_seconds"]
    sweep(Path(name), vary, "r.csv", table="t.tex", show=show, **options)
    comments, body = comments_and_body()
    typeset()
    for made in ("r.csv", "t.tex"):
        os.remove(made)
    own = f'tda-circuits() {{ {shlex.quote(sys.executable)} -m tda_circuits "$@"; }}'
    environment = {**os.environ, "PYTHONPATH": str(Path(running.__file__).parents[2])}
    subprocess.run(["bash", "-c", f"{own}; {comments[-1]}"], check=True, env=environment)
    assert comments_and_body()[1] == body


@pytest.mark.parametrize(
    ("source", "vary", "options"),
    [
        ("torus:{m},{k}", {"m": range(4, 12, 2), "k": [4]}, {"dim": "k-3", "count_cliques": False}),
        ("a b.csv", {"threshold": [0.1, 2.0, 1e-7], "exact": [True]}, {"columns": ["x", 2]}),
        ("a.csv", {"until": ["b.csv"]}, {"two_mode": False, "physical": True, "factories": 2}),
    ],
)
def test_the_command_of_a_call_runs_the_same_points(monkeypatch, source, vary, options):
    seen = []
    monkeypatch.setattr(running, "measured_row", lambda *point: seen.append(point) or {"qubits": 1})
    sweep(source, vary, "r.csv", table="t.tex", **{"dim": 1, **options})
    os.remove("r.csv")
    called, seen[:] = list(seen), []
    assert CliRunner().invoke(app, shlex.split(comments_and_body()[0][-1])[1:]).exit_code == 0
    for (source, arguments), (again, flags) in zip(called, seen, strict=True):
        columns = {"columns": "x,2"} if "columns" in arguments else {}
        assert source == again
        assert (arguments | columns).items() <= flags.items()


@pytest.mark.parametrize(
    ("source", "vary", "start"),
    [
        (nx.ladder_graph, {"n": [2]}, "sweep(ladder_graph, {'n': [2]}, dim=1, output='r.csv'"),
        (nx.house_graph(), {"exact": [True]}, "sweep(<Graph>, {'exact': [True]}, dim=1"),
        ("{g}", {"g": [SQUARE]}, "sweep('{g}', {'g': ['multipartite:2,2']}"),
        ("{g}.txt", {"g": [2.0]}, "sweep('{g}.txt', {'g': [2.0]}"),
        (SQUARE, {"gap": [None, 1]}, "sweep('multipartite:2,2', {'gap': [None, 1]}"),
    ],
)
def test_what_no_command_can_say_is_given_as_the_call(no_circuits, source, vary, start):
    sweep(source, vary, "r.csv", dim=1, table="t.tex")
    assert comments_and_body()[0][-1].startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"table": "t.csv"}, r"\.tex for LaTeX"),
        ({"show": "toffoli"}, "add --table"),
        ({"table": "t.md", "show": "toffolis"}, "did you mean 'toffoli'"),
        ({"table": "t.md", "show": []}, "no column"),
        ({"table": "graph1.md"}, "is the input"),
        ({"table": "nowhere/t.md"}, "no folder"),
    ],
)
def test_a_bad_table_is_refused_before_any_point(arguments, message):
    Path("graph1.md").write_text(HOUSE)
    with refused(InputError, message):
        sweep("graph{n}.md", {"n": [1]}, "r.csv", dim=1, **arguments)
    assert os.listdir() == ["graph1.md"]


def test_a_table_does_not_replace_an_older_sweeps_rows():
    old = Path(shutil.copy(Path(__file__).parent / "stored" / "version_3.csv", "t.tex")).read_text()
    with refused(InputError, "a sweep's rows"):
        sweep(SQUARE, {"dim": [1]}, "r.csv", table="t.tex")
    assert Path("t.tex").read_text() == old


def test_a_mistyped_stage_costs_no_row():
    with refused(InputError, "did you mean 'walk_toffoli'"):
        sweep(SQUARE, {"dim": [1]}, "r.csv", table="t.md", show="wlak_toffoli")
    assert len(Path("r.csv").read_text().splitlines()) == 2
