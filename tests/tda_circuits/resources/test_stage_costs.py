"""A table of stages adds up, and each stage has its own qubits and depth."""

import re
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from qualtran.resource_counting import QubitCount, get_cost_value

from tda_circuits import compile_betti
from tda_circuits.resources.stage_costs import stage_rows

EXAMPLES = Path(__file__).parents[3] / "examples"
CIRCLE = EXAMPLES / "circle.csv", 1, {"threshold": 0.8, "reduce": True, "exact": True}
INPUTS = {
    "circle": CIRCLE,
    "pentagon": (nx.cycle_graph(5), 1, {}),
    "karate": (EXAMPLES / "karate.edges", 1, {}),
    "torus": (EXAMPLES / "torus.csv", 1, {"threshold": 0.9, "reduce": True}),
    "octahedron": ("multipartite:2,3", 2, {}),
    "persistent": (nx.cycle_graph(6), 1, {"until": nx.Graph([*nx.cycle_graph(6).edges, (0, 3)])}),
}
METHODS = {
    "default": {},
    "paper": {"recipe": "paper", "count_cliques": True},
    "direct": {"estimation": "direct"},
    "shots": {"estimation": "shots"},
    "moments": {"estimation": "moments"},
    "compact": {"encoding": "compact"},
    "shallow": {"shallow": True},
}
REFUSED = {("karate", "moments"), ("torus", "moments"), ("circle", "moments")}
REFUSED |= {("persistent", "compact"), ("persistent", "moments"), ("persistent", "shots")}


def cases():
    for name in INPUTS:
        for method in METHODS:
            is_quick = (name, method) in {("circle", "default"), ("pentagon", "paper")}
            mark = pytest.mark.long if name in ("torus", "karate") else pytest.mark.slow
            if (name, method) not in REFUSED:
                yield pytest.param(name, method, marks=[] if is_quick else mark)


def printed_shares(text):
    """Each row's indent and share, as a reader sees them."""
    rows = re.findall(r"^( +)[a-z_]+ [\d, ]+ ([\d.]+)%$", text, re.M)
    return [(len(indent), float(share)) for indent, share in rows]


def directly_under(rows, place):
    below = []
    for level, value in rows[place + 1 :]:
        if level <= rows[place][0]:
            break
        below.append((level, value))
    return [value for level, value in below if level == below[0][0]]


@pytest.mark.parametrize(("name", "method"), list(cases()))
def test_no_stage_has_a_smaller_share_than_those_under_it(name, method):
    data, dim, options = INPUTS[name]
    found = compile_betti(data, dim, **options, **METHODS[method]).resources()
    rows = stage_rows(found.stages)
    totals = [(row.level, row.cost.toffoli * row.calls) for row in rows]
    assert sum(total for level, total in totals if level == 0) == found.toffoli
    for place, (_, total) in enumerate(totals):
        assert total >= sum(directly_under(totals, place)), rows[place]
    calls = Counter()
    for row in rows:
        calls[row.name] += row.calls
    assert calls == Counter({name: cost.calls for name, cost in found.stages.items()})

    shares = printed_shares(str(found))
    assert len(shares) == (len(rows) if found.plan else 0)
    for place, (_, share) in enumerate(shares):
        assert share >= sum(directly_under(shares, place)) - 0.3


def test_a_stage_with_two_callers_has_a_row_under_each():
    data, dim, options = CIRCLE
    names = [row.name for row in stage_rows(compile_betti(data, dim, **options).resources().stages)]
    assert [names[i - 1] for i, name in enumerate(names) if name == "dirac"] == ["odd_step", "walk"]


def test_each_stage_has_the_qubits_and_at_least_the_depth_of_its_gates():
    compiled = compile_betti(nx.cycle_graph(5), 1, rel_error=0.4)
    for name in ("prepare", "test", "walk", "filter"):
        cost, reached = compiled.resources().stages[name], Counter()
        circuit = compiled.to_cirq(name)
        # A filter's circuit has one more qubit, for the flag of a stage that is added before it.
        assert cost.qubits == len(circuit.all_qubits()) - (name == "filter")
        assert cost.qubits == get_cost_value(compiled.stages[name], QubitCount())
        for gate in circuit.all_operations():
            layer = max(reached[qubit] for qubit in gate.qubits) + (len(gate.qubits) == 3)
            reached.update({qubit: layer - reached[qubit] for qubit in gate.qubits})
        assert max(reached.values()) <= cost.toffoli_depth <= cost.toffoli
