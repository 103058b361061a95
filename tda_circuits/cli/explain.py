"""The `explain` command."""

from pathlib import Path
from typing import Annotated

import typer

from tda_circuits.cli.compiling import LOADING, Dim
from tda_circuits.cli.console import print_notes, show
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.output import progress


@everyday("--dim", "--threshold", "--plot", "--json")
def explain(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    plot: Annotated[
        Path | None, typer.Option(help="Draw what each idea saves to this PNG, SVG or PDF.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Count what each idea saves, from the paper's recipe to ours.

    Example: tda-circuits explain karate --dim 1
    """
    inputs.check_plot(plot)
    graph, later = inputs.load(dim)
    with progress.task(LOADING):
        from tda_circuits.explanation.run import explain
    found = explain(graph, dim, until=later, limits=inputs.limits, **options.arguments)
    show(found, as_json)
    if plot is not None and found.steps:
        found.plot(plot)
    elif plot is not None:
        print_notes([f"no circuit is needed, so nothing was drawn to {plot}"])
