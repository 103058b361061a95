"""The meshes that meshio reads for us, which are mostly those of volumes."""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.formats.meshes.mesh import SOLIDS, Mesh
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.limits import MEGABYTE
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import read_bytes
from tda_circuits.processes import Allowance, Child, ChildStopped
from tda_circuits.wording import Message

# Each is matched against the start of a file, and gives the extension by which meshio knows it.
# Comments are matched possessively, as backtracking through many would take exponential time.
_OPENINGS = {
    rb"\s*(#.*\s+)*+MeshVersionFormatted\s": ".mesh",
    rb"\s*\$(MeshFormat|Comments)\s": ".msh",
    rb"\s*# vtk DataFile Version": ".vtk",
    rb"\s*(<\?xml[^>]*>\s*)?(<!--(?s:.*?)-->\s*)*+<VTKFile\s": ".vtu",
    rb"\s*mesh3d\s+dimension\s": ".vol",
    rb"(%.*\s+)*+NDIME=": ".su2",
}
# No table is likely to have these. `--format mesh` takes any that meshio knows.
_EXTENSIONS = (".meshb", ".msh", ".vtu", ".ugrid")
_CORNERS = {"line": 2, "triangle": 3, "quad": 4} | {
    name: 1 + max(map(max, sides)) for name, sides in SOLIDS.items()
}
_PARTS_OF_TETGEN = (".node", ".ele")
_BYTES_A_BYTE = 4  # meshio's memory, for each byte of input that the limits allow


def volume_extension(content: bytes, extension: str) -> str | None:
    """Give the extension that says which mesh this is, if its start or its name shows one."""
    start = content[:2000].removeprefix(b"\xef\xbb\xbf")
    known = (own for opening, own in _OPENINGS.items() if re.match(opening, start))
    return next(known, extension if extension in _EXTENSIONS else None)


def read_with_meshio(content: bytes, name: str, extension: str, request: Request) -> Mesh:
    """Read a mesh in a child process, since a damaged file can make meshio loop or exit."""
    files = {extension: content.removeprefix(b"\xef\xbb\xbf")}
    if extension in _PARTS_OF_TETGEN:
        files = {part: _beside(Path(name), part, request) for part in _PARTS_OF_TETGEN}
    limits = request.limits
    allowance = Allowance(cpu=limits.seconds, memory=_BYTES_A_BYTE * limits.megabytes * MEGABYTE)
    try:
        with tempfile.TemporaryDirectory() as folder, Child(allowance) as child:
            points, cells = child.call(_cells_of, files, extension, folder)
    except ChildStopped as stopped:
        cure = Message("it may be damaged; if not, raise {--max-seconds} and {--max-megabytes}")
        raise LimitError(
            f"reading the mesh passed a limit of {stopped.limit or 'memory'}", cure
        ) from None
    limits.check_vertices(len(points))
    mesh = Mesh(points, first=int(extension in (".mesh", ".meshb", ".msh", ".inp", ".vol")))
    for kind, corners in cells:
        # A cell of higher order, such as tetra10, lists its corners first.
        shape = re.sub(
            r"^vtk_(lagrange|bezier)_|\d+$|(?<=quad)rilateral|(?<=tetra)hedron", "", kind.lower()
        )
        if shape in SOLIDS:
            mesh.solids.append((shape, corners[:, : _CORNERS[shape]]))
        elif shape in _CORNERS or shape == "polygon":
            mesh.polygons.append(corners[:, : _CORNERS.get(shape)])
        elif shape == "vertex":
            request.account.details.append(f"left out {counted(len(corners), 'cell')} of one point")
        else:
            raise InputError(f"the mesh has cells of the kind {kind}", "cut them into tetrahedra")
    return mesh


def _beside(path: Path, extension: str, request: Request) -> bytes:
    if not path.with_suffix(extension).is_file():
        raise InputError(
            f"TetGen's mesh needs a file {extension} of the same name", "put it in the same folder"
        )
    return read_bytes(path.with_suffix(extension), request.limits)


def _cells_of(files: Mapping[str, bytes], extension: str, folder: str) -> tuple[Any, list[Any]]:
    """Give the points, and each block of cells with its kind. This runs in the child."""
    import meshio

    if extension not in meshio.extension_to_filetypes:
        raise InputError(
            "neither the content nor the extension shows a known format of mesh",
            Message("give it its usual extension, or give {--format complex} for a list of faces"),
        )
    for part, content in files.items():
        Path(folder, f"mesh{part}").write_bytes(content)
    try:
        mesh = meshio.read(Path(folder, f"mesh{extension}"))
        cells = [
            (each.type, each.data if "polyhedron" in each.type else np.asarray(each.data, np.int64))
            for each in mesh.cells
        ]
        points = np.asarray(mesh.points, dtype=float)
        return points.reshape(len(points), -1), [each for each in cells if len(each[1])]
    except (Exception, SystemExit) as error:
        why = "" if isinstance(error, SystemExit) else f" ({str(error).replace(folder, '')})"
        raise InputError(
            f"meshio cannot read this {extension} file{why}",
            "it may be cut short; if not, save it as PLY, or as a VTK unstructured grid",
        ) from None
