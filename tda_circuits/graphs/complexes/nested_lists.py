"""Reading complexes from Python's lists and mappings, and so from JSON.

That includes the Hypergraph Interchange Format (HIF), and the JSON of the library XGI.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.named import Listed, from_listed, unpadded
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.tables.cells import is_number
from tda_circuits.graphs.tables.simplex_cells import has_decimal_values
from tda_circuits.graphs.tables.words import FILTRATION, plain

FACETS = re.compile(
    r"(input|maximal|max|top)?(facets?|simplices|simplexes|faces|cells|hyperedges|triangles|"
    r"tetrahedra|tets|edgedict|edges)"
)
_MEMBERS = re.compile(r"simplex|vertices|verts|nodes|members|face|facet|cell|interaction|edge")
_INCIDENCE = ("edge", "node")
_MOST_DEPTH = 6
_CURE = "give a list of simplices, each a list of its vertices"


class Placed(list[Any]):
    """A list that knows the line of a file on which it opens."""

    line = 0


def is_collection(value: object) -> bool:
    """Say whether this holds several things, as a string does not."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def is_hypergraph(data: object) -> bool:
    """Say whether parsed JSON describes itself as a hypergraph or a complex."""
    keys = set(map(plain, map(str, data))) if isinstance(data, Mapping) else set()
    return bool(keys & {"incidences", "edgedict", "facets", "simplices", "hyperedges"})


def from_nested(data: Any, request: Request) -> Complex:
    """Read a list of simplices, or a mapping that holds one or names each simplex."""
    listed = list(_simplices(data, request, _MOST_DEPTH))[request.skip_rows :]
    has_header = request.header
    if has_header is None and len(listed) > 1 and not any(map(is_number, listed[0].names)):
        has_header = all(is_number(name) for each in listed[1:] for name in each.names)
        if has_header:
            request.note(f"skipped {listed[0].place}, which is words above numbers, as a header")
    listed = listed[bool(has_header) :]
    request.account.used.add("skip_rows")
    rows = [each.names for each in listed]
    if all(each.value is None for each in listed):
        request.account.used.add("filtration")
        if request.filtration or (request.filtration is None and has_decimal_values(rows)):
            request.note("took each simplex's last entry for the value at which it appears")
            listed = [Listed(at, row[:-1], row[-1]) for at, row, _ in listed if row]
    elif request.filtration:
        request.account.used.add("filtration")
    rows = unpadded([each.names for each in listed], request)
    return from_listed([e._replace(names=r) for e, r in zip(listed, rows, strict=True)], request)


def _simplices(data: Any, request: Request, depth: int) -> Iterator[Listed]:
    if not depth:
        raise InputError(f"the lists are nested more than {_MOST_DEPTH} deep", _CURE)
    if isinstance(data, Mapping):
        yield from _of_mapping(data, request, depth)
        return
    if not is_collection(data):
        raise InputError(f"{quoted(str(data))} is no list of simplices", _CURE)
    items = [each if isinstance(each, list | Mapping) else _as_list(each) for each in data]
    if items and all(map(_is_list_of_lists, items)):
        # Some tools list the simplices of each dimension apart.
        sizes = [{len(_as_list(simplex)) for simplex in each} for each in items]
        if len(items) > 1 and not (all(len(s) == 1 for s in sizes) and _are_apart(sizes)):
            raise InputError(
                f"this holds {len(items):,} lists of lists, which may each be a complex",
                "keep one, and write each vertex as a number or a name",
            )
        for each in items:
            yield from _simplices(each, request, depth - 1)
        return
    for number, item in enumerate(items, 1):
        place = f"line {item.line}" if isinstance(item, Placed) else f"simplex {number}"
        if isinstance(item, Mapping):
            yield from _of_record(item, place)
        elif isinstance(item, list):
            yield _listed(item, place)
        else:
            yield Listed(place, [_name(item, place)])


def _as_list(item: Any) -> Any:
    """Make a list of any collection. A set's order is fixed, so that a result repeats."""
    if isinstance(item, set | frozenset):
        return sorted(item, key=str)
    if isinstance(item, np.ndarray):
        return item.tolist()
    return list(item) if is_collection(item) else item


def _is_list_of_lists(item: Any) -> bool:
    """Say whether each entry is a list that could be a simplex, as a vertex's own tuple is not."""
    if not (isinstance(item, list) and item):
        return False
    is_simplex = (is_collection(each) and not isinstance(each, tuple | Mapping) for each in item)
    return all(is_simplex)


def _are_apart(sizes: list[set[int]]) -> bool:
    return len(set[int]().union(*sizes)) == len(sizes)


def _listed(item: list[Any], place: str) -> Listed:
    """Read a list of vertices, or such a list beside its value, as GUDHI gives it."""
    if len(item) == 2 and is_collection(item[0]) and not is_collection(item[1]):
        return Listed(place, [_name(each, place) for each in _as_list(item[0])], str(item[1]))
    if len(item) == 2 and is_collection(item[1]) and is_number(str(item[0])):
        return Listed(place, [_name(each, place) for each in _as_list(item[1])], str(item[0]))
    return Listed(place, [_name(each, place) for each in item])


def _name(vertex: Any, place: str) -> str:
    if is_collection(vertex) and not isinstance(vertex, tuple):
        raise InputError(f"{place}: a list or a mapping stands where a vertex should", _CURE)
    return "" if vertex is None else str(vertex).strip()


def _of_record(record: Mapping[Any, Any], place: str) -> Iterator[Listed]:
    """Read one simplex with its attributes, such as {"vertices": [0, 1], "birth": 0.5}."""
    lists = [key for key, value in record.items() if is_collection(value)]
    lists = [key for key in lists if not isinstance(record[key], Mapping)]
    members = [key for key in lists if _MEMBERS.fullmatch(plain(str(key)))] or lists
    if len(members) > 1:
        raise InputError(f"{place} holds several lists", 'keep one, under the key "vertices"')
    value = next((str(v) for k, v in record.items() if FILTRATION.fullmatch(plain(str(k)))), None)
    if members:
        yield Listed(place, [_name(each, place) for each in _as_list(record[members[0]])], value)
    elif record.get("type") == "node" and "idx" in record:  # as hypergraphx saves a vertex
        yield Listed(place, [_name(record["idx"], place)])
    elif "hypergraph_type" not in record and record.keys() != {"cols"}:  # polymake's width
        raise InputError(f"{place} holds no list of vertices", _CURE)


def _of_mapping(data: Mapping[Any, Any], request: Request, depth: int) -> Iterator[Listed]:
    if isinstance(data.get("incidences"), list):
        yield from _of_incidences(data)
        return
    holders = {str(key): value for key, value in data.items() if _holds_simplices(value)}
    named = {key: value for key, value in holders.items() if FACETS.fullmatch(plain(key))}
    if holders and request.part is None and (named or all(map(_is_dimension, data))):
        # Edges beside triangles are more simplices, but XGI's edge-data only describes them.
        if others := [quoted(str(key)) for key in data if str(key) not in (named or holders)]:
            request.account.details.append(f"left out {', '.join(others[:12])}")
        for value in (named or holders).values():
            yield from _simplices(value, request, depth - 1)
        if "edge-dict" in data:
            yield from (Listed(f"node {node}", [str(node)]) for node in data.get("node-data", ()))
    elif holders:
        part = chosen_part(dict.fromkeys(holders, True), "complex", request)
        yield from _simplices(holders[part], request, depth - 1)
    elif all(map(is_collection, data.values())):
        for key, value in data.items():
            place = f"simplex {quoted(str(key))}"
            if isinstance(value, Mapping):
                yield from _of_record(value, place)
            else:
                yield _listed(_as_list(value), place)
    elif all(map(is_collection, data)):
        for key, value in data.items():
            yield _listed([_as_list(key), value], f"simplex {quoted(str(key))}")
    else:
        cure = 'put them under the key "facets", or give each name a list of vertices'
        raise InputError("no list of simplices was found in this mapping", cure)


def _is_dimension(key: object) -> bool:
    return str(key).isdecimal()


def _holds_simplices(value: Any) -> bool:
    """Say whether a mapping's value is several simplices, and not one or something else."""
    if isinstance(value, Mapping):
        is_named = (
            is_collection(each) and not isinstance(each, Mapping) for each in value.values()
        )
        is_record = any(_MEMBERS.fullmatch(plain(str(key))) for key in value)
        has_facets = any(FACETS.fullmatch(plain(str(key))) for key in value)
        return bool(value) and (has_facets or (all(is_named) and not is_record))
    entries = _as_list(value)
    return isinstance(entries, list) and bool(entries) and all(map(is_collection, entries))


def _is_absent(name: Any) -> bool:
    """Say whether a name is missing, which pandas writes as NaN."""
    return name is None or (isinstance(name, float) and not math.isfinite(name))


def _of_incidences(data: Mapping[str, Any]) -> Iterator[Listed]:
    """Read the Hypergraph Interchange Format, which pairs each edge with each of its nodes."""
    members: dict[str, dict[str, None]] = defaultdict(dict)
    for number, each in enumerate(data["incidences"], 1):
        if not isinstance(each, Mapping) or any(_is_absent(each.get(key)) for key in _INCIDENCE):
            raise InputError(f"incidence {number} lacks its 'edge' or its 'node'", "add it")
        members[str(each["edge"])][_name(each["node"], f"incidence {number}")] = None
    yield from (Listed(f"edge {quoted(edge)}", list(nodes)) for edge, nodes in members.items())
    nodes = data.get("nodes")
    for number, each in enumerate(nodes if isinstance(nodes, list) else (), 1):
        if isinstance(each, Mapping) and "node" in each:
            yield Listed(f"node {number}", [_name(each["node"], f"node {number}")])
