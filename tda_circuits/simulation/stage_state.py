"""The state that one stage's gates leave, by the sets of vertices in it."""

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from numbers import Number
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from bloqs.circuits.amplification import AmplificationRound
from bloqs.circuits.moments import MomentShots
from bloqs.interfaces.cliques import CliqueTest
from tda_circuits.classical.holes.named import Simplex, as_text
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.run import Run
from tda_circuits.errors import InputError, LimitError
from tda_circuits.export.joining import FROM_ZERO, JoinedStages, leftovers_of
from tda_circuits.export.subject import named_stage
from tda_circuits.output import progress
from tda_circuits.simulation.mixture import Mixture
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.techniques.machine import qubits_named
from tda_circuits.wording import Message

Start = Iterable[Hashable] | Mapping[Any, complex]
"""One set of vertices, or an amplitude for each of several."""

MOST_BYTES = 2 * 10**8
MOST_WORK = 2 * 10**11
"""The most basis states at the peak, times the gates, summed over the states of a mixture."""
# Smaller amplitudes are what rounding leaves where two branches cancel.
_ZERO = 1e-12
_MOST_SHOWN = 20

_Members = tuple[int, ...]
# For each basis state: what `simplex` holds, what the other registers hold, and its amplitude.
_Rows = tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.complex128]]


@dataclass(frozen=True, eq=False, repr=False)
class StageState(Mapping[Simplex, complex]):
    """The amplitude of each set of vertices, on the branch where a stage has succeeded.

    That is where each flag that the stage sets is 1, and the walk's `ancilla` is 0. The amplitudes
    are not normalised again, and a set whose amplitude is zero is left out.

    Attributes:
        stage: The stage's name, or several joined by "+".
        start: What it started from, in words.
        amplitudes: The amplitudes, which this object also gives as a mapping. A set is a tuple of
            the user's names in the order of `labels`, which orients it.
        has_phases: Whether these are the amplitudes of one pure state. If not, other qubits hold a
            record of the set, and each amplitude is the square root of the set's probability.
    """

    stage: str
    start: str
    amplitudes: dict[Simplex, complex]
    has_phases: bool

    @property
    def probability(self) -> float:
        """The sum of the squared amplitudes, which is the chance that the stage succeeds."""
        return math.fsum(abs(amplitude) ** 2 for amplitude in self.values())

    def __getitem__(self, simplex: Simplex) -> complex:
        return self.amplitudes[simplex]

    def __iter__(self) -> Iterator[Simplex]:
        return iter(self.amplitudes)

    def __len__(self) -> int:
        return len(self.amplitudes)

    def __repr__(self) -> str:
        return f"<StageState: {len(self):,} sets after {self.stage}, from {self.start}>"

    def __str__(self) -> str:
        lines = [f"After {self.stage}, from {self.start}, with probability {self.probability:.6g}:"]
        largest = sorted(self, key=lambda simplex: -round(abs(self[simplex]), 9))[:_MOST_SHOWN]
        for simplex in largest:
            real, imaginary = (round(x, 6) + 0.0 for x in (self[simplex].real, self[simplex].imag))
            value = f"{real:9.6f} {imaginary:+.6f}i" if self.has_phases else f"{real:9.6f}"
            lines.append(f"{value}  {as_text(simplex)}")
        if len(self) > len(largest):
            lines.append(f"and {len(self) - len(largest):,} more")
        if not self.has_phases:
            lines.append("Other qubits record the set, so each value is the root of a probability.")
        return "\n".join(lines)


def state_after(compilation: Compilation, name: str, start: Start | None) -> StageState:
    """Run the named stage as `CompiledBetti.state_after` describes."""
    name, stage, run = named_stage(compilation, name)
    if run is None or "readout" in stage.shapes:
        raise InputError(
            f"The stage {name!r} is a whole run, which ends in a measurement",
            "name a stage inside it, or call `simulate`.",
        )
    # Joining prepares a walk's catalysts, and gives each stage's flag a name.
    joined = stage if isinstance(stage, JoinedStages) else JoinedStages((name,), (stage,))
    if isinstance(joined.stages[-1], AmplificationRound):
        raise InputError(
            "A round leaves no set of vertices, but only the choices that a preparation reads",
            f'ask for "{name}+{name.rpartition("round")[0].rpartition("+")[2]}prepare".',
        )
    origin, states = _starting_states(run, joined, start)
    amplitudes, chances, records = {}, defaultdict[_Members, float](float), set[bytes]()
    for strings, others, values in _branches(joined, states, name):
        for string, value in _summed(strings, values).items():
            amplitudes[run.members_in(string)] = value
        for string, chance in _summed(strings, np.abs(values) ** 2).items():
            chances[run.members_in(string)] += chance.real
        records.update(
            map(bytes, others[:1]), map(bytes, others[(others != others[:1]).any(1)][:1])
        )
    is_one_state = len(np.unique(states.parts)) == 1 and len(records) <= 1
    # In the compact encoding, the order of a set's vertices is such a record.
    if not (has_phases := is_one_state and run.plan.encoding == "one-hot"):
        amplitudes = {members: complex(math.sqrt(chance)) for members, chance in chances.items()}
    named = {
        tuple(run.graph.labels[vertex] for vertex in members): amplitudes[members]
        for members in sorted(amplitudes, key=lambda members: (len(members), members))
        if all(vertex < run.graph.n_vertices for vertex in members)
    }
    return StageState(name, origin, named, has_phases)


def _starting_states(run: Run, stage: JoinedStages, start: Start | None) -> tuple[str, Mixture]:
    """Give what `simplex` starts in, and say so in words."""
    first, (width,) = stage.stages[0], stage.shapes["simplex"]
    if isinstance(first, FROM_ZERO):
        if start is not None:
            raise InputError(f"The stage {stage.names[0]!r} starts from zero", "leave out `start`.")
        return "zero", _pure({(): 1}, width)
    if start is not None:
        if run.plan.encoding == "compact":
            raise InputError(
                "`start` needs the one-hot encoding, and this circuit is compact",
                Message("leave it out, or use {--encoding one-hot}."),
            )
        return "the given state", _pure(_oriented(start, run), width)
    if isinstance(shots := run.circuit.estimation, MomentShots):
        even = _pure(dict.fromkeys(shots.cliques, len(shots.cliques) ** -0.5), width)
        return "the even mixture of the cliques", even._replace(parts=np.arange(len(even.parts)))
    name = "prepare" if isinstance(first, CliqueTest) else "amplify"
    sample = JoinedStages((name,), (run.stages[name],))
    [rows] = _branches(sample, _pure({(): 1}, width), name)
    return f"the mixture that {name} leaves", Mixture.of(*rows)


def _pure(amplitudes: Mapping[_Members, complex], width: int) -> Mixture:
    """Make a mixture of just one state, from the amplitude of each set of vertices."""
    strings = np.zeros((len(amplitudes), width), dtype=bool)
    for string, members in zip(strings, amplitudes, strict=True):
        string[list(members)] = True
    values = np.array(list(amplitudes.values()), dtype=complex)
    return Mixture(np.zeros(len(values), dtype=np.intp), strings, values)


def _oriented(start: Start, run: Run) -> dict[_Members, complex]:
    """Number each set's vertices and sort them. An odd permutation negates the amplitude."""
    numbers = {label: number for number, label in enumerate(run.graph.labels)}
    terms = start.items() if isinstance(start, Mapping) else [(start, 1)]
    found = defaultdict[_Members, complex](complex)
    for simplex, amplitude in terms:
        if isinstance(simplex, str) or not isinstance(simplex, Iterable):
            raise InputError(f"`start` holds {simplex!r}", "give each clique as a tuple of names.")
        if not (isinstance(amplitude, Number) and cmath.isfinite(cast(complex, amplitude))):
            raise InputError(f"`start` has the amplitude {amplitude!r}", "give a finite number.")
        names = list(simplex)
        for name in names:
            if not isinstance(name, Hashable) or name not in numbers:
                raise InputError(
                    f"The circuit has no vertex {name!r}", "take a name from `labels`."
                )
        members = [numbers[name] for name in names]
        if len(set(members)) < len(members):
            raise InputError(f"The set {tuple(names)} repeats a vertex", "name each once.")
        is_ordered = not isinstance(simplex, set | frozenset)
        swaps = sum(u > v for u, v in combinations(members, 2)) if is_ordered else 0
        found[tuple(sorted(members))] += (-1) ** swaps * complex(cast(complex, amplitude))
    if not any(found.values()):
        raise InputError("`start` is zero", "give a clique, or amplitudes that are not all zero.")
    return found


def _branches(stage: JoinedStages, states: Mixture, name: str) -> Iterator[_Rows]:
    """Run the gates on each state of a mixture, and yield the branch on which they succeed.

    Raises:
        LimitError: As soon as the states so far show that the whole would pass a limit.
    """
    gates, simplex = Lowering().gates(stage), qubits_named(stage, "simplex")
    controls, flags = _controls_and_flags(stage)
    parts = np.unique(states.parts)
    most_states = MOST_WORK // max(len(parts) * len(gates), 1)

    def advanced(done: int) -> None:
        if state.peak > most_states:
            raise LimitError(f"more than {MOST_WORK:.0e} basis states × gates")
        advance(done)

    with progress.task("Simulating", len(parts) * len(gates)) as advance:
        for part in parts:
            own = slice(*np.searchsorted(states.parts, [part, part + 1]))
            rows = np.zeros((len(states.parts[own]), gates.n_qubits), dtype=bool)
            rows[:, simplex], rows[:, controls] = states.strings[own], True
            try:
                state = SparseState(rows, states.amplitudes[own], MOST_BYTES)
                advanced(0)
                state.apply(gates, advanced)
            except LimitError:
                raise _too_large(name, len(parts)) from None
            least = _ZERO * np.linalg.norm(states.amplitudes[own])
            is_on_block = ~state.bits(qubits_named(stage, "ancilla")).any(1)
            state.keep(state.bits(flags).all(1) & is_on_block & (np.abs(state.amplitudes) > least))
            others = sorted(set(range(gates.n_qubits)) - set(simplex))
            yield state.bits(simplex), state.bits(others), state.amplitudes


def _controls_and_flags(stage: JoinedStages) -> tuple[list[int], list[int]]:
    """Find the qubits that switch the stage on, and those that end at 1 where it succeeds."""
    set_inside = {own["flag"] for each, own in stage.wiring() if "flag" in leftovers_of(each)}
    controls, flags = {"active", "flag"} - set_inside, {"ok", *set_inside}
    return (
        [qubit for name in controls for qubit in qubits_named(stage, name)],
        [qubit for name in flags for qubit in qubits_named(stage, name)],
    )


def _too_large(name: str, states: int) -> LimitError:
    cure = "take a smaller graph, or check the stages with `verify`."
    if states > 1 or name.endswith(("prepare", "amplify")):
        cure = f"run a later stage from one clique as `start`, {cure}"
    return LimitError(
        f"The state after {name!r} would take over {MOST_BYTES / 1e6:g} MB, or over "
        f"{MOST_WORK:.0e} basis states × gates",
        cure,
    )


def _summed(strings: NDArray[np.bool_], values: NDArray[Any]) -> dict[bytes, complex]:
    """Sum the values of equal strings, each of which is given as a byte for each bit."""
    keys = np.ascontiguousarray(strings).view(f"V{strings.shape[1]}").ravel()
    distinct, which = np.unique(keys, return_inverse=True)
    sums = np.zeros(len(distinct), dtype=complex)
    np.add.at(sums, which, values)
    return dict(zip(map(bytes, distinct), sums.tolist(), strict=True))
