"""The base class of the methods that start from an amplified sample of the cliques."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, cast

from tda_circuits.compiler.methods.base import EstimationMethod, Estimator

if TYPE_CHECKING:
    from bloqs import AmplifiedCliques, Stage
    from bloqs.circuits.betti_circuit import BettiCircuit
    from tda_circuits.compiler.budget import Array, Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.support.building import Parts
    from tda_circuits.compiler.methods.support.plans import Errors, Plans
    from tda_circuits.compiler.methods.support.search import Shape
    from tda_circuits.compiler.sizing import Sizing
    from tda_circuits.compiler.target import Target


class AmplifiedMethod(EstimationMethod[Estimator]):
    """A method whose every call prepares cliques by amplitude amplification, and then walks.

    It is sized by one search over the rounds, the walk's steps and the split of the error. A
    subclass supplies the prices that the search weighs, and its own main estimation.
    """

    def size(self, choice: Choice, target: Target) -> Sizing | None:
        from tda_circuits.compiler.methods.support.search import cheapest

        return cheapest(self, choice, target)

    def spared_source(self, table_rows: int) -> str | None:
        """Name any further source of failure, which takes a share of the main estimation's.

        It is "table" or "leak", as in a plan's `failure_budget`, or None if there is none.
        """
        return None

    def plans(self, errors: Errors, target: Target, failures: dict[str, float]) -> Plans:
        """List the amplifications and the lengths of walk to try. By default the walk filters."""
        from tda_circuits.compiler.methods.support.plans import filter_plans

        return filter_plans(errors, target)

    @abstractmethod
    def calls(self, angle_error: Array, failure: float, target: Target) -> Array:
        """Estimate the calls that find θ to within each error, with this failure probability."""

    @abstractmethod
    def sampling_price(self, choice: Choice, rounds: Numbers, is_damped: Numbers) -> Numbers:
        """Price the Toffolis that each call spends on its sample, for one plan or an array."""

    @abstractmethod
    def qubits_price(self, choice: Choice, shape: Shape) -> int:
        """Price the most qubits that the whole run holds at once."""

    def build(self, sizing: Sizing, target: Target) -> BettiCircuit:
        from bloqs.circuits.betti_circuit import BettiCircuit
        from tda_circuits.compiler.methods.support.building import Parts

        parts = Parts(sizing, target)
        counting = parts.counting()
        return BettiCircuit(cast(Any, self.estimator(parts)), counting)

    @abstractmethod
    def estimator(self, parts: Parts) -> Estimator:
        """Build the main estimation from the parts that the sizing calls for."""

    def stages(self, circuit: BettiCircuit) -> dict[str, Stage]:
        estimator = cast(Estimator, circuit.estimation)
        cliques = self.cliques(estimator)
        stages: dict[str, Stage | None] = {
            "prepare": cliques.preparation,
            "test": cliques.test,
            "round": cliques.round if cliques.rounds else None,
            "amplify": cliques,
            **self.walking_stages(estimator),
            "counting": circuit.counting,
            "estimation": estimator,
        }
        return {name: stage for name, stage in stages.items() if stage is not None}

    @abstractmethod
    def cliques(self, estimator: Estimator) -> AmplifiedCliques:
        """Find the amplified sample inside the main estimation."""

    @abstractmethod
    def walking_stages(self, estimator: Estimator) -> dict[str, Stage]:
        """Name the walk, its parts, and the stages between it and the main estimation."""
