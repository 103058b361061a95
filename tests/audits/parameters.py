"""What a circuit's guarantee depends on, read from its exported gates and header alone."""

import itertools

import networkx as nx
import numpy as np

from tests.audits.exported import State

DIRACS = "DiracUnitary", "SelectedDirac"


def cliques_of(graph, size):
    """List the cliques of this size, each as an integer with bit v for vertex v."""
    small = itertools.takewhile(lambda each: len(each) <= size, nx.enumerate_all_cliques(graph))
    return [sum(1 << v for v in each) for each in small if len(each) == size] if size else [0]


def chances_of(state, register, strings, where):
    """Find the chance that a register holds each of these strings, and `where` holds too."""
    values, chances = state.values(register)[where], state.chances[where]
    return np.array([chances[values == each].sum() for each in strings])


def steps_by_power(file, selected, register, powers, *stages):
    """Count the calls to these stages that a `SelectedPower` leaves switched on, for each power."""
    state, steps = State(file.size, len(powers)), np.zeros(len(powers), int)
    state.bits[register] = powers >> np.arange(len(register))[:, None] & 1
    for call in file.inside(selected):
        if call.is_a("Repeat"):
            [skip] = set(call.qubits) & set(register)
            steps += file.count(call, *stages) * ~state.bits[skip]
        else:
            file.run([call], state)
    return steps


class Dirac:
    """The walk's Dirac operator, Σ weights[v] γ_v, read from what it makes of the empty set.

    γ_v adds or removes vertex v, with a sign for each earlier vertex in the set.
    """

    def __init__(self, file, simplex):
        state = file.run([file.find(*DIRACS)])
        alone = state.bits.sum(axis=0) == 1
        singles = 1 << np.arange(len(simplex))
        self.weights = np.sqrt(chances_of(state, simplex, singles, alone))
        self._scale = np.sqrt(np.mean(self.weights**2))
        self._drift = np.linalg.norm(self.weights - self._scale)

    def phases(self, eigenvalues, side):
        """Bound the walk's phase at these eigenvalues, from below (`side` -1) or above (1).

        By Weyl's inequality, unequal weights move the Dirac operator's by their drift at most.
        """
        return np.arcsin(np.clip(np.sqrt(eigenvalues) * self._scale + side * self._drift, 0, 1))

    def own_spectrum(self, graph, size):
        """Find the walk's phases on this graph, and each clique's weight on each, by rows."""
        sets = [cliques_of(graph, each) for each in (size - 1, size, size + 1)]
        rows = {each: row for row, each in enumerate(sets[0] + sets[2])}
        matrix = np.zeros((len(rows), len(sets[1])))
        for (column, clique), v in itertools.product(enumerate(sets[1]), graph):
            if (other := clique ^ 1 << v) in rows:
                sign = (-1) ** (clique % (1 << v)).bit_count()
                matrix[rows[other], column] = sign * self.weights[v]
        values, vectors = np.linalg.eigh(matrix.T @ matrix)
        return np.arcsin(np.sqrt(np.where(values > 1e-12, values, 0).clip(0, 1))), vectors**2


class Filter:
    """The filter among some calls, read as the weight and the steps of each power of the walk."""

    def __init__(self, file, calls):
        prepare, selected = (
            file.find(each, within=calls) for each in ("RealState", "SelectedPower")
        )
        state = file.run([prepare])
        register = sorted(np.flatnonzero(state.bits.any(axis=1)), key=prepare.qubits.index)
        self._weights = state.chances
        self._steps = steps_by_power(file, selected, register, state.values(register), *DIRACS)

    def passes(self, phases):
        """Find the chance that it keeps an eigenvector, at each phase of the walk."""
        return (np.cos(np.outer(phases, self._steps)) @ self._weights) ** 2

    def most_leak(self, dirac, header):
        """Find the largest chance that it keeps an eigenvector from the gap or the cut-off up."""
        edge = dirac.phases(header["cutoff"] or header["laplacian_gap"], -1)
        return self.passes(np.linspace(edge, np.pi / 2, 200 * self._steps.max())).max()


def is_wrong(header, betti, **measured):
    """Say whether the header's decoding formula misses the tolerance, for each measured value."""
    names = {"sin": np.sin, "pi": np.pi, "round": np.round, **header, **measured}
    tolerance = header["abs_error"] or header["rel_error"] * betti
    return abs(eval(header["decode"], {"__builtins__": {}}, names) - betti) > tolerance


def guaranteed(header):
    """List every Betti number that the header vouches for, with its kernel's dimension."""
    least, most = header["guaranteed_range"]
    return [(betti, betti - header["betti_offset"]) for betti in range(least, most + 1)]


class Readout:
    """A phase estimation: the window's amplitude on each power of the step, and the decoding."""

    def __init__(self, file):
        [estimation] = file.calls
        self.calls, self._header = file.inside(estimation), file.header
        *magnitude, sign = file.registers["readout"]
        self.size = 2 << len(magnitude)
        state = file.run([file.find("KaiserWindow")])
        selected = file.find("SelectedPower", within=self.calls)
        magnitude = [each for each in magnitude if state.bits[each].any()]
        given = state.values(magnitude)
        steps = steps_by_power(file, selected, magnitude, given, "GroverStep", "DirectStep")
        powers = np.where(state.bits[sign], -1 - steps, steps)
        window = np.zeros(np.ptp(powers) + 1, complex)
        window[powers - powers.min()] = state.amplitudes
        self._overlaps = np.correlate(window, window, "full")[len(window) - 1 :].real

    def chance_of(self, readings, phases):
        """Find the chance of a value that `readings` marks, if the step's phase is ± each given."""
        lags = np.arange(len(self._overlaps))
        series = (
            self._overlaps * np.fft.rfft(readings)[lags].real * np.where(lags, 2, 1) / self.size
        )
        return np.polynomial.chebyshev.chebval(np.cos(phases), series)

    def misses(self, betti, phases):
        """Find the chance of a wrong estimate, at each phase of the step."""
        return self.chance_of(is_wrong(self._header, betti, readout=np.arange(self.size)), phases)
