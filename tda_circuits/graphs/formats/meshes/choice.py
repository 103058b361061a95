"""Handing a mesh to the reader for its format, and then taking its faces or its points."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.meshes import off, ply, stl, volumes
from tda_circuits.graphs.formats.meshes.mesh import Mesh, complex_of
from tda_circuits.graphs.formats.meshes.obj import read_obj
from tda_circuits.graphs.matrices import Numbers, from_numbers
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content
from tda_circuits.wording import Message

MeshReader = Callable[[Request], Mesh]

TEXT_READERS: dict[str, Callable[[str, Request], Mesh]] = {
    "obj": read_obj,
    "off": off.read_off,
    "ply": lambda text, request: ply.read_ply(text.encode(), request),
    "stl": stl.read_stl,
}


def binary_reader(content: bytes, name: str, extension: str) -> MeshReader | None:
    """Give the reader for a mesh that is not read as plain text, if this is one."""
    if ply.BINARY_PLY.match(content):
        return partial(ply.read_ply, content)
    if off.BINARY_OFF.match(content):
        return partial(off.read_binary_off, content)
    if stl.is_binary_stl(content, extension):
        return partial(stl.read_binary_stl, content)
    if known := volumes.volume_extension(content, extension):
        return partial(volumes.read_with_meshio, content, name, known)
    return None


def read_mesh(reader: MeshReader, request: Request) -> Content:
    """Read a mesh's faces as a complex or, given a threshold, its vertices as points."""
    if request.format in ("mesh", "complex"):
        request.forbid_threshold("a mesh's faces", Message("leave out {--format}"))
        mesh = reader(request)
        if request.format == "complex" and any(block.shape[1] > 3 for block in mesh.polygons):
            raise InputError(
                "this mesh has faces with over three corners, which may be polygons or simplices",
                Message("give {--format mesh} for polygons, or list the simplices in a table"),
            )
        return complex_of(mesh, request)
    if request.format not in (None, "points", *TEXT_READERS):
        raise InputError(f"this is a mesh, not {request.format}", Message("give {--format mesh}"))
    mesh = reader(request)
    if mesh.has_faces or mesh.polygons or mesh.solids:
        if not request.wants_distances:
            raise InputError(
                "this is a mesh",
                Message("give {--format mesh} for its faces, or {--threshold} to join its points"),
            )
        request.doubt(
            Message(
                "read the mesh's vertices as points and ignored its faces, which {--format mesh} "
                "reads"
            )
        )
    numbers = Numbers(mesh.points.ravel(), np.full(len(mesh.points), mesh.points.shape[1]))
    return from_numbers(numbers, request.read_as("points"))
