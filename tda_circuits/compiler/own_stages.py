"""Checks a user's own bloq, and wraps it as a preparation or a clique test."""

from typing import Any

from bloqs.core.stage import Stage
from bloqs.custom import CustomPreparation, CustomTest
from bloqs.graph import Adjacency, Classes
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.preparation import Preparation
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.clique_table import CliqueTable
from bloqs.variants.odd_classes import OddClassTest
from bloqs.variants.parity import ParityTest
from tda_circuits.errors import InputError
from tda_circuits.wording import Message, Option


def own_test(bloq: Any, graph: Adjacency, k: int) -> CliqueTest:
    """Take a user's bloq as the test for this graph's cliques, or raise an `InputError`."""
    option = Option("clique_test")
    _check_has_gates(option, bloq)
    if isinstance(bloq, ParityTest):
        raise InputError(
            "A ParityTest is right only inside the walk", Message("give another {--clique-test}.")
        )
    try:
        test = bloq if isinstance(bloq, CliqueTest) else CustomTest(bloq)
    except ValueError as error:
        raise InputError(Message("{option}: {error}", option=option, error=str(error))) from None
    _check_fit(option, test, graph, k)
    return test


def classes_needed_by(test: CliqueTest) -> Classes | None:
    """Give the colour classes if this test assumes at most one vertex in each, and else None."""
    test = test.rest if isinstance(test, OddClassTest) else test
    return test.classes if isinstance(test, ClassTest) else None


def own_preparation(bloq: Any, graph: Adjacency, k: int) -> Preparation:
    """Take a user's bloq as the preparation for this graph's cliques, or raise an `InputError`."""
    option = Option("preparation")
    _check_has_gates(option, bloq)
    if isinstance(bloq, CliqueTable) or getattr(bloq, "ceilings", None):
        raise InputError(
            f"This {bloq.plain_name} misses some cliques, by an unknown share.",
            Message(
                "Leave out {--preparation}, and give {--trust-sampling} to have that share "
                "measured."
            ),
        )
    try:
        preparation = bloq if isinstance(bloq, Preparation) else CustomPreparation(bloq, k)
    except ValueError as error:
        raise InputError(Message("{option}: {error}", option=option, error=str(error))) from None
    _check_fit(option, preparation, graph, k)
    return preparation


def _check_has_gates(option: Option, bloq: Any) -> None:
    if isinstance(bloq, Stage) and bloq.is_symbolic():
        cause = Message(
            "{option} is {name}, which is symbolic and has no gates to count",
            option=option,
            name=str(bloq),
        )
        raise InputError(cause, "make it from numbers and the graph itself.")


def _check_fit(option: Option, stage: CliqueTest | Preparation, graph: Adjacency, k: int) -> None:
    """Refuse a stage that was made for another graph, or for cliques of other than k vertices."""
    if (
        stage.width != graph.n
        or getattr(stage, "k", k) != k
        or getattr(stage, "graph", graph) != graph
    ):
        misfit = (
            f"{stage.name} on {stage.width} qubits, which is not made for cliques of {k} in this "
            f"graph of {graph.n} vertices"
        )
        raise InputError(
            Message("{option} is {misfit}.", option=option, misfit=misfit),
            Message("Build it for the graph, after any {--reduce}."),
        )
