"""Meshes in Wavefront's OBJ format."""

import itertools
from array import array

import numpy as np

from tda_circuits.graphs.formats.meshes.mesh import Mesh, by_size
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, numbered_lines, quoted, real_number


def read_obj(text: str, request: Request) -> Mesh:
    """Read the vertices, the faces and the lines. A face names vertices from 1, or back from -1."""
    coordinates, held, furthest = array("d"), "", (0, 0)
    polygons: list[tuple[int, ...]] = []
    for number, line in numbered_lines(text):
        line = held + line.partition("#")[0].rstrip()
        if held := line[:-1] + " " if line.endswith("\\") else "":
            continue
        keyword, *words = line.split() or [""]
        if keyword == "v":
            if len(words) < 3:
                raise at_line(
                    number, "a point needs three coordinates", "complete or remove the row"
                )
            coordinates.extend([real_number(word, number) for word in words[:3]])
            request.limits.check_vertices(len(coordinates) // 3)
        elif keyword in ("f", "fo", "l"):
            corners = [_corner(word, len(coordinates) // 3, number) for word in words]
            if len(corners) < 2:
                raise at_line(number, "a face needs its corners", "complete or remove the row")
            furthest = max(furthest, (max(corners), number))
            polygons += itertools.pairwise(corners) if keyword == "l" else [tuple(corners)]
        elif keyword in ("surf", "curv"):
            raise at_line(number, "free-form surfaces are not read", "export the mesh as polygons")
    if polygons and furthest[0] >= (count := len(coordinates) // 3):
        cause = f"the face names the vertex {furthest[0] + 1}, and there are {count:,} vertices"
        raise at_line(furthest[1], cause, "correct it")
    return Mesh(np.asarray(coordinates).reshape(-1, 3), by_size(polygons), first=1)


def _corner(word: str, vertices: int, line: int) -> int:
    digits = word.partition("/")[0]
    number = int(digits) if digits.removeprefix("-").isdecimal() and len(digits) < 12 else 0
    if number and vertices + number >= 0:
        return number - 1 if number > 0 else vertices + number
    raise at_line(line, f"{quoted(word)} names no vertex", "number the vertices from 1")
