"""Finding the set bit of rank r in a string, where r is in superposition.

The *rank* of a set bit is the number of set bits that come before it.
"""

import functools
from collections.abc import Iterator

from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.sizes import index_bits
from bloqs.parts.arithmetic import AddOnes, add_keeping_carries, count_ones, count_ones_price
from bloqs.parts.logic import ones_of, parity


def _countdown(c: Circuit, rank: Wires) -> Wires:
    """Compute -1 - rank on new wires, with the sign bit last."""
    total = [*(parity(c, [bit]) for bit in rank), c.ancilla()]
    c.x(*total)
    return total


def _scan(c: Circuit, blocks: list[Wires], rank: Wires) -> Iterator[tuple[Wire, Wires]]:
    """Yield whether each block holds the bit of this rank, and if so its rank from the block's end.

    A total starts at -1 - rank and gains each block's ones, so its sign changes at the right block.
    There must be at most 2^len(rank) ones.
    """
    total = _countdown(c, rank)
    for block in blocks:
        here = parity(c, total[-1:])
        add_keeping_carries(c, count_ones(c, block), total)
        c.cx(total[-1], here)
        yield here, total[:-1]


def has_rank(c: Circuit, members: Wires, rank: Wires) -> Wire:
    """Compute on a new wire whether `members` has more than `rank` ones."""
    [(found, _)] = _scan(c, [members], rank)
    return found


def has_rank_price(size: int, rank_size: int) -> int:
    """Return the Toffolis of `has_rank`, for `size` members and a rank of `rank_size` bits."""
    return count_ones_price(size) + rank_size


@frozen
class Locate(Stage):
    """Finds the set bit of a given rank among `size` members, at about 2 Toffolis a member.

    The members are cut into blocks. It flips the qubit of `block` for the block that holds that
    bit, and the qubit of `offset` for its place there. It flips none if there are too few ones.
    """

    size: int
    rank_size: int
    self_inverse = True

    @property
    def block_size(self) -> int:
        """The number of members in a block: the power of two that takes the fewest Toffolis."""
        return _cheapest_block(self)

    @property
    def price(self) -> int:
        """The Toffolis, worked out without building the gates."""
        return self._price_with(self.block_size)

    @property
    def ancillas(self) -> int:
        """The ancillas that `find` leaves in use: one for each Toffoli, and the sums and flags."""
        block = self.block_size
        sums = self.rank_size + 2 * min(index_bits(block), self.rank_size) + 2
        full, rest = divmod(self.size, block)
        counts = full * block.bit_length() + rest.bit_length()
        return self.price + sums + counts + full + bool(rest) + 3 * block

    def _price_with(self, block_size: int) -> int:
        full, rest = divmod(self.size, block_size)
        offset_size = min(index_bits(block_size), self.rank_size)
        counts = full * count_ones_price(block_size) + count_ones_price(rest)
        per_block = self.rank_size + offset_size
        return counts + (full + bool(rest)) * per_block + self.size + block_size * offset_size

    @property
    def shapes(self) -> Shapes:
        return {
            "members": (self.size,),
            "rank": (self.rank_size,),
            "block": (-(-self.size // self.block_size),),
            "offset": (self.block_size,),
        }

    def find(self, c: Circuit, members: Wires, rank: Wires) -> tuple[Wires, Wires]:
        """Compute the block and the offset on new wires. Call it through `holding`."""
        size = self.block_size
        blocks = [members[start : start + size] for start in range(0, self.size, size)]
        contents = c.ancillas(size)
        inner_rank = c.ancillas(min(index_bits(size), len(rank)))
        found = []
        for block, (here, from_end) in zip(blocks, _scan(c, blocks, rank), strict=True):
            found.append(here)
            for sources, targets in ((block, contents), (from_end, inner_rank)):
                for source, target in zip(sources, targets, strict=False):
                    c.cx(c.and_(here, source), target)
        backwards = _scan(c, [[bit] for bit in reversed(contents)], inner_rank)
        return found, [here for here, _ in backwards][::-1]

    def build(self, c: Circuit, members: Wires, rank: Wires, block: Wires, offset: Wires) -> None:
        with c.holding(self.find, members, rank) as (found, at):
            c.xor([*found, *at], [*block, *offset])


@functools.lru_cache(1024)
def _cheapest_block(locate: Locate) -> int:
    return min((1 << bits for bits in range(locate.size.bit_length())), key=locate._price_with)


def _products(c: Circuit, planes: list[Wires], block: slice) -> Wires:
    columns = zip(*(plane[block] for plane in planes), strict=True)
    return [functools.reduce(c.and_, factors) for factors in columns]


@frozen
class LeanSearch:
    """Finds the set bit of a given rank in the AND of `planes` strings, a block at a time.

    Each string has `size` bits. The search keeps about 3√size wires, where `Locate` keeps 2 × size,
    but undoing it costs its Toffolis again.
    """

    size: int
    planes: int
    rank_size: int

    @property
    def _block_size(self) -> int:
        return 1 << index_bits(self.size) // 2

    @property
    def _starts(self) -> range:
        return range(0, self.size, self._block_size)

    @property
    def _inner(self) -> Locate:
        return Locate(self._block_size, min(index_bits(self._block_size), self.rank_size))

    def price(self, locates: bool) -> int:
        """Return the Toffolis of doing and undoing `find` if `locates`, or else `exists`."""
        full, rest = divmod(self.size, self._block_size)
        counts = full * count_ones_price(self._block_size) + count_ones_price(rest)
        once = (self.planes - 1) * self.size + counts + len(self._starts) * self.rank_size
        if locates:
            once += self.size + len(self._starts) * self._inner.rank_size + self._inner.price
        return 2 * once

    @property
    def kept(self) -> int:
        """The number of ancillas that `find` leaves in use."""
        inner = sum(shape[0] for shape in self._inner.shapes.values())
        return self.rank_size + 2 + index_bits(self.size) + len(self._starts) + inner

    @property
    def borrowed(self) -> int:
        """The most ancillas that `find` borrows for a while, beside those that it keeps."""
        return max(self._inner.ancillas, self.planes * self._block_size + self.rank_size)

    def exists(self, c: Circuit, planes: list[Wires], rank: Wires) -> Wire:
        """Compute on a new wire whether there are more than `rank` ones."""
        total = _countdown(c, rank)
        for start in self._starts:
            with c.holding(_products, planes, slice(start, start + self._block_size)) as bits:
                c.call(AddOnes(len(bits), len(total)), bits=bits, total=total)
        c.x(total[-1])
        return total[-1]

    def find(self, c: Circuit, planes: list[Wires], rank: Wires) -> tuple[Wires, Wire]:
        """Compute on new wires the bit's place, as a binary number, and whether it exists."""
        inner, total = self._inner, _countdown(c, rank)
        contents, from_end, block, offset = (c.ancillas(*shape) for shape in inner.shapes.values())
        number, found = c.ancillas(index_bits(self.size)), c.ancilla()
        for start in self._starts:
            here = parity(c, total[-1:])
            with c.holding(_products, planes, slice(start, start + self._block_size)) as bits:
                c.call(AddOnes(len(bits), len(total)), bits=bits, total=total)
                c.cx(total[-1], here)
                for sources, targets in ((bits, contents), (total, from_end)):
                    for source, target in zip(sources, targets, strict=False):
                        c.ccx(here, source, target)
            # The place starts at the block's end, and the place from the end is XORed in below.
            c.cx(here, found, *(number[bit] for bit in ones_of(start + len(contents) - 1)))
        c.call(inner, members=contents[::-1], rank=from_end, block=block, offset=offset)
        for one_hot, stride in ((block, len(offset)), (offset, 1)):
            for place, wire in enumerate(one_hot):
                c.cx(wire, *(number[bit] for bit in ones_of(place * stride)))
        return number, found
