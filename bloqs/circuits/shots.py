"""A sample and its filter as one shot, which is measured and run again."""

from attrs import frozen

from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.core import Circuit, Shapes, Wires, split
from bloqs.core.combinators import Repeat
from bloqs.core.sizes import index_bits
from bloqs.core.stage import Stage
from bloqs.stages.chebyshev_filter import ChebyshevFilter


@frozen
class Shot(Stage):
    """Picks a random clique and filters it, but leaves the last tests to the measured bits.

    Start it from zero, and measure `readout`. The shot succeeds if its first `width` bits hold a
    clique of the complex and the others are 0. That is as likely as `FilteredCliques` setting its
    flag.
    """

    cliques: AmplifiedCliques
    filter: ChebyshevFilter

    @property
    def width(self) -> int:
        """The number of bits at the start of `readout` that hold the set of vertices."""
        return self.cliques.preparation.width

    @property
    def _checks(self) -> list[int]:
        """The sizes of the parts of `readout` that must be 0.

        They are, in order: whether the sample failed, whether the test failed, the coin, the
        filter's power, and the walk's ancilla.
        """
        can_fail, is_damped = self.cliques.test.price.conditions > 0, self.cliques.damping > 0
        power = index_bits(self.filter.weights.length)
        return [1, int(can_fail), int(is_damped), power, self.filter.walk.ancilla_size]

    @property
    def sample_checks(self) -> int:
        """How many bits follow the set in `readout`, and are 0 if the sample gave a clique."""
        return sum(self._checks[:3])

    @property
    def _garbage(self) -> list[int]:
        sample = self.cliques.preparation
        return [sample.seed_size, sample.work_size, self.cliques.test.work_size]

    @property
    def shapes(self) -> Shapes:
        return {"readout": (self.width + sum(self._checks),), "garbage": (sum(self._garbage),)}

    def build(self, c: Circuit, readout: Wires, garbage: Wires) -> None:
        simplex, (ok,), passed, coin, power, ancilla = split(readout, self.width, *self._checks)
        seed, work, tally = split(garbage, *self._garbage)
        self.cliques.propose(c, coin, simplex=simplex, seed=seed, work=work, ok=ok)
        if passed:
            c.call(self.cliques.test, simplex=simplex, work=tally, flag=passed)
        c.x(ok, *passed)
        if finish := self.cliques.preparation.finish:
            c.call(finish, simplex=simplex, seed=seed)
        self.filter.sum_powers(c, simplex, power, ancilla)


@frozen
class MeasuredShot(Stage):
    """A shot on borrowed qubits, which are then measured and reset."""

    shot: Stage

    @property
    def shapes(self) -> Shapes:
        return {}

    def build(self, c: Circuit) -> None:
        registers = {name: c.ancillas(size) for name, (size,) in self.shot.shapes.items()}
        c.call(self.shot, **registers)
        for wires in registers.values():
            c.reset(*wires)
            c.free(*wires)


@frozen
class Shots(Stage):
    """Runs a shot `calls` times, one after another on the same qubits. It keeps no readout."""

    shot: Shot
    calls: int

    @property
    def shapes(self) -> Shapes:
        return {"readout": (0,)}

    def build(self, c: Circuit, readout: Wires) -> None:
        c.call(Repeat(MeasuredShot(self.shot), self.calls))
