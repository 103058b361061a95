"""Chooses the odd and the even step of the walk for estimation by moments, for few CNOTs."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from bloqs import Adjacency, NoTest, ParityTest, Stage
from bloqs.core.counting import toffolis
from bloqs.variants.moments.ladder import LadderDirac
from bloqs.variants.moments.signs import SignPolynomial
from bloqs.variants.moments.step import MomentStep
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.methods.support.clique_lists import listed_cliques
from tda_circuits.compiler.methods.support.sign_fitting import Met, fitted_signs, strings_met
from tda_circuits.compiler.problem import LEANNESS, Problem
from tda_circuits.native.circuit import shared_piece
from tda_circuits.native.diagonals import sign_gates
from tda_circuits.native.gates import count_cnots

PLAIN_CIRQ_QUBITS = 20
"""Ancillas never take a circuit past this many qubits, unless they must or the user allows it."""

# A native rotation costs the same at any precision, so the gap need lose very little to rounding.
_DRIFT_SHARE = 2e-4
_MOST_ANGLE_BITS = 52


@dataclass(frozen=True)
class MomentWalker(Walker):
    """A walker whose `walk` is the even step.

    Attributes:
        odd_step: The step that alternates with it.
        graph: The graph that both walk on.
    """

    walk: MomentStep
    odd_step: MomentStep = field(kw_only=True)
    graph: Adjacency = field(kw_only=True)


class _Reflection(NamedTuple):
    """A reflection about the cliques, with its native qubits and CNOTs, and its Toffolis."""

    stage: Stage
    qubits: int
    cnots: int
    toffolis: int


def moment_choice(problem: Problem) -> Choice:
    """List the cliques, and choose the reflection of each kind of step."""
    graph, options, stop = problem.graph, problem.options, problem.target.stop
    listed = listed_cliques(problem)
    dirac = _ladder(graph.n, stop)
    tested = list(_tested_reflections(problem))
    met = strings_met(graph, listed.cliques)
    odd, even = (
        ([*_fitted_reflections(graph, each), *tested] for each in met) if met else [tested] * 2
    )
    allowed = options.max_qubits or (
        PLAIN_CIRQ_QUBITS if graph.n <= PLAIN_CIRQ_QUBITS else math.inf
    )

    def merit(pair: tuple[_Reflection, _Reflection]) -> tuple[float, ...]:
        qubits, toffoli = max(each.qubits for each in pair), sum(each.toffolis for each in pair)
        cnots = sum(2 * (graph.n - 1) + each.cnots for each in pair)
        aim = {"qubits": qubits, "toffolis": toffoli}.get(options.minimise or "", 0)
        return max(qubits - allowed, 0), aim, qubits * cnots, toffoli

    odd_step, step = (
        MomentStep(dirac, each.stage) for each in min(itertools.product(odd, even), key=merit)
    )
    walker = MomentWalker(step, options.methods[0], stop, odd_step=odd_step, graph=graph)
    return Choice(Sampler(listed, NoTest(graph.n)), walker, lean=False)


def _ladder(n: int, stop: float) -> LadderDirac:
    """Make the Dirac operator with the coarsest angles that hardly move the eigenvalue `stop`."""
    ladders = [LadderDirac(n, bits) for bits in range(3, _MOST_ANGLE_BITS)]
    allowed_drift = _DRIFT_SHARE * math.sqrt(stop / n)
    return next((each for each in ladders if each.drift <= allowed_drift), ladders[-1])


def _fitted_reflections(graph: Adjacency, met: Met) -> Iterator[_Reflection]:
    """Price the reflections by a sign polynomial, which need no ancilla, without building them."""
    polynomial: SignPolynomial
    for polynomial in dict.fromkeys(fitted_signs(graph, met)):
        cnots = count_cnots(sign_gates(polynomial.terms, range(graph.n)))
        toffoli = sum(max(term.bit_count() - 2, 0) for term in polynomial.terms)
        yield _Reflection(polynomial, graph.n, cnots, toffoli)


def _tested_reflections(problem: Problem) -> Iterator[_Reflection]:
    """Price the reflections on the parity test, which serve both kinds of step."""
    for lean in LEANNESS:
        stage = ParityTest(problem.graph, problem.classes, lean).factor_reflection
        piece = shared_piece(stage)
        yield _Reflection(stage, piece.qubits, piece.cnots, toffolis(stage))
