"""The Dirac operator as a unitary, normalised by √n."""

import functools
import heapq
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from attrs import field, frozen, validators
from numpy.typing import NDArray

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, ancillas_of
from bloqs.interfaces.walk import Dirac
from bloqs.parts import phase_gradient
from bloqs.parts.catalysts import ParallelTGates, catalyst_shapes


class _Split(NamedTuple):
    """A node of the tree: a rotation that moves weight from γ_start to γ_middle.

    The squared weights that it leaves on the two are in the ratio `left` to `right`. The split is
    *even* if those are equal.
    """

    start: int
    middle: int
    left: int = 1
    right: int = 1

    def steps(self, bits: int) -> int:
        return phase_gradient.nearest_steps(
            math.atan2(math.sqrt(self.right), math.sqrt(self.left)), bits
        )


@functools.lru_cache(4)
def _levels(n: int, depths: tuple[int, ...]) -> list[tuple[list[_Split], list[_Split]]]:
    """List the tree's levels from the root down.

    Each level is two lists: an even number of even splits, which run in pairs, and the rest.
    """
    levels = []
    for nodes in _even_splits(depths) if depths else _equal_leaves(n):
        nodes.sort(key=lambda node: node.left != node.right)
        paired = sum(node.left == node.right for node in nodes) // 2 * 2
        levels.append((nodes[:paired], nodes[paired:]))
    return levels


def _equal_leaves(n: int) -> Iterator[list[_Split]]:
    """Yield the levels of a tree that gives every vertex the same weight.

    Each left subtree has a power of two of the vertices, so most splits are even.
    """
    spans = [(0, n)]
    while spans := [(start, size) for start, size in spans if size > 1]:
        lefts = [(start, 1 << (size - 1).bit_length() - 1, size) for start, size in spans]
        level = [_Split(start, start + left, left, size - left) for start, left, size in lefts]
        spans = [span for node in level for span in (node[::2], node[1::2])]
        yield level


def _even_splits(depths: tuple[int, ...]) -> list[list[_Split]]:
    """List the levels of a tree of even splits that puts each vertex at its given depth.

    Any two nodes of one depth may be siblings, so each is paired with the next in the qubits'
    order. The spans of a level then never overlap.
    """
    levels: list[list[_Split]] = [[]]
    for depth in range(max(depths), 0, -1):
        leaves = (vertex for vertex, own in enumerate(depths) if own == depth)
        nodes = sorted([*leaves, *(node.start for node in levels[0])])
        levels.insert(0, [_Split(a, b) for a, b in zip(nodes[::2], nodes[1::2], strict=True)])
    return levels[:-1]


def huffman_depths(degrees: Iterable[int]) -> tuple[int, ...]:
    """Find each vertex's depth in a Huffman tree, so that 2^-depth is near its share of degrees.

    An isolated vertex counts as one of degree 1.
    """
    heap = sorted((max(int(degree), 1), vertex) for vertex, degree in enumerate(degrees))
    n, parents = len(heap), {}
    for parent in range(n, 2 * n - 1):
        (first, a), (second, b) = heapq.heappop(heap), heapq.heappop(heap)
        parents[a] = parents[b] = parent
        heapq.heappush(heap, (first + second, parent))
    depths = [0] * (2 * n - 1)
    for node in reversed(range(2 * n - 2)):
        depths[node] = depths[parents[node]] + 1
    return tuple(depths[:n])


@frozen
class MajoranaFrame(Stage):
    """Applies the Clifford that exchanges the string Y Z…Z X with -Y on the first qubit."""

    size: int

    @property
    def shapes(self) -> Shapes:
        return {"span": (self.size,)}

    def build(self, c: Circuit, span: Wires) -> None:
        first, *between, last = span
        c.cx(first, last)
        for wire in between:
            c.cz(wire, first)
        c.z(first)


@frozen
class MajoranaTree(Stage):
    """Applies the unitary U that spreads γ_0 over all the vertices: U γ_0 U† = Σ w_j γ_j.

    The w_j are the `weights` of `DiracUnitary`. U is a tree of n - 1 rotations exp(-θ γ_a γ_b / 2).
    An even split has θ = π/4, which is a T gate between Cliffords, and two of those cost one
    Toffoli.
    """

    n: int
    bits: int
    catalysts: int = 0
    depths: tuple[int, ...] = field(default=(), repr=False)

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.n,), **catalyst_shapes(self.catalysts)}

    def build(self, c: Circuit, simplex: Wires, catalysts: Wires = ()) -> None:
        size = 2 * max(self.catalysts, 1)
        for paired, alone in _levels(self.n, self.depths):
            groups = [paired[start : start + size] for start in range(0, len(paired), size)]
            for nodes in groups:
                with (
                    c.holding(self._frames, simplex, nodes) as targets,
                    c.holding(phase_gradient.to_y_basis, targets),
                ):
                    pairs = len(nodes) // 2
                    gates = ParallelTGates(pairs) if catalysts else phase_gradient.TwoTGates()
                    c.call(gates, targets=targets, catalysts=catalysts[:pairs])
            for node in alone:
                with c.holding(self._frames, simplex, [node]) as (target,):
                    phase_gradient.rotate_y(c, target, node.steps(self.bits), self.bits)

    @staticmethod
    def _frames(c: Circuit, simplex: Wires, nodes: list[_Split]) -> Wires:
        for node in nodes:
            span = simplex[node.start : node.middle + 1]
            c.call(MajoranaFrame(len(span)), span=span)
        return [simplex[node.start] for node in nodes]


@frozen
class DiracUnitary(Dirac):
    """Applies the Dirac operator of all sets of n vertices as a unitary, with no block to select.

        V = Σ γ_j / √n,  with γ_j = Z…Z X_j.

    The γ_j anticommute, so V is unitary and Hermitian. Its normalisation is √n where
    `SelectedDirac` has n, so a filter is √n times shorter.

    V is built from a binary tree of rotations, each of which *splits* a weight between two groups
    of vertices. A split is *even* if it gives them equal shares, and is then exact. Rounding the
    other angles reweights the vertices, which moves each eigenvalue by `drift` at most and leaves
    the kernel's dimension alone.

    Cost:
        n - 2 Toffolis or fewer for the even splits, which run in pairs, and at most 2(`bits` - 2)
        for each of the O(log n) other splits.

    Args:
        n: The number of vertices.
        bits: The precision, in bits, of the rotations for those other splits.
        catalysts: How many pairs of even splits run at once, which is an even number. Each pair
            needs a *catalyst*, a copy of one qubit of the phase gradient. With 0, the pairs take
            turns on the gradient itself.
        depths: Each vertex's depth in the tree, to give the vertices unequal weights. Then V = Σ
            w_j γ_j with w_j² = 2^-depths[j], and those squares must sum to 1. Every split is even,
            and nothing is rounded. The Laplacian becomes the weighted one, (√n V)² on the complex,
            whose kernel has the same dimension.

    Registers:
        simplex: n qubits. Qubit i is 1 if vertex i is in the set.
        skip: A qubit, returned unchanged. Where it is 1, V does nothing.
        catalysts: The catalysts, returned unchanged. A filter prepares them itself, with
            `bloqs.parts.catalysts.Catalysts`. It is absent if there are none.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Representation of the fermionic boundary operator](https://arxiv.org/abs/2201.11510).
        Akhalwaya et al. 2022.

        [Quantum machine learning with subspace states](https://arxiv.org/abs/2202.00054).
        Kerenidis and Prakash 2022. The loader of logarithmic depth.
    """

    n: int = field(validator=validators.ge(1))
    bits: int = field(default=12, validator=validators.ge(3))
    catalysts: int = 0
    depths: tuple[int, ...] = field(default=(), repr=False)
    self_inverse = True

    def __attrs_post_init__(self) -> None:
        if self.depths and (
            len(self.depths) != self.n or sum(Fraction(1, 2) ** d for d in self.depths) != 1
        ):
            raise ValueError(
                f"Give as `depths` those of the {self.n} leaves of a full binary tree, so that "
                "2^-depth sums to 1 over them."
            )

    @property
    def normalisation(self) -> float:
        return math.sqrt(self.n)

    @property
    def weights(self) -> NDArray[np.float64]:
        """The coefficient w_j of each γ_j in V, rounding included."""
        weights = np.zeros(self.n)
        weights[0] = 1
        for paired, alone in _levels(self.n, self.depths):
            for node in paired + alone:
                angle = phase_gradient.radians_of(node.steps(self.bits), self.bits)
                weights[node.middle] = weights[node.start] * math.sin(angle)
                weights[node.start] *= math.cos(angle)
        return weights

    @property
    def drift(self) -> float:
        """The distance from the ideal V in operator norm, or infinity if a weight rounds to 0."""
        if self.depths:
            return 0.0
        weights = self.weights
        return math.dist(weights, [self.n**-0.5] * self.n) if weights.all() else math.inf

    @property
    def price(self) -> int:
        """The Toffolis of V, worked out without building its gates."""
        pairs = sum(len(paired) // 2 for paired, _ in _levels(self.n, self.depths))
        return 2 * (pairs + sum(phase.bits - 2 for phase in self._lone_phases))

    @property
    def ancillas(self) -> int:
        """The most qubits that V borrows at once."""
        pairs = (len(paired) // 2 for paired, _ in _levels(self.n, self.depths))
        at_once = min(max(pairs, default=0), max(self.catalysts, 1))
        return max([at_once, *map(ancillas_of, self._lone_phases)])

    @property
    def _lone_phases(self) -> Iterator[phase_gradient.Phase]:
        """The rotations that are neither paired nor Clifford, in lowest terms."""
        for _, alone in _levels(self.n, self.depths):
            for node in alone:
                turn = Fraction(node.steps(self.bits), 1 << self.bits)
                if turn.denominator > 4:
                    yield phase_gradient.Phase(turn.numerator, turn.denominator.bit_length() - 1)

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.n,), "skip": (), **catalyst_shapes(self.catalysts)}

    def build(self, c: Circuit, simplex: Wires, skip: Wire, catalysts: Wires = ()) -> None:
        tree = MajoranaTree(self.n, self.bits, self.catalysts, self.depths)
        with c.holding(Circuit.call, tree.adjoint(), simplex=simplex, catalysts=catalysts):
            c.x(simplex[0])
            c.cx(skip, simplex[0])
