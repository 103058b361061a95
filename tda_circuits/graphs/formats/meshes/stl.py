"""Meshes in the STL format, as text or binary.

Each triangle lists the coordinates of its own corners, so equal corners are taken as one vertex.
"""

import re

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.meshes.mesh import Mesh, as_bytes
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats
from tda_circuits.graphs.scanning import at_line, numbered_lines, real_number

_HEADER = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])


def is_binary_stl(content: bytes, extension: str) -> bool:
    """Tell binary STL by its size or its zero bytes, as it may start with "solid" like text."""
    size = _HEADER + _RECORD.itemsize * int.from_bytes(content[80:_HEADER], "little")
    if len(content) == size > _HEADER:
        return True
    is_wide_text = content.startswith((b"\xff\xfe", b"\xfe\xff", b"s\0o\0"))
    return extension == ".stl" and b"\0" in content[:1000] and not is_wide_text


def read_binary_stl(content: bytes, request: Request) -> Mesh:
    """Read the triangles that the header counts."""
    count = int.from_bytes(content[80:_HEADER], "little")
    if (found := max(len(content) - _HEADER, 0) // _RECORD.itemsize) < count:
        raise InputError(
            f"the header declares {count:,} triangles, and {found:,} follow", "fetch the file again"
        )
    if count < found:
        request.doubt(f"the header declares {count:,} triangles; read all {found:,} that follow")
    corners = np.frombuffer(content[_HEADER:], _RECORD, found)["corners"]
    return _welded(corners.reshape(-1, 3))


def read_stl(text: str, request: Request) -> Mesh:
    """Read the triangles of every solid in the text."""
    corners, in_facet, last = [], 0, ""
    for number, line in numbered_lines(text):
        keyword, *words = line.lower().split() or [""]
        last = keyword or last
        if keyword == "vertex":
            if len(words) != 3:
                raise at_line(number, "a vertex needs three coordinates", "correct it")
            corners.append([real_number(word, number) for word in words])
            in_facet += 1
        elif keyword == "endloop":
            if in_facet != 3:
                raise at_line(number, f"the facet has {in_facet} corners, not 3", "correct it")
            in_facet = 0
    if in_facet or not re.match(r"end", last):
        raise InputError("the last facet is never closed", "the file is cut short; fetch it again")
    if last not in ("endsolid", "end"):
        request.doubt("the file does not end with 'endsolid', and may be cut short")
    return _welded(np.array(corners, dtype=float).reshape(-1, 3))


def _welded(corners: Floats) -> Mesh:
    """Merge equal corners into vertices, which are numbered in their order of appearance."""
    _, firsts, places = np.unique(as_bytes(corners), return_index=True, return_inverse=True)
    number = np.argsort(np.argsort(firsts))
    return Mesh(corners[np.sort(firsts)], [number[places].reshape(-1, 3)])
