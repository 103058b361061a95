"""The `compare` command."""

from typing import Annotated

import typer

from tda_circuits.cli.compiling import LOADING, Dim
from tda_circuits.cli.console import show
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.comparison.result import DEFAULT_TIME_BUDGET, check_flags
from tda_circuits.compiler.options import Options
from tda_circuits.output import progress
from tda_circuits.resources.hardware import PhysicalFlags


@everyday("--dim", "--threshold", "--time-budget", "--json")
def compare(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    machine: PhysicalFlags,
    time_budget: Annotated[
        float, typer.Option(help="Seconds for the classical methods together, after compiling.")
    ] = DEFAULT_TIME_BUDGET,
    seed: Annotated[int, typer.Option(help="The seed of the sampling methods.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Time the circuit and the classical methods on one task.

    Example: tda-circuits compare karate --dim 1 --time-budget 5
    """
    check_flags(time_budget, seed)
    graphs = inputs.load(dim)
    with progress.task(LOADING):
        from tda_circuits.comparison.run import compile_and_compare
    found = compile_and_compare(
        graphs, dim, options, inputs.limits, machine.hardware(), machine.model, time_budget, seed
    )
    show(found, as_json)
