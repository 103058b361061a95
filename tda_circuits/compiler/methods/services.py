"""The interfaces through which a method of estimation is simulated and verified.

A method says what is to be run or checked, and in what order. The simulation and verification
packages implement these interfaces and do the work. They hold the definitions that the gates are
compared with, which are written apart from the compiler, and the compiler does not import them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from bloqs import (
        AmplifiedCliques,
        AmplitudeEstimation,
        ChebyshevFilter,
        CompactWalk,
        DirectEstimation,
        Stage,
        Walk,
        WalkMark,
    )
    from bloqs.circuits.betti_circuit import FilteredCliques
    from bloqs.circuits.moments import MomentShots
    from bloqs.circuits.shots import Shot, Shots
    from tda_circuits.compiler.run import Run
    from tda_circuits.sparse import SparseState

Angles = tuple[NDArray[np.float64], NDArray[np.float64]]
"""Each angle that an estimation can read, rising, and the probability of each."""


class Simulator(Protocol):
    """Runs the stages of one run, taking only those shortcuts that it has checked the gates for.

    Attributes:
        run: The run that is being simulated.
        gates: Whether the user asked for each estimation to be run whole, gate by gate.
    """

    run: Run
    gates: bool

    def from_zero(self, stage: Stage, description: str) -> SparseState:
        """Run any stage's gates from zero, under a progress bar with this description."""

    def prepare_filter(self, filter_: ChebyshevFilter) -> None:
        """Choose between a filter's gates and linear algebra, and refuse if neither would fit."""

    def prepare_mark(self, estimation: DirectEstimation) -> bool:
        """Prove that the marking walk is a known matrix, and say whether that was within reach."""

    def phase_readings(self, estimation: AmplitudeEstimation) -> Angles:
        """Find the readings of a phase estimation whose Grover step marks a flag."""

    def marked_readings(self, estimation: DirectEstimation) -> Angles:
        """Find the readings of a phase estimation whose Grover step marks with the walk."""

    def shot_readings(self, shots: Shots) -> Angles:
        """Find the angles whose squared sines are the shares of the shots that may succeed."""

    def moment_readings(self, shots: MomentShots) -> Angles:
        """Find the angles that the run's decoder turns into each sum that the moments may give."""


class _Addable(Protocol):
    def __add__(self, other: Self, /) -> Self: ...


Proof = TypeVar("Proof", bound=_Addable)
"""Why a check passed. A method only adds these together, and hands them back."""

Checks = dict[str, Callable[[], Proof]]
"""The check of each named stage, not yet run."""


class Verifier(Protocol[Proof]):
    """Checks the stages of one run. A check that fails raises an error, which is reported."""

    @property
    def run(self) -> Run:
        """The run that is being verified."""

    def require(self, holds: bool, complaint: str) -> None:
        """Fail the check that is running, with this complaint, unless a condition holds."""

    def evidence(self, detail: str, proved: bool = True) -> Proof:
        """Record why a method's own check passed, and whether it covered every input."""

    def sample_checks(self, cliques: AmplifiedCliques) -> Checks[Proof]:
        """Give the checks of the stages "prepare", "test", "round" and "amplify"."""

    def walk_checks(self, walk: Walk | CompactWalk) -> Checks[Proof]:
        """Give the checks of the stage "walk" and of its parts."""

    def check_filter(self, filter_: ChebyshevFilter) -> Proof:
        """Check a filter's gates, and that its ripple is at most the plan's."""

    def check_shot(self, shot: Shot) -> Proof:
        """Check that a shot makes the calls of its sample and its filter."""

    def check_mark(self, marker: WalkMark) -> Proof:
        """Check that a mark takes the plan's steps of the walk."""

    def check_readout(self, estimation: AmplitudeEstimation, /) -> Proof:
        """Check the whole circuit's wiring, its phase estimation, and how often that misses."""

    def check_filtered(self, filtered: FilteredCliques) -> None:
        """Check that a flag is set just where a clique came and the filter kept it."""

    def check_mirror(self, estimation: DirectEstimation, /) -> Proof:
        """Check the reflection that gives direct estimation its negative powers."""

    def check_shots(self, shots: Shots, /) -> Proof:
        """Check the whole circuit's wiring, and that it takes the plan's number of shots."""

    def moment_checks(self, shots: MomentShots, /) -> Checks[Proof]:
        """Give the checks of all the stages of estimation by moments."""
