"""Estimation by shots: one sample and its filter are measured, and run again many times."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tda_circuits.compiler.methods.base import Job
from tda_circuits.compiler.methods.support.amplified import AmplifiedMethod
from tda_circuits.compiler.methods.support.repeated import RepeatedMethod

if TYPE_CHECKING:
    from bloqs import AmplifiedCliques, Stage
    from bloqs.circuits.shots import Shots
    from tda_circuits.compiler.budget import Array, Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.base import Tally
    from tda_circuits.compiler.methods.services import Angles, Checks, Proof, Simulator, Verifier
    from tda_circuits.compiler.methods.support.building import Parts
    from tda_circuits.compiler.methods.support.search import Shape
    from tda_circuits.compiler.problem import Problem
    from tda_circuits.compiler.run import Run
    from tda_circuits.compiler.sizing import Sizing
    from tda_circuits.compiler.target import Target


class ShotsMethod(RepeatedMethod["Shots"], AmplifiedMethod["Shots"]):
    """Estimation by shots, which takes its estimate from the share of the shots that succeed.

    For an error ε that takes 1/ε² shots, where phase estimation takes 1/ε calls. But each shot has
    few gates and few qubits.
    """

    name = "shots"
    parameters = ("filter_length",)

    def choices(
        self, problem: Problem, menu: Callable[[Problem], Iterable[Choice]]
    ) -> Iterable[Choice]:
        from tda_circuits.compiler.methods.support.clique_lists import with_listed_cliques

        return with_listed_cliques(problem, list(menu(problem)))

    def calls(self, angle_error: Array, failure: float, target: Target) -> Array:
        from tda_circuits.compiler.methods.support.shot_counts import normal_shots

        return normal_shots(angle_error, failure)

    def sampling_price(self, choice: Choice, rounds: Numbers, is_damped: Numbers) -> Numbers:
        return choice.prices.amplified(choice.prices.sample, rounds, is_damped)

    def walking_price(self, choice: Choice, steps: Numbers, rounding: Numbers) -> Numbers:
        prices = choice.prices
        return prices.filter(steps, rounding) + 2 * np.maximum(prices.levels(steps) - 2, 0)

    def qubits_price(self, choice: Choice, shape: Shape) -> int:
        qubits = choice.prices.sample_qubits(shape.rounds, shape.damping)
        return choice.prices.with_filter(qubits, shape.steps, shape.rounding).peak

    def failures(self, estimator: Shots, sizing: Sizing, target: Target, kernels: Array) -> Array:
        from tda_circuits.compiler.methods.support.shot_counts import shot_failures

        return shot_failures(estimator.calls, sizing.budget.chances(target, kernels))

    def estimator(self, parts: Parts) -> Shots:
        from bloqs.circuits.shots import Shot, Shots
        from tda_circuits.compiler.methods.support.shot_counts import fewest_shots

        sizing, target = parts.sizing, parts.target
        shot = Shot(parts.cliques, parts.filter())
        chances = sizing.budget.chances(target, target.kernels)
        failure = sizing.failures["estimation"]
        return Shots(shot, fewest_shots(sizing.calls, chances, failure, self.option))

    def cliques(self, estimator: Shots) -> AmplifiedCliques:
        return estimator.shot.cliques

    def walking_stages(self, estimator: Shots) -> dict[str, Stage]:
        shot = estimator.shot
        return {**shot.filter.walk.parts, "filter": shot.filter, "shot": shot}

    def jobs(self, run: Run) -> Sequence[Job]:
        return [Job(run.stages["shot"], run.plan.estimation.calls, {})]

    def stage_to_export(self, name: str) -> str:
        return "shot"

    def decode_shots(self, run: Run, results: Sequence[object]) -> Tally:
        from tda_circuits.compiler.methods.support.shot_tally import tally_of

        return tally_of(run, *results)

    def noise_only(self, run: Run) -> float:
        from tda_circuits.compiler.methods.support.shot_tally import shot_noise

        return shot_noise(run)

    def decoding(self, run: Run, stage: Stage) -> dict[str, object]:
        from tda_circuits.compiler.methods.support.shot_tally import shot_decoding

        return shot_decoding(run, planned=run.plan.estimation.calls)

    def simulate(self, estimator: Shots, simulator: Simulator) -> Angles:
        simulator.prepare_filter(estimator.shot.filter)
        return simulator.shot_readings(estimator)

    def checks(self, estimator: Shots, verifier: Verifier[Proof]) -> Checks[Proof]:
        shot = estimator.shot
        return {
            **verifier.sample_checks(shot.cliques),
            **verifier.walk_checks(shot.filter.walk),
            "filter": partial(verifier.check_filter, shot.filter),
            "shot": partial(verifier.check_shot, shot),
            "estimation": partial(verifier.check_shots, estimator),
        }


METHOD = ShotsMethod()
