"""What a sweep was made from, and the command or the call that makes it again."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Origin
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.origin import recorded
from tda_circuits.output.display import printable
from tda_circuits.output.provenance import Provenance
from tda_circuits.sweeps.columns import Row
from tda_circuits.sweeps.grid import axes_of, name_of, parse_variable
from tda_circuits.sweeps.keys import given_options


@dataclass(frozen=True)
class Call:
    """The arguments of one sweep.

    Attributes:
        source: The input, or the function that makes it.
        axes: The values of each varied name.
        fixed: The options that all the points share.
        output: The CSV file.
        plot: The picture's file, if one is asked for.
        table: The printed table's file, if one is asked for.
        show: The columns of that table, or None for the usual ones.
    """

    source: object
    axes: Mapping[str, Sequence[Any]]
    fixed: Mapping[str, Any]
    output: Path
    plot: Path | None = None
    table: Path | None = None
    show: Sequence[str] | None = None

    @classmethod
    def of(
        cls,
        source: object,
        vary: Mapping[str, Iterable[object]],
        fixed: Mapping[str, Any],
        output: str | Path,
        plot: str | Path | None,
        table: str | Path | None,
        show: str | Sequence[str] | None,
    ) -> "Call":
        """Gather the arguments of `sweep`, and check the varied names."""
        if show is not None:
            names = show.split(",") if isinstance(show, str) else show
            show = [str(name).strip().replace("-", "_") for name in names]
        picture, printed = (Path(path) if path else None for path in (plot, table))
        return cls(source, axes_of(source, vary), fixed, Path(output), picture, printed, show)

    def provenance(self, rows: Sequence[Row]) -> Provenance:
        """Record what these rows were made from. The command is one line of printable text."""
        name = os.fsdecode(self.source) if isinstance(self.source, str | os.PathLike) else None
        limits = vars(self.fixed.get("limits") or DEFAULT_LIMITS).items()
        options = self._options | {
            f"max_{limit}": value
            for limit, value in limits
            if value != getattr(DEFAULT_LIMITS, limit)
        }
        hashes = {row["graph_sha256"] for row in rows}
        made = recorded("sweep", Origin(name, {}), options, *(hashes if len(hashes) == 1 else ()))
        texts = [self._vary_text(name) for name in self.axes]
        command = None
        if made.command and all(texts):
            words = shlex.split(made.command)
            words[3:3] = [word for text in texts for word in ("--vary", str(text))]
            command = " ".join(map(_quoted, words))
        vary = {name: list(map(name_of, values)) for name, values in self.axes.items()}
        return replace(made, options={"vary": vary, **made.options}, command=command)

    @property
    def in_python(self) -> str:
        """The Python call that makes the sweep again, on one line. An object shows as its type."""
        source = name_of(self.source) if callable(self.source) else _literal(self.source)
        axes = (f"{name!r}: {_literal(list(values))}" for name, values in self.axes.items())
        named = [f"{name}={_literal(value)}" for name, value in self._options.items()]
        if (limits := self.fixed.get("limits", DEFAULT_LIMITS)) != DEFAULT_LIMITS:
            named.append(f"limits={limits!r}")
        return printable(f"sweep({source}, {{{', '.join(axes)}}}, {', '.join(named)})")

    @property
    def _options(self) -> dict[str, Any]:
        """The options that are set, and the files."""
        options = given_options(self.fixed)
        if not options.get("count_cliques"):
            options.pop("count_cliques", None)
        if not isinstance(columns := options.get("columns"), str | None):
            options["columns"] = ",".join(map(str, columns))
        files = {"output": self.output, "plot": self.plot, "table": self.table}
        return options | given_options({**files, "show": self.show and ",".join(self.show)})

    def _vary_text(self, name: str) -> str | None:
        """Write NAME=VALUES, or give None if the command would read other values from it."""
        values = list(self.axes[name])
        if not all(isinstance(each, str | os.PathLike | int | float) for each in values):
            return None
        values = [str(each).lower() if isinstance(each, bool) else name_of(each) for each in values]
        text = f"{name}={_as_range(values) or ','.join(map(str, values))}"
        try:
            read = parse_variable(text)[1]
        except InputError:
            return None
        # An option does not tell 2 from 2.0, but a file's name does.
        if f"{{{name}}}" in str(name_of(self.source)):
            read, values = list(map(str, read)), list(map(str, self.axes[name]))
        return text if read == values else None


def _as_range(values: list[Any]) -> str | None:
    """Write more than three whole numbers that rise evenly as START:STOP[:STEP], or give None."""
    if len(values) <= 3 or any(type(each) is not int for each in values):
        return None
    start, step, stop = values[0], values[1] - values[0], values[-1]
    if step < 1 or any(each != start + place * step for place, each in enumerate(values)):
        return None
    return f"{start}:{stop}" if step == 1 else f"{start}:{stop}:{step}"


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    name = name_of(value)
    is_object = isinstance(name, str) and not isinstance(value, str | os.PathLike)
    return name if is_object else repr(name)


def _quoted(word: str) -> str:
    """Quote a word for the shell, on one line. Bash and zsh read the bytes in `$'...'`."""
    if word.isprintable():
        return shlex.quote(word)
    spelled = re.sub(rb"[^ -&(-\[\]-~]", lambda byte: b"\\x%02x" % byte[0][0], os.fsencode(word))
    return f"$'{spelled.decode()}'"
