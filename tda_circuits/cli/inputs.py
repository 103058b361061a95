"""The INPUT argument, with the flags that say how to read it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from tda_circuits.cli.console import print_notes
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.families import FAMILIES, NAMED_GRAPHS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.request import Request
from tda_circuits.output.files import check_plot_path, check_writable

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
_NAMED = ", ".join(NAMED_GRAPHS)
_FAMILIES = ", ".join(f"{name}:{arguments}" for name, arguments in FAMILIES.items())


def _limit(help_text: str) -> Any:
    return typer.Option(help=help_text, rich_help_panel="Limits")


@dataclass(frozen=True)
class _Source:
    source: Annotated[
        str,
        typer.Argument(
            metavar="INPUT", help=f"A file, - for stdin, {_NAMED}, or a family: {_FAMILIES}."
        ),
    ]


@dataclass(frozen=True)
class InputFlags(Reading, _Source):
    """The INPUT argument, with the flags that say how to read it and the limits."""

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
        """The limits that the `--max-` flags give."""
        return Limits(**{name: getattr(self, f"max_{name}") for name in vars(Limits())})

    def check_plot(self, path: Path | None) -> None:
        """Refuse, before any work, a picture that cannot be written or would replace an input."""
        if path is not None:
            check_plot_path(path)
            for source in (self.source, self.until):
                check_writable(path, keeping=source)

    def load(self, dim: int | None = None) -> tuple[Graph, Graph | None]:
        """Read the graph and that of --until, and print what reading dropped or assumed.

        A complex keeps its holes up to the dimension `dim`, or all of them if that is None.
        """
        request = Request.of(self, self.limits, dim=dim)
        graph, later = read_input(self.source, self.until, request)
        print_notes(dict.fromkeys([*graph.notes, *(later.notes if later else ())]))
        return graph, later
