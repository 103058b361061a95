"""`sweep`, the Python entry point for counting over a range."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from tda_circuits.compiler.methods import MethodName
from tda_circuits.compiler.options import (
    DEFAULT_FAILURE,
    Dicke,
    Encoding,
    Objective,
    Options,
    PaperTest,
    Recipe,
    TunedPreparation,
)
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.options import Reading
from tda_circuits.keywords import public
from tda_circuits.resources.hardware import Model, PhysicalFlags
from tda_circuits.sweeps.running import run_sweep
from tda_circuits.sweeps.table import Row

if TYPE_CHECKING:
    from qualtran import Bloq

_Args = ParamSpec("_Args")
_Result = TypeVar("_Result")
_NOT_OF_A_POINT = ("source", "vary", "output", "plot", "executor")
_keywords: ContextVar[Mapping[str, Any]] = ContextVar("keywords")


def _noting_keywords(function: Callable[_Args, _Result]) -> Callable[_Args, _Result]:
    """Let the function read in `_keywords` just the keywords that its caller wrote."""

    @functools.wraps(function)
    def noted(*args: _Args.args, **kwargs: _Args.kwargs) -> _Result:
        token = _keywords.set(kwargs)
        try:
            return function(*args, **kwargs)
        finally:
            _keywords.reset(token)

    return noted


@public(Options, Reading, PhysicalFlags)
@_noting_keywords
def sweep(
    source: object,
    vary: Mapping[str, Iterable[object]],
    output: str | Path,
    *,
    plot: str | Path | None = None,
    executor: Executor | None = None,
    dim: int | str | None = None,
    until: object = None,
    limits: Limits = DEFAULT_LIMITS,
    compare: bool = False,
    time_budget: float | None = None,
    forecast: bool = False,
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
    recipe: Recipe = "tuned",
    minimise: Objective | None = None,
    estimation: MethodName | None = None,
    reduce: bool = False,
    encoding: Encoding | None = None,
    max_qubits: int | None = None,
    shallow: bool = False,
    count_cliques: bool = False,
    dicke: Dicke | None = None,
    preparation: "TunedPreparation | Bloq | None" = None,
    clique_test: "PaperTest | Bloq | None" = None,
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
    metric: str | None = None,
    physical: bool = False,
    model: Model | None = None,
    error_rate: float | None = None,
    cycle_time: float | None = None,
    error_budget: float | None = None,
    reaction_time: float | None = None,
) -> list[Row]:
    """Count the circuit at every combination of the values in `vary`, and return a row for each.

    Args:
        source: What `compile_betti` takes, or a function from varied names to that. In a family or
            a path, `{name}` takes a varied value.
        vary: The values of each varied name. A name is one that `source` takes, `dim`,
            `threshold`, `until`, or an option of the compiler, the machine or the comparison.
        output: The CSV file. Points that it already holds are not counted again.
        plot: A PNG, SVG or PDF file for the counts against the first name in `vary`.
        executor: What runs the points. They run in this process if there is none.
        dim: The homology dimension, unless it is varied. It may follow a varied name, as "k-1" and
            "2k-1" do.
        until: A second threshold or a second graph, as `compile_betti` takes it.
        limits: The sizes past which reading and classical work are refused.
        compare: Whether to add the physical cost and the classical methods' times to each row.
        time_budget: The seconds for the classical methods at each point. It implies `compare`.
        forecast: Whether to predict in place of counting. A function may then return the
            arguments of `forecast` as a dict.

    Returns:
        The rows in the order of the grid, each with the file's columns and the varied names, as
        `pandas.DataFrame` takes them. A point that failed has its message in `error`.

    Raises:
        InputError: If the grid or the file is bad, or the executor stops before the last point.
        TypeError: If a keyword is unknown. The message suggests the nearest one.
    """
    # A row records the options that were written, even one at its default, and no others. The
    # parameters cannot tell those apart.
    fixed = {name: value for name, value in _keywords.get().items() if name not in _NOT_OF_A_POINT}
    return run_sweep(source, vary, fixed, Path(output), plot, executor)
