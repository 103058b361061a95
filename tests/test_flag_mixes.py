"""Every new option beside every other: a right circuit, or a refusal that names the clash."""

import itertools
import random

import networkx as nx
import pytest

from bloqs import MissingEdgeTest, count_gates
from tda_circuits import InputError, compile_betti
from tests import reference
from tests.harness import adjacency

HOUSE = nx.house_graph()
LATER = nx.Graph([*HOUSE.edges, (0, 4)])
NEW = [
    {"minimise": "volume"},
    {"minimise": "qubits"},
    {"recipe": "spectral"},
    {"estimation": "direct"},
    {"estimation": "shots"},
    {"estimation": "direct", "harmonic_gap": 1.3},
    {"preparation": "table", "trust_sampling": True, "abs_error": 0.9},
    {"clique_test": MissingEdgeTest(adjacency(HOUSE))},
]
OLD = [
    {"exact": True},
    {"normalised_error": 0.1},
    {"cutoff": 1},
    {"trust_sampling": True},
    {"betti": 1, "gap": 1, "cliques": 6},
    {"recipe": "paper"},
    {"reduce": True},
    {"encoding": "compact"},
    {"max_qubits": 75},
    {"shallow": True},
    {"count_cliques": True},
    {"dicke": "unary"},
    {"preparation": "guided-growth"},
    {"clique_test": "edges"},
    {"until": LATER},
]


def mixes():
    random_ = random.Random(0)
    groups = [*itertools.combinations(NEW, 2), *itertools.product(NEW, OLD)]
    groups += [(*random_.sample(NEW, 2), *random_.sample(OLD, 2)) for _ in range(30)]
    for group in groups:
        options = {name: value for each in group for name, value in each.items()}
        if len(options) == sum(map(len, group)):
            shown = (f"{k}={v}" if isinstance(v, str) else k for k, v in options.items())
            yield pytest.param(options, id=",".join(shown))


@pytest.mark.slow
@pytest.mark.parametrize("options", list(mixes()))
def test_a_mix_is_right_or_refused_by_name(options):
    try:
        compiled = compile_betti(HOUSE, 1, **options)
    except InputError as error:
        assert any(f"--{name.replace('_', '-')}" in error.message for name in options), error
        return
    assert compiled.resources().toffoli == count_gates(compiled.bloq).toffoli
    run, until = compiled.simulate(seed=1), options.get("until")
    assert run.exact == (reference.persistent_betti(HOUSE, until, 1) if until else 1)
    assert run.success_probability >= 0.95
    assert compiled.verify().passed
