"""The guarantee of direct estimation, from the exported gates, at the worst promised spectrum.

The audit uses no bound on the bias or the leak. It diagonalises the Grover step for each spectrum.
"""

import itertools

import networkx as nx
import numpy as np
import pytest

from tests.audits.cases import long, random_task, slow
from tests.audits.parameters import DIRACS, Dirac, Readout, chances_of, cliques_of, guaranteed
from tests.audits.planning import GRADIENT_SHARE, exported, loosened

HOUSE, RANDOM = nx.house_graph(), nx.gnp_random_graph(12, 0.4, 2)
PROMISED = {"gap": 1, "betti": 1, "rel_error": 0.3}


def promised_spectra(gap, harmonic_mean, top):
    """Nonzero spectra of two eigenvalues, as those and their shares, for a row each.

    Any mean over a spectrum is extreme on two eigenvalues, given the mean of their reciprocals.
    """
    below, above = np.geomspace(gap, harmonic_mean, 6), np.geomspace(harmonic_mean, top, 16)
    values = [(each, each) for each in above]
    shares = [(0.5, 0.5)] * len(values)
    for low, high in itertools.product(below[below < 0.999 * harmonic_mean], above[1:]):
        share = (1 / harmonic_mean - 1 / high) / (1 / low - 1 / high)
        values, shares = [*values, (low, high)], [*shares, (share, 1 - share)]
    return np.array(values), np.array(shares)


class Audit:
    def __init__(self, graph, dim, **options):
        self.file = file = exported(graph, dim, estimation="direct", **options)
        self.header, self._harmonic_gap = file.header, options.get("harmonic_gap")
        # No eigenvalue exceeds the number of vertices, or Gershgorin's bound from the degrees.
        degrees = sorted(degree for _, degree in graph.degree)
        self._top = min(len(graph), sum(degrees[-dim - 1 :]) / dim if dim else np.inf)
        simplex, [flag] = file.registers["simplex"], file.registers["flag"]
        self.readout, self._dirac = Readout(file), Dirac(file, simplex)
        self._steps = file.count(file.find("WalkMark"), *DIRACS)
        state = file.run([file.find("AmplifiedCliques")])
        self._sampled = chances_of(state, simplex, cliques_of(graph, dim + 1), state.bits[flag])
        assert self._sampled.sum() == pytest.approx(state.chances[state.bits[flag]].sum())
        phases, shares = self._dirac.own_spectrum(graph, dim + 1)
        self.own_betti = (phases == 0).sum() + (dim == 0)
        self.own_step = self.step(phases[None], (self._sampled @ shares)[None])

    def step(self, phases, weights):
        """The phases of G = (2|ψ><ψ| - 1) D, and the weight of ψ on each, for a spectrum a row.

        ψ has `weights` on the walk's `phases`. D is -W^steps there, and 1 on the rest of ψ.
        """
        rest, turned = 1 - weights.sum(axis=1, keepdims=True), np.exp(1j * self._steps * phases)
        state = np.sqrt(np.hstack([rest, weights / 2, weights / 2]))[:, :, None]
        mark = np.hstack([np.ones_like(rest), -turned, -turned.conj()])[:, None, :]
        values, vectors = np.linalg.eig((2 * state * state.mT - np.eye(state.shape[1])) * mark)
        return np.angle(values), ((vectors.mT @ state) * np.linalg.solve(vectors, state)).real[
            ..., 0
        ]

    def failure(self, betti, step):
        phases, weights = step
        return (self.readout.misses(betti, phases) * weights).sum(axis=1).max()

    def worst_failure(self):
        gap, others, worst = self.header["laplacian_gap"], len(self._sampled), 0
        values, shares = promised_spectra(gap, self._harmonic_gap or gap, self._top)
        phases = np.vstack([self._dirac.phases(values, side) for side in (-1, 1)])
        phases, shares = np.pad(phases, [(0, 0), (1, 0)]), np.vstack([shares, shares])
        for betti, kernel in guaranteed(self.header):
            counts = np.pad(shares * (others - kernel), [(0, 0), (1, 0)], constant_values=kernel)
            for chance in {self._sampled.min().round(14), self._sampled.max().round(14)}:
                worst = max(worst, self.failure(betti, self.step(phases, chance * counts)))
        return worst

    @property
    def allowed(self):
        return self.header["failure"] * (1 - GRADIENT_SHARE)


@pytest.mark.slow
def test_the_audits_model_gives_the_readings_of_the_whole_circuit():
    audit = Audit(nx.cycle_graph(4), 1, rel_error=0.9, failure=0.6)
    state, readout = audit.file.run(audit.file.calls), audit.readout
    readings = state.values(audit.file.registers["readout"])
    phases, weights = audit.own_step
    for reach in range(1, readout.size // 2, 7):
        is_near = np.minimum(np.arange(readout.size), np.arange(readout.size, 0, -1)) < reach
        expected = (readout.chance_of(is_near, phases) * weights).sum()
        assert state.chances[is_near[readings]].sum() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        (HOUSE, 1, PROMISED),
        slow(HOUSE, 1, {"gap": 0.05, "harmonic_gap": 2, "betti": 1, "exact": True}),
        slow(RANDOM, 0, {"gap": 0.8, "betti": 1, "abs_error": 1, "failure": 0.1}),
        slow(RANDOM, 1, {"gap": 0.1, "harmonic_gap": 1.5, "betti": 3, "failure": 0.3}),
        long(RANDOM, 1, {"gap": 0.4, "normalised_error": 0.05, "preparation": "colour-classes"}),
    ],
)
def test_the_guarantee_holds_at_the_worst_spectrum(graph, dim, options):
    audit = Audit(graph, dim, **options)
    assert audit.allowed / 4 < audit.worst_failure() <= audit.allowed


@pytest.mark.slow
@pytest.mark.parametrize("graph", [RANDOM, long(nx.powerlaw_cluster_graph(14, 2, 0.3, 1))])
def test_a_circuit_sized_by_a_computed_spectrum_holds_on_that_spectrum(graph):
    audit = Audit(graph, 1, recipe="spectral")
    assert audit.allowed / 4 < audit.failure(audit.own_betti, audit.own_step) <= audit.allowed


@pytest.mark.slow
def test_the_audit_fails_with_a_leak_that_the_graphs_own_spectrum_hides():
    def understated(turns):
        return lambda *arguments: np.multiply(turns(*arguments), (0.5, 1))

    with loosened({"methods.support.direct_error.turns": understated}):
        audit = Audit(HOUSE, 1, **PROMISED)
    assert audit.failure(audit.own_betti, audit.own_step) < audit.allowed < audit.worst_failure()


@pytest.mark.slow
def test_the_audit_fails_with_too_short_a_window():
    with loosened({"budget._MARGIN": lambda _: 1.3}):
        audit = Audit(HOUSE, 1, **PROMISED)
    assert audit.worst_failure() > audit.allowed


@pytest.mark.long
@pytest.mark.parametrize("seed", range(40))
def test_the_guarantee_holds_on_a_random_task(seed):
    graph, dim, options = random_task(seed, least_failure=0.03)
    harmonic_gap = min(options["gap"] * (1 + seed % 4), 2)
    audit = Audit(graph, dim, **options, harmonic_gap=harmonic_gap)
    print(f"used {(worst := audit.worst_failure()) / audit.header['failure']:.3f} of the failure")
    assert worst <= audit.allowed
