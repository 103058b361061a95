"""Homology from its definition, with exact ranks. Nothing here imports the product.

A simplex is a rising tuple of vertices, and a complex is the set of all its simplices. A chain maps
simplices to their coefficients.
"""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.linalg import null_space
from sympy import QQ
from sympy.polys.matrices import DomainMatrix


def closure(simplices):
    """Make the complex of these simplices and all their faces."""
    return {
        face
        for simplex in simplices
        for size in range(1, len(simplex) + 1)
        for face in combinations(sorted(simplex), size)
    }


def clique_complex(graph):
    return {tuple(sorted(clique)) for clique in nx.enumerate_all_cliques(graph)}


def of_size(complex_, size):
    return sorted(simplex for simplex in complex_ if len(simplex) == size)


def boundary(chain):
    total = Counter()
    for simplex, value in chain.items():
        for place in range(len(simplex) if len(simplex) > 1 else 0):
            total[simplex[:place] + simplex[place + 1 :]] += (-1) ** place * value
    return {face: value for face, value in total.items() if value}


def boundaries(complex_, size):
    """List the boundary of each simplex of `size` + 1 vertices."""
    return [boundary({simplex: 1}) for simplex in of_size(complex_, size + 1)]


def rank(chains):
    """Find the rank of some chains over the rationals."""
    column = {simplex: place for place, simplex in enumerate(set().union(*chains))}
    rows = ({column[simplex]: QQ(value) for simplex, value in each.items()} for each in chains)
    filled = dict(enumerate(filter(None, rows)))
    return len(DomainMatrix(filled, (len(filled), len(column)), QQ).rref(method="GJ")[1])


def chain_of(cycle):
    """Turn a cycle that the product found into a chain, with each simplex in rising order."""
    chain = {}
    for simplex, value in zip(cycle.simplices, cycle.coefficients, strict=True):
        swaps = sum(first > second for first, second in combinations(simplex, 2))
        chain[tuple(sorted(simplex))] = (-1) ** swaps * value
    assert len(chain) == len(cycle.simplices)
    return chain


def harmonic_weights(complex_, dim):
    """Find the diagonal of the dense projector on the Laplacian's kernel, by simplex."""
    below, own, above = (of_size(complex_, size) for size in range(dim, dim + 3))
    if not own:
        return {}

    def matrix(simplices, faces):
        rows = [[boundary({each: 1}).get(face, 0) for face in faces] for each in simplices]
        return np.array(rows, dtype=float).reshape(len(simplices), len(faces))

    down, up = matrix(own, below), matrix(above, own)
    kernel = null_space(down @ down.T + up.T @ up, rcond=1e-11)
    return dict(zip(own, np.square(kernel).sum(axis=1), strict=True))


def shortest_basis_length(complex_):
    """Count the edges of a shortest basis in dimension 1, trying each loop from the shortest up."""
    kept, total = boundaries(complex_, 2), 0
    known = rank(kept)
    for loop in sorted(nx.simple_cycles(nx.Graph(of_size(complex_, 2))), key=len):
        steps = zip(loop, [*loop[1:], loop[0]], strict=True)
        chain = {tuple(sorted(step)): 1 if step[0] < step[1] else -1 for step in steps}
        if rank([*kept, chain]) > known:
            kept, known, total = [*kept, chain], known + 1, total + len(loop)
    return total
