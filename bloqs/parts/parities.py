"""Many parities of one register at once, in fewer CNOTs than each would take alone.

Both stages walk through the parities of a few wires by Gray code, at one CNOT a step, and share
each among all who need it. That is the method of the Four Russians.
"""

import functools
from collections import Counter, defaultdict

import numpy as np
from attrs import field, frozen
from qualtran import Bloq

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, leaves
from bloqs.core.circuit import Op
from bloqs.core.serialisation import storable
from bloqs.parts.logic import ones_of

MOST_LANES = 8
"""The most targets of `GatherParities`, which holds a byte for each source."""


def _gray_rank(code: int) -> int:
    """Find the place of `code` in the Gray code."""
    rank = 0
    while code:
        rank ^= code
        code >>= 1
    return rank


def _block_size(targets: int) -> int:
    """Choose how many sources `AddParities` takes at a time, for the fewest CNOTs on dense rows."""
    return min(range(1, 13), key=lambda size: ((1 << size) - 2 + targets) / size)


def add_parities_bound(sources: int, targets: int) -> int:
    """Bound the CNOTs of `AddParities`, whatever its rows are."""
    size = _block_size(targets)
    return -(-sources // size) * ((1 << size) - 2 + targets)


@frozen(cache_hash=True)
class AddParities(Stage):
    """Adds to each target the parity of the sources in its row, with no ancilla.

    The sources are taken in blocks of b. A block's wires pass through the parities that some row
    needs, so each row takes one CNOT a block in place of about b/2.

    Args:
        size: The number of sources.
        rows: For each target, the mask of its sources.
    """

    size: int
    rows: tuple[int, ...] = field(converter=storable, repr=False)
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"sources": (self.size,), "targets": (len(self.rows),)}

    def build(self, c: Circuit, sources: Wires, targets: Wires) -> None:
        step = _block_size(len(targets))
        for start in range(0, self.size, step):
            wanting = defaultdict[int, list[Wire]](list)
            for row, target in zip(self.rows, targets, strict=True):
                wanting[row >> start & (1 << step) - 1].append(target)
            block = sources[start : start + step]
            for top, walker in enumerate(block):
                # The parities whose last wire is `walker` are made on that wire.
                held = 1 << top
                for pattern in _ending_at(top):
                    if pattern in wanting:
                        _add_bits(c, block, held ^ pattern, walker)
                        c.cx(walker, *wanting[held := pattern])
                _add_bits(c, block, held ^ 1 << top, walker)


@functools.cache
def _ending_at(top: int) -> list[int]:
    """List the masks whose highest bit is `top`, so that each differs from the last in one bit."""
    return [1 << top | rank ^ rank >> 1 for rank in range(1 << top)]


def _add_bits(c: Circuit, wires: Wires, mask: int, target: Wire) -> None:
    for position in ones_of(mask):
        c.cx(wires[position], target)


@frozen(cache_hash=True)
class GatherParities(Stage):
    """Adds each of many sources to some of a few targets, at one CNOT a source and 2^lanes more.

    The sources are added to `total` in the Gray code's order of their columns. A target takes
    `total` before and after each run of its own sources, so `total` may start in any state. It
    gains the parity of all the sources.

    Args:
        columns: For each source, a byte whose bits are the targets that it is added to.
        lanes: The number of targets, from 1 to 8.
    """

    columns: bytes = field(repr=False)
    lanes: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"sources": (len(self.columns),), "targets": (self.lanes,), "total": ()}

    def build(self, c: Circuit, sources: Wires, targets: Wires, total: Wire) -> None:
        ranks = _GRAY_RANKS[np.frombuffer(self.columns, np.uint8)]
        order = np.argsort(ranks, kind="stable").tolist()
        ends = np.bincount(ranks, minlength=1 << self.lanes).cumsum().tolist()
        adding, start = _additions(tuple(sources), total), 0
        for rank, end in enumerate(ends, 1):
            c.ops += [adding[place] for place in order[start:end]]
            # The bit in which this code differs from the next, or the last from the first.
            c.cx(total, targets[min((rank & -rank).bit_length(), self.lanes) - 1])
            start = end

    # A table of cliques has thousands of these stages, so these two count without recording.

    def callees(self) -> Counter[Bloq]:
        return Counter({leaves.CX: len(self.columns) + (1 << self.lanes)})

    def peak_ancillas(self) -> int:
        return 0


_GRAY_RANKS = np.array([_gray_rank(code) for code in range(1 << MOST_LANES)], np.uint8)


@functools.lru_cache(4)
def _additions(sources: Wires, total: Wire) -> list[Op]:
    """List a CNOT from each source. The stages of one table share these, which saves memory."""
    return [(leaves.CX, (source, total)) for source in sources]
