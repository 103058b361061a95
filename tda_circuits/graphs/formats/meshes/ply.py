"""Meshes in the PLY format, as text or binary."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.meshes.mesh import Mesh, by_size
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, quoted, whole_number

BINARY_PLY = re.compile(rb"ply\s+((comment|obj_info)\b.*\s+)*+format binary")
_TYPES = {
    **{"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"},
    **{"float": "f4", "double": "f8"},
    **{
        f"{kind}{bits}": f"{kind[0]}{bits // 8}"
        for kind in ("int", "uint")
        for bits in (8, 16, 32, 64)
    },
    **{"float32": "f4", "float64": "f8"},
}
_CORNERS = ("vertex_indices", "vertex_index")

Column = NDArray[Any] | list[NDArray[Any]]
"""One property of every item: an array, or a list of arrays if those differ in length."""


class _Property(NamedTuple):
    """A number, or else a list of numbers that starts with its length."""

    name: str
    kind: np.dtype[Any]
    length_kind: np.dtype[Any] | None


class _Element(NamedTuple):
    """One kind of item that the header declares, such as vertex or face, and how many follow."""

    name: str
    items: int
    properties: list[_Property]


def read_ply(content: bytes, request: Request) -> Mesh:
    """Read the vertices, with the faces, the strips of triangles and the edges."""
    if not (end := re.search(rb"(?m)^\s*end_header[ \t]*(\r\n|\n|\r|\Z)", content)):
        raise InputError(
            "the PLY header has no 'end_header'", "the file is cut short; fetch it again"
        )
    header, body = content[: end.start()].decode("latin-1"), content[end.end() :]
    if re.search(r"(?m)^\s*format\s+ascii", header):
        # As doubles, the words of a text are read just as a binary file's bytes are.
        body, byte_order = _as_doubles(body, header.count("\n") + 1), None
    else:
        byte_order = ">" if "big_endian" in header else "<"
    found, start = {}, 0
    for element in _elements(header, byte_order):
        if element.name == "vertex":
            request.limits.check_vertices(element.items)
        try:
            found[element.name], start = _read_element(element, body, start)
        except ValueError:
            raise InputError(
                f"the data ends before the {element.items:,} items of {quoted(element.name)} do",
                "the file is cut short, or its header needs correcting",
            ) from None
    if byte_order is None and start < len(body):
        raise InputError("more numbers follow than the header declares", "correct its counts")
    return _mesh(found)


def _as_doubles(body: bytes, header_lines: int) -> bytes:
    try:
        return np.array(body.replace(b",", b".").split(), dtype=np.float64).tobytes()
    except ValueError:
        for number, line in enumerate(body.split(b"\n"), header_lines + 1):
            if found := re.search(rb"\S*[^-+.,\deE\s]\S*", line):
                word = quoted(found[0].decode("latin-1"))
                raise at_line(number, f"{word} is not a number", "correct it") from None
        raise InputError("a number below the header is malformed", "correct it") from None


def _elements(header: str, byte_order: str | None) -> list[_Element]:
    def kind_of(word: str, line: int) -> np.dtype[Any]:
        if word not in _TYPES:
            raise at_line(line, f"{quoted(word)} is not a type that PLY has", "correct it")
        return np.dtype(np.float64 if byte_order is None else byte_order + _TYPES[word])

    elements: list[_Element] = []
    for line, words in enumerate(map(str.split, header.splitlines()), 1):
        if words[:1] == ["element"]:
            items = whole_number(words, 2, line, "'element NAME COUNT'")
            elements.append(_Element(words[1], items, []))
        elif words[:1] == ["property"]:
            is_list = words[1:2] == ["list"]
            if not elements or len(words) != (5 if is_list else 3):
                raise at_line(line, "the property is malformed, or has no element", "correct it")
            length_kind = kind_of(words[2], line) if is_list else None
            elements[-1].properties.append(
                _Property(words[-1], kind_of(words[-2], line), length_kind)
            )
    return elements


def _read_element(element: _Element, body: bytes, start: int) -> tuple[dict[str, Column], int]:
    """Read each property of each item, and say where the next element starts.

    Raises:
        ValueError: The data is too short.
    """
    if not (element.items and element.properties):
        return {}, start
    if element.items > len(body):
        raise ValueError
    # Most often every list is as long as the first, and one array then holds them all.
    first, fields = _read_item(element, body, start)[0], []
    for place, (each, values) in enumerate(zip(element.properties, first, strict=True)):
        fields += [(f"length{place}", each.length_kind, (1,))] if each.length_kind else []
        fields.append((f"values{place}", each.kind, values.shape))
    record = np.dtype(fields)
    if start + element.items * record.itemsize <= len(body):
        items = np.frombuffer(body, record, element.items, start)
        if all((items[name] == items[name][0]).all() for name, *_ in fields if "length" in name):
            columns = enumerate(element.properties)
            return {each.name: items[f"values{at}"] for at, each in columns}, start + items.nbytes
    rows = []
    for _ in range(element.items):
        row, start = _read_item(element, body, start)
        rows.append(row)
    return {
        each.name: [row[at] for row in rows] for at, each in enumerate(element.properties)
    }, start


def _read_item(element: _Element, body: bytes, start: int) -> tuple[list[NDArray[Any]], int]:
    values = []
    for each in element.properties:
        length = 1
        if each.length_kind:
            stated = np.frombuffer(body, each.length_kind, 1, start)[0]
            if not 0 <= float(stated) <= len(body):
                raise ValueError
            length, start = int(stated), start + each.length_kind.itemsize
        values.append(np.frombuffer(body, each.kind, length, start))
        start += values[-1].nbytes
    return values, start


def _mesh(elements: dict[str, dict[str, Column]]) -> Mesh:
    vertices = elements.get("vertex", {})
    axes = [np.ravel(vertices[name]) for name in "xyz" if name in vertices]
    if len(axes) < 2:
        raise InputError("the PLY file has no vertices with an x and a y", "correct its header")
    mesh = Mesh(np.column_stack(axes).astype(np.float32 if axes[0].itemsize == 4 else np.float64))
    for name, columns in elements.items():
        corners = next((columns[key] for key in _CORNERS if key in columns), None)
        if {"vertex1", "vertex2"} <= columns.keys():
            ends = [np.ravel(columns[key]) for key in ("vertex1", "vertex2")]
            mesh.polygons.append(_whole(np.column_stack(ends)))
        elif corners is None and name == "face" and columns:
            raise InputError("the faces have no property 'vertex_indices'", "correct the header")
        elif corners is None or name not in ("face", "tristrips"):
            continue
        elif name == "tristrips":
            mesh.polygons += by_size(
                each for row in corners for each in _strips(_whole(row).tolist())
            )
        elif isinstance(corners, list):
            mesh.polygons += by_size(_whole(row).tolist() for row in corners)
        elif corners.size:
            mesh.polygons.append(_whole(corners))
    return mesh


def _whole(numbers: NDArray[Any]) -> NDArray[np.int64]:
    if (
        numbers.dtype.kind == "f"
        and not ((abs(numbers) < 2**62) & (numbers == np.rint(numbers))).all()
    ):
        raise InputError(
            "a face's vertex is not a whole number", "correct the counts in the header"
        )
    return numbers.astype(np.int64)


def _strips(numbers: list[int]) -> Iterator[list[int]]:
    """Yield the triangles of strips: each three consecutive numbers, if they all differ.

    A -1 ends a strip, and a repeated number only links one strip to the next.
    """
    for at in range(len(numbers) - 2):
        if -1 not in (corners := numbers[at : at + 3]) and len(set(corners)) == 3:
            yield corners
