"""Short polynomials that give the cliques one sign, and the walk's other strings the other."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bloqs.graph import Adjacency, mask_of
from bloqs.parts.logic import ones_of
from bloqs.variants.moments.signs import SignPolynomial

Strings = NDArray[np.uint64]
"""Sets of up to 64 vertices, each as a mask."""

# Past these, a clique test on ancillas is far cheaper than any polynomial that would be found.
_MOST_STRINGS = 20_000
_MOST_TERMS = 2048
_MOST_PARITIES = 1 << 19


class Met(NamedTuple):
    """The strings that one kind of step meets, and whether each is a clique."""

    strings: Strings
    is_clique: NDArray[np.bool_]


def are_cliques(graph: Adjacency, strings: Strings) -> NDArray[np.bool_]:
    """Say of each string whether it is a clique, of any size."""
    found = np.ones(len(strings), dtype=bool)
    for vertex in range(graph.n):
        found &= (strings >> vertex & 1 == 0) | (strings & graph.missing(vertex) == 0)
    return found


def strings_met(graph: Adjacency, cliques: Iterable[tuple[int, ...]]) -> tuple[Met, Met] | None:
    """List the strings that the odd steps and the even steps meet, or give None if too many.

    The Dirac operator flips one vertex of a clique that the step before has left. It never reaches
    a clique that is two vertices larger or smaller than the first, as the boundary of a boundary
    is zero.
    """
    first = np.array([*map(mask_of, cliques)], dtype=np.uint64)
    odd = _one_flip_from(graph, first)
    if len(odd.strings) > _MOST_STRINGS:
        return None
    strings, is_clique = _one_flip_from(graph, odd.strings[odd.is_clique])
    is_met = ~is_clique | (np.bitwise_count(strings) == np.bitwise_count(first[0]))
    return (odd, Met(strings[is_met], is_clique[is_met])) if is_met.sum() <= _MOST_STRINGS else None


def _one_flip_from(graph: Adjacency, cliques: Strings) -> Met:
    strings = np.unique(cliques[:, None] ^ np.uint64(1) << np.arange(graph.n, dtype=np.uint64))
    return Met(strings, are_cliques(graph, strings))


def fitted_signs(graph: Adjacency, met: Met) -> Iterator[SignPolynomial]:
    """Yield several polynomials, each of which reflects these strings about the cliques.

    Each starts from a cheap guess, and adds a term for each string that the guess gets wrong. The
    strings have one parity, so the last qubit follows from the others and the terms may omit it.
    """
    everything = (1 << graph.n) - 1
    missing_edges = [
        1 << u | 1 << v for v in range(graph.n) for u in ones_of(graph.missing(v)) if u < v
    ]
    second_bit_of_weight = np.bitwise_count(met.strings) & 2 > 0
    for guess, by_weight in itertools.product(([], missing_edges), (False, True)):
        is_wrong = met.is_clique ^ (second_bit_of_weight & by_weight)
        for term in guess:
            is_wrong ^= met.strings & term == term
        for used, wrong in itertools.product((everything, everything >> 1), (is_wrong, ~is_wrong)):
            if (mending := _interpolated(met.strings & np.uint64(used), wrong)) is not None:
                # The constant term is a global phase.
                terms = ({*guess} ^ {*mending}) - {0}
                yield SignPolynomial(graph.n, tuple(sorted(terms)), by_weight)


def _interpolated(strings: Strings, values: NDArray[np.bool_]) -> list[int] | None:
    """Find the terms of a polynomial with these values on these distinct strings, if it is short.

    A string's own term changes no other string with as few ones, so those are settled first.
    """
    order = np.argsort(np.bitwise_count(strings), kind="stable")
    strings, left, terms, parities = strings[order], values[order], [], 0
    while left.any():
        terms.append(term := int(strings[left.argmax()]))
        parities += 1 << term.bit_count()
        if len(terms) > _MOST_TERMS or parities > _MOST_PARITIES:
            return None
        left ^= strings & term == term
    return terms
