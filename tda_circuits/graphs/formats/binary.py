"""Zip archives, workbooks, and MATLAB's, NumPy's and DIPHA's files."""

import io
import math
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.tables.cells import Table
from tda_circuits.processes import Child, ChildStopped

NPY = np.lib.format.MAGIC_PREFIX
ZIP = b"PK\x03\x04"
MATLAB = b"MATLAB 5.0 MAT-file"
DIPHA = (8067171840).to_bytes(8, "little")
_DIPHA_DISTANCES = 7

UNREADABLE = {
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
_HIDDEN_FILE = re.compile(r"__MACOSX/.*|(.*/)?(\..*)?")
_BY_KIND = {"struct": "may hold a matrix", "char": None, "cell": None}
_MATLAB_COMPRESSED = 15
# In a sheet's XML: the column of a cell that holds something, and a formula's cell and value.
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)\d+"[^>]*(?<!/)>(?!</)')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(<[\w:]*v\b[^>]*>[^<]*)?"
)


@contextmanager
def reading(what: str) -> Iterator[None]:
    """The libraries raise errors of many classes on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"this {what} is cut short, damaged or locked ({error}); fetch it, or save it as CSV"
        ) from None


def read_npy(content: bytes) -> Any:
    """An array. Unlike `np.load`, this reserves no memory on the header's word."""
    stream, layout = io.BytesIO(content), np.lib.format
    with reading(".npy file, which must hold numbers and no Python objects,"):
        is_first = layout.read_magic(stream) == (1, 0)
        read_header = layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        array = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
        return array.reshape(shape, order="F" if is_fortran else "C")


def read_zip(content: bytes, request: Request) -> Any:
    """A workbook's `Table`, an .npz file's array, or the name and content of an archive's file."""
    with reading("zip archive or workbook"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        request.limits.check_bytes(sum(entry.file_size for entry in archive.infolist()))
        names = [name for name in archive.namelist() if not _HIDDEN_FILE.fullmatch(name)]
        if "[Content_Types].xml" in names:
            return _read_workbook(content, request)
        if {"format.npy", "shape.npy", "data.npy"} <= set(names):
            from scipy.sparse import load_npz

            return _checked(load_npz(io.BytesIO(content)))
        if all(name.endswith(".npy") for name in names):
            return _read_arrays({name[:-4]: archive.read(name) for name in names}, request)
        openings = {name: archive.open(name).readline(1000) for name in names}
        name = chosen_part(openings, "file", request)
        return name, archive.read(name)


def _shape(shape: tuple[int, ...]) -> tuple[int, ...] | None:
    return shape if len(shape) == 2 and min(shape) > 1 else None


def _read_arrays(files: dict[str, bytes], request: Request) -> Any:
    """One array of an .npz file. Four such as adj_data and adj_indptr are one sparse matrix."""
    from scipy.sparse import csr_array

    objects = [name for name in files if b"'|O'" in files[name][:40]]  # refused only if chosen
    arrays = {name: read_npy(files[name]) for name in files if name not in objects}
    for stem in [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]:
        *entries, shape = (arrays.pop(stem + key) for key in ("data", "indices", "indptr", "shape"))
        arrays[stem.strip("._")] = _checked(csr_array(tuple(entries), shape=tuple(shape)))
    shapes = {name: _shape(array.shape) for name, array in arrays.items()}
    name = chosen_part(shapes | dict.fromkeys(objects), "array", request)
    return arrays[name] if name in arrays else read_npy(files[name])


def _checked(matrix: Any) -> Any:
    """SciPy's compiled loops trust the indices of a sparse matrix."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _read_workbook(content: bytes, request: Request) -> Table:
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets, openings = {}, {}
    for sheet in book.worksheets:
        with sheet._get_source() as source:
            xml = source.read()
        # A formatted but empty cell in the last column would make every row as wide as that.
        letters = {letter.decode() for letter in set(_FILLED.findall(xml))}
        width = max(map(column_index_from_string, letters), default=None)
        sheet.reset_dimensions()  # Some programs write a wrong size.
        rows = partial(sheet.iter_rows, max_col=width, values_only=True)
        if re.search(rb"<(\w+:)?(v|is|f)\b", xml):
            request.limits.check_bytes(8 * (width or 0) * xml.count(b"row "))
            first = next((row for row in rows() if row.count(None) < len(row)), ())
            sheets[sheet.title] = rows, xml
            openings[sheet.title] = first if sheet.sheet_state == "visible" else None
    rows, xml = sheets[chosen_part(openings, "sheet", request)]
    # Programs that write formulas without working them out save no value, or 0 for each.
    is_uncalculated = book.calculation and book.calculation.fullCalcOnLoad
    formulas = _FORMULA.findall(xml)
    are_zeros = is_uncalculated and all(value.endswith(b">0") for _, value in formulas)
    for cell, value in formulas:
        if are_zeros or not value or (value.endswith(b">") and b't="str"' not in cell):
            place = re.search(r'\br="(\w+)"', cell.decode())
            raise InputError(
                f"the formula in {f'cell {place[1]}' if place else 'a cell'} has no saved value; "
                "open the workbook in a spreadsheet program, and save it again"
            )
    return Table.of(rows(), request)


def read_matlab(content: bytes, request: Request) -> Any:
    """The file's one matrix, which may be the field A of a struct, as SuiteSparse has it."""
    from scipy.io import loadmat, whosmat

    with reading("MATLAB file"):
        _check_unpacked_size(content, request)
        listed = whosmat(io.BytesIO(content))
        shapes: Any = {name: _shape(shape) for name, shape, _ in listed}
        shapes |= {name: _BY_KIND[kind] for name, _, kind in listed if kind in _BY_KIND}
        variable, _, field = str(request.part or "").partition(".")
        name = chosen_part(shapes, "variable", replace(request, part=variable or None))
        try:
            # SciPy 1.17 crashes the interpreter on some damaged files.
            with Child() as child:
                load = partial(loadmat, variable_names=[name])
                matrix = child.call(load, io.BytesIO(content))[name]
        except ChildStopped:
            raise ValueError("SciPy cannot read it") from None
        if matrix.dtype.names:
            fields = {f"{name}.{key}": matrix[key].item() for key in matrix.dtype.names}
            inner = request if field else replace(request, part=None)
            shapes = {key: _shape(value.shape) for key, value in fields.items()}
            matrix = fields[chosen_part(shapes, "field", inner)]
        request.limits.check_bytes(8 * matrix.size)
        return _checked(matrix)


def _check_unpacked_size(content: bytes, request: Request) -> None:
    """Each variable is compressed on its own, and its header does not tell its size."""
    order: Any = "little" if content[126:128] == b"IM" else "big"
    start, total = 128, 0
    while start + 8 <= len(content):
        kind, size = (int.from_bytes(content[at : at + 4], order) for at in (start, start + 4))
        stream, packed = zlib.decompressobj(), memoryview(content)[start + 8 : start + 8 + size]
        for at in range(0, size if kind == _MATLAB_COMPRESSED else 0, 1 << 16):
            total += len(stream.decompress(packed[at : at + (1 << 16)]))
            request.limits.check_bytes(total)
        start += 8 + size


def read_dipha(content: bytes) -> Any:
    _, kind, n = np.frombuffer(content[:24].ljust(24, b"\0"), "<i8").tolist()
    if kind != _DIPHA_DISTANCES:
        raise InputError("this DIPHA file is no full distance matrix; save the distances as one")
    if n < 1 or len(content) != 24 + 8 * n * n:
        raise InputError(f"this DIPHA file does not hold {n} by {n} distances; it may be cut short")
    return np.frombuffer(content, "<f8", offset=24).reshape(n, n)
