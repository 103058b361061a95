"""The base class of the methods that read their angle by phase estimation, in one coherent run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar, cast

from tda_circuits.compiler.methods.support.amplified import AmplifiedMethod

if TYPE_CHECKING:
    from bloqs import AmplitudeEstimation, Stage
    from bloqs.parts.kaiser_window import KaiserWindow
    from tda_circuits.compiler.budget import Array, Numbers
    from tda_circuits.compiler.choice import Choice
    from tda_circuits.compiler.methods.base import ReadoutDecoder
    from tda_circuits.compiler.run import Run
    from tda_circuits.compiler.sizing import Sizing
    from tda_circuits.compiler.target import Target

_Phase = TypeVar("_Phase", bound="AmplitudeEstimation")


class PhaseMethod(AmplifiedMethod[_Phase]):
    """A method whose main estimation is phase estimation of a Grover step, with a Kaiser window."""

    def calls(self, angle_error: Array, failure: float, target: Target) -> Array:
        from tda_circuits.compiler.methods.support.search import kaiser_calls

        return kaiser_calls(angle_error, failure, target)

    def sampling_price(self, choice: Choice, rounds: Numbers, is_damped: Numbers) -> Numbers:
        return choice.prices.amplified(choice.prices.grover_call, rounds, is_damped)

    def failures(self, estimator: _Phase, sizing: Sizing, target: Target, kernels: Array) -> Array:
        return estimator.window.failures(sizing.budget.sides(target, kernels), sizing.angle_error)

    def window(self, estimator: _Phase) -> KaiserWindow:
        return estimator.window

    def readout_decoder(self, run: Run) -> ReadoutDecoder:
        estimator, counting = cast(_Phase, run.circuit.estimation), run.circuit.counting

        def decode(readout: Sequence[int], count_readout: Sequence[int]) -> float:
            count_angle = counting.decode(count_readout) if counting else None
            return float(run.decoder.betti(estimator.decode(readout), count_angle))

        return decode

    def decoding(self, run: Run, stage: Stage) -> dict[str, object]:
        # Each register is read as an integer, with its qubit 0 as the lowest bit.
        share = f"sin(pi * readout / 2**{run.plan.estimation.phase_bits})**2"
        if counting := run.plan.counting:
            counted = f"sin(pi * count_readout / 2**{counting.phase_bits})**2"
            return run.decoder.as_formula(share, counted)
        return run.decoder.as_formula(share)
