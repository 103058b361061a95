"""The key by which a rerun knows a point. A released key must never stop matching."""

import copyreg
import hashlib
import io
import json
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs import Graph, Limits, as_graph

# False is a choice for these, or release 0.1 put it in the key. Any other is an option left off.
_COUNT_WHEN_FALSE = ("count_cliques", "header", "two_mode", "transpose", "comments")
_NO_LIMITS = Limits(vertices=2**31 - 1, edges=sys.maxsize)


def given_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set and can change a result, so that a new option changes no key.

    Limits decide only whether a point is refused, so raising one keeps the finished rows.
    """
    given = {name: v for name, v in arguments.items() if v is not None and name != "limits"}
    return {name: v for name, v in given.items() if v is not False or name in _COUNT_WHEN_FALSE}


def keys_of(
    source: Any, given: Mapping[str, Any], variables: Mapping[str, Any], known: dict[Any, list[str]]
) -> list[str]:
    """A point's key, and then those that an earlier release may have given it.

    `known` keeps the digests of one sweep's files, and of its objects, which must stay alive.
    """

    def digests(thing: Any) -> list[str]:
        label = thing if isinstance(thing, str) else id(thing)
        return known.get(label) or known.setdefault(label, _digests(thing))

    given = {name: _gates_digest(v) if hasattr(v, "signature") else v for name, v in given.items()}
    if not isinstance(given.get("until", 0), int | float | np.number):
        given["until"] = digests(given["until"])[0]
    texts = (
        json.dumps([d, given, variables], sort_keys=True, default=str) for d in digests(source)
    )
    return ["k" + _sha(text.encode())[:16] for text in texts]


def _sha(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _gates_digest(bloq: Any) -> str:
    """A digest of a bloq's gates, which its pickle would miss once its class is edited."""
    from bloqs.core.counting import distinct_stages
    from bloqs.core.lowered import Lowered
    from bloqs.core.stage import Stage, ops_of

    try:
        stages = distinct_stages(bloq if isinstance(bloq, Stage) else Lowered(bloq))
    except ValueError as error:
        return str(error)
    places = {stage: place for place, stage in enumerate(stages)}
    gates = [[(places.get(gate, gate), on) for gate, on in ops_of(stage)] for stage in stages]
    stated = [getattr(bloq, name, None) for name in ("clique_probability", "log_candidates")]
    return _sha(repr((gates, stated, bloq.signature)).encode())


def _digests(source: Any) -> list[str]:
    """Digests of a file's or a graph's content, so that an edited one is swept afresh."""
    if isinstance(source, Exception):
        return ["failed"]
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                return [hashlib.file_digest(file, "sha256").hexdigest()]
        except OSError:
            return [os.fspath(source)]
    pickled = []
    # Whatever a graph's attributes raise, release 0.1 could not have swept it.
    with suppress(Exception):
        pickled = [_sha(each) for each in _pickles(source)]
    if content := _content(source):
        # Release 0.2 left the lengths out.
        return [*dict.fromkeys([_sha(content + _lengths(source)), _sha(content)]), *pickled]
    return pickled or [_sha(pickle.dumps(np.asarray(source), protocol=4))]


def _content(source: Any) -> bytes | None:
    """What the compiler sees of an object whose pickle changes as it is used."""
    import networkx
    from scipy.sparse import issparse

    if issparse(source):
        entries = source.tocoo(copy=True)
        entries.sum_duplicates()
        places = np.array(entries.coords, dtype="<i8").tobytes()
        return f"{entries.shape}{entries.dtype}".encode() + places + entries.data.tobytes()
    if isinstance(source, networkx.Graph | Graph):
        try:
            graph = as_graph(source, limits=_NO_LIMITS)
        except InputError as error:
            return error.message.encode()
        return f"{graph.n_vertices}{graph.notes}".encode() + graph.edges.astype("<i8").tobytes()
    return None


def _lengths(source: Any) -> bytes:
    """The numbers on a networkx graph's edges, which a threshold may read."""
    edges = source.edges(data=True) if callable(getattr(source, "edges", None)) else ()
    numbers = [{str(k): float(v) for k, v in e[2].items() if isinstance(v, Real)} for e in edges]
    return json.dumps(numbers, sort_keys=True).encode() if any(numbers) else b""


def _pickles(source: Any) -> Iterator[bytes]:
    """The object's pickle now, and as it was before it cached each of its views."""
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
