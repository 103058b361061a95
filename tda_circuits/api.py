"""The Python entry point, which reads a graph and compiles its circuit."""

from collections.abc import Sequence

from qualtran import Bloq

from tda_circuits.compiled_betti import CompiledBetti
from tda_circuits.compiler.methods import MethodName
from tda_circuits.compiler.options import (
    DEFAULT_FAILURE,
    Dicke,
    Encoding,
    ForcedTest,
    Objective,
    Options,
    Recipe,
    TunedPreparation,
)
from tda_circuits.compiler.pipeline import compile_graph
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.request import Request
from tda_circuits.keywords import gathered, public


@public(Options, Reading)
def compile_betti(
    graph: object,
    dim: int,
    recipe: Recipe = "tuned",
    *,
    until: object = None,
    limits: Limits = DEFAULT_LIMITS,
    rel_error: float | None = None,
    abs_error: float | None = None,
    normalised_error: float | None = None,
    exact: bool = False,
    failure: float = DEFAULT_FAILURE,
    cutoff: float | None = None,
    trust_sampling: bool = False,
    betti: int | None = None,
    gap: float | None = None,
    cliques: int | None = None,
    harmonic_gap: float | None = None,
    minimise: Objective | None = None,
    estimation: MethodName | None = None,
    reduce: bool = False,
    encoding: Encoding | None = None,
    max_qubits: int | None = None,
    shallow: bool = False,
    count_cliques: bool = False,
    dicke: Dicke | None = None,
    preparation: TunedPreparation | Bloq | None = None,
    clique_test: ForcedTest | Bloq | None = None,
    threshold_c: float | None = None,
    kaiser_alpha: float | None = None,
    filter_length: int | None = None,
    format: str | None = None,
    threshold: float | None = None,
    strengths: bool = False,
    part: str | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    filtration: bool | None = None,
    metric: str | None = None,
) -> CompiledBetti:
    """Compile the circuit that estimates Betti number `dim` of the clique complex of `graph`.

    Args:
        graph: A networkx graph, an array, a DataFrame, a path, or a family such as
            "multipartite:16,16".
        dim: The homology dimension. The cliques have dim + 1 vertices.
        until: A second threshold, or a second graph that holds the first. The Betti number is
            then the persistent one: it counts the holes that last until there.
        limits: The sizes past which reading and classical work are refused.

    Returns:
        The circuit, with methods that count, simulate, verify and export it.

    Raises:
        InputError: If the input or an option is bad. Its subclass `LimitError` is for a job past a
            limit.
        TypeError: If a keyword is unknown. The message suggests the nearest one.
    """
    options, reading = gathered(Options, locals()), gathered(Reading, locals())
    first, later = read_input(graph, until, Request.of(reading, limits, dim=dim))
    return CompiledBetti(compile_graph(first, dim, options, limits, later))
