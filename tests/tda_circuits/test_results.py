"""Results and errors, as a Python user meets them."""

import io
import pickle
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from rich.console import Console

from tda_circuits import Hardware, InputError, Limits, betti_number, compile_betti, sweep

SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])
TWO_SQUARES = np.concatenate([SQUARE, 10 + 1.3 * SQUARE])


@pytest.fixture(scope="module", params=["plain", "compact", "persistent"])
def compile_again(request):
    return {
        "plain": lambda: compile_betti(nx.cycle_graph("abcde"), 1, rel_error=0.3),
        "compact": lambda: compile_betti(nx.cycle_graph(4), 1, encoding="compact", exact=True),
        "persistent": lambda: compile_betti(TWO_SQUARES, 1, threshold=1.35, until=1.6, exact=True),
    }[request.param]


def results(compiled):
    return [compiled, compiled.resources(), compiled.verify(), compiled.simulate(seed=1)]


@pytest.mark.slow
def test_results_pickle_compare_and_have_a_short_repr(compile_again):
    first, second = results(compile_again()), results(compile_again())
    assert first == second == pickle.loads(pickle.dumps(first))
    assert hash(first[0]) == hash(second[0])
    assert all(len(repr(each)) < 80 for each in first)
    other = results(compile_betti(nx.cycle_graph("abcdf"), 1, rel_error=0.4))
    assert first[0] != other[0]
    assert first[1] != other[1]


@pytest.mark.slow
def test_a_pickle_from_another_process_equals_a_fresh_circuit():
    program = (
        "import pickle, sys, tda_circuits as t; c = t.compile_betti('karate', 1); c.resources();"
        "hash(c); sys.stdout.buffer.write(pickle.dumps(c))"
    )
    stored = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    loaded, fresh = pickle.loads(stored.stdout), compile_betti("karate", 1)
    assert {loaded} == {fresh}
    assert loaded.resources() == fresh.resources()


@pytest.mark.slow
def test_every_stage_is_drawn_with_whole_names(compile_again):
    compiled = compile_again()
    for name in ["circuit", *compiled.stages]:
        texts = [text.get_text() for text in compiled.draw(name).axes[0].texts]
        assert texts[0].startswith(f"{name}: ")
        assert not [text for text in texts if ".." in text]
    with pytest.raises(InputError, match="choose from"):
        compiled.draw("nothing")


def test_a_drawing_has_a_wire_a_register_and_tells_u_from_its_inverse():
    compiled = compile_betti("karate", 1)
    texts = [text.get_text().split("\n")[0] for text in compiled.draw().axes[0].texts]
    assert [text for text in texts if text in ("U", "U†")] == ["U", "U†", "U"]
    wires = [text for text in texts if text.endswith(")")]
    assert wires == [f"{each.name} ({each.total_bits()})" for each in compiled.bloq.signature]


def printed(report, width):
    console = Console(file=io.StringIO(), width=width)
    console.print(report)
    return console.file.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("width", [32, 40, 50, 64])
def test_a_narrow_terminal_splits_no_number(width):
    reports = [
        compile_betti("multipartite:16,8", 7, "paper").resources(Hardware()),
        compile_betti(TWO_SQUARES, 1, threshold=1.35, until=1.6).resources(),
    ]
    for report in reports:
        narrow, wide = printed(report, width), printed(report, 200)
        assert max(map(len, narrow.splitlines())) <= width
        assert sorted(re.findall(r"\d[\d,.e+-]*", narrow)) == sorted(
            re.findall(r"\d[\d,.e+-]*", wide)
        )


def test_the_latex_table_holds_the_counts(compile_again):
    resources = compile_again().resources()
    lines = [line for line in resources.to_latex().splitlines() if not line.startswith("%")]
    assert (lines[0], lines[-1]) == (r"\begin{tabular}{lrrrr}", r"\end{tabular}")
    rows = [line.removesuffix(r" \\").split(" & ") for line in lines if "&" in line]
    assert {len(row) for row in rows} == {5}
    assert not re.search("[_%#]", "".join(lines))
    numbers = {row[0]: re.sub(r"\D", "", row[1]) for row in rows}
    assert int(numbers["Toffolis"]) == resources.toffoli
    whole = [int(numbers[name]) for name in numbers if re.fullmatch(r"estimation|term\d", name)]
    assert sum(whole) == resources.toffoli


def test_the_latex_table_says_what_was_promised():
    table = compile_betti(nx.cycle_graph(4), 1, gap=1).resources().to_latex()
    assert "% Promised, not computed: laplacian_gap." in table


def test_sweep_rows_go_into_pandas_fresh_or_resumed(tmp_path):
    for _ in range(2):
        vary = {"m": [2, 3], "max_qubits": [500]}
        frame = pd.DataFrame(sweep("multipartite:{m},2", vary, tmp_path / "out.csv", dim=1))
        assert frame[["m", "max_qubits", "betti"]].values.tolist() == [[2, 500, 1], [3, 500, 4]]
    assert pd.read_csv(tmp_path / "out.csv").toffoli.tolist() == frame.toffoli.tolist()


def test_betti_number_takes_what_the_compiler_takes():
    assert betti_number("karate", 1) == betti_number(nx.karate_club_graph(), 1) == 9
    assert betti_number(TWO_SQUARES, 1, threshold=1.35) == 2
    assert betti_number(TWO_SQUARES, 1, threshold=1.35, until=1.6) == 1
    assert betti_number(SQUARE, 1, threshold=1, metric="chebyshev") == 0


@pytest.mark.parametrize(
    ("graph", "arguments", "wording"),
    [
        ("karate", {"rel_error": 2}, "`rel_error` is 2"),
        ("karate", {"max_qubits": 3}, r"Give `max_qubits=\d+` or more"),
        ("karate", {"shallow": True, "recipe": "paper"}, 'leave it out, or use `recipe="tuned"`.'),
        ("karate", {"format": "nonsense"}, "unknown `format` 'nonsense'"),
        ("karate", {"limits": Limits(simplices=10)}, "raise `Limits.simplices`"),
        (np.ones((3, 3)) - np.eye(3), {"threshold": 1}, '`format="points"` or `format="dist'),
        ("my --notes.txt", {}, "^my --notes.txt: "),
    ],
)
def test_an_error_names_the_argument(graph, arguments, wording):
    with pytest.raises(InputError, match=wording) as caught:
        compile_betti(graph, 1, **arguments)
    assert "--" not in str(caught.value).removeprefix("my --notes.txt")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_reduction_that_ends_persistence_says_so():
    tail = np.concatenate([SQUARE, [[2.2, 0]]])
    found = compile_betti(tail, 1, threshold=1, until=1.3, reduce=True).resources()
    assert found.betti == 1
    assert any("left the two graphs equal" in note for note in found.notes)


def test_a_gap_that_was_not_needed_is_not_called_computed():
    found = compile_betti(nx.cycle_graph(5), 1, cutoff=1).resources()
    assert (found.laplacian_gap, found.sources["laplacian_gap"]) == (None, "skipped")


def test_a_stage_on_no_qubits_is_left_out_of_a_drawing():
    texts = compile_betti(nx.complete_graph(2), 1).draw("prepare").axes[0].texts
    assert texts[0].get_text() == "prepare: 0 Toffolis"


def test_a_failed_row_has_no_betti_number_that_was_skipped(tmp_path):
    task = {"dim": 1, "normalised_error": 0.1, "cutoff": 1}
    [row] = sweep("karate", {"max_qubits": [10]}, tmp_path / "out.csv", **task)
    assert (row["cliques"], row["betti"], "No circuit fits" in row["error"]) == (78, None, True)


def test_a_run_under_a_cutoff_shows_both_counts():
    run = compile_betti(nx.cycle_graph(4), 1, cutoff=2.5).simulate(seed=1)
    assert run.count_range == (1, 3)
    assert "1 eigenvalues count in full, of 3 up to the cut-off" in printed(run, 100)


def test_a_readout_must_be_a_list_of_bits():
    with pytest.raises(InputError, match="as a list of"):
        compile_betti(nx.cycle_graph(4), 1).decode(5)


def test_a_flags_other_spelling_can_be_varied_and_a_placeholder_keeps_its_name(tmp_path):
    [row] = sweep("multipartite:2,2", {"normalized-error": [0.2]}, tmp_path / "a.csv", dim=1)
    assert row["variables"] == {"normalised_error": 0.2}
    source = "multipartite:{normalized_error},2"
    [row] = sweep(source, {"normalized_error": [3]}, tmp_path / "b.csv", dim=1)
    assert row["betti"] == 4
