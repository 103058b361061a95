"""What the readers of binary files share, and the binary formats that none of them reads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tda_circuits.errors import InputError

UNREADABLE = {
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Excel workbook", "save it as .xlsx or CSV"),
    rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd.oasis": (
        "an OpenDocument file",
        "save it as CSV",
    ),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file", "save it in MATLAB with the option -v7"),
    rb"\x89HDF": ("an HDF5 file", "save the array with numpy.save"),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Arrow file", "pass its DataFrame, or save it as CSV"),
    rb"\x80[\x02-\x05]": (
        "a pickle, which could run code",
        "load it in Python, and pass the object",
    ),
    rb"RD[XA]\d\n|X\n\0\0\0": ("an R data file", "save it with write.csv"),
    rb"(?s).{257}ustar": ("a tar archive", "unpack it, and give the file of data"),
}


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an `InputError`, and hush warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"this {what} is cut short, damaged or locked ({error})", "fetch it, or save it as CSV"
        ) from None


def table_shape(shape: tuple[int, ...]) -> tuple[int, ...] | None:
    """Return an array's shape if it could be a table, and else None."""
    return shape if len(shape) == 2 and min(shape) > 1 else None


def checked(matrix: Any) -> Any:
    """Return `matrix` after checking any sparse indices, which SciPy's compiled loops trust."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
