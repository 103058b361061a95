"""The `inspect` function, which reports what reading an input gave, left out and assumed."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.load import graph_of, read_content
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.origin import graph_sha256, origin_of, recorded
from tda_circuits.graphs.request import Account, NoDistancesError, Request
from tda_circuits.graphs.rips import Content
from tda_circuits.graphs.source import STDIN
from tda_circuits.keywords import gathered, public
from tda_circuits.output.display import printable
from tda_circuits.output.provenance import Provenance
from tda_circuits.output.report import REPORT_FORMAT_VERSION
from tda_circuits.wording import in_a_command, worded


@dataclass(frozen=True)
class Inspection:
    """The report of how an input was read, as `inspect` returns it.

    `str()` gives it as a few lines of text.

    Attributes:
        vertices: The number of vertices. For a complex, it includes any that were added to make
            its faces the cliques of a graph.
        edges: The number of edges, or None for points or distances that were given no threshold.
        labels: The names of the first five vertices, as text.
        notes: What reading left out or assumed.
        flags: The command-line words for the reading options that were given or guessed, and for
            any changed limits. They make a command read the input the same way.
        arguments: The same reading options as keyword arguments for Python, without the limits.
        provenance: The release, the input, the options and the graph's hash behind this report.
    """

    vertices: int
    edges: int | None
    labels: list[str]
    notes: list[str]
    flags: list[str]
    arguments: dict[str, Any]
    provenance: Provenance | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Convert the report to the object that the command prints with `--json`.

        Returns:
            Each field under its own name, and the `format_version` of the JSON.
        """
        return {"format_version": REPORT_FORMAT_VERSION, **asdict(self)}

    def __str__(self) -> str:
        edges = "no threshold yet" if self.edges is None else f"{self.edges:,} edges"
        names = ", ".join(self.labels) + (", ..." if self.vertices > len(self.labels) else "")
        lines = [f"{self.vertices:,} vertices, {edges}", f"Vertices: {names}"]
        lines += [f"Note: {note}" for note in self.notes]
        flags = f"Flags: {shlex.join(self.flags) or 'none'}"
        lines.append(flags if in_a_command.get() else f"Arguments: {self.arguments}")
        return "\n".join(map(printable, lines))


@public(Reading)
def inspect(
    data: object,
    *,
    limits: Limits = DEFAULT_LIMITS,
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
) -> Inspection:
    """Read an input, and say what was taken, left out and guessed.

    Args:
        data: Anything that `compile_betti` takes. Points and distances need no threshold here.
        limits: The sizes past which the input is refused.

    Returns:
        The graph's size, the notes, and the options that read the input the same way.

    Raises:
        InputError: If the input is malformed, or can be read in two ways.
        LimitError: If it is past one of `limits`.
    """
    request = Request.of(gathered(Reading, locals()), limits)
    content, account = _read(data, request)
    if request.threshold is not None or isinstance(content, Complex):
        content = graph_of(content, request.threshold, request)
    settled = replace(request, account=account)
    sha256 = graph_sha256(content.labels, content.edges) if isinstance(content, Graph) else None
    return Inspection(
        len(content.labels),
        content.n_edges if isinstance(content, Graph) else None,
        [str(label) for label in content.labels[:5]],
        [worded(note) for note in (*content.notes, *account.details)],
        settled.flags,
        settled.options,
        recorded("inspect", origin_of(data, request), {}, sha256),
    )


def _read(data: object, request: Request) -> tuple[Content, Account]:
    """Read the input. If it is refused only for want of a threshold, read it as distances."""
    try:
        return read_content(data, request)
    except InputError as error:
        is_stdin = isinstance(data, str) and data == STDIN  # It cannot be read twice.
        names_threshold = any(option.name == "threshold" for option in error.options)
        if request.wants_distances or is_stdin or not names_threshold:
            raise
        refusal = error
    try:
        return read_content(data, replace(request, every_scale=True))
    except NoDistancesError:
        raise refusal from None
