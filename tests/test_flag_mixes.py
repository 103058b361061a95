"""Every new option beside every other: a right circuit, or a refusal that names the clash."""

import itertools
import random
from unittest.mock import ANY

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
    {"estimation": "moments"},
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


OWN_TEST = NEW[-1]["clique_test"]
DIRECT, SHOTS, TABLE = {"estimation": "direct"}, {"estimation": "shots"}, {"preparation": "table"}
COMPACT, MOMENTS = {"encoding": "compact"}, {"estimation": "moments"}
# Each mix that must be refused, with the words that say why. ANY stands for any value.
CLASHES = [
    ({"abs_error": ANY, "exact": ANY}, "each set the tolerance"),
    ({"abs_error": ANY, "normalised_error": ANY}, "each set the tolerance"),
    ({**COMPACT, "clique_test": ANY}, "--clique-test is for the one-hot encoding"),
    ({**COMPACT, **DIRECT}, "--estimation direct is for the one-hot encoding"),
    ({**COMPACT, "preparation": ANY}, "--preparation is for the one-hot encoding"),
    ({**COMPACT, "shallow": ANY}, "--shallow is for the one-hot encoding"),
    ({"recipe": "paper", "shallow": ANY}, "--shallow is for the tuned walk"),
    ({"gap": ANY, "cutoff": ANY}, "--cutoff takes the place of the gap"),
    ({**DIRECT, "recipe": "paper"}, "is not in --recipe paper"),
    ({**DIRECT, "cutoff": ANY}, "needs a gap"),
    ({**SHOTS, "count_cliques": ANY}, "takes the cliques as known"),
    ({**SHOTS, "until": ANY}, "--until sums several runs"),
    ({**MOMENTS, "count_cliques": ANY}, "takes the cliques as known"),
    ({**MOMENTS, "until": ANY}, "--until sums several runs"),
    ({**MOMENTS, **COMPACT}, "--estimation moments is for the one-hot encoding"),
    ({**MOMENTS, "recipe": "paper"}, "--recipe paper chooses stages"),
    *(
        ({**MOMENTS, name: ANY}, "chooses stages, and --estimation moments has its own")
        for name in ("shallow", "dicke", "preparation", "clique_test")
    ),
    ({"harmonic_gap": ANY, "until": ANY}, "--harmonic-gap speaks of one complex"),
    ({"harmonic_gap": ANY, "reduce": ANY}, "of which --harmonic-gap speaks"),
    ({"preparation": ANY, "dicke": ANY}, "both choose the sampler"),
    ({"preparation": ANY, "clique_test": ANY}, "needs no clique test"),
    ({**TABLE, **DIRECT}, "table is not for --estimation direct"),
    ({**TABLE, **SHOTS}, "table is not for --estimation shots"),
    ({**TABLE, "count_cliques": ANY}, "table cannot serve here"),
    ({**TABLE, "until": ANY}, "table cannot serve here"),
    ({**TABLE, "recipe": "paper"}, "The paper has no table"),
    ({"clique_test": OWN_TEST, "reduce": ANY}, "not made for cliques of 2 in this graph of 4"),
    ({"clique_test": OWN_TEST, "until": ANY}, "a stage of your own fits one"),
]
# Only these fit in 75 qubits.
NARROW = [SHOTS, MOMENTS, TABLE]


def has(options, part):
    return all(name in options and value == options[name] for name, value in part.items())


def reasons_to_refuse(options):
    reasons = [words for clash, words in CLASHES if has(options, clash)]
    if "max_qubits" in options and not any(has(options, each) for each in NARROW):
        reasons.append("No circuit fits in 75 qubits")
    return reasons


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
    if reasons := reasons_to_refuse(options):
        with pytest.raises(InputError) as caught:
            compile_betti(HOUSE, 1, **options)
        assert any(words in caught.value.message for words in reasons), caught.value
        return
    compiled = compile_betti(HOUSE, 1, **options)
    assert compiled.resources().toffoli == count_gates(compiled.bloq).toffoli
    run, until = compiled.simulate(seed=1), options.get("until")
    assert run.exact == (reference.persistent_betti(HOUSE, until, 1) if until else 1)
    assert run.success_probability >= 0.95
    assert compiled.verify().passed
