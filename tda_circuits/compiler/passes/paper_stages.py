"""The paper's Dicke states and clique tests that the options allow, for a graph or its size."""

from collections.abc import Iterator

from bloqs.graph import Adjacency, GraphSize
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.preparation import Preparation
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest
from bloqs.stages.threshold_dicke import ThresholdDicke
from bloqs.stages.unary_dicke import UnaryDicke
from tda_circuits.compiler.options import Options
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message

WASTES = (0.5, 0.07, 0.01, 0.001)
"""The values to try for a preparation's `waste`: the chance that a random index is out of range."""

_THRESHOLD_CS = (1, 2, 4, 8)
# The success of a threshold is a sum over its c × n values.
_MOST_THRESHOLD_VALUES = 1 << 24


def dicke_states(n: int, k: int, options: Options) -> Iterator[Preparation]:
    """List the Dicke states of k among n vertices.

    Raises:
        LimitError: The threshold is forced, and has too many values to price.
    """
    forced, given = options.forced_preparation, options.threshold_c
    if forced in (None, "unary"):
        yield from (UnaryDicke(n, k, waste) for waste in WASTES)
    if forced in (None, "threshold"):
        constants = _THRESHOLD_CS if given is None else (int(given) if given % 1 == 0 else given,)
        priced = [c for c in constants if c * n <= _MOST_THRESHOLD_VALUES]
        if forced and not priced:
            raise LimitError(
                f"The threshold would have over {_MOST_THRESHOLD_VALUES:,} values, the limit",
                Message("use {--dicke unary}, with no {--threshold-c}."),
            )
        yield from (ThresholdDicke(n, k, c) for c in priced)


def paper_test(graph: Adjacency | GraphSize, k: int, options: Options) -> CliqueTest:
    """Give the one of the paper's two tests that is forced, or else the cheaper."""
    tests = [MissingEdgeTest(graph), EdgeCountTest(graph, k)]
    forced = [test for test in tests if test.name == options.clique_test]
    return min(forced or tests, key=lambda test: test.price.reflection)
