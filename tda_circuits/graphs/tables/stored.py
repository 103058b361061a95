"""Arrays and DataFrames as tables of cells."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs.request import Request
from tda_circuits.graphs.tables.cells import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_CELLS_AT_ONCE = 20_000


def _is_plain_number(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "iuf"


class ArrayTable(Table):
    """An array of numbers as a `Table`. Its rows are written out as text only when asked for."""

    is_array = True

    def __init__(self, data: Any, request: Request) -> None:
        self._data, self._step = data, 1 + _CELLS_AT_ONCE // data.shape[1]
        if self.is_array:
            self.sample_rows = min(Table.sample_rows, 10 + self._step)
        self.is_square = data.shape[0] == data.shape[1]
        self._csv = cache(self._write)
        super().__init__("", request, ",")

    def _write(self, start: int) -> str:
        rows = self._data[start : start + self._step].tolist()
        return "".join(",".join(map(str, row)) + "\n" for row in rows)

    def _lines(self) -> Iterator[tuple[int, str]]:
        chunks = map(self._csv, range(0, len(self._data), self._step))
        return enumerate((line for text in chunks for line in text[:-1].split("\n")), 1)

    def _is_data(self, line: str) -> bool:
        return True

    def values(self, columns: Sequence[int]) -> NDArray | None:
        return self._data if list(columns) == list(range(self.width)) else self._data[:, columns]


class FrameTable(ArrayTable):
    """A pandas DataFrame, read as its CSV would be."""

    is_array = False

    def __init__(self, frame: "DataFrame", has_index: bool, request: Request) -> None:
        truths = {name: int for name, dtype in frame.dtypes.items() if dtype == "bool"}
        self.index_columns = frame.index.nlevels if has_index else 0
        super().__init__(
            frame.astype(truths).set_axis(frame.columns.to_flat_index(), axis=1), request
        )

    def _write(self, start: int) -> str:
        part = self._data.iloc[start : start + self._step]
        return part.to_csv(index=bool(self.index_columns), header=not start, lineterminator="\n")

    def without(self, lines: Collection[int], request: Request) -> Table:
        first = 2 + "".join(self.sample[0].cells).count("\n")
        is_kept = ~np.isin(np.arange(len(self._data)) + first, list(lines))
        return FrameTable(self._data[is_kept], bool(self.index_columns), request)

    def values(self, columns: Sequence[int]) -> NDArray | None:
        kept = self._data.iloc[
            :, [c - self.index_columns for c in columns if c >= self.index_columns]
        ]
        if kept.shape[1] < len(columns) or not all(map(_is_plain_number, kept.dtypes)):
            return None
        if len(columns) == len(set(kept.dtypes)) == 2:
            return None  # One type for both could merge large vertex numbers.
        return kept.to_numpy()

    def labels(self, column: int) -> list[str]:
        first, frame = self.index_columns, self._data
        names = (
            frame.index.get_level_values(column)
            if column < first
            else frame.iloc[:, column - first]
        )
        return [str(name).strip() for name in names]
