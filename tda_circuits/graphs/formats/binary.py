"""Binary files: zip archives, workbooks, MATLAB's, NumPy's and DIPHA's."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import quoted
from tda_circuits.graphs.tables.cells import Table
from tda_circuits.processes import Child, ChildStopped

NPY = np.lib.format.MAGIC_PREFIX
ZIP = b"PK\x03\x04"
MATLAB = b"MATLAB 5.0 MAT-file"
DIPHA = (8067171840).to_bytes(8, "little")
_DIPHA_DISTANCES = 7

_UNREADABLE = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd.oasis": "an OpenDocument file; save it as CSV",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file; save it with -v7",
    rb"\x89HDF": "an HDF5 file; save the array with numpy.save",
    rb"PAR1\x15|ARROW1\0": "a Parquet or Arrow file; pass its DataFrame, or save it as CSV",
    rb"\x80[\x02-\x05]": "a pickle, which could run code; load it in Python, and pass the object",
    rb"RD[XA]\d\n|X\n\0\0\0": "an R data file; save it with write.csv",
    rb"(?s).{257}ustar": "a tar archive; unpack it, and give the file of data",
    rb"ply\r?\nformat binary": "a PLY mesh; save the coordinates as CSV, as meshio can",
}
_ASIDE = re.compile(
    r"(?i)__MACOSX/.*|(.*/)?(\..*|(read.?me|licen[cs]e|notes?|about|info|meta)\b.*)"
)
_MAIN = re.compile(r"(?i)(.*[\W_])?(edge|link|adj|dist|network|points|out\.).*|A")


def refuse_known_binary(content: bytes) -> None:
    for magic, what in _UNREADABLE.items():
        if re.match(magic, content):
            raise InputError(f"this is {what}")


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """The libraries raise errors of many classes on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"this {what} is cut short, damaged or locked ({error}); fetch it, or save it as CSV"
        ) from None


def _only(names: Iterable[str], what: str, request: Request) -> str:
    """The one part of a container that holds the data."""
    names = list(names)
    found = [name for name in names if not _ASIDE.fullmatch(name)] or names
    if len(found) > 1:
        found = [name for name in found if _MAIN.fullmatch(name)]
    if len(found) != 1:
        listed = ", ".join(map(quoted, names[:12]))
        raise InputError(
            f"it holds {len(names)} {what}s ({listed}); save the one to read as a file of its own"
            if names
            else f"it holds no {what} with data"
        )
    if len(names) > 1:
        request.notes.append(f"read only the {what} {quoted(found[0])}, of {len(names)}")
    return found[0]


def read_npy(content: bytes) -> Any:
    """An array. Unlike `np.load`, this reserves no memory on the header's word."""
    stream, layout = io.BytesIO(content), np.lib.format
    with _reading(".npy file, which must hold numbers and no Python objects,"):
        is_first = layout.read_magic(stream) == (1, 0)
        read_header = layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        array = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
        return array.reshape(shape, order="F" if is_fortran else "C")


def read_zip(content: bytes, request: Request) -> Any:
    """A workbook's `Table`, an .npz file's array, or the name and content of an archive's file."""
    with _reading("zip archive or workbook"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        request.limits.check_bytes(sum(entry.file_size for entry in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if "[Content_Types].xml" in names:
            return _read_workbook(content, request)
        if {"format.npy", "shape.npy", "data.npy"} <= set(names):
            from scipy.sparse import load_npz

            return _checked(load_npz(io.BytesIO(content)))
        is_npz = all(name.endswith(".npy") for name in names)
        name = _only(names, "array" if is_npz else "file", request)
        return read_npy(archive.read(name)) if is_npz else (name, archive.read(name))


def _checked(matrix: Any) -> Any:
    """SciPy's compiled loops trust the indices of a sparse matrix."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _read_workbook(content: bytes, request: Request) -> Table:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs write a wrong size.
        rows = sheet.iter_rows(values_only=True)
        if sheet.sheet_state == "visible" and any(c is not None for row in rows for c in row):
            sheets[sheet.title] = sheet
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in sheets[_only(sheets, "sheet", request)].iter_rows(values_only=True):
        writer.writerow(int(cell) if isinstance(cell, bool) else cell for cell in row)
        request.limits.check_bytes(text.tell())
    return Table(text.getvalue(), separator=",")


def read_matlab(content: bytes, request: Request) -> Any:
    """The file's one matrix, which may be the field A of a struct, as SuiteSparse has it."""
    from scipy.io import loadmat, whosmat

    with _reading("MATLAB file"):
        sizes = {
            name: 0 if kind in ("sparse", "logical") else math.prod(shape)
            for name, shape, kind in whosmat(io.BytesIO(content))
            if kind == "struct" or (kind not in ("char", "cell") and math.prod(shape) > 1)
        }
        name = _only(sizes, "variable", request)
        request.limits.check_bytes(8 * sizes[name])
        try:
            # SciPy 1.17 crashes the interpreter on some damaged files.
            with Child() as child:
                load = partial(loadmat, variable_names=[name])
                matrix = child.call(load, io.BytesIO(content))[name]
        except ChildStopped:
            raise ValueError("SciPy cannot read it") from None
        if fields := matrix.dtype.names:
            matrix = matrix[_only(fields, "field", request)].item()
        return _checked(matrix)


def read_dipha(content: bytes) -> Any:
    _, kind, n = np.frombuffer(content[:24].ljust(24, b"\0"), "<i8").tolist()
    if kind != _DIPHA_DISTANCES:
        raise InputError("this DIPHA file is no full distance matrix; save the distances as one")
    if n < 1 or len(content) != 24 + 8 * n * n:
        raise InputError(f"this DIPHA file does not hold {n} by {n} distances; it may be cut short")
    return np.frombuffer(content, "<f8", offset=24).reshape(n, n)
