"""The `holes` command."""

from pathlib import Path
from typing import Annotated

import typer

from tda_circuits.classical.facts import clique_size
from tda_circuits.cli.console import print_json, print_notes, stdout
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.errors import InputError


@everyday("--dim", "--threshold", "--plot", "--json")
def holes(
    inputs: InputFlags,
    dim: Annotated[int, typer.Option(help="The homology dimension: 1 for loops, 2 for hollows.")],
    reduce: Annotated[
        bool, typer.Option("--reduce", help="Work on a smaller graph with the same holes.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the weights and the cycles to this PNG, SVG or PDF.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show where the holes are, by a short cycle round each.

    Example: tda-circuits holes karate --dim 1 --plot holes.png
    """
    # Imported here, as SciPy's solvers are slow to load and `--help` does not need them.
    from tda_circuits.classical.holes.find import holes_of, read_subject

    clique_size(dim)
    if inputs.until is not None:
        raise InputError(
            "`holes` takes no --until", "`barcode --cycles` gives a cycle for each hole that lasts"
        )
    inputs.check_plot(plot)
    subject = read_subject(inputs.source, inputs, inputs.limits, dim)
    if plot is not None:
        subject.scene.check_size()
    found = holes_of(subject, dim, reduce, inputs.limits)
    print_notes(found.notes)
    if as_json:
        print_json(found.to_dict())
    else:
        stdout.print(found.summary())
    if plot is not None:
        found.plot(plot)
