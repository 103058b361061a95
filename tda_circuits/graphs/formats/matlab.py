"""MATLAB's files, up to version 7."""

import io
import zlib
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from numpy.typing import NDArray

from tda_circuits.graphs.formats.binary import checked, reading, table_shape
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.request import Request
from tda_circuits.processes import Child, ChildStopped

if TYPE_CHECKING:
    from scipy.sparse import spmatrix

MATLAB = b"MATLAB 5.0 MAT-file"
_BY_KIND = {"struct": "may hold a matrix", "char": None, "cell": None}
_MATLAB_COMPRESSED = 15


def read_matlab(content: bytes, request: Request) -> "NDArray | spmatrix":
    """Read the chosen matrix, which may be a struct's field, as A is in SuiteSparse's files."""
    from scipy.io import loadmat, whosmat

    with reading("MATLAB file"):
        _check_unpacked_size(content, request)
        listed = whosmat(io.BytesIO(content))
        shapes: dict[str, Hashable] = {name: table_shape(shape) for name, shape, _ in listed}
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
            shapes = {key: table_shape(value.shape) for key, value in fields.items()}
            matrix = fields[chosen_part(shapes, "field", inner)]
        request.limits.check_bytes(8 * matrix.size)
        return checked(matrix)


def _check_unpacked_size(content: bytes, request: Request) -> None:
    """Check the size after decompression, by unpacking each variable, as no header gives it."""
    order: Literal["little", "big"] = "little" if content[126:128] == b"IM" else "big"
    start, total = 128, 0
    while start + 8 <= len(content):
        kind, size = (int.from_bytes(content[at : at + 4], order) for at in (start, start + 4))
        stream, packed = zlib.decompressobj(), memoryview(content)[start + 8 : start + 8 + size]
        for at in range(0, size if kind == _MATLAB_COMPRESSED else 0, 1 << 16):
            total += len(stream.decompress(packed[at : at + (1 << 16)]))
            request.limits.check_bytes(total)
        start += 8 + size
