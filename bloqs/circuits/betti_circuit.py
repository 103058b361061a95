"""The stages joined into one coherent run, or into several."""

from typing import Any

from attrs import frozen

from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.circuits.moments import MomentShots
from bloqs.circuits.shots import Shots
from bloqs.core import Circuit, Shapes, Wire, Wires, split
from bloqs.core.stage import Stage
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.phase_estimation import AmplitudeEstimation


@frozen
class FilteredCliques(Stage):
    """Picks a random clique and filters it, and sets `flag` where both succeed.

    The flag's probability is that of a clique, times the mean over the cliques of the filter's
    squared factor. Where no clique came, the filter still runs, but `flag` stays 0.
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
    """One whole run of the algorithm.

    Start it from zero and a prepared phase gradient, and measure the two readouts at the end.

    The estimation that counts the cliques, if there is one, goes first on the same qubits, which
    are then reset.

    Registers:
        simplex, garbage, flag: Those of `FilteredCliques`.
        count_readout: The readout of the estimation that counts the cliques.
        readout: The readout of the main estimation.
    """

    estimation: AmplitudeEstimation | Shots | MomentShots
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
