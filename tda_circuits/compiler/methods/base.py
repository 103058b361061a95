"""The interface that every method of estimation implements, and the records that it returns."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar, cast

from tda_circuits.wording import Option

if TYPE_CHECKING:
    from bloqs.circuits.betti_circuit import BettiCircuit
    from bloqs.core.stage import Stage
    from bloqs.parts.kaiser_window import KaiserWindow
    from bloqs.stages.chebyshev_filter import ChebyshevFilter
    from tda_circuits.classical.holes.named import MeasuredWeight
    from tda_circuits.compiler.budget import Array, Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.services import Angles, Checks, Proof, Simulator, Verifier
    from tda_circuits.compiler.options import Options
    from tda_circuits.compiler.problem import Problem
    from tda_circuits.compiler.run import Run
    from tda_circuits.compiler.sizing import Sizing
    from tda_circuits.compiler.target import Target

Estimator = TypeVar("Estimator", bound="Stage")
"""The class of a method's main estimation: the stage that its circuit holds as `estimation`."""

ReadoutDecoder = Callable[[Sequence[int], Sequence[int]], float]
"""Turns one run's measured `readout` and `count_readout` into its estimate."""

# An end of an interval that rounding error has moved past a whole number still holds it.
_SLACK = 1e-9


class Job(NamedTuple):
    """A circuit that is measured and run again.

    Attributes:
        stage: The stage that is run from zero, whose register `readout` is measured.
        repetitions: How many times it must run.
        about: What tells it from the run's other jobs, as entries for an exported header.
    """

    stage: Stage
    repetitions: int
    about: Mapping[str, Any]


class FilterWeights(NamedTuple):
    """The weights of a filter.

    Attributes:
        weights: The weight of each even power of the walk, from 0 up.
        bits: The precision of the angles that prepare them, or 0 if no gate does.
    """

    weights: Array
    bits: int


class Tally(NamedTuple):
    """What the measured shots of one run say.

    Attributes:
        ends: The least Betti number that fits them, the estimate, and the largest that fits.
        noise_only: The estimate that strings of fair coins would give.
        shots: How many shots there were.
        successes: How many of them succeeded.
        dropped: How many had a parity that only an error can give, and were left out.
        weights: The harmonic weights of the cliques, the heaviest first.
    """

    ends: tuple[float, float, float]
    noise_only: float
    shots: int
    successes: int
    dropped: int
    weights: tuple[MeasuredWeight, ...]

    @classmethod
    def of(
        cls,
        ends: Iterable[float],
        noise_only: float,
        rounded: bool,
        shots: int,
        successes: int,
        dropped: int,
        weights: tuple[MeasuredWeight, ...],
    ) -> Tally:
        """Make a tally. If `rounded`, the estimate is rounded and the ends move in to integers."""
        least, estimate, largest = map(float, ends)
        if rounded:
            least, largest = math.ceil(least - _SLACK), math.floor(largest + _SLACK)
            estimate, noise_only = round(estimate), round(noise_only)
        ends = float(min(least, estimate)), float(estimate), float(max(largest, estimate))
        return cls(ends, float(noise_only), shots, successes, dropped, weights)


class EstimationMethod(ABC, Generic[Estimator]):
    """One way to estimate the dimension of the Laplacian's kernel from the walk.

    Its members come in the order in which a compilation uses them: options, prices and sizes,
    building, decoding, simulation and verification.

    Attributes:
        name: The value of `--estimation` that forces it, which is also its module's name.
        encodings: The encodings of a clique that it can work in.
        parameters: Those of the options `kaiser_alpha` and `filter_length` that it takes.
        takes_tables: Whether it can budget for the error of a table of cliques.
        takes_top_walk: Whether it can use the cheaper walk of the top dimension.
        uses_spectrum: Whether it is sized by the Laplacian's eigenvalues past the gap. If so, its
            walkers carry them, and `--harmonic-gap` can be promised.
        uses_the_menu: Whether it takes the recipe's preparations and walks. If not, it has no
            forecast, and gets no advice about them.
    """

    name: ClassVar[str]
    encodings: ClassVar[tuple[str, ...]] = ("one-hot", "compact")
    parameters: ClassVar[tuple[str, ...]] = ()
    takes_tables: ClassVar[bool] = False
    takes_top_walk: ClassVar[bool] = True
    uses_spectrum: ClassVar[bool] = False
    uses_the_menu: ClassVar[bool] = True

    def __repr__(self) -> str:
        return f"<estimation method {self.name!r}>"

    # Options

    @property
    def option(self) -> Option:
        """The option that forces this method, for a message to mention."""
        return Option("estimation", self.name)

    def is_offered(self, options: Options) -> bool:
        """Say whether the planner may choose this method when the user forces none."""
        return False

    def check_options(self, options: Options) -> None:
        """Raise an `InputError` if this method, being forced, cannot take the other options."""

    def check_sum(self) -> None:
        """Raise an `InputError` if this method cannot be a term of a persistent Betti number."""

    def check_unknown_count(self) -> None:
        """Raise an `InputError` if this method cannot have the circuit count the cliques."""

    def check_size(self, vertices: int, cliques: int = 0) -> None:
        """Raise a `LimitError` if this method, being forced, cannot take so large a graph.

        It is asked once before the cliques are counted, and once after.
        """

    # Prices and sizes

    def choices(
        self, problem: Problem, menu: Callable[[Problem], Iterable[Choice]]
    ) -> Iterable[Choice]:
        """List the choices of stages to rank, when this method is the forced or the default one.

        Args:
            problem: What the circuit must solve.
            menu: Lists the recipe's preparations and walks, with each method on offer. A method
                that brings its own stages need not call it.
        """
        return menu(problem)

    @abstractmethod
    def walking_price(self, choice: Choice, steps: Numbers, rounding: Numbers) -> Numbers:
        """Price the Toffolis that each call spends on the walk, for one length or an array of them.

        Args:
            choice: The stages.
            steps: The steps of the walk in one call.
            rounding: The summed error allowed in a filter's weights, if there is a filter.
        """

    @abstractmethod
    def size(self, choice: Choice, target: Target) -> Sizing | None:
        """Find the sizing with the fewest Toffolis, or None if none meets the target."""

    @abstractmethod
    def failures(
        self, estimator: Estimator, sizing: Sizing, target: Target, kernels: Array
    ) -> Array:
        """Bound the chance that the built estimation misses the tolerance.

        Returns:
            A row for each extreme case of the budget, and a column for each of `kernels`.
        """

    # Building

    @abstractmethod
    def build(self, sizing: Sizing, target: Target) -> BettiCircuit:
        """Turn a sizing into the bloq of a whole run."""

    @abstractmethod
    def stages(self, circuit: BettiCircuit) -> dict[str, Stage]:
        """Name the stages of a circuit that `build` made, each after those that it calls."""

    def window(self, estimator: Estimator) -> KaiserWindow | None:
        """Give the window of its phase estimation, or None if it reads no phase."""
        return None

    def filter_weights(self, sizing: Sizing, circuit: BettiCircuit) -> FilterWeights | None:
        """Give the weights of its filter, or None if it has no filter."""
        if (filter_ := cast("ChebyshevFilter | None", self.stages(circuit).get("filter"))) is None:
            return None
        return FilterWeights(filter_.weights.amplitudes**2, filter_.weights.bits)

    def qubits(self, circuit: BettiCircuit) -> int:
        """Count the qubits that the run needs, in the form in which it is meant to be run."""
        from bloqs.core.stage import qubits_of

        return qubits_of(circuit)

    def cnots(self, circuit: BettiCircuit) -> int | None:
        """Count the CNOTs of its deepest circuit, if it is meant to be run with native gates."""
        return None

    def jobs(self, run: Run) -> Sequence[Job]:
        """List what is measured and run again. A run that is one coherent circuit has no job."""
        return ()

    def stage_to_export(self, name: str) -> str | None:
        """Name the stage to write when the user asks for `name`: "circuit" or "estimation".

        None says that no one stage will do, and that each job is to be written.
        """
        return name

    # Decoding

    @abstractmethod
    def readout_decoder(self, run: Run) -> ReadoutDecoder:
        """Give the function that decodes the registers of one coherent run.

        Raises:
            InputError: The method has no such registers.
        """

    @abstractmethod
    def decode_shots(self, run: Run, results: Sequence[object]) -> Tally:
        """Decode the user's results of many shots, one for each job or else one in all.

        Raises:
            InputError: The method has no shots, or these are not their results.
        """

    def noise_only(self, run: Run) -> float | None:
        """Give the unrounded estimate that fair coins would give, or None if it has no job."""
        return None

    @abstractmethod
    def decoding(self, run: Run, stage: Stage) -> dict[str, object]:
        """Say how to decode the measurements, as entries for the header of an exported stage."""

    # Simulation and verification

    @abstractmethod
    def simulate(self, estimator: Estimator, simulator: Simulator) -> Angles:
        """Find each angle that the main estimation can read, and its probability."""

    @abstractmethod
    def checks(self, estimator: Estimator, verifier: Verifier[Proof]) -> Checks[Proof]:
        """Give a check for each name in `stages`, except "counting", which all methods share."""
