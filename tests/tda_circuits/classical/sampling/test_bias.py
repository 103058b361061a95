import networkx as nx
import numpy as np
import pytest

from tda_circuits.classical.sampling.gap_fit import fit_gap, refutes_gap
from tda_circuits.classical.sampling.ladder import Ladder
from tda_circuits.classical.sampling.path_integral import PathIntegral
from tda_circuits.classical.sampling.power_walk import PowerWalk
from tda_circuits.classical.sampling.trace import Trace


@pytest.fixture(params=[PathIntegral, PowerWalk])
def propagator(request):
    return request.param(None, 10)


def exact_traces(reference, propagator):
    lengths = propagator.unit_length * np.array([0, 1, 2, 4, 8, 16, 32, 64])
    values = [propagator.decay(reference.spectrum.clip(0, 10), each).sum() for each in lengths]
    return [Trace(*pair, 0.0, 0.0, 0, 0.0, False) for pair in zip(lengths, values, strict=True)]


@pytest.mark.parametrize("seed", range(4))
def test_the_cutoff_bound_holds_and_tightens(dense, propagator, seed):
    reference = dense(nx.gnp_random_graph(10, 0.45, seed), 1)
    traces = exact_traces(reference, propagator)
    bounds = [Ladder(propagator, traces, reference.gap, True).bias(trace) for trace in traces]
    excesses = [trace.value - reference.betti for trace in traces]
    assert all(excess <= bound + 1e-9 for excess, bound in zip(excesses, bounds, strict=True))
    assert bounds[-1] < 2 * excesses[-1]


@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.cycle_graph(9)])
def test_clean_traces_reveal_the_gap(dense, propagator, graph):
    reference = dense(graph, 1)
    traces = exact_traces(reference, propagator)
    assert 0.5 * reference.gap < fit_gap(traces, propagator) <= reference.gap
    assert not refutes_gap(traces, propagator, reference.gap)
    assert refutes_gap(traces, propagator, 2 * reference.gap)
