"""A random row of a table of cliques that were drawn classically."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike, NDArray

from bloqs.core import Circuit, Wire, Wires, split
from bloqs.core.sizes import index_bits
from bloqs.interfaces.preparation import IndexedPreparation, PreparationPrice
from bloqs.parts.arithmetic import at_least, at_least_price
from bloqs.parts.iteration import FlipIndexed, iterate
from bloqs.parts.logic import xor_into
from bloqs.parts.parities import MOST_LANES, GatherParities
from bloqs.parts.uniform import Uniform


@frozen
class CliqueTable(IndexedPreparation):
    """Samples a random row of a table of cliques that were drawn classically.

    The table is cut into *pages* of equal length. The row's place in its page is decoded into one
    qubit for each place, on `simplex` while that is still empty. Any bit of the row at that place
    is then a parity of those qubits, so one Toffoli for each page reads it. Give the rows with
    `filled`.

    Cost:
        About b `length`/`page` + 2 `page` + kn Toffolis, for rows of b = k⌈log₂ n⌉ bits.

    Args:
        n: The number of vertices.
        k: The size of a clique.
        length: The number of rows, a multiple of `page`.
        page: The number of rows in a page, a power of two. If it is more than n, each further row
            takes an ancilla.
        cliques: The number of cliques that the rows were drawn from. No gate depends on it.
        waste: The largest probability of a row number past the table, which clears `ok`.
        data: The rows, as `filled` packs them. `price` and `ancillas` do not need them.
        lanes: How many bits of a row are read at once, from 1 to 8. Reading more than one takes
            that many more ancillas, and far fewer CNOTs on a long page.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: Starts at zero, and is left holding the row's number.
        work: b qubits that start at zero, and are left holding the row's vertex numbers.
        ok: A qubit that starts at zero, and becomes 1 where the sample did not fail.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Trading T gates for dirty qubits in state preparation and unitary
        synthesis](https://arxiv.org/abs/1812.00954). Low, Kliuchnikov and Schaeffer 2024. Their
        lookup makes the same trade of Toffolis for qubits, but leaves the rest of the page as
        garbage.
    """

    n: int
    k: int
    length: int
    page: int
    cliques: int = 1
    waste: float = 1e-4
    data: bytes = field(default=b"", repr=False)
    lanes: int = 1
    name = "table"

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.page.bit_count() != 1 or self.length < 1 or self.length % self.page:
            raise ValueError(
                f"`page` is {self.page} and `length` is {self.length}. Give a positive `length`, "
                "and a `page` that is a power of two and divides it."
            )
        if not 1 <= self.lanes <= MOST_LANES:
            raise ValueError(f"`lanes` is {self.lanes}; give a number from 1 to {MOST_LANES}.")

    def filled(self, rows: ArrayLike) -> Self:
        """Make a copy of this table that holds some rows.

        Args:
            rows: An array of `length` rows, each of which is the k vertex numbers of a clique.

        Returns:
            The table with those rows, whose gates can then be written.

        Raises:
            ValueError: If the array has another shape, or a row repeats a vertex or has a number
                outside 0 to n - 1.
        """
        table = np.sort(np.asarray(rows), axis=-1)
        if table.shape != (self.length, self.k):
            raise ValueError(
                f"The rows have the shape {table.shape}. Give {self.length} rows of {self.k} "
                "vertices."
            )
        if table.min() < 0 or table.max() >= self.n or not np.diff(table).all():
            raise ValueError(f"Each row must hold different vertices from 0 to {self.n - 1}.")
        return evolve(self, data=table.astype("<u4").tobytes())

    @property
    def rows(self) -> NDArray[np.uint32]:
        """The rows that `filled` was given, each with its vertex numbers in rising order."""
        if not self.data:
            raise ValueError("The table has no rows yet; call `filled`.")
        return np.frombuffer(self.data, dtype="<u4").reshape(self.length, self.k)

    @property
    def uniform(self) -> Uniform:
        """The superposition from which the row's number is drawn."""
        return Uniform.within(self.length, self.waste)

    @property
    def uniforms(self) -> list[Uniform]:
        return [self.uniform]

    @property
    def work_size(self) -> int:
        return self.k * index_bits(self.n)

    @property
    def log_candidates(self) -> float:
        """The natural logarithm of 1/p, where p is the probability of sampling any one clique.

        That probability is taken over the classical draw of the table too.
        """
        return math.log(self.cliques) - math.log1p(-self.uniform.waste)

    @property
    def price(self) -> PreparationPrice:
        pages = self.length // self.page
        reading = 2 * max(self.page - 2, 0) + max(pages - 2, 0) + pages * self.work_size
        in_range = at_least_price(index_bits(self.length), self.length)
        marking = self.k * max(self.n - 2, 0)
        return PreparationPrice(self.draw_price, reading + in_range + marking)

    @property
    def ancillas(self) -> int:
        pages, spare = self.length // self.page, max(self.page - self.n, 0)
        lanes = self.lanes if self.lanes > 1 else 0
        reading = spare + max(index_bits(self.page) - 1, max(index_bits(pages), 1) + lanes)
        return max(reading, index_bits(self.n) - 1, self.uniform.ancillas)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        row, place_size = seed[: self.uniform.index_size], index_bits(self.page)
        with c.holding(Circuit.ancillas, max(self.page - self.n, 0)) as spare:
            places = [*simplex, *spare][: self.page]
            one_hot = FlipIndexed(self.page)
            with c.holding(Circuit.call, one_hot, index=row[:place_size], targets=places):
                read = self._read_in_lanes if self.lanes > 1 else self._read
                read(c, row[place_size:], places, work)
        for number in split(work, *[index_bits(self.n)] * self.k):
            c.call(FlipIndexed(self.n), index=number, targets=simplex)
        with c.holding(at_least, row, self.length) as beyond:
            c.cx(beyond, ok)
        c.x(ok)

    def _pages(self, c: Circuit, page_number: Wires) -> Iterator[tuple[Wire, NDArray[np.bool_]]]:
        """Yield a wire that selects each page in turn, and its bits, with a column for each row."""
        shifts = np.arange(index_bits(self.n), dtype=np.uint32)
        pages = self.rows.reshape(-1, self.page, self.k, 1)
        for number, selected in iterate(c, page_number, range(len(pages))):
            yield selected, (pages[number] >> shifts & 1).astype(bool).reshape(self.page, -1).T

    def _read(self, c: Circuit, page_number: Wires, places: Wires, work: Wires) -> None:
        """XOR the selected row into `work`.

        One ancilla goes from the parity for each bit to that for the next, and then back to zero.
        """
        wires, bit, held = np.array(places, dtype=object), c.ancilla(), np.zeros(self.page, bool)
        for selected, columns in self._pages(c, page_number):
            for column, target in zip(columns, work, strict=True):
                xor_into(c, wires[column ^ held].tolist(), bit)
                c.ccx(selected, bit, target)
                held = column
        xor_into(c, wires[held].tolist(), bit)
        c.free(bit)

    def _read_in_lanes(self, c: Circuit, page_number: Wires, places: Wires, work: Wires) -> None:
        """Read as `_read` does, but with an ancilla for each lane, and move those on together."""
        *bits, total = c.ancillas(self.lanes + 1)
        held, calls = np.zeros(self.page, np.uint8), 0

        def go_to(wanted: NDArray[np.uint8]) -> None:
            nonlocal held, calls
            gather = GatherParities((wanted ^ held).tobytes(), self.lanes)
            c.call(gather, sources=places, targets=bits, total=total)
            held, calls = wanted, calls + 1

        for selected, columns in self._pages(c, page_number):
            for start in range(0, len(work), self.lanes):
                lanes = slice(start, start + self.lanes)
                go_to(np.packbits(columns[lanes], axis=0, bitorder="little")[0])
                for bit, target in zip(bits, work[lanes], strict=False):
                    c.ccx(selected, bit, target)
        go_to(np.zeros_like(held))
        # Each call has added the parity of all the places to `total`.
        xor_into(c, places if calls % 2 else (), total)
        c.free(*bits, total)
