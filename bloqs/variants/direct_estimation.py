"""Direct estimation: the walk itself marks the kernel, so no filter is needed."""

from typing import Any

from attrs import field, frozen

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires
from bloqs.core.stage import Repeat, Stage
from bloqs.interfaces.cliques import CliqueReflection
from bloqs.parts.catalysts import new_catalysts
from bloqs.stages.phase_estimation import AmplitudeEstimation, GroverStep
from bloqs.stages.qubitized_walk import Walk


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
