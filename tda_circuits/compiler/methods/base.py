"""What a method of estimation must say about itself, and do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeVar

from tda_circuits.wording import Option

if TYPE_CHECKING:
    from bloqs.circuits.betti_circuit import BettiCircuit
    from bloqs.core.stage import Stage
    from bloqs.parts.kaiser_window import KaiserWindow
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


class Repetition(NamedTuple):
    """A circuit that is measured and run again.

    Attributes:
        shots: How many times it must run in all.
        shot: The stage that is run.
    """

    shots: int
    shot: Stage


class Tally(NamedTuple):
    """What the measured shots of one run say.

    Attributes:
        ends: The least Betti number that fits them, the estimate, and the largest that fits.
        shots: How many shots there were.
        successes: How many of them succeeded.
    """

    ends: Array
    shots: int
    successes: int


class EstimationMethod(ABC, Generic[Estimator]):
    """One way to estimate the dimension of the Laplacian's kernel from the walk.

    Its members come in the order in which a compilation uses them: options, prices and sizes,
    building, decoding, simulation and verification.

    Attributes:
        name: The value of `--estimation` that forces it, which is also its module's name.
        encodings: The encodings of a clique that it can work in.
        takes_tables: Whether it can budget for the error of a table of cliques.
        takes_top_walk: Whether it can use the cheaper walk of the top dimension.
        uses_spectrum: Whether it is sized by the Laplacian's eigenvalues past the gap. If so, its
            walkers carry them, and `--harmonic-gap` can be promised.
        stage_tree: The stages that a report lists, each indented below the one that calls it.
    """

    name: ClassVar[str]
    encodings: ClassVar[tuple[str, ...]] = ("one-hot", "compact")
    takes_tables: ClassVar[bool] = False
    takes_top_walk: ClassVar[bool] = True
    uses_spectrum: ClassVar[bool] = False
    stage_tree: ClassVar[tuple[str, ...]]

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

    def repetition(self, estimator: Estimator) -> Repetition | None:
        """Give what is measured and run again, or None if the run is one coherent circuit."""
        return None

    def stage_to_export(self, name: str) -> str:
        """Name the stage to write when the user asks for `name`: "circuit" or "estimation"."""
        return name

    # Decoding

    @abstractmethod
    def readout_decoder(self, run: Run) -> ReadoutDecoder:
        """Give the function that decodes the registers of one coherent run.

        Raises:
            InputError: The method has no such registers.
        """

    def result_count(self, run: Run) -> int:
        """Count the different circuits whose results `decode_shots` takes."""
        return 1

    @abstractmethod
    def decode_shots(self, run: Run, results: Sequence[object]) -> Tally:
        """Decode the user's results of many shots, one result for each circuit.

        Raises:
            InputError: The method has no shots, or these are not their results.
        """

    @abstractmethod
    def decoding(self, run: Run, stage: Stage) -> dict[str, object]:
        """Say how to decode the measurements, as entries for the header of an exported stage."""

    # Simulation and verification

    def check_simulation(self, run: Run, most_dense: int) -> None:
        """Raise a `LimitError` if `simulate` is sure not to fit, before any run is simulated.

        Args:
            run: The run to simulate.
            most_dense: The most rows of a dense matrix whose eigenvectors can be found.
        """

    @abstractmethod
    def simulate(self, estimator: Estimator, simulator: Simulator) -> Angles:
        """Find each angle that the main estimation can read, and its probability."""

    @abstractmethod
    def checks(self, estimator: Estimator, verifier: Verifier[Proof]) -> Checks[Proof]:
        """Give a check for each name in `stages`, except "counting", which all methods share."""
