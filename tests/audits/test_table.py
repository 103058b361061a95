"""The guarantee of a table of cliques, from the exported gates, at the worst promised spectrum.

That guarantee is over the draw of the table too. The rows vary most if each clique lies wholly in
the kernel or wholly outside it, and the number of rows in the kernel is then binomial.
"""

from itertools import takewhile

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom, chisquare

from tests.audits.cases import long, random_task, slow
from tests.audits.parameters import Dirac, Filter, Readout, cliques_of, guaranteed
from tests.audits.planning import (
    GRADIENT_SHARE,
    SAMPLING_SHARE,
    exported,
    loosened,
    stated_loss,
    times,
)

HOUSE, HUBS = nx.house_graph(), nx.powerlaw_cluster_graph(14, 3, 0.7, 1)
TABLE = {"preparation": "table", "trust_sampling": True}
PROMISED = {"gap": 1, "normalised_error": 0.1}


def read_rows(file):
    """The set in each row of the table, and the chance that a sample reads a row at all."""
    sample = file.find("AmplifiedCliques")
    state, flag = file.run([sample]), file.inside(sample)[-1].qubits[-1]
    # The draw opens with a Hadamard on each bit of the row's number.
    drawing = file.inside(file.find("Uniform", within=[sample]))
    number = [call.qubits[0] for call in takewhile(lambda call: call.name == "h", drawing)]
    numbers, sets = (
        state.values(on)[state.bits[flag]] for on in (number, file.registers["simplex"])
    )
    chances = np.bincount(numbers, state.chances[state.bits[flag]])
    assert chances == pytest.approx(chances.mean())
    rows = np.zeros(len(chances), int)
    rows[numbers] = sets
    assert (rows[numbers] == sets).all()
    return rows, chances.sum()


class Audit:
    def __init__(self, graph, dim, **options):
        self.file = file = exported(graph, dim, **TABLE, **options)
        # This alone is not in the file. It is a premise, which the classical samples vouch for.
        self._loss = stated_loss(graph, dim, **TABLE, **options)
        self.header, self.cliques = file.header, cliques_of(graph, dim + 1)
        simplex = file.registers["simplex"]
        self._readout, self._dirac = Readout(file), Dirac(file, simplex)
        self._filter = Filter(file, file.inside(file.find("ChebyshevFilter")))
        self.rows, self.success = read_rows(file)
        phases, shares = self._dirac.own_spectrum(graph, dim + 1)
        self.own_betti = (phases == 0).sum() + (dim == 0)
        self.counts = np.array([np.count_nonzero(self.rows == each) for each in self.cliques])
        self.own_share = self.counts @ shares @ self._filter.passes(phases) / len(self.rows)

    def failures(self, betti, shares):
        """The chance of a wrong estimate, for each share of the rows that the filter keeps."""
        return self._readout.misses(betti, 2 * np.arcsin(np.sqrt(self.success * shares)))

    def worst_failure(self):
        leak, size = self._filter.most_leak(self._dirac, self.header), len(self.rows)
        hits, worst = np.arange(size + 1), 0
        for betti, kernel in guaranteed(self.header):
            share = kernel / len(self.cliques)
            # The lost cliques may be the kernel's, or the others.
            drawn = np.clip(np.array([share - self._loss, share]) / (1 - self._loss), 0, 1)
            drawn = np.linspace(*drawn, 3)
            for passed in (0, leak / 2, leak):
                misses = self.failures(betti, passed + (1 - passed) * hits / size)
                by_rows = binom.pmf(hits, size, drawn[:, None]) @ misses
                # At the other extreme, every clique has the same weight on the kernel.
                even = self.failures(betti, passed + (1 - passed) * drawn)
                worst = max(worst, *by_rows, *even)
        return worst

    @property
    def allowed(self):
        return self.header["failure"] * (1 - GRADIENT_SHARE - SAMPLING_SHARE)


@pytest.mark.slow
def test_the_audits_model_gives_the_flag_of_the_sample_and_its_filter():
    audit = Audit(HOUSE, 1, gap=1, normalised_error=0.3, failure=0.2)
    state = audit.file.run([audit.file.find("FilteredCliques")])
    [flag] = audit.file.registers["flag"]
    assert state.chances[state.bits[flag]].sum() == pytest.approx(audit.success * audit.own_share)


@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        slow(HOUSE, 1, PROMISED),
        slow(HOUSE, 1, {"gap": 1, "betti": 1, "rel_error": 0.4, "failure": 0.3}),
        slow(HUBS, 1, {"cutoff": 0.5, "normalised_error": 0.05}),
        long(HUBS, 2, {"gap": 0.2, "normalised_error": 0.15, "failure": 0.01}),
    ],
)
def test_the_guarantee_holds_at_the_worst_spectrum(graph, dim, options):
    audit = Audit(graph, dim, **options)
    assert audit.counts.sum() == len(audit.rows), "a row is no clique"
    assert chisquare(audit.counts).pvalue > 1e-3
    assert audit.allowed / 4 < audit.worst_failure() <= audit.allowed


@pytest.mark.slow
def test_the_audit_fails_with_a_short_table_that_the_graphs_own_spectrum_hides():
    changes = {
        "passes.samplers.CURVATURE": lambda sound: sound / 20,
        "methods.support.search.CURVATURE": lambda sound: sound / 20,
        "methods.support.table_error.table_failures": times(0),
    }
    with loosened(changes):
        audit = Audit(HOUSE, 1, **PROMISED)
    assert audit.failures(audit.own_betti, audit.own_share) < audit.allowed < audit.worst_failure()


@pytest.mark.long
@pytest.mark.parametrize("seed", range(30))
def test_the_guarantee_holds_on_a_random_task(seed):
    graph, dim, options = random_task(seed, least_failure=0.03)
    audit = Audit(graph, dim, **options)
    print(f"used {(worst := audit.worst_failure()) / audit.header['failure']:.3f} of the failure")
    assert worst <= audit.allowed
