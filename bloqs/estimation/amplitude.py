"""Kaiser-window phase estimation on a Grover iterate, around a filter or around the walk."""

import math
from collections.abc import Sequence
from typing import Any, Self

from attrs import field, frozen
from qualtran import Bloq

from bloqs.cliques.base import CliqueReflection
from bloqs.core.circuit import Circuit, Shapes, Wire, Wires, shapes_of
from bloqs.core.stage import Repeat, Stage
from bloqs.estimation.kaiser_window import KaiserWindow
from bloqs.parts.iteration import SelectedPower
from bloqs.parts.logic import negate_if, zeros
from bloqs.parts.rotations import FourierTransform, new_catalysts
from bloqs.walk.step import Walk


@frozen
class GroverStep(Stage):
    """U (2|0><0| - I) U† Z_flag, which adds 2θ to the state's angle; nothing where `skip` is 1.

    The arguments are those of `AmplitudeEstimation`.
    """

    preparation: Bloq
    flag: str = "flag"
    lean: bool = False

    @property
    def shapes(self) -> Shapes:
        return {**shapes_of(self.preparation), "skip": ()}

    def build(self, c: Circuit, /, skip: Wire, **system: Any) -> None:
        everything = [(wires,) if isinstance(wires, int) else wires for wires in system.values()]
        with c.holding(Circuit.x, skip):
            self.mark(c, skip, system)
            with c.holding(Circuit.call, self.preparation.adjoint(), **system):
                c.z(skip)
                negate_if(c, {skip: 1, **zeros(*everything)}, self.lean)

    def mark(self, c: Circuit, active: Wire, system: dict[str, Any]) -> None:
        """Write Z_flag, where `active` is 1."""
        c.cz(active, system[self.flag])


@frozen
class AmplitudeEstimation(Stage):
    """Estimates θ, where sin²θ is the probability that `preparation` sets its flag from zero.

    K Grover steps turn the state to the angle (2j + 1)θ for any j up to K, and a CZ on the flag
    negates that angle. So 2K + 1 calls give 2K + 2 consecutive powers, and sin²θ is not confused
    with cos²θ. Measure `readout` and pass its bits to `decode`.

    Args:
        preparation: Any bloq whose registers all pass through. One named `phase_grad` is taken
            to hold the phase gradient; the others start at zero.
        window: Sets the precision and the confidence.
        flag: The name of the preparation's one-qubit register that marks success.
        lean: Reflect about zero on 2√q ancillas in place of q, at twice the Toffolis.

    References:
        Berry et al., arXiv:2209.13581, appendix D.
    """

    preparation: Bloq
    window: KaiserWindow
    flag: str = "flag"
    lean: bool = False

    def __attrs_post_init__(self) -> None:
        shapes = shapes_of(self.preparation)
        if shapes.get(self.flag) != ():
            raise ValueError(f"{self.preparation} has no qubit named {self.flag!r}; set `flag`.")
        if taken := shapes.keys() & {"readout", "power", "skip"}:
            raise ValueError(f"Rename the preparation's register {taken.pop()!r}; it is taken.")

    @classmethod
    def within(
        cls, preparation: Bloq, angle_error: float, failure: float, flag: str = "flag"
    ) -> Self:
        """The shortest estimation that is within `angle_error` of θ, but for `failure`."""
        return cls(preparation, KaiserWindow.shortest(angle_error, failure), flag)

    @property
    def step(self) -> GroverStep:
        return GroverStep(self.preparation, self.flag, self.lean)

    @property
    def calls(self) -> int:
        """The number of calls to the preparation or its inverse."""
        return 2 * self.window.steps + 1

    def decode(self, bits: Sequence[int]) -> float:
        """The estimate of θ, in [0, π/2], from the measured `readout` register."""
        if len(bits) != self.window.phase_bits:
            raise ValueError(f"Give the {self.window.phase_bits} bits of `readout`, lowest first.")
        reading = sum(int(bit) << position for position, bit in enumerate(bits))
        return math.pi * min(reading, (1 << len(bits)) - reading) / (1 << len(bits))

    @property
    def shapes(self) -> Shapes:
        return {**shapes_of(self.preparation), "readout": (self.window.phase_bits,)}

    def build(self, c: Circuit, /, readout: Wires, **system: Any) -> None:
        magnitude, sign = readout[: self.window.steps.bit_length()], readout[-1]
        c.call(self.window, magnitude=magnitude, sign=sign)
        c.call(self.preparation, **system)
        c.call(SelectedPower(self.step, self.window.steps), power=magnitude, **system)
        self.mirror(c, sign, system)
        c.cx(sign, *readout[:-1])  # to two's complement: j becomes -1 - j
        c.call(FourierTransform(len(readout)).adjoint(), index=readout)

    def mirror(self, c: Circuit, sign: Wire, system: dict[str, Any]) -> None:
        """Turn the state after j steps into that after -1 - j, where `sign` is 1."""
        c.cz(sign, system[self.flag])


@frozen
class WalkMark(Stage):
    """D = -W^steps where `flag` and `active` are both 1, and nothing elsewhere.

    So it negates the kernel, as a Grover oracle would, and only turns the other eigenvectors.
    """

    walk: Walk
    steps: int

    def __attrs_post_init__(self) -> None:
        if self.steps < 2 or self.steps % 2 or self.walk.top or self.walk.ancilla_size:
            raise ValueError("Give an even number of steps, of a walk with no `top` or `ancilla`.")

    @property
    def shapes(self) -> Shapes:
        return {"simplex": self.walk.shapes["simplex"], "flag": (), "active": ()}

    def build(self, c: Circuit, simplex: Wires, flag: Wire, active: Wire) -> None:
        c.cz(active, flag)
        with (
            c.holding(Circuit.and_, active, flag) as skip,
            c.holding(Circuit.x, skip),
            c.holding(new_catalysts, *self.walk.shapes.get("catalysts", (0,))) as catalysts,
        ):
            c.call(Repeat(self.walk, self.steps), simplex=simplex, skip=skip, catalysts=catalysts)


@frozen
class DirectStep(GroverStep):
    """G = U (2|0><0| - I) U† D, for the D of `marker`; nothing where `skip` is 1."""

    marker: WalkMark = field(kw_only=True)

    def mark(self, c: Circuit, active: Wire, system: dict[str, Any]) -> None:
        c.call(self.marker, simplex=system["simplex"], flag=system[self.flag], active=active)


@frozen
class DirectEstimation(AmplitudeEstimation):
    """Estimates θ, where sin²θ is P(flag) times the kernel's share of the cliques, over 1 + η.

    The bias η grows with P(flag), so the preparation is damped; docs/spectral.md derives it.
    The walk's reflection R inverts D and fixes the prepared state, so R D turns G^j into
    G^(-1-j) on that state. Negative powers therefore cost one more D in all.

    Args:
        preparation: Gives the mixed state on cliques in `simplex`, where its flag is 1.
        marker: D.

    References:
        Tulsi, General framework for quantum search algorithms, arXiv:0806.1257.
    """

    marker: WalkMark = field(kw_only=True)

    @property
    def step(self) -> DirectStep:
        return DirectStep(self.preparation, self.flag, self.lean, marker=self.marker)

    @property
    def reflection(self) -> CliqueReflection:
        """R where two guards are 1, and -1 elsewhere."""
        return CliqueReflection(self.marker.walk.test, (1, 1))

    def mirror(self, c: Circuit, sign: Wire, system: dict[str, Any]) -> None:
        self.step.mark(c, sign, system)
        c.call(self.reflection, simplex=system["simplex"], guards=[sign, system[self.flag]])
        c.cz(sign, system[self.flag])
