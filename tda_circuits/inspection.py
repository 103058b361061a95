"""What reading an input gives, leaves out and assumes."""

import shlex
from dataclasses import asdict, dataclass, replace
from typing import Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.load import graph_of, read_content
from tda_circuits.graphs.options import with_reading_options
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import STDIN
from tda_circuits.output.display import printable
from tda_circuits.output.report import REPORT_FORMAT_VERSION
from tda_circuits.wording import in_a_command, worded


@dataclass(frozen=True)
class Inspection:
    """How an input was read."""

    vertices: int
    edges: int | None  # None for points or distances that were given no threshold
    labels: list[str]  # of the first vertices
    notes: list[str]
    flags: list[str]  # the words that make a command read it this way, with no guess
    arguments: dict[str, Any]  # the same for Python

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with `--json`."""
        return {"format_version": REPORT_FORMAT_VERSION, **asdict(self)}

    def __str__(self) -> str:
        edges = "no threshold yet" if self.edges is None else f"{self.edges:,} edges"
        names = ", ".join(self.labels) + (", ..." if self.vertices > len(self.labels) else "")
        lines = [f"{self.vertices:,} vertices, {edges}", f"Vertices: {names}"]
        lines += [f"Note: {note}" for note in self.notes]
        flags = f"Flags: {shlex.join(self.flags) or 'none'}"
        lines.append(flags if in_a_command.get() else f"Arguments: {self.arguments}")
        return "\n".join(map(printable, lines))


@with_reading_options
def inspect(data: Any, *, limits: Limits = DEFAULT_LIMITS, **reading: Any) -> Inspection:
    """Read what `compile_betti` takes, and say what was taken, left out and guessed."""
    request = Request.of(reading, limits)
    try:
        content, account = read_content(data, request)
    except InputError as error:
        is_stdin = isinstance(data, str) and data == STDIN  # It cannot be read twice.
        if request.wants_distances or is_stdin or "--threshold" not in error.message:
            raise
        try:  # Points are worth a look before their threshold is chosen.
            content, account = read_content(data, replace(request, every_scale=True))
        except InputError as second:
            raise (error if "a barcode" in second.message else second) from None
    if request.threshold is not None:
        content = graph_of(content, request.threshold, request)
    settled = replace(request, account=account)
    return Inspection(
        len(content.labels),
        content.n_edges if isinstance(content, Graph) else None,
        [str(label) for label in content.labels[:5]],
        [str(worded(note)) for note in (*content.notes, *account.details)],
        settled.flags,
        settled.options,
    )
