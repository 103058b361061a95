"""The stages put together: as shots, as one coherent run, or as several runs."""

from typing import Any

from attrs import frozen

from bloqs.core import Circuit, Shapes, Wire, Wires, split
from bloqs.core.stage import Repeat, Stage
from bloqs.estimation.amplitude import AmplitudeEstimation
from bloqs.parts.iteration import index_bits
from bloqs.preparation.amplification import AmplifiedCliques
from bloqs.walk.chebyshev_filter import ChebyshevFilter


@frozen
class Shot(Stage):
    """From zero, a sample and its filter, less the tests that can be done on measured bits.

    Measure `readout`. The shot succeeds if its first `width` bits hold a clique of the complex and
    the others are 0, which is as likely as `FilteredCliques` setting its flag.
    """

    cliques: AmplifiedCliques
    filter: ChebyshevFilter

    @property
    def width(self) -> int:
        return self.cliques.preparation.width

    @property
    def _checks(self) -> list[int]:
        """The sizes of: a failed sample, a failed test, the coin, the power, the walk's ancilla."""
        can_fail, is_damped = self.cliques.test.price.conditions > 0, self.cliques.damping > 0
        power = index_bits(self.filter.weights.length)
        return [1, int(can_fail), int(is_damped), power, self.filter.walk.ancilla_size]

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

    shot: Shot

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
    """`calls` shots, one after another on the same qubits. It keeps no readout of its own."""

    shot: Shot
    calls: int

    @property
    def shapes(self) -> Shapes:
        return {"readout": (0,)}

    def build(self, c: Circuit, readout: Wires) -> None:
        c.call(Repeat(MeasuredShot(self.shot), self.calls))


@frozen
class FilteredCliques(Stage):
    """Sets `flag` with probability P(clique) × the filter's mean square over the cliques.

    The branch on which no clique came still runs the filter, but stays flagged as failed.
    """

    cliques: AmplifiedCliques
    filter: ChebyshevFilter

    @property
    def _layout(self) -> tuple[int, ...]:
        return *self.cliques.shapes["garbage"], *self.filter.shapes["garbage"], 2

    @property
    def shapes(self) -> Shapes:
        return {**self.cliques.shapes, "garbage": (sum(self._layout),)}

    def build(self, c: Circuit, simplex: Wires, garbage: Wires, flag: Wire) -> None:
        of_cliques, of_filter, (is_clique, kept) = split(garbage, *self._layout)
        c.call(self.cliques, simplex=simplex, garbage=of_cliques, flag=is_clique)
        c.call(self.filter, simplex=simplex, garbage=of_filter, flag=kept)
        c.ccx(is_clique, kept, flag)


@frozen
class BettiCircuit(Stage):
    """A whole run. Start from zero and a phase gradient, then measure the two readouts.

    The estimation that counts the cliques, if there is one, goes first on the same qubits, which
    are then reset.

    Registers:
        simplex, garbage, flag: Those of `FilteredCliques`.
        count_readout: The readout of the estimation that counts the cliques.
        readout: The readout of the main estimation.
    """

    estimation: AmplitudeEstimation | Shots
    counting: AmplitudeEstimation | None = None

    @property
    def shapes(self) -> Shapes:
        count_readout = self.counting.shapes["readout"] if self.counting else (0,)
        return {**self.estimation.shapes, "count_readout": count_readout}

    def build(self, c: Circuit, /, readout: Wires, count_readout: Wires, **system: Any) -> None:
        if self.counting:
            simplex, flag = system["simplex"], system["flag"]
            used = system["garbage"][: self.counting.shapes["garbage"][0]]
            c.call(self.counting, simplex=simplex, garbage=used, flag=flag, readout=count_readout)
            c.reset(*simplex, *used, flag)
        c.call(self.estimation, **system, readout=readout)


@frozen
class RunSequence(Stage):
    """Several whole runs on the same qubits, one after another, as for a persistent Betti number.

    Registers:
        readout, count_readout: Those of the runs, end to end.
    """

    runs: tuple[BettiCircuit, ...]

    def sizes(self, register: str) -> list[int]:
        return [run.shapes[register][0] for run in self.runs]

    @property
    def shapes(self) -> Shapes:
        return {name: (sum(self.sizes(name)),) for name in ("readout", "count_readout")}

    def build(self, c: Circuit, readout: Wires, count_readout: Wires) -> None:
        readouts = split(readout, *self.sizes("readout"))
        counts = split(count_readout, *self.sizes("count_readout"))
        for run, own, count in zip(self.runs, readouts, counts, strict=True):
            simplex, garbage = (c.ancillas(*run.shapes[name]) for name in ("simplex", "garbage"))
            flag = c.ancilla()
            system = {"simplex": simplex, "garbage": garbage}
            c.call(run, **system, flag=flag, readout=own, count_readout=count)
            c.reset(*simplex, *garbage, flag)
            c.free(*simplex, *garbage, flag)
