"""Checks of the Dirac operator, which read its weights from its gates.

V is the operator's unitary. It should act as Σ w_j γ_j, where w_j is the weight of vertex j, and
the Majorana string γ_j is X on qubit j and Z on each qubit before it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from bloqs import Stage
from bloqs.core.circuit import width_of
from bloqs.core.counting import distinct_stages
from bloqs.core.schedule import flatten
from bloqs.core.stage import ancillas_of, ops_of
from bloqs.parts.phase_gradient import ideal_ops, nearest_steps, radians_of
from bloqs.parts.uniform import Uniform
from bloqs.stages.dirac_block_encoding import SelectedDirac
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import Evidence, require, require_close, require_parallel
from tda_circuits.verification.techniques.call_trace import Trace
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.every_input import Inputs, for_all
from tda_circuits.verification.techniques.logic import Bit, Logic
from tda_circuits.verification.techniques.machine import (
    Machine,
    by_register,
    gates_in,
    qubits_named,
    sizes_of,
    unframed,
)
from tda_circuits.verification.techniques.pauli_sums import PauliSum
from tda_circuits.verification.techniques.states import state_of

Weights = NDArray[np.float64]


def read_dirac(dirac: Stage, context: Context) -> tuple[Weights, Evidence]:
    """Read each vertex's weight from V's gates, and prove that V is idle where `skip` is 1."""
    if isinstance(dirac, SelectedDirac):
        return _read_selected(dirac, context)
    _prove_catalysts_kept(dirac)
    _prove_idle_if_skipped(dirac)
    # A unitary that is idle where `skip` is 1 takes X on `skip` to X V, so that image fixes V.
    n, skip = context.complex.n, 1 << qubits_named(dirac, "skip")[0]
    paulis = PauliSum({(skip, 0): 1}, width_of(dirac) + ancillas_of(dirac), 2 * n + 16)
    paulis.conjugate_by(flatten(dirac, ideal_ops))
    image = paulis.terms()
    weights = np.array([image.pop((1 << j | skip, (1 << j) - 1), 0) for j in range(n)])
    require_close([*image.values(), *weights.imag], 0, "V")
    return weights.real, Evidence(f"its {n:,} Pauli strings, followed through its gates")


def _prove_catalysts_kept(dirac: Stage) -> None:
    """Prove that the catalysts, which ideal T gates ignore, are only ever used as catalysts."""
    for stage in distinct_stages(dirac):
        own = set(qubits_named(stage, "catalysts"))
        for gate, wires in ops_of(stage) if ideal_ops(stage) is None else ():
            taken = qubits_named(gate, "catalysts") if isinstance(gate, Stage) else []
            given = [place for place, wire in enumerate(wires) if wire in own]
            require(given == taken and len(set(wires)) == len(wires), f"{stage} miswires {gate}")


def _prove_idle_if_skipped(stage: Stage) -> None:
    """Prove that the stage is A M A†, where A leaves `skip` alone and `skip` switches M off."""
    skip, diagrams = qubits_named(stage, "skip")[0], Diagrams()
    before = [diagrams.variable() for _ in range(width_of(stage))]
    machine, wires = Machine(diagrams.logic), dict(enumerate(before))
    machine.apply(unframed(ops_of(stage), skip), wires, stage)
    diagrams.logic.require_equal([wires[skip]], [before[skip]], "`skip`")
    machine.logic = diagrams.logic.where(before[skip])
    machine.logic.require_equal(list(wires.values()), before, "the skipped step")
    machine.require_phase(diagrams.logic.zero)


def read_uniform(stage: Stage, uniform: Uniform) -> Weights:
    """Check that `stage` makes the state of `uniform`, and return each index's probability.

    Only the indices below `uniform.length` are returned.
    """
    values = 1 << uniform.index_size
    state = start = np.full((1, values), values**-0.5)
    if uniform.coin_bits:
        # One round of amplification, onto the indices in range with the coin at this angle.
        ideal = 2 * math.acos(0.5 / math.sqrt(uniform.length / values))
        half = radians_of(nearest_steps(ideal, uniform.coin_bits), uniform.coin_bits) / 2
        coin, start = np.array([math.cos(half), -math.sin(half)]), np.vstack([start, 0 * start])
        state = start - 2 * np.outer(coin, coin @ start * (np.arange(values) < uniform.length))
        state -= 2 * np.vdot(start, state) * start
    found = state_of(stage)
    require_parallel(found, state.ravel(), "the state of an index")
    weights = (np.abs(found.reshape(-1, values)) ** 2).sum(axis=0)[: uniform.length]
    require_close(weights * math.exp(uniform.log_outcomes), 1, "an index's probability")
    return weights


def _read_selected(dirac: SelectedDirac, context: Context) -> tuple[Weights, Evidence]:
    """Check the paper's V, which prepares an index j, applies γ_j, and unprepares the index."""
    uniform, trace = dirac.uniform, Trace(dirac)
    state, size = trace.state, uniform.index_size
    ancilla = state.pop("ancilla")
    state.update(
        index=ancilla[:size], coin=ancilla[size : uniform.size], beyond=ancilla[uniform.size :]
    )
    trace.call(uniform, seed=("index", "coin"))
    select = trace.call().stage
    trace.call(uniform.adjoint(), seed=("index", "coin"))
    state["ancilla"] = [*state["index"], *state["coin"], *state["beyond"]]
    trace.finish()
    evidence = _check_select(select, context)
    return read_uniform(uniform, uniform), evidence


def _check_select(select: Stage, context: Context) -> Evidence:
    """Check that the stage applies γ_j for the index j, and flips `beyond` if j is no vertex."""
    n, width, index_size = context.complex.n, width_of(select), sizes_of(select)["index"]

    def claim(logic: Logic, bits: list[Bit]) -> None:
        given = by_register(select, bits)
        active, simplex = logic.none_of(given["skip"]), given["simplex"]
        hits = [active & hit for hit in logic.one_hot(given["index"], n)]
        sign = later = logic.zero
        for hit, bit in zip(reversed(hits), reversed(simplex), strict=True):
            sign ^= later & bit
            later ^= hit
        Machine(logic).expect(
            select,
            given,
            sign,
            simplex=[bit ^ hit for bit, hit in zip(simplex, hits, strict=True)],
            beyond=[bit ^ active ^ later for bit in given["beyond"]],
        )

    def samples(count: int) -> list[int]:
        indices = (1 << index_size) - 1 << n
        strings = context.random_bits(width, max(count, 16 << index_size))
        return [each & ~indices | turn << n & indices for turn, each in enumerate(strings)]

    require(select.shapes["simplex"] == (n,), "it selects on the wrong register")
    order = [*reversed(range(n, width)), *reversed(range(n))]
    inputs = Inputs("strings", width, samples, order=order)
    return for_all(inputs, claim, gates_in(select), context.most_work).about("the selection")
