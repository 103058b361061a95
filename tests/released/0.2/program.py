"""A user's program, written against release 0.2. It writes its files to the working folder."""

import json
from pathlib import Path

import cirq
import networkx as nx
import numpy as np

import bloqs
from tda_circuits import Hardware, InputError, Limits, barcode, betti_number, compile_betti, sweep
from tda_circuits.resources import formulas

graph = nx.cycle_graph("abcd")
graph.add_edge("a", "leaf")
circuit = compile_betti(graph, dim=1, exact=True, reduce=True, limits=Limits(simplices=10**6))
assert len(circuit.labels) == 4

machine = Hardware(1e-4, 0.5, 0.02, 3.0)
assert machine == Hardware(
    error_rate=1e-4, cycle_time_us=0.5, error_budget=0.02, reaction_time_us=3.0
)
counts = circuit.resources(machine, model="gidney-fowler")
assert counts.toffoli == bloqs.count_gates(circuit.bloq).toffoli >= counts.toffoli_depth
assert counts.physical.hardware.cycle_time_us == 0.5
assert 0 < counts.physical.reaction_limited_seconds < counts.physical.seconds
assert "tabular" in counts.to_latex()
Path("estimate.json").write_text(json.dumps(counts.to_dict()) + "\n")

assert circuit.simulate(seed=1, gates=False).success_probability >= 0.95
assert circuit.decode([0] * counts.plan.estimation.phase_bits) == 0
assert isinstance(circuit.to_cirq("walk", unitary=True), cirq.Circuit)
assert circuit.export("walk.qasm", "walk", to="qasm", unitary=True)["uncompute"] == "unitary"
assert circuit.export("walk.json", "walk", to="qref")["to"] == "qref"
assert circuit.export("walk.txt", stage="walk")["to"] == "qasm"
circuit.draw("walk").savefig("walk.svg")

rectangle = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
assert betti_number(rectangle, 1, threshold=4, until=4.5) == 1
assert barcode(rectangle, dim=1).bars
assert compile_betti("karate", 1, encoding="compact").resources().plan.encoding == "compact"
assert formulas.unary_dicke_toffoli(256, 16) == 4580

rows = sweep(rectangle, {"threshold": [3, 4]}, "sweep.csv", dim=1, cycle_time=2)
assert [(row["betti"], row["cycle_time"]) for row in rows] == [(0, 2), (1, 2)]

try:
    compile_betti(graph, 1, exact=True, rel_error=0.1)
except InputError as error:
    assert "`exact`" in str(error)
else:
    raise AssertionError("Two tolerances were accepted.")
