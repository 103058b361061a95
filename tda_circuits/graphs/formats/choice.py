"""Handing a file to the reader for its format."""

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.brackets import from_brackets, is_bracketed
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.formats import archive, binary, dipha, matlab, numpy_files, point_files
from tda_circuits.graphs.formats.detect import detect
from tda_circuits.graphs.formats.dimacs import read_dimacs
from tda_circuits.graphs.formats.fences import without_fences
from tda_circuits.graphs.formats.gml import read_gml
from tda_circuits.graphs.formats.graph6 import read_graph6
from tda_circuits.graphs.formats.graphml import read_graphml
from tda_circuits.graphs.formats.matrix_market import read_matrix_market
from tda_circuits.graphs.formats.meshes import choice as meshes
from tda_circuits.graphs.formats.meshes.volumes import read_with_meshio
from tda_circuits.graphs.formats.neighbour_lists import read_flagser, read_metis, read_sif
from tda_circuits.graphs.formats.networkx_text import read_multiline, with_tuples_quoted
from tda_circuits.graphs.formats.node_link import is_json, read_json
from tda_circuits.graphs.formats.pajek import read_pajek
from tda_circuits.graphs.formats.phylip import with_whole_rows
from tda_circuits.graphs.formats.simplex_pair import pair_names, read_pair
from tda_circuits.graphs.matrices import from_numbers
from tda_circuits.graphs.objects import from_object
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content
from tda_circuits.graphs.source import decode, decompressed, read_bytes
from tda_circuits.graphs.tables.cells import Table
from tda_circuits.graphs.tables.rules import TABLE_KINDS, read_table
from tda_circuits.graphs.tables.words import end_pairs
from tda_circuits.wording import Message

if TYPE_CHECKING:
    import networkx as nx

_GRAPH_READERS = {
    "dimacs": read_dimacs,
    "flagser": read_flagser,
    "gml": read_gml,
    "graph6": read_graph6,
    "graphml": read_graphml,
    "metis": read_metis,
    "multiline-adjlist": read_multiline,
    "pajek": read_pajek,
    "sif": read_sif,
}
# The formats that can hold what another --format names.
_CONTENTS = {
    **dict.fromkeys(point_files.READERS, ("points",)),
    "mtx": ("adjacency", "biadjacency", "distances", "points", "sparse"),
    "json": TABLE_KINDS,
    "multiline-adjlist": ("adjlist",),
}


def parse(content: bytes, name: str, request: Request, *, may_unzip: bool = True) -> Content:
    """Read a file's content, in whichever format, into a `Graph` or a `Space`.

    `may_unzip` is False for a file that came out of an archive, and so is not on the disk.
    """
    for magic, (what, cure) in binary.UNREADABLE.items():
        if re.match(magic, content):
            raise InputError(f"this is {what}", cure)
    if content.startswith(numpy_files.NPY) or request.format == "npy":
        return from_object(numpy_files.read_npy(content), _inside("npy", request))
    if content.startswith(matlab.MATLAB):
        return from_object(matlab.read_matlab(content, request), request)
    if content.startswith(dipha.DIPHA):
        return from_object(dipha.read_dipha(content), request.guess(format="distances"))
    if not content.startswith(archive.ZIP):
        return _parse_file(content, name, request, is_on_disk=may_unzip)
    found = archive.read_zip(content, request)
    if isinstance(found, Complex):
        return found
    if not isinstance(found, tuple):
        return from_object(found, request)
    if not may_unzip:
        raise InputError("this is an archive inside an archive", "unpack it")
    inner = replace(request, part=None)
    return parse(decompressed(found[1], request.limits), found[0], inner, may_unzip=False)


def _inside(wrapper: str, request: Request) -> Request:
    """Clear a format that names only the container, such as npy, so that the content is guessed."""
    return replace(request, format=None) if request.format == wrapper else request


def _parse_file(content: bytes, name: str, request: Request, is_on_disk: bool) -> Content:
    """Read what is no archive and no array: a mesh, one of a pair of files, or any other text."""
    extension = Path(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    if reader := meshes.binary_reader(content, name, extension):
        return meshes.read_mesh(reader, request)
    names = pair_names(name) if is_on_disk and request.format in (None, "complex") else None
    # A file of simplices with one on each line is whole by itself.
    if names and os.path.isfile(names[0]) and not re.search(rb"\d[ ,\t]+\d", content):
        return read_pair(names, partial(_file_if_any, request), request)
    if (
        request.format == "mesh"
        and b"\0" in content[:1000]
        and extension[1:] not in meshes.TEXT_READERS
    ):
        return meshes.read_mesh(partial(read_with_meshio, content, name, extension), request)
    text = without_fences(decode(content, request.account.notes), request)
    if not text or text.isspace():
        raise InputError("there is no data in it")
    kind = detect(text, extension, request.format)
    if kind in meshes.TEXT_READERS:
        if request.format in meshes.TEXT_READERS and request.format != kind:
            raise InputError(
                f"this is in {kind} format, not {request.format}", Message("leave out {--format}")
            )
        request.guess(format=kind)
        return meshes.read_mesh(partial(meshes.TEXT_READERS[kind], text), request)
    if request.format == "mesh":
        return meshes.read_mesh(partial(read_with_meshio, text.encode(), name, extension), request)
    return _parse_text(text, kind, extension, request)


def _file_if_any(request: Request, name: str) -> bytes | None:
    return read_bytes(name, request.limits) if os.path.isfile(name) else None


def _parse_text(text: str, kind: str | None, extension: str, request: Request) -> Content:
    told = request.format
    if told not in (None, kind, *_CONTENTS.get(kind or "", ())):
        raise InputError(f"this is in {kind} format, not {told}", Message("leave out {--format}"))
    if request.format in (None, "distances") and extension.endswith("er_distance_matrix"):
        request = replace(request, triangle=request.triangle or extension[1:6])
    # Pathway Commons heads its SIF files, and adds columns that are no neighbours.
    if kind == "sif" and end_pairs(text[:1000].partition("\n")[0].split(), surely=True):
        kind, request = "edges", _inside("sif", request)
    guessed = request.guess(format=kind).read_as(kind) if kind else request
    if request.strengths and kind in ("gml", "graphml"):
        return from_object(_with_attributes(text, kind), request)
    if kind in _GRAPH_READERS:
        request.forbid_threshold(f"a graph in {kind} format")
        return _GRAPH_READERS[kind](text, request)
    if kind in point_files.READERS:
        return from_numbers(point_files.READERS[kind](text, request), request.read_as("points"))
    if kind == "mtx":
        return read_matrix_market(text, _inside(kind, request))
    if told == "complex" and not (kind == "json" and is_json(text)) and is_bracketed(text):
        return from_brackets(text, request)
    if kind == "json":
        return from_object(*read_json(text, _inside(kind, request)))
    if kind in (None, "distances") and request.skip_rows is None and request.header is None:
        text = with_whole_rows(text)
    if kind in (None, "edges", "adjlist", "sparse"):
        text = with_tuples_quoted(text)
    return read_table(Table(text, request), guessed)


def _with_attributes(text: str, kind: str) -> "nx.Graph":
    """Read a graph with networkx, which is stricter than our readers but keeps the weights."""
    import networkx as nx

    with binary.reading(f"{kind} file"):
        return nx.parse_gml(text, label="id") if kind == "gml" else nx.parse_graphml(text.lstrip())
