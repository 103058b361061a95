"""The sweep's CSV file, which gains a row for each point as that point finishes."""

import csv
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tda_circuits.errors import InputError
from tda_circuits.output.display import printable
from tda_circuits.output.files import is_out_of_room, is_stream, replacing
from tda_circuits.sweeps.columns import COLUMNS, Row, stage_of, varied_cells
from tda_circuits.sweeps.older_rows import is_too_quick
from tda_circuits.wording import Message

SWEEP_FORMAT_VERSION = 4
_LOCK_SECONDS = 60

# The version's number ends each row, and so shows that the row is whole. From version 4, the
# columns of the varied names and the stages stand just before it.
*_FIXED, _LAST = COLUMNS
_OLDER_COLUMNS = {
    version: [*_FIXED[: _FIXED.index(last) + 1], _LAST]
    for version, last in {"1": "key", "2": "verdict", "3": "lanczos_basis"}.items()
}
_LONGEST_HEADER = 1_000_000
# A spreadsheet would run a text that starts with one of these, so it gets a quote in front.
_ACTIVE = ("=", "+", "-", "@", "'")

_Cells = dict[str, str]


def _cell(value: Any) -> str:
    if isinstance(value, dict | list):
        return json.dumps(value, default=str)
    if value is None or isinstance(value, int | float):
        return "" if value is None else str(value)
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(_ACTIVE) else text


def _cells(row: Mapping[str, Any]) -> _Cells:
    return {_cell(name): cell for name, value in row.items() if (cell := _cell(value))}


def _line(cells: Iterable[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue().encode(errors="surrogateescape")


def _split(line: str) -> list[str]:
    """Split a line into cells. One that is no valid CSV is a single cell, and so fits no header."""
    try:
        return next(csv.reader([line]), [])
    except csv.Error:
        return [line]


def _parsed(column: str, cell: str) -> Any:
    with suppress(ValueError):
        return COLUMNS.get(column, int)(cell.removeprefix("'"))
    return cell.removeprefix("'") or None


def _whole(row: Mapping[str, Any]) -> Row:
    """Complete a row with every fixed column, its varied values and the format's version."""
    varied = varied_cells(row["variables"])
    return {**dict.fromkeys(COLUMNS), **varied, **row, _LAST: SWEEP_FORMAT_VERSION}


def _is_header(names: list[str]) -> bool:
    is_present = names[: len(_FIXED)] == _FIXED and names[-1] == _LAST
    return names in _OLDER_COLUMNS.values() or (is_present and len(set(names)) == len(names))


def _header_of(path: Path) -> list[str]:
    """Read the cells of a file's first line, or none if it cannot be read."""
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="surrogateescape") as file:
        return _split(file.readline(_LONGEST_HEADER))
    return []


def is_sweep_file(path: Path) -> bool:
    """Tell whether a sweep has written this file, in any version of the format."""
    return os.path.isfile(path) and _is_header(_header_of(path))


class SweepFile:
    """The rows already in a file, by key, and a way to add more.

    Several sweeps may share the file: each change is made under a lock, and keeps what the others
    have written. A pipe or a device cannot take a new column, so it gets all its rows at the end.

    Attributes:
        rows: Each point's latest row, by its key. `rewrite` reads them from the file.
    """

    def __init__(self, path: Path) -> None:
        self._path, target = path, path.resolve()
        # The lock is a file of its own, as the sweep file is replaced whole.
        self._lock = FileLock(target.with_name(f".{target.name[:60]}.lock"), timeout=_LOCK_SECONDS)
        # A row that was read keeps its text, which parsing and writing again might change.
        self._texts: dict[str, _Cells] = {}
        self.rows: dict[str, Row] = {}

    @contextmanager
    def filling(self) -> Iterator[None]:
        """Read the file, and bring it up to this version, for a block that adds rows."""
        if not is_stream(self._path):
            self.rewrite()
        try:
            yield
        finally:
            if is_stream(self._path):
                self._write()

    def rewrite(self) -> None:
        """Read the file and write it afresh."""
        with self._locked():
            self._read()
            self._write()

    def put_last(self, keys: Iterable[str]) -> None:
        """Move these keys' rows to the end of the file, in this order."""
        with self._locked():
            self._read()
            for key in keys:
                self._texts[key] = self._texts.pop(key)
            if not is_stream(self._path):
                self._write()

    def add(self, row: Mapping[str, Any]) -> None:
        """Put a row in the file at once, so that a sweep that is killed keeps it."""
        self._store(_whole(row), _cells(_whole(row)))

    def amend(self, key: str, **values: Any) -> None:
        """Change some cells of a row, and keep the text of the others."""
        self._store(self.rows[key] | values, self._texts[key] | _cells(values))

    def _store(self, row: Row, texts: _Cells) -> None:
        if is_stream(self._path):
            self._keep(row, texts)
            return
        with self._locked():
            # Another sweep may have changed the columns.
            names = _header_of(self._path)
            if texts.keys() <= {*names} and self._ends_a_line():
                self._keep(row, texts)
                self._append(_line(texts.get(name, "") for name in names))
            else:
                self._read()
                self._keep(row, texts)
                self._write()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        if is_stream(self._path):
            yield
            return
        try:
            with self._lock:
                yield
        except Timeout:
            raise InputError(
                f"Another sweep has kept {self._path} locked for {_LOCK_SECONDS} s",
                "end or continue that one, and rerun to resume.",
            ) from None
        except OSError as error:
            cure = "free some space" if is_out_of_room(error) else "mend that"
            raise InputError(
                f"Cannot use {error.filename or self._path}: {error.strerror or error}",
                Message("{cure} and rerun to resume, or give another {-o}.", cure=cure),
            ) from None

    def _keep(self, row: Row, texts: _Cells) -> None:
        """Store the row in place of its point's last, unless a failure would replace a result."""
        key, last = row["key"], self.rows.get(row["key"])
        loses_a_result = row["error"] and last and not (last["error"] or is_too_quick(last))
        if texts != self._texts.get(key) and not loses_a_result:
            self.rows[key], self._texts[key] = row, texts

    def _read(self) -> None:
        if not self._path.is_file():
            return
        text = self._path.read_text(encoding="utf-8-sig", errors="surrogateescape")
        header, *lines = text.split("\n")
        fixed = ",".join(_FIXED)
        if not lines and header[: len(fixed)] == fixed[: len(header)]:
            return  # The file is empty, or was cut off within its header.
        if not _is_header(names := _split(header)):
            raise InputError(
                f"{self._path} is not a sweep file that this version can add to, and is left as it "
                "is",
                Message("give another {-o}."),
            )
        present = [] if names in _OLDER_COLUMNS.values() else names
        layouts = {**_OLDER_COLUMNS, str(SWEEP_FORMAT_VERSION): present}
        for number, line in enumerate(lines, 2):
            cells = _split(line)
            # A run that was killed can leave its last line cut short.
            is_cut = number == len(lines) + 1 and (len(cells) < len(names) or not cells[-1])
            if is_cut or not any(cells):
                continue
            columns = layouts.get(cells[-1], [])
            texts = {name: cell for name, cell in zip(columns, cells, strict=False) if cell}
            row = {n: _parsed(n, cell) for n, cell in texts.items() if n in COLUMNS or stage_of(n)}
            is_point = all(isinstance(row.get(name), dict) for name in ("variables", "options"))
            if len(cells) != len(columns) or not is_point:
                raise InputError(
                    f"{self._path}, line {number}: not a row of sweep format 1 to "
                    f"{SWEEP_FORMAT_VERSION}.",
                    Message("Delete that line, or give another {-o}."),
                )
            # An older row gains the cells of its varied values.
            gained = _cells({**varied_cells(row["variables"]), _LAST: SWEEP_FORMAT_VERSION})
            self._keep(_whole(row), texts | gained)

    def _write(self) -> None:
        used = dict.fromkeys(name for texts in self._texts.values() for name in texts)
        varied = (name for name in used if name not in COLUMNS and not stage_of(name))
        names = [*_FIXED, *varied, *filter(stage_of, used), _LAST]
        rows = ([texts.get(name, "") for name in names] for texts in self._texts.values())
        with replacing(self._path) as scratch, scratch.open("wb") as file:
            file.writelines(map(_line, (names, *rows)))

    def _append(self, line: bytes) -> None:
        size = self._path.stat().st_size
        try:
            with self._path.open("ab") as file:
                file.write(line)
        except OSError:
            # A full disk takes a part of the line, which other readers of CSV would trip over.
            with suppress(OSError):
                os.truncate(self._path, size)
            raise

    def _ends_a_line(self) -> bool:
        """Tell whether the file is writable and ends with a line break. A killed run may not."""
        with suppress(OSError), self._path.open("r+b") as file:
            file.seek(-1, os.SEEK_END)
            return file.read() == b"\n"
        return False
