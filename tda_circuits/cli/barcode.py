"""The `barcode` command."""

from pathlib import Path
from typing import Annotated

import typer

from tda_circuits.classical.persistence import barcode as classical
from tda_circuits.cli.console import print_json, print_notes, stdout
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.errors import InputError


@everyday("--dim", "--threshold", "--cycles", "--plot", "--json")
def barcode(
    inputs: InputFlags,
    dim: Annotated[int, typer.Option(help="The highest homology dimension.")] = 2,
    cycles: Annotated[
        bool, typer.Option("--cycles", help="Give each bar a cycle that is born and dies with it.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the bars and Betti curves to this PNG, SVG or PDF.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the thresholds at which each hole of your data appears and disappears.

    Example: tda-circuits barcode points.csv --dim 1

    The input is points, distances or a filtration. The result ends with the commands that count the
    holes that last. It runs up to --threshold, or with none as far as the limits allow.
    """
    if inputs.until is not None:
        raise InputError("a barcode takes no --until", "give its last threshold as --threshold")
    inputs.check_plot(plot)
    found = classical.barcode(
        inputs.source, dim, cycles=cycles, limits=inputs.limits, **inputs.arguments
    )
    print_notes(found.notes)
    if as_json:
        print_json(found.to_dict())
    else:
        stdout.print(found.summary())
        for advice in found.advice():
            stdout.print(f"\n{advice}", soft_wrap=True)
    if plot is not None:
        found.plot(plot)
