"""Amplitude estimation, the paper's method: it reads how often a filter keeps a clique."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from tda_circuits.compiler.methods.support.phase_reading import PhaseMethod
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from bloqs import AmplifiedCliques, AmplitudeEstimation, Stage
    from bloqs.circuits.betti_circuit import FilteredCliques
    from tda_circuits.compiler.budget import Array, Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.base import Tally
    from tda_circuits.compiler.methods.services import Angles, Checks, Proof, Simulator, Verifier
    from tda_circuits.compiler.methods.support.building import Parts
    from tda_circuits.compiler.methods.support.search import Shape
    from tda_circuits.compiler.options import Options
    from tda_circuits.compiler.run import Run
    from tda_circuits.compiler.sizing import Sizing
    from tda_circuits.compiler.target import Target


class AmplitudeMethod(PhaseMethod["AmplitudeEstimation"]):
    """Amplitude estimation, whose calls each prepare a clique, filter it and flag if it was kept.

    Its sample and filter also make a stage `shot`, which the user may run and decode by itself.
    """

    name = "amplitude"
    parameters = ("kaiser_alpha", "filter_length")
    takes_tables = True

    def is_offered(self, options: Options) -> bool:
        return True

    def spared_source(self, table_rows: int) -> str | None:
        return "table" if table_rows else None

    def walking_price(self, choice: Choice, steps: Numbers, rounding: Numbers) -> Numbers:
        prices = choice.prices
        test = prices.walk.last_test
        testing = test.flag + (1 + choice.lean) * test.work / 2
        return prices.filter(steps, rounding) + 3 * prices.levels(steps) + testing

    def qubits_price(self, choice: Choice, shape: Shape) -> int:
        prices = choice.prices
        test = prices.walk.last_test
        qubits = prices.sample_qubits(shape.rounds, shape.damping)
        qubits = prices.with_filter(qubits, shape.steps, shape.rounding)
        qubits = qubits.beside(held=test.work + 3, borrowed=test.ancillas())
        return prices.with_readouts(qubits, shape.calls).peak

    def failures(
        self, estimator: AmplitudeEstimation, sizing: Sizing, target: Target, kernels: Array
    ) -> Array:
        from tda_circuits.compiler.methods.support.table_error import table_failures

        if rows := sizing.budget.table_rows:
            lowest, highest, bottom, top = sizing.budget.angles(target, kernels)
            angles = np.concatenate([[true, bottom, top] for true in (lowest, highest)], axis=1)
            return table_failures(estimator.window, sizing.angle_error, angles, rows)
        return super().failures(estimator, sizing, target, kernels)

    def estimator(self, parts: Parts) -> AmplitudeEstimation:
        from attrs import evolve

        from bloqs.circuits.betti_circuit import FilteredCliques
        from bloqs.stages.phase_estimation import AmplitudeEstimation

        sizing, target = parts.sizing, parts.target
        filtered, window = FilteredCliques(parts.cliques, parts.filter()), parts.window()
        estimation = AmplitudeEstimation(filtered, window, lean=sizing.choice.lean)
        # The shortest window leaves no room for a table's own error.
        while (
            sizing.budget.table_rows and not sizing.holds(estimation, target, target.kernels).all()
        ):
            if (window := window.lengthened(1.02)).steps > sizing.calls:
                raise LimitError(
                    "The table is too short for this tolerance",
                    Message("force another {--preparation}."),
                )
            estimation = evolve(estimation, window=window)
        return estimation

    def cliques(self, estimator: AmplitudeEstimation) -> AmplifiedCliques:
        return _filtered(estimator).cliques

    def walking_stages(self, estimator: AmplitudeEstimation) -> dict[str, Stage]:
        from bloqs.circuits.shots import Shot

        cliques, filter_ = self.cliques(estimator), _filtered(estimator).filter
        return {**filter_.walk.parts, "filter": filter_, "shot": Shot(cliques, filter_)}

    def decode_shots(self, run: Run, results: Sequence[object]) -> Tally:
        from tda_circuits.compiler.methods.support.shot_tally import tally_of

        return tally_of(run, *results)

    def decoding(self, run: Run, stage: Stage) -> dict[str, object]:
        from tda_circuits.compiler.methods.support.shot_tally import shot_decoding

        if stage == run.stages["shot"]:
            return shot_decoding(run, planned=None)
        return super().decoding(run, stage)

    def simulate(self, estimator: AmplitudeEstimation, simulator: Simulator) -> Angles:
        simulator.prepare_filter(_filtered(estimator).filter)
        return simulator.phase_readings(estimator)

    def checks(self, estimator: AmplitudeEstimation, verifier: Verifier[Proof]) -> Checks[Proof]:
        from bloqs.circuits.shots import Shot

        filtered = _filtered(estimator)

        def check_estimation() -> Proof:
            proof = verifier.check_readout(estimator)
            verifier.check_filtered(filtered)
            return proof

        return {
            **verifier.sample_checks(filtered.cliques),
            **verifier.walk_checks(filtered.filter.walk),
            "filter": partial(verifier.check_filter, filtered.filter),
            "shot": partial(verifier.check_shot, Shot(filtered.cliques, filtered.filter)),
            "estimation": check_estimation,
        }


def _filtered(estimator: AmplitudeEstimation) -> FilteredCliques:
    return cast("FilteredCliques", estimator.preparation)


METHOD = AmplitudeMethod()
