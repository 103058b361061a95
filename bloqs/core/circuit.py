"""The `Circuit` on which a stage records its gates, and helpers for its numbered wires."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Concatenate, ParamSpec, TypeVar

from qualtran import Bloq, Side

from bloqs.core import leaves
from bloqs.core.sizes import Size

Wire = int
Wires = Sequence[int]
Op = tuple[Bloq, tuple[Wire, ...]]
"""One recorded gate or call, with the wires on which it acts."""
Shapes = dict[str, tuple[Size, ...]]
"""The shape of each named register: `()` for one qubit, and `(n,)` for an array of n qubits."""

GRADIENT = "phase_grad"

_Args = ParamSpec("_Args")
_Result = TypeVar("_Result")


def gradient_wire(position: int) -> Wire:
    """Return the wire of one qubit of the phase gradient.

    That qubit holds |0> + exp(-iπ/2^position)|1>. The gradient's wires are negative, and the same
    in every circuit, so no stage needs to pass them on.
    """
    return -1 - position


def shapes_of(bloq: Bloq) -> Shapes:
    """Return the shapes of the registers that a caller wires up: all but the phase gradient."""
    declared: Shapes | None = getattr(bloq, "shapes", None)
    return _foreign_shapes(bloq) if declared is None else declared


@functools.lru_cache(maxsize=256)
def _foreign_shapes(bloq: Bloq) -> Shapes:
    if any(register.side != Side.THRU for register in bloq.signature):
        raise ValueError(
            f"{bloq} allocates or frees a register; wrap it in a bloq whose registers are all "
            "THRU, that is, both input and output."
        )
    return {
        register.name: (size,) if (size := register.total_bits()) != 1 or register.shape else ()
        for register in bloq.signature
        if register.name != GRADIENT
    }


def width_of(bloq: Bloq) -> Size:
    """Count the qubits of a bloq's registers, without the phase gradient or any ancilla."""
    return sum(math.prod(shape) for shape in shapes_of(bloq).values())


def split(wires: Wires, *sizes: int) -> list[Wires]:
    """Cut a register into consecutive pieces.

    Args:
        wires: The wires of the register.
        sizes: The number of wires in each piece.

    Returns:
        The wires of each piece.

    Raises:
        ValueError: If the sizes do not add up to the length of `wires`.
    """
    if sum(sizes) != len(wires):
        raise ValueError(f"Pieces of {sum(sizes)} qubits do not make a register of {len(wires)}.")
    pieces, start = [], 0
    for size in sizes:
        pieces.append(wires[start : start + size])
        start += size
    return pieces


def named_wires(shapes: Shapes) -> dict[str, Wire | Wires]:
    """Number the registers' qubits from 0, in order, and return each register's wires."""
    named: dict[str, Wire | Wires] = {}
    start = 0
    for name, shape in shapes.items():
        named[name] = tuple(range(start, start + shape[0])) if shape else start
        start += math.prod(shape)
    return named


def inverted(ops: Sequence[Op]) -> list[Op]:
    """Return the gates that undo `ops`: the inverse of each, in the opposite order."""
    inverse = {key: leaves.INVERSES.get(bloq) or bloq.adjoint() for key, bloq in by_id(ops).items()}
    return [(inverse[id(bloq)], wires) for bloq, wires in reversed(ops)]


def by_id(ops: Sequence[Op]) -> dict[int, Bloq]:
    """Map the `id` of each bloq in `ops` to that bloq. An id is far quicker than a bloq's hash."""
    return {id(bloq): bloq for bloq, _ in ops}


class Circuit:
    """The list of gates that a stage's `build` method writes.

    A *wire* is a whole number that stands for one qubit. The wires from 0 to `width` - 1 are the
    stage's own registers, which `build` receives as arguments. `ancilla`, `ancillas` and `and_`
    hand out new wires, and each of those must be released before `build` returns. The simplest way
    to do that is `holding`.

    Args:
        width: The number of qubits in the stage's registers.

    Attributes:
        ops: The gates so far, in order. Each is a bloq and the tuple of its wires.
        paired: The ranges of `ops` whose gates are undone later, as by `holding`. The controlled
            form of a stage leaves these gates without a control.
    """

    def __init__(self, width: int) -> None:
        self.ops: list[Op] = []
        self.paired: list[range] = []
        self._next_wire = width

    def x(self, *targets: Wire) -> None:
        """Apply an X gate to each of the wires `targets`."""
        self.ops += [(leaves.X, (target,)) for target in targets]

    def h(self, *targets: Wire) -> None:
        """Apply a Hadamard gate to each of the wires `targets`."""
        self.ops.extend((leaves.H, (target,)) for target in targets)

    def z(self, target: Wire) -> None:
        """Apply a Z gate to the wire `target`."""
        self.ops.append((leaves.Z, (target,)))

    def s(self, target: Wire) -> None:
        """Apply an S gate, diag(1, i), to the wire `target`."""
        self.ops.append((leaves.S, (target,)))

    def s_dag(self, target: Wire) -> None:
        """Apply the inverse of the S gate, diag(1, -i), to the wire `target`."""
        self.ops.append((leaves.S_DAG, (target,)))

    def cx(self, control: Wire, *targets: Wire) -> None:
        """Apply a CNOT from the wire `control` to each of the wires `targets`."""
        for target in targets:
            self.ops.append((leaves.CX, (control, target)))

    def xor(self, sources: Wires, targets: Wires) -> None:
        """XOR one register into another, by a CNOT for each qubit.

        Args:
            sources: The wires that are read.
            targets: As many wires again. `targets[i]` is flipped where `sources[i]` is 1.
        """
        self.ops.extend((leaves.CX, pair) for pair in zip(sources, targets, strict=True))

    def cz(self, a: Wire, b: Wire) -> None:
        """Apply a CZ gate, which negates the state where the wires `a` and `b` are both 1."""
        self.ops.append((leaves.CZ, (a, b)))

    def ccx(self, a: Wire, b: Wire, target: Wire) -> None:
        """Apply a Toffoli gate, which flips `target` where the wires `a` and `b` are both 1."""
        self.ops.append((leaves.CCX, (a, b, target)))

    def and_(self, a: Wire, b: Wire) -> Wire:
        """Compute the AND of two wires on a new wire, at the cost of one Toffoli.

        Undoing it, by `unand` or at the end of `holding`, costs no Toffoli.

        Args:
            a: One input, which keeps its value.
            b: The other input, which keeps its value.

        Returns:
            The new wire.
        """
        target = self._new_wire()
        self.ops.append((leaves.AND, (a, b, target)))
        return target

    def unand(self, a: Wire, b: Wire, target: Wire) -> None:
        """Undo `and_` and release its wire, by a measurement and no Toffoli.

        Args:
            a: One input of the AND.
            b: The other input.
            target: The wire to release, which must hold a AND b.
        """
        self.ops.append((leaves.UNAND, (a, b, target)))

    def ancilla(self) -> Wire:
        """Allocate one ancilla.

        Returns:
            A new wire at zero. Release it with `free`, once it is at zero again.
        """
        wire = self._new_wire()
        self.ops.append((leaves.ALLOCATE, (wire,)))
        return wire

    def ancillas(self, count: int) -> list[Wire]:
        """Allocate several ancillas.

        Args:
            count: How many to allocate.

        Returns:
            The new wires, each at zero. Release them with `free`, once they are at zero again.
        """
        return [self.ancilla() for _ in range(count)]

    def free(self, *wires: Wire) -> None:
        """Release the ancillas `wires`, each of which must be back at zero."""
        self.ops.extend((leaves.FREE, (wire,)) for wire in wires)

    def reset(self, *wires: Wire) -> None:
        """Measure `wires`, which may be in any state, forget the outcomes, and leave them at zero.

        The wires stay allocated. A stage that resets a wire cannot be controlled.
        """
        self.ops.extend((leaves.DISCARD, (wire,)) for wire in wires)

    def negate(self) -> None:
        """Multiply the whole state by -1, by Clifford gates on one borrowed ancilla."""
        wire = self.ancilla()
        self.x(wire)
        self.z(wire)
        self.x(wire)
        self.free(wire)

    def call(self, bloq: Bloq, /, **registers: Wire | Wires) -> None:
        """Apply another stage, or a bloq of Qualtran's, to some wires.

        Args:
            bloq: The bloq. Each of its registers must be both an input and an output.
            registers: The wire or wires for each of its registers, under that register's name. A
                register of no qubits may be left out. Never give `phase_grad`, which is connected
                for you.

        Raises:
            ValueError: If a register is unknown or has the wrong number of wires, or if a wire is
                given twice.
        """
        flat: list[Wire] = []
        for name, shape in shapes_of(bloq).items():
            given = registers.pop(name, ())
            wires = (given,) if isinstance(given, int) else given
            if len(wires) != math.prod(shape):
                raise ValueError(
                    f"{bloq} takes {math.prod(shape)} qubits as `{name}`, but was given "
                    f"{len(wires)}."
                )
            flat.extend(wires)
        if unknown := [name for name, given in registers.items() if given not in ((), [])]:
            raise ValueError(
                f"{bloq} has no register named {', '.join(unknown)}; choose from "
                f"{', '.join(shapes_of(bloq))}."
            )
        if len(set(flat)) != len(flat):
            raise ValueError(f"{bloq} was given the same qubit twice; give each wire only once.")
        self.ops.append((bloq, tuple(flat)))

    @contextmanager
    def holding(
        self,
        compute: Callable[Concatenate["Circuit", _Args], _Result],
        /,
        *args: _Args.args,
        **kwargs: _Args.kwargs,
    ) -> Iterator[_Result]:
        """Run `compute`, lend its result to the block, then run its gates backwards.

        Use it in a `with` statement. Running the gates backwards releases every wire that `compute`
        allocated, and undoes each And for no Toffoli. So the block may read those wires and the
        ones that they were computed from, but must leave their values as it found them. If the
        stage is controlled, only the block's gates get the control.

        Args:
            compute: A function that takes this circuit first, and writes gates on it. A method such
                as `Circuit.and_` or `Circuit.call` will do.
            args: Further arguments for `compute`.
            kwargs: Keyword arguments for `compute`.

        Yields:
            What `compute` returned, such as the wire that holds its result.
        """
        start = len(self.ops)
        result = compute(self, *args, **kwargs)
        computed = self.ops[start:]
        yield result
        self.paired += [range(first, first + len(computed)) for first in (start, len(self.ops))]
        self.ops.extend(inverted(computed))

    @contextmanager
    def cancelling(self) -> Iterator[None]:
        """Mark the gates of a `with` block as needing no control, as those of `holding` need none.

        Use it for gates that are undone by hand. All the gates that are marked so must together do
        nothing when the stage's other gates are left out.
        """
        start = len(self.ops)
        yield
        self.paired.append(range(start, len(self.ops)))

    def _new_wire(self) -> Wire:
        self._next_wire += 1
        return self._next_wire - 1
