"""pandas DataFrames, which are read as their CSV would be."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from tda_circuits.graphs.rips import Floats
from tda_circuits.graphs.tables.cells import Table

_CELLS_AT_ONCE = 50_000


def table_of(frame: Any) -> Table | None:
    """The frame as a table with a header; None if it is only an array of numbers."""
    rows, columns = (list(axis) for axis in frame.axes)
    has_index = rows != list(range(len(rows))) or frame.index.name is not None
    is_numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    if is_numeric and not has_index and columns == list(range(len(columns))):
        return None
    return _Frame(frame, has_index or set(rows) == set(columns))


class _Frame(Table):
    """Rows are written out only when asked for, as printing a large matrix takes long."""

    def __init__(self, frame: Any, has_index: bool) -> None:
        truths = {name: int for name, dtype in frame.dtypes.items() if dtype == "bool"}
        self._frame = frame.astype(truths).set_axis(frame.columns.to_flat_index(), axis=1)
        self._step = 1 + _CELLS_AT_ONCE // frame.shape[1]
        self._csv = cache(self._write)
        self.index_columns = frame.index.nlevels * has_index
        super().__init__("", separator=",")

    def _write(self, start: int) -> str:
        part = self._frame.iloc[start : start + self._step]
        return part.to_csv(index=bool(self.index_columns), header=not start, lineterminator="\n")

    def _chunks(self) -> Iterator[str]:
        return map(self._csv, range(0, len(self._frame), self._step))

    def _lines(self) -> Iterator[tuple[int, str]]:
        return enumerate((line for text in self._chunks() for line in text[:-1].split("\n")), 1)

    def _is_data(self, line: str) -> bool:
        return True

    def _without_remark(self, line: str) -> str:
        return line

    def text_from(self, line: int) -> str:
        return "".join(self._chunks()).split("\n", line - 1)[-1]

    def numbers(self, ignored: list[int]) -> tuple[Floats, list[str]] | None:
        first = self.index_columns
        kept = self._frame.iloc[
            :, np.setdiff1d(range(first, first + self._frame.shape[1]), ignored) - first
        ]
        if not all(dtype.kind in "iuf" for dtype in kept.dtypes):
            return None
        names: Any = ()
        if ignored and ignored[0] < first:
            names = self._frame.index.get_level_values(ignored[0])
        elif ignored:
            names = self._frame.iloc[:, ignored[0] - first]
        dtype = np.float32 if set(kept.dtypes) == {np.dtype(np.float32)} else np.float64
        return kept.to_numpy(dtype, na_value=np.nan), [str(name).strip() for name in names]
