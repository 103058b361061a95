"""Direct estimation: the walk itself marks the kernel, so no filter is needed."""

from typing import Any

from attrs import field, frozen

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires
from bloqs.core.combinators import Repeat
from bloqs.core.stage import Stage
from bloqs.interfaces.cliques import CliqueReflection
from bloqs.parts.catalysts import new_catalysts
from bloqs.stages.phase_estimation import AmplitudeEstimation, GroverStep
from bloqs.stages.qubitized_walk import Walk


@frozen
class WalkMark(Stage):
    """Marks the Laplacian's kernel with a power of the walk, in place of a filter and a flag.

    It applies D = -W^steps where `flag` and `active` are both 1, and nothing elsewhere. So it
    negates the kernel, as a Grover oracle would, and only turns the other eigenvectors.

    Cost:
        `steps` walk steps and one Toffoli, with the preparation of any catalysts that the walk
        takes.

    Args:
        walk: One step W of the walk, which must have no `top` and no `ancilla`.
        steps: The power of the walk, which is even, and 2 or more.

    Registers:
        simplex: n qubits. Qubit i is 1 if vertex i is in the set.
        flag: A qubit, returned unchanged, that says that `simplex` holds a clique.
        active: A control qubit, returned unchanged.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [General framework for quantum search algorithms](https://arxiv.org/abs/0806.1257).
        Tulsi 2012. Our use of it is derived in docs/explanation/spectral.md.
    """

    walk: Walk
    steps: int

    def __attrs_post_init__(self) -> None:
        if self.steps < 2 or self.steps % 2 or self.walk.top or self.walk.ancilla_size:
            raise ValueError(
                f"`steps` is {self.steps}. Give an even number of steps, 2 or more, and a walk "
                "with no `top` and no `ancilla`, such as one on a `DiracUnitary`."
            )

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
    """Applies the Grover step with `marker` as its oracle D, or nothing where `skip` is 1.

    U (2|0><0| - I) U† D,  for the preparation U.
    """

    marker: WalkMark = field(kw_only=True)
    takes_symbols = False

    def mark(self, c: Circuit, active: Wire, system: dict[str, Any]) -> None:
        c.call(self.marker, simplex=system["simplex"], flag=system[self.flag], active=active)


@frozen
class DirectEstimation(AmplitudeEstimation):
    """Estimates the kernel's share of the cliques with no filter, by letting the walk mark it.

    This is amplitude estimation whose Grover step calls the `WalkMark` D where it would negate the
    flag. It finds the angle θ with

        sin²θ = c q / (1 + η),

    where c is the probability of the flag, q is the kernel's share of the cliques, and η is a bias.
    The bias grows with c, so the preparation is damped to keep c small.

    The walk's reflection R inverts D and fixes the prepared state, so R D turns the Grover step's
    power j into -1 - j on that state. Negative powers therefore cost one more D in all.

    Make one with the constructor. The inherited `within` cannot, as it takes no `marker`.

    Cost:
        That of `AmplitudeEstimation`, K + 1 calls to `marker`, and one reflection on the cliques.

    Args:
        preparation: Gives the mixed state on cliques in `simplex`, where its flag is 1.
        window: Sets the number of Grover steps K, and so the precision and the confidence.
        flag: The name of the preparation's qubit that marks success.
        lean: Reflect about zero on fewer ancillas, at twice the Toffolis.
        marker: The stage D that marks the kernel.

    Registers:
        those of preparation: They start at zero, and end as garbage.
        readout: As in `AmplitudeEstimation`.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [General framework for quantum search algorithms](https://arxiv.org/abs/0806.1257).
        Tulsi 2012. Our use of it is derived in docs/explanation/spectral.md.
    """

    marker: WalkMark = field(kw_only=True)
    takes_symbols = False

    @property
    def step(self) -> DirectStep:
        return DirectStep(self.preparation, self.flag, self.lean, marker=self.marker)

    @property
    def reflection(self) -> CliqueReflection:
        """The stage that is the walk's reflection R where two guards are 1, and -1 elsewhere."""
        return CliqueReflection(self.marker.walk.test, (1, 1))

    def mirror(self, c: Circuit, sign: Wire, system: dict[str, Any]) -> None:
        self.step.mark(c, sign, system)
        c.call(self.reflection, simplex=system["simplex"], guards=[sign, system[self.flag]])
        c.cz(sign, system[self.flag])
