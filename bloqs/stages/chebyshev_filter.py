"""Stage 6: the Chebyshev filter, which keeps the kernel, as a sum of the walk's powers."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
import sympy
from attrs import field, frozen
from numpy.typing import ArrayLike, NDArray
from qualtran import bloq_example
from qualtran.drawing import ModPlus, WireSymbol
from sympy.codegen.cfunctions import log2

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split
from bloqs.core.arguments import bloq_argument
from bloqs.core.formula import Formula, with_inverse
from bloqs.core.labels import short
from bloqs.core.sizes import (
    Real,
    Size,
    as_real,
    ceiling,
    half,
    index_bits,
    is_expression,
    require_numbers,
)
from bloqs.graph import GraphLike, GraphSize, cycle
from bloqs.interfaces.walk import WalkStep
from bloqs.parts.catalysts import Catalysts, new_catalysts
from bloqs.parts.logic import flip_if, zeros
from bloqs.parts.powers import SelectedPower
from bloqs.parts.real_state import RealState
from bloqs.stages.qubitized_walk import Walk

MOST_FILTER_STEPS = 2_000_000
"""The longest filter that is designed from a gap. Its table has a weight for every two steps."""

# The share of a filter's error that is left for the rounding of its weights.
_ROUNDING_SHARE = sympy.Rational(1, 100)


def chebyshev_ripple(length: int, edge: float) -> float:
    """Find the largest factor by which a filter multiplies an eigenvector that it should remove.

    Args:
        length: The filter's number of walk steps.
        edge: The least E/λ that it suppresses, where E is an eigenvalue of the Dirac operator and λ
            is the walk's normalisation.
    """
    if not length:
        return 1.0
    decay = math.exp(-length * math.atanh(edge)) if edge < 1 else 0.0
    return 2 * decay / (1 + decay**2)


def chebyshev_length(ripple: float, edge: float) -> int:
    """Find the least even length at which `chebyshev_ripple` is at most `ripple`."""
    if ripple >= 1:
        return 0
    return 2 * math.ceil(math.acosh(1 / ripple) / math.atanh(edge) / 2) if edge < 1 else 2


def chebyshev_weights(length: int, edge: float) -> NDArray[np.float64]:
    """Compute the weight w_j of the walk's power 2j, for each j from 0 to length/2.

    The weights are not negative, sum to 1, and satisfy

        Σ w_j cos(2jφ) = ε T_length(cos φ / √(1 - edge²)),

    where T is the Chebyshev polynomial, and ε is the `chebyshev_ripple`.

    This is the Dolph-Chebyshev window, folded in half. SciPy's `chebwin` forms 1/√(1 - edge²)
    directly, which loses most of a small edge's digits.
    """
    edge = min(edge, 1 - 1e-12)
    half = length // 2
    sines = np.sin(np.pi * np.arange(half + 1) / (length + 1))
    excess = (edge - sines) * (edge + sines) / ((1 - edge) * (1 + edge))
    lobe = np.cosh(length * np.arcsinh(np.sqrt(np.maximum(excess, 0))))
    ripples = np.cos(length * np.arcsin(np.sqrt(np.clip(-excess, 0, 1))))
    response = np.where(excess > 0, lobe, ripples)
    weights = np.fft.irfft(response / response[0], length + 1)[: half + 1]
    weights[1:] *= 2
    return np.maximum(weights, 0)


@frozen
class ChebyshevFilter(Stage):
    """Projects a state of k-cliques on the Laplacian's kernel, by a weighted sum of walk powers.

    It applies the power W^2j of the walk W with the weight w_j, for each j from 0 to ℓ/2. Where
    `flag` becomes 1, the state has been multiplied by

        Σ_j w_j cos(2j arcsin(B_G/λ)) = ε T_ℓ(√(1 - B_G²/λ²) / √(1 - gap/λ²)).

    Here B_G is the Dirac operator, whose square is the Laplacian, λ is the walk's `normalisation`,
    and T_ℓ is the Chebyshev polynomial of degree ℓ. The factor is at most ε in size on every
    eigenvalue of the Laplacian from the gap up. On the kernel it is 1 whatever the rounding, as the
    weights sum to 1. On the cliques, W^2j and W^-2j act alike, so the filter runs forward powers
    only, and tests for a clique once at the end.

    Make one with `from_graph`, `within` or `design`.

    Cost:
        ℓ walk steps, where ℓ is at most (λ/√gap) ln(2/ε), rounded up to an even number. The weights
        add about 2ℓ Toffolis, and the end adds one clique test.

    Args:
        walk: One step W of the walk, such as a `Walk` or a `CompactWalk`.
        weights: The state whose amplitudes are the square roots of w_0, w_1, ...

    Registers:
        simplex: n qubits that start in a state of k-cliques. Qubit i is 1 if vertex i is in the
            set.
        garbage: Starts at zero. It holds the power j, the walk's `ancilla`, the last test's `work`
            and that test's result, in this order. Where `flag` becomes 1, j and `ancilla` are zero
            again, and the rest is the same for every clique.
        flag: A qubit that is flipped where the filter has passed the state.
        phase_grad: The phase gradient, returned unchanged.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III E and lemma 6.
    """

    walk: WalkStep = field(validator=bloq_argument("a walk, or call `from_graph`"))
    weights: RealState = field(validator=bloq_argument("a `RealState`, or call `within`"))
    takes_symbols = True

    @classmethod
    def from_graph(
        cls,
        graph: GraphLike | GraphSize,
        k: Size,
        gap: Real,
        error: Real,
        *,
        missing_edges: bool = False,
    ) -> Self:
        """Make the filter on the paper's walk, for a graph's cliques of k vertices.

        Args:
            graph: A networkx graph, an adjacency matrix, an `Adjacency` or a `GraphSize`.
            k: The clique size, which is the homology's dimension plus one.
            gap: A lower bound on the Laplacian's smallest nonzero eigenvalue.
            error: The largest factor by which an eigenvector outside the kernel is multiplied.
            missing_edges: Test the missing edges and not the edges. That is cheaper where more than
                about half of the pairs of vertices are joined.

        Returns:
            The filter that `within` makes from `Walk.from_graph`. `k`, `gap` and `error` may be
            symbolic, and the filter then has a formula in place of gates.
        """
        return cls.within(Walk.from_graph(graph, k, missing_edges=missing_edges), gap, error)

    @classmethod
    def within(cls, walk: WalkStep, gap: Real, error: Real) -> Self:
        """Make a filter that is within `error` of the projector on the kernel, rounding included.

        Args:
            walk: One step of the walk.
            gap: A lower bound on the Laplacian's smallest nonzero eigenvalue. The paper's λ_min
                is its square root. It may be symbolic.
            error: The largest factor by which an eigenvector outside the kernel is multiplied. It
                may be symbolic.

        Returns:
            The filter, whose length and precision are chosen to meet that error.

        Raises:
            ValueError: If `gap` or `error` is out of range, if the walk's rounding could close the
                gap, or if the filter would have over two million steps.
        """
        gap, error = as_real(gap), as_real(error)
        if not (is_expression(gap) or gap > 0) or not (is_expression(error) or 0 < error < 1):
            raise ValueError(
                f"`gap` is {gap} and `error` is {error}. Give a positive gap, and an error between "
                "0 and 1."
            )
        edge = as_real(sympy.sqrt(gap) / walk.normalisation - (walk.drift or 0))
        if not is_expression(edge) and edge <= 0:
            raise ValueError(
                f"The walk's rounded angles could close the gap of {gap}; give its `dirac` more "
                "bits."
            )
        ripple = as_real((1 - _ROUNDING_SHARE) * error)
        if is_expression(edge, ripple):
            length = 2 * ceiling(sympy.log(2 / ripple) / edge / 2)
        else:
            length = chebyshev_length(ripple, edge)
            if length > MOST_FILTER_STEPS:
                raise ValueError(
                    f"A gap of {gap:.3g} needs a filter of {length:,} steps, past the limit of "
                    f"{MOST_FILTER_STEPS:,}. Give a larger gap, or a SymPy symbol for a formula."
                )
        # Each qubit of j is rotated to within π/2^bits, which moves the weights by twice that.
        rounding = 2 * sympy.pi * index_bits(half(length) + 1) / (_ROUNDING_SHARE * error)
        return cls.design(walk, length, edge, ceiling(log2(rounding)))

    @classmethod
    def design(cls, walk: WalkStep, length: Size, edge: Real, bits: Size) -> Self:
        """Make the filter of a given length.

        Args:
            walk: One step of the walk.
            length: The number of steps ℓ, which is even. It may be symbolic, and so may `bits`.
            edge: The least E/λ that the filter suppresses, where E is an eigenvalue of the Dirac
                operator and λ is the walk's `normalisation`. For a given gap it is √gap/λ.
            bits: The precision, in bits, of the rotations that prepare the weights.

        Returns:
            The filter.
        """
        is_odd = not is_expression(length) and (length < 0 or length % 2)
        if is_odd or not (is_expression(edge) or edge > 0):
            raise ValueError(
                f"`length` is {length} and `edge` is {edge}. Give an even length and a positive "
                "edge."
            )
        if is_expression(length, bits):
            return cls(walk, RealState.of_size(half(length) + 1, bits))
        require_numbers(edge=edge)
        return cls(walk, RealState.from_amplitudes(np.sqrt(chebyshev_weights(length, edge)), bits))

    @property
    def length(self) -> Size:
        """The number of walk steps."""
        return 2 * (self.weights.length - 1)

    def response(self, eigenvalues: ArrayLike) -> NDArray[np.float64]:
        """Compute the factor by which the filter multiplies an eigenvector of the Laplacian.

        It uses the rounded weights that the gates prepare.

        Args:
            eigenvalues: One eigenvalue of the Laplacian, or an array of them.

        Returns:
            The factor for each. Its square is the probability that the eigenvector sets `flag`.
        """
        weights = self.weights.amplitudes**2
        sines = np.sqrt(np.maximum(eigenvalues, 0)) / self.walk.normalisation
        return np.polynomial.chebyshev.chebval(1 - 2 * sines**2, weights)

    @property
    def label_values(self) -> Mapping[str, object]:
        return {**self.walk.label_values, "length": self.length}

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"simplex": f"T_{short(self.length)}(B)", "flag": ModPlus()}

    def cost_formula(self) -> Formula:
        powers = SelectedPower(self.walk.two_steps, self.weights.length - 1)
        calls = {**with_inverse(self.weights), powers: 1, self.walk.last_test: 1}
        (catalysts,) = self.walk.shapes.get("catalysts", (0,))
        if catalysts:
            calls |= with_inverse(Catalysts(catalysts))
        zero_checks = sum(self._layout[:2])
        return Formula(zero_checks, calls, ancillas=zero_checks, held=catalysts)

    @property
    def _layout(self) -> list[Size]:
        return [
            index_bits(self.weights.length),
            self.walk.ancilla_size,
            self.walk.last_test.work_size,
            1,
        ]

    @property
    def shapes(self) -> Shapes:
        return {"simplex": self.walk.shapes["simplex"], "garbage": (sum(self._layout),), "flag": ()}

    def build(self, c: Circuit, simplex: Wires, garbage: Wires, flag: Wire) -> None:
        power, ancilla, tally, (passed,) = split(garbage, *self._layout)
        self.sum_powers(c, simplex, power, ancilla)
        c.call(self.walk.last_test, simplex=simplex, work=tally, flag=passed)
        flip_if(c, {passed: 1, **zeros(power, ancilla)}, flag)

    def sum_powers(self, c: Circuit, simplex: Wires, power: Wires, ancilla: Wires) -> None:
        """Write the gates of the weighted sum of the walk's powers, without the last test.

        The sum has been applied on the part of the state in which `power` ends at zero.

        Args:
            c: The circuit on which to write.
            simplex: The wires of the state to filter.
            power: The wires for j, which start at zero.
            ancilla: The wires for the walk's `ancilla`, which start at zero.
        """
        powers = SelectedPower(self.walk.two_steps, self.length // 2)
        with (
            c.holding(Circuit.call, self.weights, index=power),
            c.holding(new_catalysts, *self.walk.shapes.get("catalysts", (0,))) as catalysts,
        ):
            c.call(powers, simplex=simplex, ancilla=ancilla, power=power, catalysts=catalysts)


@bloq_example
def _chebyshev_filter_small() -> ChebyshevFilter:
    """The 4-cycle, whose Laplacian has the gap 2."""
    return ChebyshevFilter.from_graph(cycle(4), 2, gap=2, error=0.1)


@bloq_example
def _chebyshev_filter_symbolic() -> ChebyshevFilter:
    """Any graph, clique size, gap and error."""
    n, edges, k, gap, error = sympy.symbols("n E k gap epsilon")
    return ChebyshevFilter.from_graph(GraphSize(n, edges), k, gap, error)


EXAMPLES = (_chebyshev_filter_small, _chebyshev_filter_symbolic)
