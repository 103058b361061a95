"""The guarantee of shots, from the exported shot, at the worst spectrum that the promises allow."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

from tests.audits.cases import random_task, slow
from tests.audits.parameters import Dirac, Filter, chances_of, cliques_of, guaranteed, is_wrong
from tests.audits.planning import GRADIENT_SHARE, exported, loosened, times

HOUSE, RANDOM = nx.house_graph(), nx.gnp_random_graph(9, 0.5, 2)
PROMISED = {"gap": 1, "betti": 1, "rel_error": 0.3}
GROWN = {"preparation": "guided-growth"}


class Audit:
    def __init__(self, graph, dim, **options):
        self.file = file = exported(graph, dim, estimation="shots", **options)
        self.header, self._cliques = file.header, cliques_of(graph, dim + 1)
        self._simplex, self._checks = np.split(file.registers["readout"], [len(graph)])
        self._dirac, self._filter = Dirac(file, self._simplex), Filter(file, file.calls)
        self._sampled = self.successes(
            itertools.takewhile(lambda call: not call.is_a("RealState"), file.calls)
        )
        phases, shares = self._dirac.own_spectrum(graph, dim + 1)
        self.own_betti = (phases == 0).sum() + (dim == 0)
        self.own_success = self._sampled @ shares @ self._filter.passes(phases)

    def successes(self, calls):
        """The chance that these gates leave each clique, with the other measured bits at 0."""
        state = self.file.run(calls)
        return chances_of(state, self._simplex, self._cliques, ~state.bits[self._checks].any(0))

    def failures(self, betti, chances):
        """The exact chance of a wrong estimate, for each chance that one shot succeeds."""
        shots = self.header["shots"]
        right = np.flatnonzero(~is_wrong(self.header, betti, successes=np.arange(shots + 1)))
        if not len(right):
            return np.ones_like(chances)
        return binom.cdf(right[0] - 1, shots, chances) + binom.sf(right[-1], shots, chances)

    def worst_failure(self):
        """The kernel may lie on the rarest cliques or the likeliest, and the rest may all leak."""
        leak, worst = self._filter.most_leak(self._dirac, self.header), 0
        for betti, kernel in guaranteed(self.header):
            least = kernel * self._sampled.min()
            most = (kernel + leak * (len(self._cliques) - kernel)) * self._sampled.max()
            worst = max(worst, self.failures(betti, np.linspace(least, min(most, 1), 9)).max())
        return worst

    @property
    def allowed(self):
        return self.header["failure"] * (1 - GRADIENT_SHARE)


@pytest.mark.parametrize("options", [PROMISED, slow({"recipe": "paper", "dicke": "unary"})])
def test_the_audits_model_gives_the_success_of_the_whole_shot(options):
    audit = Audit(nx.cycle_graph(4), 1, **options)
    assert audit.successes(audit.file.calls).sum() == pytest.approx(audit.own_success, abs=1e-9)


@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        (HOUSE, 1, PROMISED),
        slow(HOUSE, 1, {"exact": True, "minimise": "qubits"}),
        slow(HOUSE, 1, {**PROMISED, "recipe": "paper", "dicke": "unary", "failure": 0.3}),
        slow(RANDOM, 0, {"gap": 0.5, "betti": 1, "abs_error": 1, "failure": 1e-4}),
        slow(RANDOM, 1, {"cutoff": 0.5, "normalised_error": 0.05, "preparation": "colour-classes"}),
        # More Betti numbers than the planner's grid holds.
        slow(nx.gnp_random_graph(12, 0.9, 1), 2, {"gap": 2, "betti": 20, **GROWN}),
    ],
)
def test_the_guarantee_holds_at_the_worst_spectrum(graph, dim, options):
    audit = Audit(graph, dim, **options)
    # An audit that found next to no failure would not be near the worst case.
    assert audit.allowed / 4 < audit.worst_failure() <= audit.allowed


@pytest.mark.slow
def test_the_audit_fails_with_too_few_shots():
    with loosened({"methods.support.shot_counts.shot_failures": times(0.7)}):
        audit = Audit(HOUSE, 1, **PROMISED)
    assert audit.worst_failure() > audit.allowed


@pytest.mark.slow
def test_the_audit_fails_with_a_leak_that_the_graphs_own_spectrum_hides():
    with loosened({"sizing.chebyshev_ripple": times(0.0)}):
        audit = Audit(HOUSE, 1, **PROMISED)
    assert audit.failures(audit.own_betti, audit.own_success) < audit.allowed
    assert audit.worst_failure() > audit.allowed


@pytest.mark.long
@pytest.mark.parametrize("seed", range(60))
def test_the_guarantee_holds_on_a_random_task(seed):
    graph, dim, options = random_task(seed)
    audit = Audit(graph, dim, **options)
    print(f"used {(worst := audit.worst_failure()) / audit.header['failure']:.3f} of the failure")
    assert worst <= audit.allowed
