"""Direct estimation: a few steps of the walk mark the kernel in each Grover step."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

from tda_circuits.compiler.methods.support.phase_reading import PhaseMethod
from tda_circuits.errors import InputError, LimitError
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from bloqs import AmplifiedCliques, DirectEstimation, Stage, Walk
    from tda_circuits.compiler.budget import Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.base import Tally
    from tda_circuits.compiler.methods.services import Angles, Checks, Proof, Simulator, Verifier
    from tda_circuits.compiler.methods.support.building import Parts
    from tda_circuits.compiler.methods.support.plans import Errors, Plans
    from tda_circuits.compiler.methods.support.search import Shape
    from tda_circuits.compiler.options import Options
    from tda_circuits.compiler.run import Run
    from tda_circuits.compiler.target import Target


class DirectMethod(PhaseMethod["DirectEstimation"]):
    """Direct estimation, which has no filter and is sized by the Laplacian's nonzero eigenvalues.

    It has two errors of its own. The *bias* lowers the probability that it measures, and the *leak*
    is a chance of reading an unrelated phase. Both grow with the amplified success, so that is
    damped to keep them within bounds. docs/explanation/spectral.md derives them.
    """

    name = "direct"
    encodings = ("one-hot",)
    parameters = ("kaiser_alpha",)
    # In the walk of the top dimension, a step that is switched off leaves a reflection behind.
    takes_top_walk = False
    uses_spectrum = True

    def is_offered(self, options: Options) -> bool:
        return options.recipe == "spectral" and options.cutoff is None

    def check_options(self, options: Options) -> None:
        if options.cutoff is not None:
            raise InputError(
                Message("{forced} needs a gap", forced=self.option),
                Message("leave it out, or leave out {--cutoff}."),
            )
        if options.recipe == "paper":
            raise InputError(
                Message("{forced} is not in {--recipe paper}", forced=self.option), "give only one."
            )

    def spared_source(self, table_rows: int) -> str | None:
        return "leak"

    def plans(self, errors: Errors, target: Target, failures: dict[str, float]) -> Plans:
        from tda_circuits.compiler.methods.support.direct_error import mark_plans

        return mark_plans(errors, target, bias=failures["leak"])

    def walking_price(self, choice: Choice, steps: Numbers, rounding: Numbers) -> Numbers:
        # Each mark serves two calls.
        return (choice.prices.stepping(steps) + 1) / 2

    def qubits_price(self, choice: Choice, shape: Shape) -> int:
        prices = choice.prices
        qubits = prices.sample_qubits(shape.rounds, shape.damping)
        qubits = qubits.beside(borrowed=prices.walk.ancillas + 1)
        return prices.with_readouts(qubits, shape.calls).peak

    def estimator(self, parts: Parts) -> DirectEstimation:
        from bloqs.variants.direct_estimation import DirectEstimation, WalkMark

        choice = parts.sizing.choice
        marker = WalkMark(cast("Walk", choice.walk), parts.sizing.steps)
        return DirectEstimation(parts.cliques, parts.window(), lean=choice.lean, marker=marker)

    def cliques(self, estimator: DirectEstimation) -> AmplifiedCliques:
        return cast("AmplifiedCliques", estimator.preparation)

    def walking_stages(self, estimator: DirectEstimation) -> dict[str, Stage]:
        return {**estimator.marker.walk.parts, "mark": estimator.marker}

    def decode_shots(self, run: Run, results: Sequence[object]) -> Tally:
        raise InputError(
            "Direct estimation has no shots", Message("compile with {--estimation shots}.")
        )

    def simulate(self, estimator: DirectEstimation, simulator: Simulator) -> Angles:
        if not (simulator.gates or simulator.prepare_mark(estimator)):
            raise LimitError(
                "Simulating direct estimation needs a proof of the walk, which is out of reach "
                "here.",
                Message("Give {--estimation amplitude}, or check the stages with `verify`."),
            )
        return simulator.marked_readings(estimator)

    def checks(self, estimator: DirectEstimation, verifier: Verifier[Proof]) -> Checks[Proof]:
        def check_estimation() -> Proof:
            return verifier.check_readout(estimator) + verifier.check_mirror(estimator)

        return {
            **verifier.sample_checks(self.cliques(estimator)),
            **verifier.walk_checks(estimator.marker.walk),
            "mark": partial(verifier.check_mark, estimator.marker),
            "estimation": check_estimation,
        }


METHOD = DirectMethod()
