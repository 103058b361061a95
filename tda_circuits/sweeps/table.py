"""The sweep's CSV file: a row a point, written as it finishes."""

import csv
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tda_circuits.errors import InputError
from tda_circuits.output.display import printable
from tda_circuits.output.files import is_stream, replacing
from tda_circuits.wording import Message

SWEEP_FORMAT_VERSION = 3
_LOCK_SECONDS = 60

Row = dict[str, Any]

# A version only adds columns. Its number ends the row, and so shows that the row is whole.
COLUMNS: dict[str, Callable[[str], Any]] = {
    "input": str,
    "dim": int,
    "recipe": str,
    **dict.fromkeys(("threshold", "rel_error", "abs_error", "failure"), float),
    **dict.fromkeys(("vertices", "edges", "cliques", "subsets", "betti"), int),
    "laplacian_gap": float,
    **dict.fromkeys(("toffoli", "qubits", "clifford", "published_toffoli"), int),
    **dict.fromkeys(("preparation", "notes", "error"), str),
    **dict.fromkeys(("variables", "options"), json.loads),
    "key": str,
    "until": lambda cell: float(cell) if math.isfinite(float(cell)) else cell,
    "encoding": str,
    "toffoli_depth": int,
    "model": str,
    **dict.fromkeys(("error_rate", "cycle_time", "error_budget", "reaction_time"), float),
    **dict.fromkeys(("physical_qubits", "active_volume"), int),
    **dict.fromkeys(("physical_seconds", "reaction_limited_seconds"), float),
    **{
        f"{method}_{name}": kind
        for method in ("exact", "pimc", "power", "circuit")
        for name, kind in (("seconds", float), ("basis", str))
    },
    "verdict": str,
    **dict.fromkeys(("reaction_depth", "shots", "predicted_qubits"), int),
    "predicted_toffoli": float,
    "estimation": str,
    "trivial": lambda cell: cell.lower() == "true",
    "lanczos_seconds": float,
    "lanczos_basis": str,
    "format_version": int,
}
_COLUMNS_BY_VERSION = {
    version: [*list(COLUMNS)[: list(COLUMNS).index(last) + 1], "format_version"]
    for version, last in {"1": "key", "2": "verdict", "3": "lanczos_basis"}.items()
}
# A spreadsheet would run a text that starts with one of these, so it gets a quote in front.
_ACTIVE = ("=", "+", "-", "@", "'")


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return json.dumps(value, default=str)
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(_ACTIVE) else text
    return value


def _line(cells: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, cells))
    return line.getvalue()


def _parsed(column: str, cell: str) -> Any:
    if cell:
        with suppress(ValueError):
            return COLUMNS[column](cell.removeprefix("'"))
    return cell.removeprefix("'") or None


def _whole(row: Mapping[str, Any]) -> Row:
    return {**dict.fromkeys(COLUMNS), **row, "format_version": SWEEP_FORMAT_VERSION}


class SweepFile:
    """The rows already in a file, by key, and a way to add more.

    Several sweeps may share the file: each change is made under a lock, and keeps what the others
    have written.

    Attributes:
        rows: Each point's latest row, by its key. `rewrite` reads them from the file.
    """

    def __init__(self, path: Path) -> None:
        self._path, target = path, path.resolve()
        # The lock is a file of its own, as the sweep file is replaced whole.
        self._lock = FileLock(target.with_name(f".{target.name[:60]}.lock"), timeout=_LOCK_SECONDS)
        self._lines: dict[str, str] = {}
        self.rows: dict[str, Row] = {}

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            with nullcontext() if is_stream(self._path) else self._lock:
                yield
        except Timeout:
            raise InputError(
                f"Another sweep has kept {self._path} locked for {_LOCK_SECONDS} s",
                "end or continue that one, and rerun to resume.",
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot use {error.filename or self._path}: {error.strerror}",
                Message("mend that and rerun to resume, or give another {-o}."),
            ) from None

    def _keep(self, row: Row, line: str) -> None:
        """Store the row in place of its point's last, unless a failure would replace a result."""
        key = row["key"]
        loses_a_result = row["error"] and key in self.rows and not self.rows[key]["error"]
        if line != self._lines.get(key) and not loses_a_result:
            self.rows[key], self._lines[key] = row, line

    def _read(self) -> None:
        if not (self._path.is_file() and self._path.stat().st_size):
            return
        text = self._path.read_text(encoding="utf-8-sig", errors="surrogateescape")
        header, *lines = text.split("\n")
        if (names := header.split(",")) not in _COLUMNS_BY_VERSION.values():
            raise InputError(
                f"{self._path} is not a sweep file that this version can add to, and is left as it "
                "is",
                Message("give another {-o}."),
            )
        for number, line in enumerate(lines, 2):
            cells = next(csv.reader([line]), [])
            # A run that was killed can leave its last line cut short.
            is_cut = number == len(lines) + 1 and (len(cells) < len(names) or not cells[-1])
            if is_cut or not any(cells):
                continue
            columns = _COLUMNS_BY_VERSION.get(cells[-1], [])
            if len(cells) != len(columns):
                raise InputError(
                    f"{self._path}, line {number}: not a row of sweep format "
                    f"{' or '.join(_COLUMNS_BY_VERSION)}.",
                    Message("Delete that line, or give another {-o}."),
                )
            row = dict(zip(columns, map(_parsed, columns, cells), strict=True))
            # An older row gets an empty cell for each column that it lacks, and keeps its text.
            padding = "," * (len(COLUMNS) - len(columns))
            self._keep(_whole(row), f"{line.rpartition(',')[0]},{padding}{SWEEP_FORMAT_VERSION}\n")

    def rewrite(self, last: Iterable[str] = ()) -> None:
        """Read the file and write it afresh, with these keys' rows at the end, in this order."""
        with self._locked(), replacing(self._path) as scratch:
            self._read()
            for key in last:
                if key in self._lines:
                    self._lines[key] = self._lines.pop(key)
            text = _line(COLUMNS) + "".join(self._lines.values())
            scratch.write_text(text, encoding="utf-8", errors="surrogateescape", newline="")

    def add(self, row: Mapping[str, Any]) -> None:
        """Append a row to the file at once, so that a sweep that is killed keeps it."""
        line = _line(_whole(row).values())
        self._keep(_whole(row), line)
        with self._locked():
            if is_stream(self._path) or self._can_append():
                with self._path.open("a", encoding="utf-8", newline="") as file:
                    file.write(line)
            else:
                self.rewrite()

    def _can_append(self) -> bool:
        """Whether the file is still there and ends a line, which a killed sweep may not leave."""
        with suppress(OSError), self._path.open("r+b") as file:
            file.seek(-1, os.SEEK_END)
            return file.read() == b"\n"
        return False
