"""The sparse simulator beside qblaze and QDK's, on the same gates of real stages.

Run `python benchmarks/simulator.py [WORD]`; a word selects the circuits whose names hold it.
Each circuit starts from |0...0>. Times are CPU time on one thread: the best of 10 runs for ours
and qblaze, which take turns, and of 3 for QDK. They leave out our lowering, Numba's compilation
and QDK's parsing.
The run fails if the final states differ.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import qblaze
from attrs import frozen
from qualtran.bloqs.basic_gates import ZPowGate

from bloqs.core import leaves
from bloqs.core.circuit import Circuit, Op, Shapes, inverted
from bloqs.core.combinators import Repeat
from bloqs.core.schedule import schedule
from bloqs.core.stage import Inverse, Stage
from bloqs.graph import Adjacency
from bloqs.interfaces.preparation import Preparation
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.phase_gradient import GradientGadget
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.stages.dirac_block_encoding import SelectedDirac
from bloqs.stages.qubitized_walk import Walk
from bloqs.stages.threshold_dicke import ThresholdDicke
from bloqs.stages.unary_dicke import UnaryDicke
from bloqs.variants.dirac_unitary import DiracUnitary
from bloqs.variants.parity import ParityTest
from tda_circuits.sparse import GateList, Lowering, SparseState

# QDK reports its use over the network unless told otherwise.
os.environ["QDK_PYTHON_TELEMETRY"] = os.environ["QSHARP_PYTHON_TELEMETRY"] = "none"
from qdk import qsharp

# An And is uncomputed by a plain Toffoli, and nothing is checked: both favour the peers.
Q_SHARP = {
    leaves.X: "X",
    leaves.Z: "Z",
    leaves.H: "H",
    leaves.S: "S",
    leaves.S_DAG: "Adjoint S",
    leaves.CX: "CNOT",
    leaves.CZ: "CZ",
    **dict.fromkeys([leaves.CCX, leaves.AND, leaves.UNAND], "CCNOT"),
}
QBLAZE = {
    leaves.X: "x",
    leaves.Z: "z",
    leaves.H: "h",
    leaves.S: "s",
    leaves.S_DAG: "sdg",
    leaves.CX: "cx",
    leaves.CZ: "cz",
    **dict.fromkeys([leaves.CCX, leaves.AND, leaves.UNAND], "ccx"),
}


@frozen
class OnSamples(Stage):
    """A preparation, then a stage on the vertex sets that it samples."""

    preparation: Preparation
    stage: Stage

    @property
    def shapes(self) -> Shapes:
        return {**self.preparation.shapes, **self.stage.shapes}

    def build(self, c: Circuit, **registers: Any) -> None:
        for bloq in (self.preparation, self.stage):
            c.call(bloq, **{name: registers[name] for name in bloq.shapes})


@frozen
class OnAllStrings(Stage):
    """Hadamards on `simplex`, then a stage."""

    stage: Stage

    @property
    def shapes(self) -> Shapes:
        return self.stage.shapes

    def build(self, c: Circuit, **registers: Any) -> None:
        c.h(*registers["simplex"])
        c.call(self.stage, **registers)


def adjacency(graph: nx.Graph) -> Adjacency:
    return Adjacency.from_matrix(nx.to_numpy_array(graph))


def tuned_walk(graph: nx.Graph) -> Walk:
    colour = nx.greedy_color(graph)
    classes = tuple(tuple(v for v in graph if colour[v] == c) for c in set(colour.values()))
    return Walk(DiracUnitary(len(graph)), ParityTest(adjacency(graph), classes))


def paper_walk(graph: nx.Graph, k: int) -> Walk:
    return Walk(SelectedDirac(len(graph)), WeightWindowTest(EdgeCountTest(adjacency(graph), k), k))


def circuits() -> dict[str, Stage]:
    cube, petersen = nx.cubical_graph(), nx.petersen_graph()
    random = adjacency(nx.gnp_random_graph(16, 0.5, seed=1))
    edges_of_8, edges_of_10 = UnaryDicke(8, 2), UnaryDicke(10, 2, waste=0.5)
    return {
        "Unary Dicke, n = 16, k = 4": UnaryDicke(16, 4),
        "Unary Dicke, n = 10, k = 3": UnaryDicke(10, 3),
        "Unary Dicke, n = 32, k = 4": UnaryDicke(32, 4),
        "Threshold Dicke, n = 4, k = 2": ThresholdDicke(4, 2, c=4),
        "Edge count, n = 16": OnAllStrings(EdgeCountTest(random, 4)),
        "Missing edges, n = 16": OnAllStrings(MissingEdgeTest(random)),
        "Fourier transform, 16 bits": FourierTransform(16),
        "Tuned walk, 4 steps, Petersen": OnSamples(edges_of_10, Repeat(tuned_walk(petersen), 4)),
        "Tuned filter, 8 steps, cube": OnSamples(
            edges_of_8, ChebyshevFilter.design(tuned_walk(cube), 8, 0.5, 12)
        ),
        "Paper walk, 2 steps, Petersen": OnSamples(edges_of_10, Repeat(paper_walk(petersen, 2), 2)),
        "Paper filter, 8 steps, cube": OnSamples(
            edges_of_8, ChebyshevFilter.design(paper_walk(cube, 2), 8, 0.2, 12)
        ),
        "Tuned walk, 4 steps, 15 vertices": OnSamples(
            UnaryDicke(15, 2, waste=0.5), Repeat(tuned_walk(nx.circulant_graph(15, [1, 2, 4])), 4)
        ),
    }


def ideal_gates(stage: Stage, qubits: Sequence[int]) -> Iterator[Op]:
    """The leaves with ideal rotations, found without our lowering so that it is checked too."""
    ops = stage.record_ideal() if isinstance(stage, GradientGadget) else None
    if isinstance(stage, Inverse) and isinstance(stage.stage, GradientGadget):
        ops = inverted(stage.stage.record_ideal())
    for bloq, local in schedule(stage, ops):
        placed = tuple(qubits[qubit] for qubit in local)
        if isinstance(bloq, Stage):
            yield from ideal_gates(bloq, placed)
        elif bloq not in (leaves.ALLOCATE, leaves.FREE):
            yield bloq, placed


def q_sharp_line(gate: Op) -> str:
    bloq, qubits = gate
    operands = ", ".join(f"q[{qubit}]" for qubit in qubits)
    if not isinstance(bloq, ZPowGate):
        return f"{Q_SHARP[bloq]}({operands});"
    if abs(bloq.exponent) == 0.25:
        return f"{'T' if bloq.exponent > 0 else 'Adjoint T'}({operands});"
    return f"Rz({math.pi * bloq.exponent:.20f}, {operands});"


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def run_ours(gates: GateList) -> tuple[float, SparseState]:
    state = SparseState.zero(gates.n_qubits)
    return cpu_seconds(lambda: state.apply(gates)), state


def run_qblaze(gates: list[Op], n_qubits: int) -> tuple[float, qblaze.Simulator]:
    simulator, calls = qblaze.Simulator(qubit_count=n_qubits, thread_count=1), []
    for bloq, qubits in gates:
        places = [n_qubits - 1 - qubit for qubit in qubits]  # Its first qubit is the lowest bit.
        if isinstance(bloq, ZPowGate):
            calls.append(partial(simulator.rz, *places, math.pi * bloq.exponent))
        else:
            calls.append(partial(getattr(simulator, QBLAZE[bloq]), *places))
    calls.append(simulator.flush)
    return cpu_seconds(lambda: [call() for call in calls]), simulator


def run_qdk(gates: list[Op], n_qubits: int, runs: int) -> tuple[float, dict[int, complex]]:
    source, times = "\n".join(map(q_sharp_line, gates)), []
    for _ in range(runs):
        qsharp.init()
        qsharp.eval(f"operation Run(q : Qubit[]) : Unit {{ {source} }}")
        qsharp.eval(f"use q = Qubit[{n_qubits}];")
        # QDK queues gates. Asking about a qubit makes it run the queue, and changes nothing.
        flush = "Std.Diagnostics.CheckZero(q[0])"
        times.append(cpu_seconds(lambda flush=flush: qsharp.eval(f"Run(q); {flush}")))
    dump = qsharp.dump_machine()
    return min(times), {index: dump[index] for index in dump}


def distance(ours: SparseState, theirs: dict[int, complex]) -> float:
    """The norm of the difference, once the global phase that Rz drops is put back."""
    octets, padding = np.packbits(ours.bits(), axis=1), -ours.n_qubits % 8
    indices = [int.from_bytes(row.tobytes()) >> padding for row in octets]
    rest = dict(theirs)
    matched = np.array([rest.pop(index, 0) for index in indices])
    phase = np.exp(1j * np.angle(np.vdot(matched, ours.amplitudes)))
    return float(np.linalg.norm([*(ours.amplitudes - phase * matched), *rest.values()]))


def main(word: str = "") -> None:
    print(
        "| Circuit | Qubits | Gates | Peak basis states | Ours (ms) | qblaze (ms) | Ratio "
        "| QDK (ms) | Ratio | Distance |"
    )
    print("|---|" + "--:|" * 9)
    for name, stage in circuits().items():
        if word not in name:
            continue
        lowered = Lowering().gates(stage)
        gates = list(ideal_gates(stage, range(lowered.n_qubits)))
        best = dict.fromkeys(["ours", "qblaze"], math.inf)
        for _ in range(10):
            seconds, state = run_ours(lowered)
            best["ours"] = min(best["ours"], seconds)
            seconds, simulator = run_qblaze(gates, lowered.n_qubits)
            best["qblaze"] = min(best["qblaze"], seconds)
        finals = {"qblaze": dict(simulator)}
        best["QDK"], finals["QDK"] = run_qdk(gates, lowered.n_qubits, runs=3)
        gaps = {peer: distance(state, final) for peer, final in finals.items()}
        times = " | ".join(
            f"{1e3 * best[peer]:,.1f} | {best[peer] / best['ours']:.1f}" for peer in finals
        )
        print(
            f"| {name} | {lowered.n_qubits} | {len(gates):,} | {state.peak:,} "
            f"| {1e3 * best['ours']:,.2f} | {times} | {max(gaps.values()):.0e} |",
            flush=True,
        )
        for peer, gap in gaps.items():
            if not gap < 1e-6:
                sys.exit(f"Our final state is {gap:.0e} from that of {peer} on {name}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
