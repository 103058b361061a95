"""The options for reading an input, each declared once for the commands and the functions."""

from dataclasses import dataclass, field, fields
from typing import Any

FORMATS = (
    *("edges", "adjlist", "adjacency", "biadjacency", "dimacs", "graphml", "gml", "pajek", "mtx"),
    *("graph6", "metis", "sif", "flagser", "json", "points", "distances", "lower-distance"),
    *(
        "upper-distance",
        "sparse",
        "off",
        "obj",
        "ply",
        "stl",
        "xyz",
        "pdb",
        "npy",
        "complex",
        "mesh",
    ),
    "multiline-adjlist",
)


def _option(help_text: str, default: Any = None, *, off: str = "") -> Any:
    """Declare an option with its help. `off` names the flag that sets a switch to False."""
    also = (f" /--{off}",) if off else ()
    return field(default=default, metadata={"group": "Input", "help": help_text, "also": also})


@dataclass(frozen=True)
class Reading:
    """The options that say how to read an input.

    Each field is a flag of every command, and an argument of every function that reads. What is
    left as None is told from the input.
    """

    format: str | None = _option(f"One of {', '.join(FORMATS)}. Default: told from the file.")
    threshold: float | None = _option(
        "For points and distances: join every pair at most this far apart."
    )
    strengths: bool = _option(
        "Weights are strengths: join every pair whose weight is at least the threshold.", False
    )
    part: str | None = _option("The sheet, variable or zipped file to read.")
    skip_rows: int | None = _option("The number of lines above a table and its header.")
    comments: bool | None = _option(
        "Whether a table's rows that start with #, % or // are comments.", off="no-comments"
    )
    transpose: bool | None = _option(
        "Whether each point or edge is a column, and not a row.", off="no-transpose"
    )
    header: bool | None = _option("Whether a table's first row is a header.", off="no-header")
    columns: str | None = _option(
        "The columns to read, by name, by number from 1 or as a range such as 2-5: an edge's "
        "ends and its length, the coordinates, or a simplex's vertices."
    )
    two_mode: bool | None = _option(
        "Whether an edge's two ends come from two separate sets of vertices.", off="one-mode"
    )
    filtration: bool | None = _option(
        "Whether each simplex of a complex ends with the value at which it appears.",
        off="no-filtration",
    )
    metric: str | None = _option("For points: any of SciPy's, such as cosine. Default: euclidean.")

    @property
    def arguments(self) -> dict[str, Any]:
        """The reading options by name, without the fields that a subclass adds."""
        return {option.name: getattr(self, option.name) for option in fields(Reading)}


def flag_of(name: str, value: Any) -> list[str]:
    """Return the words that give one option this value on the command line."""
    flag = f"--{name.replace('_', '-')}"
    if value is False:
        return [off.strip(" /") for off in Reading.__dataclass_fields__[name].metadata["also"]]
    if value is None or value is True:
        return [flag] if value else []
    return [flag, ",".join(value) if isinstance(value, tuple) else str(value)]
