"""Finding the row that release 0.1, 0.2 or 0.3 wrote for a point, under the key that it gave.

Those keys differ from the present ones only for graphs in memory and for bloqs. They were made
from pickles, and from the text of notes and errors. Nothing here makes the key of a new row.
"""

import copyreg
import io
import itertools
import json
import os
import pickle
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from tda_circuits.graphs import Graph
from tda_circuits.sweeps.columns import Row
from tda_circuits.sweeps.grid import Point
from tda_circuits.sweeps.keys import (
    Keys,
    counts_by_content,
    given_options,
    is_bloq,
    key_from,
    label_of,
    sha,
)
from tda_circuits.wording import worded

if TYPE_CHECKING:
    import networkx

_MOST_SPLITS = 1024


class ReleasedKeys:
    """A matcher of one sweep's points with the rows that its file already holds.

    Args:
        rows: The file's rows, by key.
    """

    def __init__(self, rows: Mapping[str, Row]) -> None:
        self._rows, self._keys = rows, Keys()
        self._known: dict[str | int, list[str]] = {}

    def key_of(self, point: Point) -> str:
        """Return the key of the point's row if the file has one, and else the point's own key."""
        if not self._rows or point.key in self._rows:
            return point.key
        return next((key for key in self._candidates(point) if key in self._rows), point.key)

    def _candidates(self, point: Point) -> Iterator[str]:
        """Yield each key that an earlier release may have given to the point."""
        given = given_options(point.arguments)
        objects = {name: value for name, value in given.items() if counts_by_content(name, value)}
        if not objects and isinstance(point.source, str | os.PathLike | Exception):
            return
        choices = map(self._digests, [point.source, *objects.values()])
        for digest, *others in itertools.product(*choices):
            options = given | dict(zip(objects, others, strict=True))
            yield key_from(digest, options, point.cells["variables"])

    def _digests(self, thing: Any) -> list[str]:
        """List each digest that a release may have made of an input or a bloq, latest first."""
        if (label := label_of(thing)) not in self._known:
            self._known[label] = list(dict.fromkeys(self._make_digests(thing)))
        return self._known[label]

    def _make_digests(self, thing: Any) -> Iterator[str]:
        import networkx

        if is_bloq(thing):
            try:
                yield _gates_digest(thing)
            except ValueError:
                yield from self._reasons()
            return
        if isinstance(thing, networkx.Graph):
            content = _network_content(thing)
            yield sha(content + _lengths(thing))
            yield sha(content)  # Release 0.2 left the lengths out.
        elif isinstance(thing, Graph):
            for notes in self._notes_of(thing):
                yield sha(_content(thing.n_vertices, notes, thing.edges))
        else:
            yield self._keys.digest(thing)
        # Whatever a graph's attributes raise, release 0.1 could not have swept it.
        with suppress(Exception):
            if not isinstance(thing, str | os.PathLike | Exception):
                yield from map(sha, _pickles(thing))

    def _notes_of(self, graph: Graph) -> Iterator[tuple[str, ...]]:
        """Yield the notes that a release may have hashed with this graph.

        They are its notes as worded today, and those stored in each row of the same graph size.
        """
        yield tuple(map(worded, graph.notes))
        size = graph.n_vertices, graph.n_edges
        alike = (row for row in self._rows.values() if (row["vertices"], row["edges"]) == size)
        for cell in dict.fromkeys(row["notes"] for row in alike if row["notes"]):
            yield from itertools.islice(_splits(cell), _MOST_SPLITS)

    def _reasons(self) -> Iterator[str]:
        """Yield each ending of a stored error message.

        For a bloq whose gates could not be listed, a release used the reason in place of a digest,
        and that reason ends the row's error.
        """
        for cell in dict.fromkeys(row["error"] for row in self._rows.values() if row["error"]):
            pieces = cell.removesuffix(".").split(": ")
            yield from (": ".join(pieces[start:]) for start in range(1, len(pieces)))


def _splits(cell: str) -> Iterator[tuple[str, ...]]:
    """Yield each tuple of notes that joins to this cell. A note may itself hold a semicolon."""
    pieces = cell.split("; ")
    for count in range(len(pieces)):
        for cuts in itertools.combinations(range(1, len(pieces)), count):
            spans = itertools.pairwise([0, *cuts, len(pieces)])
            yield tuple("; ".join(pieces[start:stop]) for start, stop in spans)


def _content(vertices: int, notes: tuple[str, ...], edges: np.ndarray) -> bytes:
    return f"{vertices}{notes}".encode() + edges.astype("<i8").tobytes()


def _network_content(network: "networkx.Graph") -> bytes:
    """Rebuild the bytes that releases 0.2 and 0.3 hashed for a networkx graph.

    The notes written here are part of those keys, so they must not be reworded, and are never
    shown. They cannot be taken from a row: the key has the notes of a reading with no options,
    while the row has those of a reading with its threshold.
    """
    if not len(network):
        return b"the graph has no vertices"
    position = {node: index for index, node in enumerate(network)}
    pairs = [(position[u], position[v]) for u, v in network.edges()]
    links = [(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]]
    edges = sorted(set(links))
    lost = ["directions"] if network.is_directed() else []
    if any("weight" in data for _, _, data in network.edges(data=True)):
        lost.append("weights")
    counts = {"repeated edge": len(links) - len(edges), "loop": len(pairs) - len(links)}
    lost += [f"{n:,} {noun}{'' if n == 1 else 's'}" for noun, n in counts.items() if n]
    notes = (f"dropped {', '.join(lost)}",) if lost else ()
    return _content(len(network), notes, np.array(edges))


def _lengths(network: "networkx.Graph") -> bytes:
    numbers = [
        {str(name): float(value) for name, value in data.items() if isinstance(value, Real)}
        for _, _, data in network.edges(data=True)
    ]
    return json.dumps(numbers, sort_keys=True).encode() if any(numbers) else b""


def _gates_digest(bloq: Any) -> str:
    """Make release 0.3's digest of a bloq.

    Each of our stages enters by its position, so the only reprs in it are those of Qualtran.
    """
    from bloqs.core.counting import distinct_stages
    from bloqs.core.lowered import Lowered
    from bloqs.core.stage import Stage, ops_of

    stages = distinct_stages(bloq if isinstance(bloq, Stage) else Lowered(bloq))
    places = {stage: place for place, stage in enumerate(stages)}
    gates = [[(places.get(gate, gate), on) for gate, on in ops_of(stage)] for stage in stages]
    stated = [getattr(bloq, name, None) for name in ("clique_probability", "log_candidates")]
    return sha(repr((gates, stated, bloq.signature)).encode())


def _pickles(source: Any) -> Iterator[bytes]:
    """Yield the object's pickle, and those that it had before each of its cached properties."""
    yield pickle.dumps(source, protocol=4)
    state = dict(getattr(source, "__dict__", {}))

    class Earlier(pickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            if thing is not source:
                return NotImplemented
            return copyreg.__newobj__, (type(source),), state  # type: ignore[attr-defined]

    while state and isinstance(getattr(type(source), state.popitem()[0], None), cached_property):
        Earlier(file := io.BytesIO(), protocol=4).dump(source)
        yield file.getvalue()
