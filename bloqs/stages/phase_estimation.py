"""Stage 7: Kaiser-window estimation of any unitary's phase, and of a flag's amplitude."""

import abc
import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import sympy
from attrs import evolve, field, frozen
from qualtran import Bloq, Register, bloq_example
from qualtran.bloqs.basic_gates import Ry, ZPowGate
from qualtran.drawing import WireSymbol

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.arguments import bloq_argument
from bloqs.core.circuit import shapes_of, width_of
from bloqs.core.formula import Formula, with_inverse
from bloqs.core.identity import exact_identity
from bloqs.core.labels import short
from bloqs.core.sizes import Real, Size
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.parts.logic import negate_if, negation_formula, zeros
from bloqs.parts.powers import SelectedPower, Switched, add_constant_if
from bloqs.stages.unary_dicke import UnaryDicke

_ANY_BLOQ = bloq_argument("a Qualtran bloq. Qualtran's `CirqGateAsBloq` makes one of a Cirq gate")
_WINDOW = bloq_argument("a `KaiserWindow`, or call `within` with an error and a failure")


class WindowedEstimation(Stage):
    """The base of the estimations, which weight a bloq's powers by a window and read a phase."""

    window: KaiserWindow

    @property
    @abc.abstractmethod
    def subject(self) -> Bloq:
        """The bloq that is estimated. The estimation has its registers, and `readout`."""

    @property
    def calls(self) -> Size:
        """The number of calls to the estimated bloq or its inverse, which is 2K + 1."""
        return 2 * self.window.steps + 1

    def _reading(self, bits: Sequence[int]) -> int:
        """Turn the measured bits of `readout` into a number."""
        if len(bits) != self.window.phase_bits:
            raise ValueError(
                f"{len(bits)} bits were given. Give the {self.window.phase_bits} bits of "
                "`readout`, lowest first."
            )
        return sum(int(bit) << position for position, bit in enumerate(bits))

    @property
    def shapes(self) -> Shapes:
        return {**shapes_of(self.subject), "readout": (self.window.phase_bits,)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"calls": self.calls, "alpha": self.window.alpha}

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"readout": f"phase({short(self.calls)} calls)"}

    @property
    def integer_registers(self) -> tuple[str, ...]:
        own = self.subject.integer_registers if isinstance(self.subject, Stage) else ()
        return *own, "readout"

    @property
    def wrapped_registers(self) -> Mapping[str, Register]:
        if isinstance(self.subject, Stage):
            return self.subject.wrapped_registers
        return {register.name: register for register in self.subject.signature}

    @property
    def _fourier(self) -> Stage:
        return FourierTransform(self.window.phase_bits).adjoint()


@frozen
class PhaseEstimation(WindowedEstimation):
    """Estimates an eigenphase φ of any unitary U, with a Kaiser window.

    It applies U^p, with the window's amplitude w_p on each power p from 0 to 2K + 1, and then takes
    the inverse Fourier transform. On an eigenvector with U|ψ> = exp(iφ)|ψ>, it reads m from b bits
    with the probability

        |Σ_p w_p exp(ip(φ - 2πm/2^b))|² / 2^b.

    K is the window's `steps`, and b is its `phase_bits`. To be within ε of φ, except with a
    probability δ, takes about ln(1/δ)/ε calls. Textbook phase estimation takes about 1/(δε). Make
    one with `within`, measure `readout`, and pass its bits to `decode`.

    Cost:
        2K + 1 calls to the controlled U, one `KaiserWindow`, and under b² + b more Toffolis.

    Args:
        unitary: U, which is any bloq whose registers are all both input and output. A register
            named `phase_grad` is taken to hold the phase gradient.
        window: Sets K, and so the precision and the confidence.

    Registers:
        those of unitary: Each as an array of qubits, in the order in which it splits. They start
            in an eigenvector, or in a superposition of them, which the reading then picks from.
        readout: b qubits that start at zero and become m, with the lowest bit first.
        phase_grad: The phase gradient, returned unchanged.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Appendix D.
    """

    unitary: Bloq = field(validator=_ANY_BLOQ, eq=exact_identity)
    window: KaiserWindow = field(validator=_WINDOW)
    takes_symbols = True

    def __attrs_post_init__(self) -> None:
        if "readout" in shapes_of(self.unitary):
            raise ValueError(
                "Rename the unitary's register 'readout', as the estimation uses that name itself."
            )

    @classmethod
    def within(cls, unitary: Bloq, error: Real, failure: float) -> Self:
        """Make the shortest estimation that meets an error and a confidence.

        Args:
            unitary: The bloq U whose eigenphase φ is to be estimated.
            error: The error allowed in φ, in radians. It may be symbolic.
            failure: The largest probability of a larger error.

        Returns:
            The estimation.
        """
        return cls(unitary, KaiserWindow.shortest(error / 2, failure))

    @property
    def subject(self) -> Bloq:
        return self.unitary

    def decode(self, bits: Sequence[int]) -> float:
        """Turn a measurement of `readout` into an estimate of the eigenphase.

        Args:
            bits: The measured value of each qubit of `readout`, lowest bit first.

        Returns:
            The estimate of φ in radians, from 0 up to 2π.
        """
        return math.tau * self._reading(bits) / (1 << len(bits))

    @property
    def _powers(self) -> SelectedPower:
        return SelectedPower(Switched(self.unitary), self.calls)

    def cost_formula(self) -> Formula:
        bits = self.window.magnitude_bits
        calls: dict[Bloq, Size] = {self.window: 1, self._powers: 1, self._fourier: 1}
        return Formula(bits, calls, ancillas=2 * bits + 2)

    def build(self, c: Circuit, /, readout: Wires, **system: Wire | Wires) -> None:
        power = readout[: self.window.magnitude_bits + 1]
        *magnitude, sign = power
        c.call(self.window, magnitude=magnitude, sign=sign)
        c.cx(sign, *magnitude)  # to two's complement: j becomes -1 - j
        # Shifting the window to start at zero changes no reading's probability.
        with c.holding(Circuit.ancilla) as one, c.holding(Circuit.x, one):
            add_constant_if(c, one, self.window.steps + 1, power)
        c.call(self._powers, system=_end_to_end(system), power=power)
        c.call(self._fourier, index=readout)


def _end_to_end(registers: Mapping[str, Wire | Wires]) -> list[Wire]:
    return [w for each in registers.values() for w in ((each,) if isinstance(each, int) else each)]


@frozen
class GroverStep(Stage):
    """Applies the Grover step of a preparation U, or nothing where `skip` is 1.

        U (2|0><0| - I) U† Z_flag

    If U sets its flag with the probability sin²θ, the step turns the prepared state by 2θ. The
    arguments are those of `AmplitudeEstimation`.
    """

    preparation: Bloq
    flag: str = "flag"
    lean: bool = False
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return {**shapes_of(self.preparation), "skip": ()}

    def cost_formula(self) -> Formula:
        reflection = negation_formula(width_of(self), self.lean)
        return evolve(reflection, calls=with_inverse(self.preparation))

    def build(self, c: Circuit, /, skip: Wire, **system: Any) -> None:
        with c.holding(Circuit.x, skip):
            self.mark(c, skip, system)
            with c.holding(Circuit.call, self.preparation.adjoint(), **system):
                c.z(skip)
                negate_if(c, {skip: 1, **zeros(_end_to_end(system))}, self.lean)

    def mark(self, c: Circuit, active: Wire, system: dict[str, Any]) -> None:
        """Negate the states whose flag is set, where `active` is 1."""
        c.cz(active, system[self.flag])


@frozen
class AmplitudeEstimation(WindowedEstimation):
    """Estimates θ, where sin²θ is the probability that a preparation sets its flag from zero.

    This is Kaiser-window phase estimation of the Grover step, which turns the prepared state by 2θ.
    With K for the window's `steps`, K Grover steps turn the state to the angle (2j + 1)θ for any j
    up to K, and a CZ on the flag negates that angle. So 2K + 1 calls to the preparation give 2K + 2
    consecutive powers, and sin²θ is not confused with cos²θ.

    Make one with `within`, measure `readout`, and pass its bits to `decode`.

    Cost:
        2K + 1 calls to the preparation or its inverse, none of them controlled. K(q - 1) Toffolis
        reflect about zero on its q qubits. One `KaiserWindow` and under b² more Toffolis read b
        bits.

    Args:
        preparation: Any bloq whose registers are all both input and output. A register named
            `phase_grad` is taken to hold the phase gradient.
        window: Sets K, and so the precision and the confidence.
        flag: The name of the preparation's qubit that marks success.
        lean: Reflect about zero on 2√q ancillas in place of q, at twice the Toffolis.

    Registers:
        those of preparation: Each as an array of qubits. They start at zero, and end as garbage.
        readout: b qubits that start at zero and become about ±2^b θ/π, modulo 2^b, with the lowest
            bit first.
        phase_grad: The phase gradient, returned unchanged.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 4 and appendix D.
    """

    preparation: Bloq = field(validator=_ANY_BLOQ)
    window: KaiserWindow = field(validator=_WINDOW)
    flag: str = "flag"
    lean: bool = False
    takes_symbols = True

    def __attrs_post_init__(self) -> None:
        shapes = shapes_of(self.preparation)
        if shapes.get(self.flag) != ():
            raise ValueError(
                f"{self.preparation} has no qubit named {self.flag!r}; set `flag` to the name of "
                "its one-qubit register that marks success."
            )
        if taken := shapes.keys() & {"readout", "power", "skip"}:
            raise ValueError(
                f"Rename the preparation's register {taken.pop()!r}, as the estimation uses that "
                "name itself."
            )

    @classmethod
    def within(
        cls, preparation: Bloq, angle_error: Real, failure: float, flag: str = "flag"
    ) -> Self:
        """Make the shortest estimation that meets an error and a confidence.

        Args:
            preparation: The bloq that sets the flag.
            angle_error: The error allowed in θ, in radians. It may be symbolic.
            failure: The largest probability of a larger error.
            flag: The name of the preparation's qubit that marks success.

        Returns:
            The estimation.
        """
        return cls(preparation, KaiserWindow.shortest(angle_error, failure), flag)

    @property
    def subject(self) -> Bloq:
        return self.preparation

    @property
    def step(self) -> GroverStep:
        """The Grover step, whose phases are ±2θ."""
        return GroverStep(self.preparation, self.flag, self.lean)

    def decode(self, bits: Sequence[int]) -> float:
        """Turn a measurement of `readout` into an estimate of θ.

        Args:
            bits: The measured value of each qubit of `readout`, lowest bit first.

        Returns:
            The estimate of θ in radians, from 0 to π/2. The flag's probability is sin²θ.
        """
        reading = self._reading(bits)
        return math.pi * min(reading, (1 << len(bits)) - reading) / (1 << len(bits))

    def cost_formula(self) -> Formula:
        powers = SelectedPower(self.step, self.window.steps)
        return Formula(
            calls=dict.fromkeys([self.window, self.preparation, powers, self._fourier], 1)
        )

    def build(self, c: Circuit, /, readout: Wires, **system: Any) -> None:
        magnitude, sign = readout[: self.window.magnitude_bits], readout[-1]
        c.call(self.window, magnitude=magnitude, sign=sign)
        c.call(self.preparation, **system)
        c.call(SelectedPower(self.step, self.window.steps), power=magnitude, **system)
        self.mirror(c, sign, system)
        c.cx(sign, *readout[:-1])  # to two's complement: j becomes -1 - j
        c.call(self._fourier, index=readout)

    def mirror(self, c: Circuit, sign: Wire, system: dict[str, Any]) -> None:
        """Write the gates that turn the state after j Grover steps into that after -1 - j steps.

        Args:
            c: The circuit on which to write.
            sign: The control. The state is changed only where this wire is 1.
            system: The wires of each of the preparation's registers, under its name.
        """
        c.cz(sign, system[self.flag])


@bloq_example
def _kaiser_window_small() -> KaiserWindow:
    """The window that finds θ to within 0.2 radians, 19 times in 20."""
    return KaiserWindow.shortest(0.2, 0.05)


@bloq_example
def _kaiser_window_symbolic() -> KaiserWindow:
    """Any length, shape and precision."""
    return KaiserWindow.design(*sympy.symbols("K alpha b"))


@bloq_example
def _phase_estimation_small() -> PhaseEstimation:
    """The phase of a rotation about Z."""
    return PhaseEstimation.within(ZPowGate(0.3), error=0.4, failure=0.05)


@bloq_example
def _phase_estimation_symbolic() -> PhaseEstimation:
    """The same phase, to any error."""
    return PhaseEstimation.within(ZPowGate(0.3), error=sympy.Symbol("epsilon"), failure=0.05)


@bloq_example
def _amplitude_estimation_small() -> AmplitudeEstimation:
    """The angle of a rotation about Y."""
    return AmplitudeEstimation.within(Ry(0.6), angle_error=0.2, failure=0.05, flag="q")


@bloq_example
def _amplitude_estimation_symbolic() -> AmplitudeEstimation:
    """The success of a Dicke preparation of any size, to any error."""
    n, k, error = sympy.symbols("n k epsilon")
    return AmplitudeEstimation.within(UnaryDicke(n, k), error, failure=0.05, flag="ok")


EXAMPLES = (
    _kaiser_window_small,
    _kaiser_window_symbolic,
    _phase_estimation_small,
    _phase_estimation_symbolic,
    _amplitude_estimation_small,
    _amplitude_estimation_symbolic,
)
