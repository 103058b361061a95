"""Accepting a user's own bloq as a preparation or a clique test."""

from typing import Any

from bloqs.custom import CustomPreparation, CustomTest
from bloqs.graph import Adjacency, Classes
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.preparation import Preparation
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.clique_table import CliqueTable
from bloqs.variants.odd_classes import OddClassTest
from bloqs.variants.parity import ParityTest
from tda_circuits.errors import InputError


def own_test(bloq: Any, graph: Adjacency, k: int) -> CliqueTest:
    if isinstance(bloq, ParityTest):
        raise InputError("A ParityTest is right only inside the walk; give another --clique-test.")
    try:
        test = bloq if isinstance(bloq, CliqueTest) else CustomTest(bloq)
    except ValueError as error:
        raise InputError(f"--clique-test: {error}") from None
    _check_fit("--clique-test", test, graph, k)
    return test


def classes_needed_by(test: CliqueTest) -> Classes | None:
    """The colour classes in each of which this test takes a string to have one vertex at most."""
    test = test.rest if isinstance(test, OddClassTest) else test
    return test.classes if isinstance(test, ClassTest) else None


def own_preparation(bloq: Any, graph: Adjacency, k: int) -> Preparation:
    if isinstance(bloq, CliqueTable) or getattr(bloq, "ceilings", None):
        raise InputError(
            f"This {bloq} misses some cliques, by an unknown share. Leave out --preparation, and "
            "give --trust-sampling to have that share measured."
        )
    try:
        preparation = bloq if isinstance(bloq, Preparation) else CustomPreparation(bloq, k)
    except ValueError as error:
        raise InputError(f"--preparation: {error}") from None
    _check_fit("--preparation", preparation, graph, k)
    return preparation


def _check_fit(flag: str, stage: CliqueTest | Preparation, graph: Adjacency, k: int) -> None:
    if (
        stage.width != graph.n
        or getattr(stage, "k", k) != k
        or getattr(stage, "graph", graph) != graph
    ):
        raise InputError(
            f"{flag} is {stage.name} on {stage.width} qubits, which is not made for cliques of {k} "
            f"in this graph of {graph.n} vertices. Build it for the graph, after any --reduce."
        )
