from itertools import product

import pytest
from attrs import frozen

from bloqs.core.counting import toffolis
from bloqs.core.stage import Stage
from bloqs.parts.arithmetic import AddOnes, at_least, at_least_price
from bloqs.parts.iteration import FlipIndexed, Lookup
from bloqs.parts.logic import FlipIf, NegateIf
from bloqs.parts.phase_gradient import Phase
from bloqs.parts.powers import SelectedPower
from bloqs.parts.ranking import Locate
from tests.harness import classical
from tests.reference import members


@frozen
class AtLeast(Stage):
    size: int
    bound: int

    @property
    def shapes(self):
        return {"number": (self.size,), "flag": ()}

    def build(self, c, number, flag):
        with c.holding(at_least, number, self.bound) as result:
            c.cx(result, flag)


@frozen
class SkippablePhase(Stage):
    @property
    def shapes(self):
        return {"skip": ()}

    def build(self, c, skip):
        with c.holding(type(c).x, skip):
            c.call(Phase(1, 8), target=skip)


@pytest.mark.parametrize("size", range(1, 5))
def test_at_least(size):
    for bound in range(-1, (1 << size) + 2):
        results = classical(AtLeast(size, bound), [{"number": x} for x in range(1 << size)])
        assert [key.flag for key, _ in results] == [x >= bound for x in range(1 << size)]
        assert toffolis(AtLeast(size, bound)) == at_least_price(size, bound)


@pytest.mark.parametrize(("size", "width"), list(product([1, 2, 3, 6], [1, 2, 4])))
def test_add_ones(size, width):
    cases = list(product(range(1 << size), range(1 << width)))
    results = classical(AddOnes(size, width), [{"bits": x, "total": t} for x, t in cases])
    assert [key for key, _ in results] == [(x, (t + x.bit_count()) % 2**width) for x, t in cases]


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 10])
def test_many_controls(size, lean):
    pattern = 0b1001101001 % (1 << size)
    values = tuple(pattern >> position & 1 for position in range(size))
    inputs = [{"controls": x} for x in range(1 << size)]
    hits = [x == pattern for x in range(1 << size)]
    assert [key.target for key, _ in classical(FlipIf(values, lean), inputs)] == hits
    assert [phase for _, phase in classical(NegateIf(values, lean), inputs)] == pytest.approx(
        [-1 if hit else 1 for hit in hits]
    )


@pytest.mark.parametrize(("first", "length"), list(product([0, 1, 3], [1, 2, 3, 5, 8])))
def test_lookup(first, length):
    table = tuple(7 * entry % 8 for entry in range(3, length + 3))
    results = classical(Lookup(table, 4, 3, first), [{"index": first + i} for i in range(length)])
    assert tuple(key.output for key, _ in results) == table


@pytest.mark.parametrize("length", range(1, 10))
def test_flip_indexed(length):
    results = classical(FlipIndexed(length), [{"index": i} for i in range(length)])
    assert [key.targets for key, _ in results] == [1 << i for i in range(length)]


@pytest.mark.parametrize(("size", "rank_size"), [(1, 0), (3, 1), (5, 3), (9, 2), (10, 4)])
def test_locate(size, rank_size):
    locate = Locate(size, rank_size)
    strings = [x for x in range(1 << size) if x.bit_count() <= 1 << rank_size]
    cases = list(product(strings, range(1 << rank_size)))
    results = classical(locate, [{"members": x, "rank": r} for x, r in cases])
    for (x, rank), (key, _) in zip(cases, results, strict=True):
        places = [divmod(vertex, locate.block_size) for vertex in members(x)[rank : rank + 1]]
        assert (key.block, key.offset) == (
            (1 << places[0][0], 1 << places[0][1]) if places else (0, 0)
        )
    assert toffolis(locate) == locate.price


@pytest.mark.parametrize("most", range(14))
def test_selected_power(most):
    results = classical(
        SelectedPower(SkippablePhase(), most), [{"power": j} for j in range(most + 1)]
    )
    assert [key.power for key, _ in results] == list(range(most + 1))
    assert [phase for _, phase in results] == pytest.approx(
        [1j ** (j / 64) for j in range(most + 1)]
    )
