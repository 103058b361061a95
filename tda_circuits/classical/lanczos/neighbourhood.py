"""Lanczos steps from single cliques, which touch only the cliques that they reach."""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, lowest_bit
from tda_circuits.classical.lanczos.quadrature import EXHAUSTED
from tda_circuits.classical.sampling.closed_paths import Floats, new_swaps
from tda_circuits.classical.sampling.laplacian import BitRows, Vertices, compiled, read_row

MOST_VERTICES = 2**15


@compiled
def step_from_each(
    adjacency: BitRows, codes: BitRows, starts: Vertices, steps: int, most_cliques: int
) -> Floats:
    """Take up to `steps` Lanczos steps from each clique in `starts`.

    Return three stacked arrays, with a row for each start and a column for each step: the two
    fields of `quadrature.Steps`, and the number of cliques that the step touched.

    A clique is known by the exclusive or of its vertices' random 64-bit `codes`. A start takes no
    step that would hold over `most_cliques`.
    """
    found = np.full((3, len(starts), steps), np.nan)
    for row in range(len(starts)):
        members = starts[row : row + 1].astype(np.int16)
        vector, previous, beside = np.ones(1), np.zeros(0), 0.0
        for step in range(steps):
            members, image = _apply(
                adjacency, codes, members, vector, most_cliques, step + 1 < steps
            )
            if not len(image):
                break
            diagonal = squares = 0.0
            for i in range(len(previous)):
                image[i] -= beside * previous[i]
            for i in range(len(vector)):
                diagonal += image[i] * vector[i]
            for i in range(len(image)):
                image[i] -= diagonal * vector[i] if i < len(vector) else 0.0
                squares += image[i] ** 2
            beside = np.sqrt(squares) if squares > EXHAUSTED**2 else 0.0
            found[0, row, step], found[1, row, step] = diagonal, beside
            found[2, row, step] = len(image)
            if not beside:
                break
            vector, previous = image / beside, vector
    return found


@compiled
def _apply(
    adjacency: BitRows,
    codes: BitRows,
    members: NDArray,
    vector: Floats,
    most_cliques: int,
    keeps_members: bool,
) -> tuple[NDArray, Floats]:
    """Multiply `vector`, whose entries belong to the cliques `members`, by the Laplacian.

    Return the cliques and the product, with `members` first and then the cliques newly reached. The
    product is empty if it would hold over `most_cliques`. The new cliques' vertices are listed only
    if `keeps_members`.
    """
    (count, k), swaps = members.shape, new_swaps(adjacency, members)
    room = count
    for i in range(count):
        room += read_row(adjacency, members[i], swaps)[1]
    room = min(room, most_cliques)
    image, reached = np.zeros(room), np.empty((room if keeps_members else count, k), np.int16)
    # Open addressing. A slot holds 0, or 1 more than a clique's index.
    table, known = np.zeros(2 * room, np.int32), np.zeros(room, np.uint64)
    for i in range(count):
        for place in range(k):
            known[i] ^= codes[members[i, place]]
            reached[i, place] = members[i, place]
        table[_find(table, known, known[i])] = i + 1
    row = np.empty((len(adjacency), 3), np.int64)
    for i in range(len(vector)):
        image[i] += read_row(adjacency, members[i], swaps)[0] * vector[i]
        length = 0
        for place in range(k):
            for word in range(swaps.shape[1]):
                bits = swaps[place, word]
                while bits:
                    row[length, 0], row[length, 1] = place, 64 * word + lowest_bit(bits)
                    length, bits = length + 1, bits & (bits - ONE)
        # Loading the row's slots in a loop of their own lets their cache misses overlap.
        for j in range(length):
            code = known[i] ^ codes[members[i, row[j, 0]]] ^ codes[row[j, 1]]
            row[j, 2] = known[max(table[_home(table, code)] - 1, 0)]
        for j in range(length):
            place, vertex, rank = row[j, 0], row[j, 1], 0
            for other in range(k):
                rank += (members[i, other] < vertex) & (other != place)
            code = known[i] ^ codes[members[i, place]] ^ codes[vertex]
            slot = _find(table, known, code)
            if not table[slot]:
                if count == room:
                    return reached, image[:0]
                for other in range(k - 1 if keeps_members else 0):
                    reached[count, other + (other >= rank)] = members[i, other + (other >= place)]
                if keeps_members:
                    reached[count, rank] = vertex
                known[count] = code
                table[slot] = count = count + 1
            sign = -1 if k == 1 or (rank - place) & 1 else 1
            image[table[slot] - 1] += sign * vector[i]
    return reached[:count], image[:count]


@compiled
def _home(table: NDArray, code: np.uint64) -> int:
    """Return the slot of the hash table at which the search for a code begins."""
    return int(np.int64((code >> np.uint64(32)) * np.uint64(len(table)) >> np.uint64(32)))


@compiled
def _find(table: NDArray, known: BitRows, code: np.uint64) -> int:
    """Find the slot that holds the clique with this code, or the free one where it belongs."""
    slot = _home(table, code)
    while table[slot] and known[table[slot] - 1] != code:
        slot = slot + 1 if slot + 1 < len(table) else 0
    return slot
