"""Direct estimation's gates, against dense matrices."""

import math
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from attrs import frozen

from bloqs import AmplifiedCliques, DiracUnitary, MissingEdgeTest, ParityTest, UnaryDicke, Walk
from bloqs.core.stage import Stage
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.variants.direct_estimation import DirectEstimation, WalkMark
from bloqs.variants.relative import RelativeTest
from tests import reference
from tests.harness import adjacency, colouring, marginal, sparse

# A square, and a triangle on one of its sides.
HOUSE = nx.house_graph()
OPEN_HOUSE = nx.restricted_view(HOUSE, [], [(0, 1), (2, 4)])
CASES = {
    "plain": {},
    "lean": {"lean": True, "steps": 4},
    "catalysts": {"catalysts": 2},
    "weights": {"depths": (3, 2, 2, 2, 3), "steps": 6},
    "relative": {"earlier": OPEN_HOUSE},
    "amplified": {"rounds": 1},
}


def estimation_and_walk(lean=False, steps=2, catalysts=0, depths=(), earlier=None, rounds=0):
    """The estimation on the house's edges, and the matrix of W^steps."""
    on_pairs, on_all = (
        MissingEdgeTest(adjacency(HOUSE)),
        ParityTest(adjacency(HOUSE), colouring(HOUSE)),
    )
    inside = np.array([reference.is_clique(HOUSE, mask) for mask in range(32)])
    if earlier:
        on_pairs, on_all = (
            RelativeTest(test, MissingEdgeTest(adjacency(earlier))) for test in (on_pairs, on_all)
        )
        inside &= [not reference.is_clique(earlier, mask) for mask in range(32)]
    cliques = AmplifiedCliques(UnaryDicke(5, 2, 0.5), on_pairs, rounds, damping=21, lean=lean)
    marker = WalkMark(Walk(DiracUnitary(5, 40, catalysts, depths), on_all), steps)
    estimation = DirectEstimation(cliques, KaiserWindow.design(2, 0.7, 8), lean=lean, marker=marker)
    flipped = np.log2(np.maximum(np.arange(32)[:, None] ^ np.arange(32), 1)).astype(int)
    weights = np.sqrt(0.5 ** np.array(depths)) if depths else np.full(5, math.sqrt(0.2))
    walk = 1j * np.where(inside, 1, -1)[:, None] * reference.full_dirac(5) * weights[flipped]
    return estimation, np.linalg.matrix_power(walk, steps)


def as_array(state, garbages, **fixed):
    """The amplitudes by garbage, flag and simplex."""
    found = np.zeros((len(garbages), 2, 32), complex)
    for key, amplitude in state.items():
        if abs(amplitude) > 1e-9 and all(getattr(key, name) == v for name, v in fixed.items()):
            found[garbages.index(key.garbage), key.flag, key.simplex] = amplitude
    return found


def powers(estimation, walked, most):
    """The garbage values, and G^j on the prepared state for j from -1 - most to `most`."""
    prepared = sparse(estimation.preparation)
    garbages = sorted({key.garbage for key in prepared})
    start = as_array(prepared, garbages)

    def marked(state, matrix):
        return np.stack([state[:, 0], -state[:, 1] @ matrix.T], axis=1)

    def reflected(state):
        return 2 * np.vdot(start, state) * start - state

    states = {0: start}
    for j in range(most + 1):
        states[j + 1] = reflected(marked(states[j], walked))
        states[-1 - j] = marked(reflected(states[-j]), walked.conj().T)
    return garbages, states


@frozen
class Stepped(Stage):
    """Steps from the prepared state and one skipped step, then the mirror under a Hadamard."""

    estimation: DirectEstimation
    times: int

    @property
    def shapes(self):
        return {**self.estimation.step.shapes, "sign": ()}

    def build(self, c, skip, sign, **system):
        c.call(self.estimation.preparation, **system)
        for _ in range(self.times):
            c.call(self.estimation.step, skip=skip, **system)
        with c.holding(type(c).x, skip):
            c.call(self.estimation.step, skip=skip, **system)
        c.h(sign)
        self.estimation.mirror(c, sign, system)


@pytest.mark.parametrize("times", [0, 2])
@pytest.mark.parametrize("case", CASES)
def test_the_steps_and_their_mirror_images_are_the_dense_powers(case, times):
    estimation, walked = estimation_and_walk(**CASES[case])
    garbages, expected = powers(estimation, walked, times)
    state = sparse(Stepped(estimation, times))
    # The mirror's reflection gives both branches the sign -1.
    for sign, power in ((0, times), (1, -1 - times)):
        found = -math.sqrt(2) * as_array(state, garbages, sign=sign, skip=0)
        assert abs(found - expected[power]).max() < 1e-8
    assert abs(expected[times] - expected[-1 - times]).max() > 0.01


@pytest.mark.slow
def test_the_readout_is_that_of_phase_estimation():
    estimation, walked = estimation_and_walk(**CASES["weights"])
    _, states = powers(estimation, walked, 2)
    half, size = estimation.window.heights.amplitudes, 1 << estimation.window.phase_bits
    windowed = [height * states[j] for j, height in enumerate([*half[::-1], *half], -3)]
    expected = (abs(np.fft.fft(windowed, size, axis=0)) ** 2).sum(axis=(1, 2, 3)) / (2 * size)
    found = defaultdict(float, marginal(sparse(estimation), "readout"))
    assert [found[reading] for reading in range(size)] == pytest.approx(expected, abs=1e-4)
