"""Meshes in the OFF format, as text or binary."""

import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.meshes.mesh import Mesh, by_size
from tda_circuits.graphs.formats.point_files import points_of
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats
from tda_circuits.graphs.scanning import at_line, split_lines, whole_number

BINARY_OFF = re.compile(rb"OFF[ \t]+BINARY[^\n]*\n")
# Some exporters leave out the line end between the keyword and the counts.
_KEYWORD = re.compile(r"(?P<extras>(ST)?C?N?)(?P<four>4?)(?P<any>n?)OFF(?P<count>\d*)")
_CUT_SHORT = "the file is cut short, or the header needs correcting"


def read_off(text: str, request: Request) -> Mesh:
    """Read the points and the polygons, without the colours that may follow either."""
    lines = ((n, _cells(words)) for n, words in split_lines(text, "#%"))
    number, words = next(lines, (1, [""]))
    if words and words[0].isdecimal():  # The keyword may be left out.
        words = ["OFF", *words]
    if not (keyword := _KEYWORD.fullmatch("".join(words[:1]))):
        raise at_line(number, "an OFF file starts with the word OFF", "add it")
    sizes = [*filter(None, [keyword["count"]]), *words[1:]]
    while len(sizes) < 2 + bool(keyword["any"]) and (following := next(lines, None)):
        number, words = following
        sizes += words
    dimension = 3 + bool(keyword["four"])
    if keyword["any"]:
        dimension = whole_number(sizes, 0, number, "the dimension") + bool(keyword["four"])
        sizes = sizes[1:]
    n, faces = (whole_number(sizes, index, number, "'VERTICES FACES EDGES'") for index in (0, 1))
    request.limits.check_vertices(n)

    # Colours and normals follow the coordinates. A cloud with none may be of any dimension.
    kept = dimension if keyword["extras"] or faces else None
    points = points_of((number, words[:kept]) for number, words in itertools.islice(lines, n))
    rest = list(lines)
    found = len(points.lengths) + len(rest)
    if found < n + faces or (found > n and not faces):
        cause = f"the header declares {n:,} points and {faces:,} faces, and {found:,} lines follow"
        raise InputError(cause, _CUT_SHORT)
    coordinates = points.rectangle() if n else np.zeros((0, dimension))
    if not (kept or keyword["any"]) and _ends_with_colours(coordinates, dimension):
        request.doubt("took the whole numbers after each point's coordinates for its colour")
        coordinates = coordinates[:, :dimension]
    if request.wants_distances:
        return Mesh(coordinates, has_faces=bool(faces))
    if len(rest) > faces:
        cause = f"the header declares {faces:,} faces, and this line is past them"
        raise at_line(rest[faces][0], cause, "correct the header, or remove the line")
    return Mesh(coordinates, by_size(_polygons(rest, n)))


def _cells(words: list[str]) -> list[str]:
    """Drop a line's remark, and split it at spaces and at any commas that are not decimal."""
    line = " ".join(words).partition("#")[0].strip()
    return line.replace(",", " ").split() if ", " in line or " " not in line else line.split()


def _ends_with_colours(points: Floats, dimension: int) -> bool:
    """Tell whether each point ends with three or four whole numbers up to 255, as a colour does."""
    place, rest = points[:, :dimension], points[:, dimension:]
    are_bytes = rest.shape[1] in (3, 4) and np.isin(rest, np.arange(256)).all()
    return bool(are_bytes and ((place % 1).any() or rest.max() > 10 * np.abs(place).max()))


def _polygons(lines: Iterable[tuple[int, list[str]]], n: int) -> Iterator[list[int]]:
    for number, words in lines:
        size = whole_number(words, 0, number, "a face's number of corners")
        if size >= len(words):
            cause = f"the face has {len(words) - 1} of its {size:,} corners"
            raise at_line(number, cause, "complete or remove the row")
        corners = [whole_number(words, at, number, "a face's corners") for at in range(1, size + 1)]
        if max(corners, default=0) >= n:
            cause = f"the face names the vertex {max(corners)}, and the vertices are 0 to {n - 1}"
            raise at_line(number, cause, "number them from 0")
        yield corners


def read_binary_off(content: bytes, request: Request) -> Mesh:
    """Read the counts, the points, and each face with its colour, all as big-endian words."""
    body = BINARY_OFF.sub(b"", content, count=1)
    words, polygons = np.frombuffer(body, ">u4", len(body) // 4), []
    try:
        n, faces = int(words[0]), int(words[1])
        request.limits.check_vertices(n)
        at = 3 + 3 * n
        points = words[3:at].view(">f4").reshape(n, 3).astype(np.float32)
        for _ in range(faces):
            end = at + 1 + int(words[at])
            polygons.append(words[at + 1 : end].tolist())
            at = end + 1 + int(words[end])
    except InputError:
        raise
    except (IndexError, ValueError):
        raise InputError("the data ends before the points and faces do", _CUT_SHORT) from None
    return Mesh(points, by_size(polygons))
