"""A user's own Qualtran bloq as a clique test or a preparation.

Vertex i is the i-th qubit into which `simplex` splits, so in a `QAny` or `QUInt` vertex 0 is the
most significant bit.
"""

import functools
import math
from collections.abc import Iterable

import numpy as np
import qualtran
from attrs import field, frozen
from qualtran import Adjoint, Bloq, CompositeBloq, Register, Side, Soquet
from qualtran.bloqs import basic_gates, bookkeeping
from qualtran.bloqs.mcmt import And
from qualtran.symbolics import is_symbolic

from bloqs.cliques.base import CliqueTest, CliqueTestPrice
from bloqs.core import leaves, toffolis
from bloqs.core.circuit import GRADIENT, Circuit, Op, Shapes, Wire, Wires, split
from bloqs.core.stage import Stage, ancillas_of, gradient_bits_of
from bloqs.parts.logic import Condition
from bloqs.preparation.base import Preparation, PreparationPrice

# These only regroup their qubits. A global phase cancels, as a stage is never controlled alone.
_NO_GATES = (
    bookkeeping.Split,
    bookkeeping.Join,
    bookkeeping.Split2,
    bookkeeping.Join2,
    bookkeeping.Cast,
    bookkeeping.Partition,
    basic_gates.Identity,
    basic_gates.GlobalPhase,
)
_SWAP: list[Op] = [(leaves.CX, (0, 1)), (leaves.CX, (1, 0)), (leaves.CX, (0, 1))]
# Qualtran's other atomic gates, in leaves on the places of their qubits.
_SPELLED: dict[Bloq, list[Op]] = {
    basic_gates.YGate(): [(leaves.S_DAG, (0,)), (leaves.X, (0,)), (leaves.S, (0,))],
    basic_gates.CYGate(): [(leaves.S_DAG, (1,)), (leaves.CX, (0, 1)), (leaves.S, (1,))],
    basic_gates.TwoBitSwap(): _SWAP,
    basic_gates.TwoBitCSwap(): [(leaves.CX, (2, 1)), (leaves.CCX, (0, 1, 2)), (leaves.CX, (2, 1))],
}
_LEAVES = leaves.CLIFFORDS | leaves.TOFFOLIS
_Port = tuple[object, str, tuple[int, ...]]
_STATES: dict[Bloq, list[Bloq]] = {
    basic_gates.ZeroState(): [],
    basic_gates.OneState(): [leaves.X],
    basic_gates.PlusState(): [leaves.H],
    basic_gates.MinusState(): [leaves.X, leaves.H],
}
_EFFECTS = {state.adjoint(): gates[::-1] for state, gates in _STATES.items()}


@frozen(cache_hash=True)
class Lowered(Stage):
    """The gates of a bloq whose registers all pass through.

    Registers:
        qubits: The bloq's registers end to end, each in the order in which it splits.
    """

    bloq: Bloq

    @functools.cached_property
    def shapes(self) -> Shapes:
        return {"qubits": (self.bloq.signature.n_qubits(),)}

    def build(self, c: Circuit, qubits: Wires) -> None:
        ends = self._write(c, self.bloq, list(qubits))
        # A decomposition may hand back its qubits in another order, or new ones in their place.
        for place, own in enumerate(qubits):
            if (wire := ends[place]) != own:
                _apply(c, _SWAP, own, wire)
                ends = [{own: wire, wire: own}.get(end, end) for end in ends]
        born = {wires[-1] for gate, wires in c.ops if gate in leaves.BIRTHS}
        c.free(*sorted(born - {wires[-1] for gate, wires in c.ops if gate in leaves.DEATHS}))

    def _write(self, c: Circuit, bloq: Bloq, wires: list[Wire]) -> list[Wire]:
        """Apply a bloq to its input wires, and give its output wires."""
        passes = all(register.side == Side.THRU for register in bloq.signature)
        if isinstance(bloq, And):
            a, b, *target = wires
            with c.holding(
                Circuit.x, *(wire for wire, on in ((a, bloq.cv1), (b, bloq.cv2)) if not on)
            ):
                if target:
                    c.unand(a, b, self._on_ancilla(c, *target))
                wires = [a, b] if target else [a, b, c.and_(a, b)]
        elif isinstance(bloq, bookkeeping.Allocate) or bloq in _STATES:
            wires = c.ancillas(bloq.signature.n_qubits())
            c.ops.extend((gate, (*wires,)) for gate in _STATES.get(bloq, ()))
        elif isinstance(bloq, bookkeeping.Free) or bloq in _EFFECTS:
            c.ops.extend((gate, (*wires,)) for gate in _EFFECTS.get(bloq, ()))
            c.free(*[self._on_ancilla(c, wire) for wire in wires])
            wires = []
        elif bloq in _LEAVES or (isinstance(bloq, Stage) and not gradient_bits_of(bloq)):
            c.ops.append((bloq, (*wires,)))
        elif bloq in _SPELLED or isinstance(bloq, _NO_GATES):
            _apply(c, _SPELLED.get(bloq, []), *wires)
        elif passes and isinstance(bloq, Adjoint):
            # Qualtran takes quadratic time to reverse a decomposition.
            c.call(Lowered(bloq.subbloq).adjoint(), qubits=wires)
        elif passes and bloq is not self.bloq:
            # As a stage of its own, it is lowered once however often it is called.
            c.call(Lowered(bloq), qubits=wires)
        else:
            return self._write_parts(c, bloq, wires)
        return wires

    def _write_parts(self, c: Circuit, bloq: Bloq, wires: list[Wire]) -> list[Wire]:
        try:
            whole = bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
        except (qualtran.DecomposeNotImplementedError, qualtran.DecomposeTypeError) as error:
            raise ValueError(f"{bloq} is no Clifford or Toffoli gate, and has no parts") from error
        # Qualtran's own order can waste qubits, so the written one serves wherever it is valid.
        parts = [part for part, _, _ in whole.iter_bloqnections()]
        links = [(each.left.binst, each.right.binst) for each in whole.connections]
        if all(getattr(a, "i", -1) < getattr(b, "i", math.inf) for a, b in links):
            parts.sort(key=lambda part: part.i)
        source = {_port(each.right): _port(each.left) for each in whole.connections}
        carried: dict[_Port, Wires] = {}

        def give(owner: object, registers: Iterable[Register], outputs: Wires) -> None:
            ports = _ports(owner, registers)
            carried.update(zip(ports, split(outputs, *ports.values()), strict=True))

        def take(owner: object, registers: Iterable[Register]) -> list[Wire]:
            return [wire for port in _ports(owner, registers) for wire in carried[source[port]]]

        give(qualtran.LeftDangle, whole.signature.lefts(), wires)
        for part in parts:
            inputs = take(part, part.bloq.signature.lefts())
            give(part, part.bloq.signature.rights(), self._write(c, part.bloq, inputs))
        return take(qualtran.RightDangle, whole.signature.rights())

    def _on_ancilla(self, c: Circuit, wire: Wire) -> Wire:
        """A wire with this one's value that may end, as the stage's own may not."""
        if wire >= self.shapes["qubits"][0]:
            return wire
        _apply(c, _SWAP, wire, ancilla := c.ancilla())
        return ancilla

    def __str__(self) -> str:
        return type(self.bloq).__name__


def _apply(c: Circuit, ops: list[Op], *wires: Wire) -> None:
    c.ops.extend((gate, tuple(wires[place] for place in places)) for gate, places in ops)


def _port(end: Soquet) -> _Port:
    return end.binst, end.reg.name, end.idx


def _ports(owner: object, registers: Iterable[Register]) -> dict[_Port, int]:
    """The qubits of each element of each register, in order."""
    return {(owner, r.name, index): r.bitsize for r in registers for index in np.ndindex(r.shape)}


class _Custom(Stage):
    """A stage that runs a user's bloq, and takes its name."""

    bloq: Bloq

    @property
    def name(self) -> str:
        return str(Lowered(self.bloq))

    @property
    def _sizes(self) -> dict[str, int]:
        return {register.name: register.total_bits() for register in self.bloq.signature}

    def _check(self, fits: bool, wanted: str) -> None:
        """Refuse a bloq with the wrong registers, or one that does not reach the leaves."""
        name, sizes = self.name, self._sizes
        if not fits or any(register.side != Side.THRU for register in self.bloq.signature):
            raise ValueError(f"{name} has the registers {sizes}; give it {wanted}, all THRU.")
        if is_symbolic(*sizes.values()):
            raise ValueError(f"{name} has a symbolic size, and so no gates; give it numbers.")
        try:
            toffolis(Lowered(self.bloq))
        except ValueError as error:
            raise ValueError(f"{name} cannot be counted: {error}.") from error


@frozen(cache_hash=True)
class CustomTest(_Custom, CliqueTest):
    """A bloq that XORs its one-qubit `flag` where its `simplex` is a clique.

    It has no other register, leaves `simplex` as it was, and frees its ancillas clean on every
    input. A reflection runs it and its inverse.
    """

    bloq: Bloq

    def __attrs_post_init__(self) -> None:
        fits = self._sizes.keys() == {"simplex", "flag"} and self._sizes["flag"] == 1
        self._check(fits, "`simplex` and a one-qubit `flag` alone")

    @property
    def n(self) -> int:
        return self._sizes["simplex"]

    @property
    def price(self) -> CliqueTestPrice:
        gates = Lowered(self.bloq)
        return CliqueTestPrice(toffolis(gates), 0, 1, work=1, scratch=ancillas_of(gates))

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        given = {"simplex": simplex, "flag": work}
        qubits = [wire for register in self.bloq.signature for wire in given[register.name]]
        c.call(Lowered(self.bloq), qubits=qubits)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {work[0]: 1}


@frozen(cache_hash=True)
class CustomPreparation(_Custom, Preparation):
    """A bloq that, from zero, puts a superposition of sets of k vertices in its `simplex`.

    It may have a one-qubit `ok`, which it sets where the sample did not fail, and any other
    registers for garbage. All of them together are the seed. The set is copied out of it, at n
    more qubits, so that it is in a mixed state whatever the bloq does.

    Args:
        bloq: The preparation.
        k: The size of a clique.
        probability: That of sampling any one clique without failing, which must be the same for
            all. By default it is the bloq's attribute `clique_probability`.
    """

    bloq: Bloq
    k: int
    probability: float = field()
    n: int = field(init=False)

    @probability.default
    def _stated(self) -> float:
        return getattr(self.bloq, "clique_probability", math.nan)

    @n.default
    def _vertices(self) -> int:
        return self._sizes.get("simplex", 0)

    def __attrs_post_init__(self) -> None:
        sizes = self._sizes
        fits = "simplex" in sizes and GRADIENT not in sizes and sizes.get("ok", 1) == 1
        self._check(fits, f"`simplex`, at most one qubit as `ok`, and no `{GRADIENT}`")
        if not 0 < self.probability <= 1:
            raise ValueError(
                f"{self.name} must state each clique's probability, above 0 and at most 1. Give "
                "it a `clique_probability`, or pass CustomPreparation(bloq, k, probability)."
            )
        super().__attrs_post_init__()

    @property
    def seed_size(self) -> int:
        return sum(self._sizes.values())

    @property
    def log_candidates(self) -> float:
        return -math.log(self.probability)

    @property
    def price(self) -> PreparationPrice:
        return PreparationPrice(toffolis(Lowered(self.bloq)), 0)

    def registers_in(self, seed: Wires) -> dict[str, Wires]:
        return dict(zip(self._sizes, split(seed, *self._sizes.values()), strict=True))

    def draw(self, c: Circuit, seed: Wires) -> None:
        c.call(Lowered(self.bloq), qubits=seed)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        drawn = self.registers_in(seed)
        c.xor(drawn["simplex"], simplex)
        if "ok" in drawn:
            c.cx(*drawn["ok"], ok)
        else:
            c.x(ok)
