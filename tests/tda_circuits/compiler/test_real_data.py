"""--reduce, --exact, --encoding and --until, from the graph to the report and the export."""

import json
import math
import re

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

from bloqs import count_gates
from tda_circuits import InputError, LimitError, Limits, compile_betti
from tda_circuits.cli.app import app
from tests import reference
from tests.refusals import refused

KARATE = nx.karate_club_graph()
SQUARE = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])
THREE_SQUARES = np.vstack([SQUARE * side + 100 * side for side in (1, 1.3, 1.5)])
READOUTS = ("readout", "count_readout")
SCALES = {"threshold": 1.35, "until": 1.6}


def header_of(compiled, path, stage="circuit"):
    compiled.export(path, stage, to="qref")
    return json.loads(path.read_text())["program"]["meta"]


def test_reduce_names_the_vertices_that_are_left():
    graph = nx.relabel_nodes(KARATE, lambda vertex: f"member {vertex}")
    compiled = compile_betti(graph, 1, reduce=True)
    report, plain = compiled.resources(), compile_betti(graph, 1).resources()
    assert (report.vertices, report.edges, report.betti) == (34, 78, 9)
    assert report.reduced.vertices == len(compiled.labels) < 20
    assert set(compiled.labels) < set(graph)
    assert report.toffoli < plain.toffoli / 3
    assert f"on {report.reduced.vertices} of the 34 vertices" in plain.advice[0]
    assert not any("--reduce" in line for line in report.advice)


def test_limits_apply_after_reducing_and_a_refusal_says_so():
    graph = nx.compose(nx.cycle_graph(5), nx.path_graph(range(4, 17_000)))
    with refused(LimitError, "--reduce would keep this Betti number on 5 of"):
        compile_betti(graph, 1)
    assert compile_betti(graph, 1, reduce=True).labels == (0, 1, 2, 3, 4)
    with pytest.raises(LimitError) as refusal:
        compile_betti("gnp:40,0.5,1", 1, limits=Limits(simplices=500))
    assert "--reduce" not in refusal.value.message


def test_a_graph_that_reduces_to_nothing_needs_no_circuit():
    report = compile_betti(nx.complete_graph(6), 1, reduce=True).resources()
    assert (report.betti, report.toffoli, report.reduced.vertices) == (0, 0, 0)


def test_exact_rounds_and_is_advised_where_it_is_cheaper():
    plain, exact = (compile_betti(nx.cycle_graph(9), 1, exact=each) for each in (False, True))
    report = exact.resources()
    assert report.toffoli < plain.resources().toffoli / 2
    assert any("`exact`" in each for each in plain.resources().advice)
    assert report.plan.guaranteed_range[0] == 0
    assert report.plan.guaranteed_range[1] >= 2
    assert not compile_betti("multipartite:6,2", 1).resources().advice


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"count_cliques": True}], ids=str)
def test_the_header_says_how_to_decode(tmp_path, options):
    compiled = compile_betti(nx.petersen_graph(), 1, recipe="paper", **options)
    header, rng = header_of(compiled, tmp_path / "out.json"), np.random.default_rng(0)
    for _ in range(5):
        bits = {name: rng.integers(2, size=compiled.bloq.shapes[name]) for name in READOUTS}
        values = {name: int(each @ (1 << np.arange(len(each)))) for name, each in bits.items()}
        stated = eval(header["decode"], {**vars(math), **header, **values})
        assert stated == pytest.approx(compiled.decode(**bits))
        assert (stated == round(stated)) == bool(options.get("exact"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"reduce": True, name: 1}, f"--{name} speaks") for name in ("gap", "cliques", "cutoff")),
        ({"exact": True, "rel_error": 0.1}, "only one"),
        ({"exact": True, "cutoff": 1}, "leave out --exact"),
        ({"encoding": "dense"}, "one-hot or compact"),
        ({"encoding": "compact", "recipe": "paper"}, "--recipe paper is for the one-hot"),
        ({"until": nx.complete_graph(34), "betti": 1}, "--betti speaks of one complex"),
        ({"until": nx.complete_graph(34), "encoding": "compact"}, "--until needs"),
        ({"until": 2}, "give the first with --threshold"),
    ],
)
def test_clashes_are_refused_by_name(options, message):
    with refused(InputError, message):
        compile_betti(KARATE, 1, **options)


@pytest.mark.slow
def test_compact_qubits_grow_like_a_logarithm_and_serve_when_nothing_else_fits():
    small = compile_betti(nx.cycle_graph(32), 1, encoding="compact", exact=True).resources()
    large = compile_betti(nx.cycle_graph(512), 1, max_qubits=400, exact=True).resources()
    assert large.plan.encoding == "compact"
    assert large.qubits < 2 * small.qubits
    assert large.plan.predicted_toffoli == pytest.approx(large.toffoli, rel=0.03)
    assert compile_betti(KARATE, 1, max_qubits=300).resources().plan.encoding == "one-hot"


def test_compact_registers_are_not_called_simplex(tmp_path):
    compiled = compile_betti(nx.cycle_graph("abcde"), 1, encoding="compact", exact=True)
    for stage in {compiled.bloq, *compiled.stages.values()} - {compiled.stages["shot"]}:
        names = [register.name for register in stage.decompose_bloq().signature]
        assert "numbers" in names
        assert "simplex" not in names
    compiled.export(tmp_path / "walk.qasm", "walk")
    text = (tmp_path / "walk.qasm").read_text()
    assert '// vertex[4]: "e"' in text
    assert "simplex" not in text
    assert len(re.findall("^ccx ", text, re.M)) == compiled.resources().stages["walk"].toffoli


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "dim"), [(3, 1), (8, 2), (11, 2), (21, 3)])
def test_the_terms_sum_to_the_persistent_betti_number(seed, dim):
    earlier, later = reference.nested_graphs(seed, [11])
    compiled = compile_betti(earlier, dim, until=later)
    report = compiled.resources()
    expected = reference.persistent_betti(earlier, later, dim)
    assert report.betti == expected == sum(term.sign * term.betti for term in report.terms)
    assert report.toffoli == sum(term.toffoli for term in report.terms)
    assert report.qubits == max(term.qubits for term in report.terms)
    failures = [term.guarantee.failure for term in report.terms if term.guarantee]
    assert sum(failures) == pytest.approx(0.05 * bool(failures))
    assert all((term.toffoli > 0) == bool(term.dim and term.cliques) for term in report.terms)


@pytest.mark.slow
def test_a_wide_tolerance_is_shared_and_a_narrow_one_is_met_by_rounding():
    earlier, later = nx.gnp_random_graph(30, 0.15, 1), nx.gnp_random_graph(30, 0.19, 1)

    def report(**options):
        return compile_betti(earlier, 1, until=later, **options).resources()

    wide, exact = report(abs_error=6), report(exact=True)
    shares = [term.guarantee for term in wide.terms if term.guarantee]
    assert sum(share.abs_error for share in shares if not share.exact) == pytest.approx(6)
    assert wide.toffoli < exact.toffoli / 2
    assert report(abs_error=0.01).toffoli == exact.toffoli


def test_a_sum_of_runs_is_one_bloq_with_one_decoding(tmp_path):
    compiled = compile_betti(THREE_SQUARES, 1, exact=True, **SCALES)
    report, header = compiled.resources(), header_of(compiled, tmp_path / "out.json")
    assert count_gates(compiled.bloq).toffoli == report.toffoli == header["toffoli"]
    # A reading of the angle that each term's own Betti number would give.
    bits = []
    for term in header["terms"]:
        betti, size = report.terms[int(term["stage"][4:]) - 1].betti, term["readout_bits"]
        reading = round(math.asin(math.sqrt(betti / term["betti_scale"])) / math.pi * 2**size)
        bits += [reading >> position & 1 for position in range(size)]
    assert compiled.decode(bits) == report.betti == 1
    assert header_of(compiled, tmp_path / "out.json", "term2.walk")["stage"] == "term2.walk"


def test_until_the_threshold_itself_is_the_ordinary_number():
    reports = [
        compile_betti(THREE_SQUARES, 1, threshold=1.35, until=until).resources().to_dict()
        for until in (None, 1.35)
    ]
    for report in reports:
        del report["classical"]["easy"]  # it holds a measured time
        del report["provenance"]
    assert reports[0] == reports[1]


def test_until_from_the_command_line_reads_stdin_once():
    text = "\n".join(f"{x} {y}" for x, y in THREE_SQUARES)

    def run(command, until):
        line = [command, "-", "--threshold", "1.35", "--until", until, "--dim", "1", "--json"]
        return CliRunner().invoke(app, line, input=text)

    assert json.loads(run("betti", "1.6").stdout)["betti"] == 1
    assert json.loads(run("estimate", "1.6").stdout)["betti"] == 1
    refused = run("betti", "1.2")
    assert refused.exit_code == 2
    assert "not below the threshold of 1.35" in refused.stderr


def test_persistent_components_are_classical():
    report = compile_betti(THREE_SQUARES, 0, threshold=0.5, until=1.35).resources()
    assert (report.betti, report.toffoli) == (6, 0)


@pytest.mark.slow
def test_the_least_qubits_of_a_sum_are_enough_for_every_term():
    ring = nx.cycle_graph(5)
    task = {"until": nx.Graph([*ring.edges, (0, 2)]), "count_cliques": True}
    with refused(LimitError, "the least is") as refusal:
        compile_betti(ring, 1, max_qubits=5, **task)
    least = int(refusal.value.message.split("least is ")[1].split(".")[0])
    assert compile_betti(ring, 1, max_qubits=least, **task).resources().qubits == least


def test_a_refusal_offers_no_promise_that_reducing_would_refuse():
    with refused(LimitError, "raise --max-simplices$"):
        compile_betti("gnp:20,0.5,1", 2, reduce=True, limits=Limits(simplices=110))
