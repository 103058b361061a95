"""The circuits of estimation by moments: a few steps of the walk from each clique."""

from collections.abc import Mapping

from attrs import field, frozen

from bloqs.circuits.shots import MeasuredShot
from bloqs.core import Circuit, Shapes, Stage, Wires
from bloqs.core.combinators import Repeat
from bloqs.core.serialisation import storable
from bloqs.graph import Adjacency, adjacency_of
from bloqs.parts.logic import ones_of
from bloqs.variants.moments.step import MomentStep


@frozen(cache_hash=True)
class MomentShot(Stage):
    """Writes one clique σ on qubits at zero, and takes t steps of the walk from it.

    Measure `readout`. It is a clique, of any size, with the probability P = ‖T_t(B/√n) σ‖², for
    the Chebyshev polynomial T_t and the Dirac operator B. So 2P - 1 is the moment ⟨σ|T_2t(B/√n)|σ⟩.

    Each step applies the Dirac operator as a unitary V, and then reflects about the cliques. After
    the first V the string is one vertex away from σ, so that reflection takes Z gates alone. The
    last reflection is left out, as the measurement would not see it.

    Args:
        graph: The graph.
        odd_step: The walk's steps 3, 5, and so on.
        even_step: Its steps 2, 4, and so on.
        clique: The vertices of σ.
        steps: t, which is 1 or more.
    """

    graph: Adjacency = field(converter=adjacency_of)
    odd_step: MomentStep
    even_step: MomentStep
    clique: tuple[int, ...] = field(converter=storable)
    steps: int

    @property
    def shapes(self) -> Shapes:
        return {"readout": (self.graph.n,)}

    def build(self, c: Circuit, readout: Wires) -> None:
        dirac, unjoined = self.even_step.dirac, 0
        for vertex in self.clique:
            c.x(readout[vertex])
            unjoined |= self.graph.missing(vertex)
        if self.steps > 1:
            c.call(dirac, simplex=readout)
            for vertex in ones_of(unjoined):
                c.z(readout[vertex])
        for step in range(2, self.steps):
            c.call(self.odd_step if step % 2 else self.even_step, simplex=readout)
        c.call(dirac, simplex=readout)


@frozen(cache_hash=True)
class MomentShots(Stage):
    """Runs every `MomentShot` of one estimation, one after another. It keeps no readout.

    Args:
        graph: The graph.
        odd_step: As in `MomentShot`.
        even_step: As in `MomentShot`.
        cliques: The vertices of each clique.
        repetitions: How often the shot from each clique runs. Entry t - 1 is for the shots of t
            steps.
    """

    graph: Adjacency = field(converter=adjacency_of)
    odd_step: MomentStep
    even_step: MomentStep
    cliques: tuple[tuple[int, ...], ...] = field(converter=storable, repr=False)
    repetitions: tuple[int, ...] = field(converter=storable, repr=False)

    @property
    def calls(self) -> int:
        """The number of shots in all."""
        return len(self.cliques) * sum(self.repetitions)

    def shots_of(self, steps: int) -> list[MomentShot]:
        """List the shots of this many steps, one from each clique."""
        walk = self.graph, self.odd_step, self.even_step
        return [MomentShot(*walk, clique, steps) for clique in self.cliques]

    @property
    def shots(self) -> list[MomentShot]:
        """Every different shot, by its steps and then by its clique."""
        longest = len(self.repetitions)
        return [shot for steps in range(1, longest + 1) for shot in self.shots_of(steps)]

    @property
    def shapes(self) -> Shapes:
        return {"readout": (0,)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"n": self.graph.n, "cliques": len(self.cliques), "steps": len(self.repetitions)}

    def build(self, c: Circuit, readout: Wires) -> None:
        for steps, times in enumerate(self.repetitions, 1):
            c.call(Repeat(FromEachClique(self, steps), times))


@frozen
class FromEachClique(Stage):
    """Runs and measures one shot of `steps` steps from each clique of `whole`."""

    whole: MomentShots
    steps: int

    @property
    def shapes(self) -> Shapes:
        return {}

    def build(self, c: Circuit) -> None:
        for shot in self.whole.shots_of(self.steps):
            c.call(MeasuredShot(shot))
