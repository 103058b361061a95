"""The key by which a rerun recognises a point that its file already holds.

A key is a hash of facts alone: the content of the input, the options, and the gates of any bloq.
No message, note or label enters it. The keys that earlier releases gave are in `released_keys`.
"""

import hashlib
import json
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from tda_circuits.graphs import Graph

if TYPE_CHECKING:
    import networkx

# False enters a key for these options, either because it differs from leaving them unset or because
# release 0.1 put it there. For any other option, False is the same as unset.
_COUNT_WHEN_FALSE = ("count_cliques", "header", "two_mode", "transpose", "comments", "filtration")


def given_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Select the options that are set and can change a result.

    Those that are unset are left out, so that an option added by a later release changes no key.
    Limits decide only whether a point is refused, so raising one keeps the finished rows.
    """
    given = {name: v for name, v in arguments.items() if v is not None and name != "limits"}
    return {name: v for name, v in given.items() if v is not False or name in _COUNT_WHEN_FALSE}


def is_bloq(thing: object) -> bool:
    """Tell whether this is a bloq, without loading Qualtran to ask."""
    return "qualtran" in sys.modules and isinstance(thing, sys.modules["qualtran"].Bloq)


def counts_by_content(name: str, value: object) -> bool:
    """Tell whether an option's value is a bloq or a second input, which a key holds as a digest."""
    return is_bloq(value) or (name == "until" and not isinstance(value, int | float | np.number))


def key_from(digest: str, options: Mapping[str, Any], variables: Mapping[str, Any]) -> str:
    """Make a key from the input's digest, and from options whose objects are digests too."""
    identity = json.dumps([digest, options, variables], sort_keys=True, default=str)
    return "k" + sha(identity.encode())[:16]


def sha(data: bytes) -> str:
    """Return the SHA-256 digest in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def label_of(thing: object) -> str | int:
    """Return the cache key of an input or a bloq: a text itself, or an object's `id`.

    An object must stay alive as long as the cache does, or another could take its `id`.
    """
    return thing if isinstance(thing, str) else id(thing)


class Keys:
    """The maker of one sweep's keys, which reads each file and object only once."""

    def __init__(self) -> None:
        self._digests: dict[str | int, str] = {}

    def of(self, source: object, given: Mapping[str, Any], variables: Mapping[str, Any]) -> str:
        """Make the key of the point with this input, these options and these varied values."""
        options = {
            name: self.digest(value) if counts_by_content(name, value) else value
            for name, value in given.items()
        }
        return key_from(self.digest(source), options, variables)

    def digest(self, thing: object) -> str:
        """Digest the content of an input or a bloq, so that an edited one is swept afresh."""
        if (label := label_of(thing)) not in self._digests:
            self._digests[label] = _digest(thing)
        return self._digests[label]


def _digest(thing: Any) -> str:
    if isinstance(thing, Exception):
        return "failed"
    if isinstance(thing, str | os.PathLike):
        try:
            with open(thing, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return os.fspath(thing)
    # These libraries are slow to load, and a sweep of files or families needs none of them here.
    import networkx
    from scipy.sparse import issparse

    if isinstance(thing, Graph):
        return sha(f"graph {thing.n_vertices} ".encode() + thing.edges.astype("<i8").tobytes())
    # The pickles of these two kinds change as they are used.
    if isinstance(thing, networkx.Graph):
        return _network_digest(thing)
    if issparse(thing):
        entries = thing.tocoo(copy=True)
        entries.sum_duplicates()
        places = np.array(entries.coords, dtype="<i8").tobytes()
        return sha(f"{entries.shape}{entries.dtype}".encode() + places + entries.data.tobytes())
    if is_bloq(thing):
        from tda_circuits.sweeps.bloq_digest import bloq_digest

        return bloq_digest(thing)
    # An object that has no pickle may raise anything, and may still be read as an array.
    with suppress(Exception):
        return sha(pickle.dumps(thing, protocol=4))
    return sha(pickle.dumps(np.asarray(thing), protocol=4))


def _network_digest(network: "networkx.Graph") -> str:
    """Digest each edge with the numbers on it, which a threshold may read, in any order."""
    position = {node: index for index, node in enumerate(network)}
    is_directed, edges = network.is_directed(), []
    for u, v, data in network.edges(data=True):
        ends = [position[u], position[v]]
        edges.append((ends if is_directed else sorted(ends), sorted(_numbers(data))))
    return sha(json.dumps(["network", len(network), is_directed, sorted(edges)]).encode())


def _numbers(data: Mapping[Any, Any]) -> Iterator[tuple[str, float]]:
    """Yield an edge's attributes that can be read as numbers, as a text such as "1.5" can."""
    for name, value in data.items():
        if isinstance(value, Number | str):
            with suppress(TypeError, ValueError, OverflowError):
                yield str(name), float(value)  # type: ignore[arg-type]
