"""`sweep`, the Python entry point for counting over a range."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Unpack

from tda_circuits.compiler.option_keywords import OptionKeywords
from tda_circuits.compiler.options import Options
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.options import Reading
from tda_circuits.keywords import public
from tda_circuits.resources.hardware import AnyModel, PhysicalFlags
from tda_circuits.sweeps.columns import Row
from tda_circuits.sweeps.origin import Call
from tda_circuits.sweeps.running import run_sweep


class SweepKeywords(OptionKeywords, total=False):
    """The further keywords of `sweep`, with their types. Each may be left out.

    `table` and `show` choose a table to print. Every other keyword fixes an option for all the
    points of the sweep. The options of the compiler are inherited from `OptionKeywords`. Those of
    reading, from `format` to `metric`, and of the physical cost, from `physical` to `factories`,
    are described under Options in `sweep`.

    Attributes:
        table: A .tex or .md file for a table to print.
        show: The columns of that table, as a list or with commas between them.
        dim: The homology dimension, or a formula in a varied name, such as "k-1".
        until: A second threshold or a second graph, for a persistent Betti number.
        limits: The sizes past which reading and classical work are refused.
        compare: Whether to add the physical cost and the classical methods' times to each row.
        time_budget: The seconds for the classical methods at each point. It implies `compare`.
        forecast: Whether to predict each point's cost in place of counting it.
    """

    table: str | Path | None
    show: str | Sequence[str] | None
    dim: int | str | None
    until: object
    limits: Limits
    compare: bool
    time_budget: float | None
    forecast: bool
    format: str | None
    threshold: float | None
    strengths: bool
    part: str | None
    skip_rows: int | None
    comments: bool | None
    transpose: bool | None
    header: bool | None
    columns: str | Sequence[str | int] | None
    two_mode: bool | None
    filtration: bool | None
    metric: str | None
    physical: bool
    model: AnyModel | None
    error_rate: float | None
    cycle_time: float | None
    error_budget: float | None
    reaction_time: float | None
    factories: int | None


@public(Options, Reading, PhysicalFlags)
def sweep(
    source: object,
    vary: Mapping[str, Iterable[object]],
    output: str | Path,
    *,
    plot: str | Path | None = None,
    executor: Executor | None = None,
    **options: Unpack[SweepKeywords],
) -> list[Row]:
    """Count the circuit at every combination of the values in `vary`, and return a row for each.

    Args:
        source: What `compile_betti` takes, or a function from varied names to that. In a family or
            a path, `{name}` takes a varied value.
        vary: The values of each varied name. A name is one that `source` takes, `dim`,
            `threshold`, `until`, or an option of the compiler, the machine or the comparison.
        output: The CSV file. Points that it already holds are not counted again.
        plot: A PNG, SVG or PDF file for the counts against the first name in `vary`.
        table: A .tex or .md file for a table to print, in LaTeX with booktabs or in Markdown.
        show: The columns of that table, as a list or with commas between them. The default is the
            varied names, the graph's size, the Betti number, and the Toffolis and qubits.
        executor: What runs the points, such as a pool of processes or a Dask client's
            `get_executor()`. They run in this process if there is none.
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
        InputError: If the grid, a file or a column is bad, or the executor stops early.
        TypeError: If a keyword is unknown. The message suggests the nearest one.
    """
    table, show = options.pop("table", None), options.pop("show", None)
    return run_sweep(Call.of(source, vary, dict(options), output, plot, table, show), executor)
