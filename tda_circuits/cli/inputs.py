"""The INPUT argument with its flags, and the two commands that only look at the data."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from tda_circuits.classical.persistence import barcode as classical
from tda_circuits.cli.console import print_json, print_notes, stdout
from tda_circuits.errors import InputError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.families import EXAMPLE, FAMILIES
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.request import Reading, Request
from tda_circuits.inspection import inspect as inspect_input
from tda_circuits.output.files import check_plot_path, check_writable

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
_FAMILIES = ", ".join(f"{name}:{arguments}" for name, arguments in FAMILIES.items())


def _limit(help_text: str) -> Any:
    return typer.Option(help=help_text, rich_help_panel="Limits")


@dataclass(frozen=True)
class _Source:
    source: Annotated[
        str,
        typer.Argument(
            metavar="INPUT", help=f"A file, - for stdin, {EXAMPLE}, or a family: {_FAMILIES}."
        ),
    ]


@dataclass(frozen=True)
class InputFlags(Reading, _Source):
    until: Annotated[
        str | None,
        typer.Option(
            help="Count the holes that last until a second threshold, or a second graph.",
            rich_help_panel="Input",
        ),
    ] = None
    max_vertices: Annotated[int, _limit("The most vertices to read.")] = Limits.vertices
    max_edges: Annotated[int, _limit("The most edges to read or make.")] = Limits.edges
    max_simplices: Annotated[int, _limit("The most cliques to hold in memory.")] = Limits.simplices
    max_megabytes: Annotated[int, _limit("The largest file, once decompressed.")] = Limits.megabytes
    max_seconds: Annotated[float, _limit("The CPU time for one classical step.")] = Limits.seconds

    @property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, f"max_{name}") for name in vars(Limits())})

    def load(self) -> tuple[Graph, Graph | None]:
        """Read the graph and that of --until, and print what reading dropped or assumed."""
        request = Request.of(self.arguments, self.limits)
        graph, later = read_input(self.source, self.until, request)
        print_notes(dict.fromkeys([*graph.notes, *(later.notes if later else ())]))
        return graph, later


def inspect(inputs: InputFlags, as_json: AsJson = False) -> None:
    """Show what is read from an input, what is left out, and the flags that say so outright."""
    if inputs.until is not None:
        raise InputError("inspect reads one graph; leave out --until")
    found = inspect_input(inputs.source, limits=inputs.limits, **inputs.arguments)
    if as_json:
        print_json(found.to_dict())
    else:
        stdout.print(str(found), soft_wrap=True)


def barcode(
    inputs: InputFlags,
    dim: Annotated[int, typer.Option(help="The highest homology dimension.")] = 2,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the bars and Betti curves to this PNG, SVG or PDF.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find which holes of points, distances or a filtration last, and the commands that count them.

    It runs up to --threshold, or with none as far as the limits allow.
    """
    if inputs.until is not None:
        raise InputError("a barcode takes no --until; give its last threshold as --threshold")
    if plot is not None:
        check_plot_path(plot)
        check_writable(plot, keeping=inputs.source)
    found = classical.barcode(inputs.source, dim, limits=inputs.limits, **inputs.arguments)
    print_notes(found.notes)
    if as_json:
        print_json(found.to_dict())
    else:
        stdout.print(found.summary())
        for advice in found.advice():
            stdout.print(f"\n{advice}", soft_wrap=True)
    if plot is not None:
        found.plot(plot)
