"""Gates recorded on numbered wires."""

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
Shapes = dict[str, tuple[Size, ...]]
"""Register name -> `()` for one qubit, `(n,)` for n qubits."""

GRADIENT = "phase_grad"

_Args = ParamSpec("_Args")
_Result = TypeVar("_Result")


def gradient_wire(position: int) -> Wire:
    """Qubit `position` of the phase gradient, which holds |0> + exp(-iπ/2^position)|1>.

    The gradient's wires are negative, and the same in every circuit, so no stage passes them on.
    """
    return -1 - position


def shapes_of(bloq: Bloq) -> Shapes:
    """The registers that a caller wires up: all but the phase gradient."""
    declared: Shapes | None = getattr(bloq, "shapes", None)
    return _foreign_shapes(bloq) if declared is None else declared


@functools.lru_cache(maxsize=256)
def _foreign_shapes(bloq: Bloq) -> Shapes:
    if any(register.side != Side.THRU for register in bloq.signature):
        raise ValueError(f"{bloq} allocates or frees a register; wrap it so that all are THRU.")
    return {
        register.name: (size,) if (size := register.total_bits()) != 1 or register.shape else ()
        for register in bloq.signature
        if register.name != GRADIENT
    }


def width_of(bloq: Bloq) -> Size:
    """The qubits of the bloq's registers, the phase gradient aside."""
    return sum(math.prod(shape) for shape in shapes_of(bloq).values())


def split(wires: Wires, *sizes: int) -> list[Wires]:
    """Cut `wires` into consecutive pieces of the given sizes."""
    if sum(sizes) != len(wires):
        raise ValueError(f"Pieces of {sum(sizes)} qubits do not make a register of {len(wires)}.")
    pieces, start = [], 0
    for size in sizes:
        pieces.append(wires[start : start + size])
        start += size
    return pieces


def named_wires(shapes: Shapes) -> dict[str, Wire | Wires]:
    """Number the qubits of the registers from 0, in order."""
    named: dict[str, Wire | Wires] = {}
    start = 0
    for name, shape in shapes.items():
        named[name] = tuple(range(start, start + shape[0])) if shape else start
        start += math.prod(shape)
    return named


def inverted(ops: Sequence[Op]) -> list[Op]:
    """The gates that undo these."""
    inverse = {key: leaves.INVERSES.get(bloq) or bloq.adjoint() for key, bloq in by_id(ops).items()}
    return [(inverse[id(bloq)], wires) for bloq, wires in reversed(ops)]


def by_id(ops: Sequence[Op]) -> dict[int, Bloq]:
    """The bloqs of these gates by their `id`, which is far quicker to look up than their hash."""
    return {id(bloq): bloq for bloq, _ in ops}


class Circuit:
    """What a stage's `build` writes on. Wires below `width` are the stage's own registers."""

    def __init__(self, width: int) -> None:
        self.ops: list[Op] = []
        self.paired: list[range] = []
        """The places in `ops` of gates that are done and undone, as by `holding`."""
        self._next_wire = width

    def x(self, *targets: Wire) -> None:
        """Flip each target."""
        self.ops += [(leaves.X, (target,)) for target in targets]

    def h(self, *targets: Wire) -> None:
        """Apply a Hadamard to each target."""
        self.ops.extend((leaves.H, (target,)) for target in targets)

    def z(self, target: Wire) -> None:
        """Apply Z."""
        self.ops.append((leaves.Z, (target,)))

    def s(self, target: Wire) -> None:
        """Apply S."""
        self.ops.append((leaves.S, (target,)))

    def s_dag(self, target: Wire) -> None:
        """Apply the inverse of S."""
        self.ops.append((leaves.S_DAG, (target,)))

    def cx(self, control: Wire, *targets: Wire) -> None:
        """Flip each target where `control` is 1."""
        for target in targets:
            self.ops.append((leaves.CX, (control, target)))

    def xor(self, sources: Wires, targets: Wires) -> None:
        """A CNOT from each source to the target in the same place."""
        self.ops.extend((leaves.CX, pair) for pair in zip(sources, targets, strict=True))

    def cz(self, a: Wire, b: Wire) -> None:
        """Negate the state where both wires are 1."""
        self.ops.append((leaves.CZ, (a, b)))

    def ccx(self, a: Wire, b: Wire, target: Wire) -> None:
        """Flip `target` where both wires are 1, by a Toffoli."""
        self.ops.append((leaves.CCX, (a, b, target)))

    def and_(self, a: Wire, b: Wire) -> Wire:
        """A new wire that holds a AND b. Undoing it costs no Toffoli."""
        target = self._new_wire()
        self.ops.append((leaves.AND, (a, b, target)))
        return target

    def unand(self, a: Wire, b: Wire, target: Wire) -> None:
        """Release a wire that holds a AND b, by a measurement and no Toffoli."""
        self.ops.append((leaves.UNAND, (a, b, target)))

    def ancilla(self) -> Wire:
        """A new wire at |0>."""
        wire = self._new_wire()
        self.ops.append((leaves.ALLOCATE, (wire,)))
        return wire

    def ancillas(self, count: int) -> list[Wire]:
        """So many new wires at |0>."""
        return [self.ancilla() for _ in range(count)]

    def free(self, *wires: Wire) -> None:
        """Release wires that are back at |0>."""
        self.ops.extend((leaves.FREE, (wire,)) for wire in wires)

    def reset(self, *wires: Wire) -> None:
        """Measure wires in any state, forget the outcomes, and leave them at |0>."""
        self.ops.extend((leaves.DISCARD, (wire,)) for wire in wires)

    def negate(self) -> None:
        """Multiply the state by -1."""
        wire = self.ancilla()
        self.x(wire)
        self.z(wire)
        self.x(wire)
        self.free(wire)

    def call(self, bloq: Bloq, /, **registers: Wire | Wires) -> None:
        """Apply a bloq to the given wires; an empty register may be left out."""
        flat: list[Wire] = []
        for name, shape in shapes_of(bloq).items():
            given = registers.pop(name, ())
            wires = (given,) if isinstance(given, int) else given
            if len(wires) != math.prod(shape):
                raise ValueError(f"{bloq} takes {math.prod(shape)} qubits as `{name}`.")
            flat.extend(wires)
        if unknown := [name for name, given in registers.items() if given not in ((), [])]:
            raise ValueError(f"{bloq} has no register named {', '.join(unknown)}.")
        if len(set(flat)) != len(flat):
            raise ValueError(f"{bloq} was given the same qubit twice.")
        self.ops.append((bloq, tuple(flat)))

    @contextmanager
    def holding(
        self,
        compute: Callable[Concatenate["Circuit", _Args], _Result],
        /,
        *args: _Args.args,
        **kwargs: _Args.kwargs,
    ) -> Iterator[_Result]:
        """Run `compute`, lend its result to the block, then run its gates backwards."""
        start = len(self.ops)
        result = compute(self, *args, **kwargs)
        computed = self.ops[start:]
        yield result
        self.paired += [range(first, first + len(computed)) for first in (start, len(self.ops))]
        self.ops.extend(inverted(computed))

    @contextmanager
    def cancelling(self) -> Iterator[None]:
        """Mark gates that cancel with others so marked, and so need no control, as in `holding`."""
        start = len(self.ops)
        yield
        self.paired.append(range(start, len(self.ops)))

    def _new_wire(self) -> Wire:
        self._next_wire += 1
        return self._next_wire - 1
