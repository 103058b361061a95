"""Conversion of a DataFrame's columns to NumPy's own types, whichever dtypes they have."""

from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_LARGEST_WHOLE_FLOAT = 2**53


def with_plain_numbers(frame: "DataFrame") -> "DataFrame":
    """Give each column of numbers or booleans a NumPy dtype, with NaN for a missing value.

    Nullable, categorical, sparse, Arrow and object columns then read as ordinary ones do.
    """
    from pandas import DataFrame

    if all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in frame.dtypes):
        return frame
    columns = {place: _plain(column) for place, (_, column) in enumerate(frame.items())}
    return DataFrame(columns, index=frame.index).set_axis(frame.columns, axis=1)


def _plain(column: "Series") -> Any:
    """Return the column's numbers as an array, or its own cells if they are not all numbers."""
    cells = column.to_numpy()
    if cells.dtype.kind in "biuf":
        return cells
    is_known = column.notna().to_numpy(dtype=bool)
    kinds = set(map(type, known := cells[is_known])) if cells.dtype.kind == "O" else {object}
    if not all(issubclass(kind, Real | Decimal | np.bool_) for kind in kinds):
        return column.array
    try:
        if is_known.all() and all(issubclass(kind, Integral | np.bool_) for kind in kinds):
            return known.astype(np.int64)
        numbers = np.full(len(cells), np.nan, np.float32 if kinds == {np.float32} else np.float64)
        numbers[is_known] = known
    except (OverflowError, ValueError):
        return column.array
    # Floats could merge two large vertex numbers.
    may_merge = (np.abs(numbers[np.isfinite(numbers)]) >= _LARGEST_WHOLE_FLOAT).any()
    is_float = all(issubclass(kind, float | np.floating) for kind in kinds)
    return column.array if may_merge and not is_float else numbers
