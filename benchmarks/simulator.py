"""Times the sparse simulator beside qblaze and QDK's, on the same gates of real stages.

Run `python benchmarks/simulator.py [WORD]`; a word selects the circuits whose names hold it.
Each circuit starts from |0...0>, and the simulators take turns. Each time is the best of several
runs, and leaves out our lowering, Numba's compilation and QDK's parsing.
The run fails if the final states differ.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

import networkx as nx
import numpy as np
import page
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

# The simulators take this many turns, or as many as begin in so many seconds, but four at least.
MOST_TURNS, ENOUGH_SECONDS = 30, 2
# QDK would take minutes on more basis states than this.
MOST_QDK_STATES = 1 << 21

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
    """List the plain gates, with ideal rotations. This avoids our lowering, so as to check it."""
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


def timed(work: Callable[[], object], threads: int = 1) -> float:
    """Time a run, by CPU time on one thread and by wall time on more."""
    clock = time.process_time if threads == 1 else time.perf_counter
    start = clock()
    work()
    return clock() - start


def run_ours(gates: GateList, threads: int = 1) -> tuple[float, SparseState]:
    state = SparseState.zero(gates.n_qubits, threads=threads)
    return timed(lambda: state.apply(gates), threads), state


def run_qblaze(gates: list[Op], n_qubits: int, threads: int) -> tuple[float, qblaze.Simulator]:
    simulator, calls = qblaze.Simulator(qubit_count=n_qubits, thread_count=threads), []
    for bloq, qubits in gates:
        places = [n_qubits - 1 - qubit for qubit in qubits]  # Its first qubit is the lowest bit.
        if isinstance(bloq, ZPowGate):
            calls.append(partial(simulator.rz, *places, math.pi * bloq.exponent))
        else:
            calls.append(partial(getattr(simulator, QBLAZE[bloq]), *places))
    calls.append(simulator.flush)
    return timed(lambda: [call() for call in calls], threads), simulator


def run_qdk(gates: list[Op], n_qubits: int, runs: int) -> tuple[float, dict[int, complex]]:
    source, times = "\n".join(map(q_sharp_line, gates)), []
    for _ in range(runs):
        qsharp.init()
        qsharp.eval(f"operation Run(q : Qubit[]) : Unit {{ {source} }}")
        qsharp.eval(f"use q = Qubit[{n_qubits}];")
        # QDK queues gates. Asking about a qubit makes it run the queue, and changes nothing.
        flush = "Std.Diagnostics.CheckZero(q[0])"
        times.append(timed(lambda flush=flush: qsharp.eval(f"Run(q); {flush}")))
    dump = qsharp.dump_machine()
    return min(times), {index: dump[index] for index in dump}


def distance(ours: SparseState, theirs: dict[int, complex]) -> float:
    """Find the norm of the difference, once the global phase that Rz drops is put back."""
    octets, padding = np.packbits(ours.bits(), axis=1), -ours.n_qubits % 8
    indices = [int.from_bytes(row.tobytes()) >> padding for row in octets]
    rest = dict(theirs)
    matched = np.array([rest.pop(index, 0) for index in indices])
    phase = np.exp(1j * np.angle(np.vdot(matched, ours.amplitudes)))
    return float(np.linalg.norm([*(ours.amplitudes - phase * matched), *rest.values()]))


def best_of(runs: Mapping[str, Callable[[], tuple[float, Any]]]) -> dict[str, tuple[float, Any]]:
    """Let the runs take turns, and give each one's least time with its final state."""
    best, started = dict.fromkeys(runs, (math.inf, None)), time.perf_counter()
    for turn in range(MOST_TURNS):
        if turn >= 4 and time.perf_counter() > started + ENOUGH_SECONDS:
            break
        # The order alternates, so that none always finds the cache as another left it.
        for name in list(runs)[:: -1 if turn % 2 else 1]:
            seconds, state = runs[name]()
            best[name] = min(best[name][0], seconds), state
    return best


@cache
def lowered(stage: Stage) -> tuple[GateList, list[Op]]:
    """Make the gates for us and for the peers, and run once to load our compiled loops."""
    ours = Lowering().gates(stage)
    run_ours(ours)
    return ours, list(ideal_gates(stage, range(ours.n_qubits)))


def checked_distance(ours: SparseState, theirs: dict[int, complex], peer: str) -> float:
    if not (gap := distance(ours, theirs)) < 1e-6:
        sys.exit(f"Our final state is {gap:.0e} from that of {peer}.")
    return gap


def milliseconds(seconds: float) -> str:
    return f"{1e3 * seconds:,.{2 if seconds < 0.01 else 1}f}"


def on_one_thread(stage: Stage) -> page.Cells:
    ours, gates = lowered(stage)
    best = best_of(
        {"ours": partial(run_ours, ours), "qblaze": partial(run_qblaze, gates, ours.n_qubits, 1)}
    )
    seconds, state = best.pop("ours")
    if state.peak <= MOST_QDK_STATES:
        best["QDK"] = run_qdk(gates, ours.n_qubits, runs=3)
    gap = max(checked_distance(state, dict(final), peer) for peer, (_, final) in best.items())
    cells = [str(ours.n_qubits), f"{len(gates):,}", f"{state.peak:,}", milliseconds(seconds)]
    for peer, _ in best.values():
        cells += [milliseconds(peer), page.ratio(peer, seconds)]
    return [*cells, *([] if "QDK" in best else ["", ""]), f"{gap:.0e}"]


def on_two_threads(stage: Stage) -> page.Cells:
    ours, gates = lowered(stage)
    runs = {
        "one": partial(run_ours, ours),
        "two": partial(run_ours, ours, 2),
        "qblaze": partial(run_qblaze, gates, ours.n_qubits, 2),
    }
    (one, alone), (two, state), (peer, final) = best_of(runs).values()
    checked_distance(state, dict(final), "qblaze")
    if (
        alone.amplitudes.tobytes() != state.amplitudes.tobytes()
        or (alone.bits() ^ state.bits()).any()
    ):
        sys.exit("Our final state on two threads is not that on one.")
    return [milliseconds(two), page.ratio(one, two), milliseconds(peer), page.ratio(peer, two)]


def tables() -> list[page.Table]:
    sizes = ["Circuit", "Qubits", "Gates", "Peak basis states"]
    peers = ["qblaze (ms)", "Ratio to qblaze", "QDK (ms)", "Ratio to QDK", "Distance"]
    one = [*sizes, "Ours (ms)", *peers]
    two = ["Circuit", "Ours (ms)", "Ratio to ours on one thread", *peers[:2]]
    stages = circuits().items()
    return [
        page.Table(name, titles, {label: partial(row, stage) for label, stage in stages})
        for name, titles, row in (
            ("one-thread", one, on_one_thread),
            ("two-threads", two, on_two_threads),
        )
    ]


if __name__ == "__main__":
    page.main(tables())
