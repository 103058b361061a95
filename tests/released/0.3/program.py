"""A user's program, written against release 0.3. It writes its files to the working folder."""

import json
import pickle
from pathlib import Path

import cirq
import networkx as nx
from qualtran.bloqs.basic_gates import Ry
from qualtran.resource_counting import QECGatesCost, get_cost_value
from tda_circuits.simulation.sparse import Lowering, SparseSimulator, SparseState

import bloqs
from tda_circuits import (
    Hardware,
    InputError,
    LimitError,
    Limits,
    barcode,
    betti_number,
    bound_betti,
    compile_betti,
    forecast,
    inspect,
    sweep,
)


def store(name, report):
    Path(f"{name}.json").write_text(json.dumps(report.to_dict()) + "\n")


# Build a circuit, and export its counts.
house = nx.house_graph()
circuit = compile_betti(house, 1)
counts = circuit.resources(Hardware(1e-4, cycle_time=0.5, reaction_time=3), model="gidney-fowler")
assert counts.toffoli == bloqs.count_gates(circuit.bloq).toffoli
assert counts.reaction_depth >= counts.toffoli_depth
assert counts.physical.active_volume > counts.toffoli
assert pickle.loads(pickle.dumps(counts)) == counts
assert circuit.input_notes == ()
store("estimate", counts)
store("simulate", circuit.simulate(seed=1, gates=False, max_memory=1e9))
store("verify", circuit.verify(seed=0))
circuit.draw("walk", "walk.svg")

narrow = compile_betti(house, 1, recipe="spectral", minimise="qubits")
assert narrow.resources().qubits <= counts.qubits

registers = {name: [each.name for each in bloq.signature] for name, bloq in circuit.stages.items()}
Path("registers.json").write_text(json.dumps(registers) + "\n")

# Run shots in plain Cirq.
square = compile_betti("multipartite:2,2", dim=1, exact=True, estimation="shots")
shot = square.to_cirq("shot", native=True)
result = cirq.Simulator(seed=1).run(shot, repetitions=square.resources().shots)
found = square.decode_shots(result)
assert found.estimate == 1 and found.interval[0] <= 1 <= found.interval[1]
assert square.export("shot.qasm", to="qasm2", native=True)["native"]

# Use the stages alone.
adjacency = bloqs.Adjacency.from_matrix(nx.to_numpy_array(nx.petersen_graph()))
test = bloqs.MissingEdgeTest(adjacency)
by_qualtran = get_cost_value(test, QECGatesCost()).total_t_and_ccz_count()["n_ccz"]
assert bloqs.count_gates(test).toffoli == by_qualtran
assert bloqs.count_gates(test.controlled()).toffoli >= by_qualtran
assert bloqs.AmplitudeEstimation.within(Ry(0.6), angle_error=0.1, failure=0.05, flag="q").calls > 1

own = compile_betti(nx.petersen_graph(), 1, clique_test=test, preparation=bloqs.UnaryDicke(10, 2))
assert own.resources().stages["test"].toffoli == by_qualtran

gates = Lowering().gates(bloqs.UnaryDicke(n=4, k=2))
state = SparseState.zero(gates.n_qubits)
state.apply(gates)
assert abs(sum(abs(state.amplitudes) ** 2) - 1) < 1e-9
first, second = cirq.LineQubit.range(2)
bell = SparseSimulator(seed=1).simulate(cirq.Circuit(cirq.H(first), cirq.CX(first, second)))
assert set(bell.amplitudes) == {0, 3}

# Read data, and find its holes classically.
rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
assert betti_number([[0, 1], [1, 2], [0, 2]], 1, format="complex") == 1
store("inspect", inspect(rectangle, threshold=4))
store("barcode", barcode(rectangle, dim=1))
bounds = bound_betti(house, 1, gap=1, exact=True, seed=0)
assert bounds.betti == 1
store("lanczos", bounds)

# Predict, and sweep.
store("forecast", forecast("multipartite:8,4", 3, hardware=Hardware()))
rows = sweep("multipartite:{m},2", {"m": [2, 3]}, "sweep.csv", dim=1, physical=True)
assert [row["betti"] for row in rows] == [1, 4]

try:
    betti_number("karate", 1, limits=Limits(vertices=3))
except LimitError as error:
    assert isinstance(error, InputError)
else:
    raise AssertionError("A graph past the limit was accepted.")
