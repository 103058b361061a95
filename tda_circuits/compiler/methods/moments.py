"""Estimation by moments: short walks from each clique, whose outcomes are summed classically."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, cast

from tda_circuits.compiler.methods.base import FilterWeights, Job
from tda_circuits.compiler.methods.support.moment_limits import check_circuits, check_vertices
from tda_circuits.compiler.methods.support.repeated import RepeatedMethod
from tda_circuits.errors import InputError
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from bloqs import Stage
    from bloqs.circuits.betti_circuit import BettiCircuit
    from bloqs.circuits.moments import MomentShots
    from tda_circuits.compiler.budget import Array, Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.base import Tally
    from tda_circuits.compiler.methods.services import Angles, Checks, Proof, Simulator, Verifier
    from tda_circuits.compiler.options import Options
    from tda_circuits.compiler.problem import Problem
    from tda_circuits.compiler.run import Run
    from tda_circuits.compiler.sizing import Sizing
    from tda_circuits.compiler.target import Target


class MomentsMethod(RepeatedMethod["MomentShots"]):
    """Estimation by moments, whose circuits each walk a few steps from one clique.

    Each circuit measures a *moment*: that clique's diagonal entry in one Chebyshev polynomial. The
    classical computer then takes the filter's weighted sum of the moments. So there is no
    preparation and no register but the vertices' own, at the price of a circuit for each clique and
    each length.
    """

    name = "moments"
    encodings = ("one-hot",)
    uses_the_menu = False

    def check_options(self, options: Options) -> None:
        super().check_options(options)
        if clash := [each for each in options.about_one_hot if each != self.option]:
            raise InputError(
                Message(
                    "{other} chooses stages, and {forced} has its own",
                    other=clash[0],
                    forced=self.option,
                ),
                "give only one.",
            )

    def check_size(self, vertices: int, cliques: int = 0) -> None:
        check_vertices(vertices)
        check_circuits(cliques)

    def choices(
        self, problem: Problem, menu: Callable[[Problem], Iterable[Choice]]
    ) -> Iterable[Choice]:
        from tda_circuits.compiler.methods.support.moment_walks import moment_choice

        return [moment_choice(problem)]

    def walking_price(self, choice: Choice, steps: Numbers, rounding: Numbers) -> Numbers:
        from bloqs.core.counting import toffolis

        return steps / 2 * toffolis(choice.walk)

    def size(self, choice: Choice, target: Target) -> Sizing | None:
        from tda_circuits.compiler.methods.support.moment_sizing import moment_sizing

        return moment_sizing(choice, target)

    def failures(
        self, estimator: MomentShots, sizing: Sizing, target: Target, kernels: Array
    ) -> Array:
        from tda_circuits.compiler.methods.support.moment_sizing import moment_failures

        return moment_failures(estimator, sizing, target, kernels)

    def build(self, sizing: Sizing, target: Target) -> BettiCircuit:
        from bloqs.circuits.betti_circuit import BettiCircuit
        from tda_circuits.compiler.methods.support.moment_sizing import moment_shots

        return BettiCircuit(moment_shots(sizing, target))

    def stages(self, circuit: BettiCircuit) -> dict[str, Stage]:
        shots = _shots_in(circuit)
        return {
            "dirac": shots.even_step.dirac,
            "odd_reflect": shots.odd_step.reflection,
            "reflect": shots.even_step.reflection,
            "odd_step": shots.odd_step,
            "walk": shots.even_step,
            "estimation": shots,
        }

    def filter_weights(self, sizing: Sizing, circuit: BettiCircuit) -> FilterWeights:
        from tda_circuits.compiler.methods.support.moment_sizing import weights_of

        return FilterWeights(weights_of(sizing), bits=0)

    def qubits(self, circuit: BettiCircuit) -> int:
        from tda_circuits.compiler.methods.support.moment_sizing import deepest_circuit

        return deepest_circuit(_shots_in(circuit)).qubits

    def cnots(self, circuit: BettiCircuit) -> int:
        from tda_circuits.compiler.methods.support.moment_sizing import deepest_circuit

        return deepest_circuit(_shots_in(circuit)).cnots

    def jobs(self, run: Run) -> Sequence[Job]:
        from tda_circuits.compiler.methods.support.moment_sizing import coefficients_of

        shots, coefficients = _shots_in(run.circuit), coefficients_of(run.sizing).tolist()
        return [
            Job(
                shot,
                shots.repetitions[shot.steps - 1],
                {
                    "clique": list(shot.clique),
                    "steps": shot.steps,
                    "coefficient": coefficients[shot.steps],
                },
            )
            for shot in shots.shots
        ]

    def stage_to_export(self, name: str) -> None:
        return None

    def decode_shots(self, run: Run, results: Sequence[object]) -> Tally:
        from tda_circuits.compiler.methods.support.moment_tally import moment_tally

        return moment_tally(run, results)

    def noise_only(self, run: Run) -> float:
        from tda_circuits.compiler.methods.support.moment_tally import moment_noise

        return moment_noise(run)

    def decoding(self, run: Run, stage: Stage) -> dict[str, object]:
        from tda_circuits.compiler.methods.support.moment_tally import moment_decoding

        return moment_decoding(run)

    def simulate(self, estimator: MomentShots, simulator: Simulator) -> Angles:
        return simulator.moment_readings(estimator)

    def checks(self, estimator: MomentShots, verifier: Verifier[Proof]) -> Checks[Proof]:
        return verifier.moment_checks(estimator)


def _shots_in(circuit: BettiCircuit) -> MomentShots:
    return cast("MomentShots", circuit.estimation)


METHOD = MomentsMethod()
