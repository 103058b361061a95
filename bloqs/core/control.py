"""Adding a control to recorded gates."""

from collections.abc import Callable, Container

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import Circuit, Wire

# Where the control is off, nothing between an And and its undoing changes the And's inputs. So
# the two cancel, as an allocation and its release do.
_NEED_NO_CONTROL = leaves.BIRTHS | leaves.DEATHS
_ONE_MORE_CONTROL: dict[Bloq, Bloq] = {
    leaves.X: leaves.CX,
    leaves.Z: leaves.CZ,
    leaves.CX: leaves.CCX,
}


def add_control(c: Circuit, control: Wire, controlled: Callable[[Bloq], Bloq]) -> None:
    """Rewrite the gates of `c` in place, so that they act only where `control` is 1.

    Gates that `c` does and later undoes cancel anyway, and so get no control.

    Args:
        c: The recorded gates.
        control: The control's wire.
        controlled: Gives the controlled form of a bloq that is not one of the plain gates.
    """
    ops, c.ops = c.ops, []
    paired = set[int]().union(*c.paired)
    for place, (bloq, wires) in enumerate(ops):
        if place in paired or bloq in _NEED_NO_CONTROL:
            c.ops.append((bloq, wires))
        elif bloq == leaves.DISCARD:
            raise ValueError("A reset cannot be controlled; control each estimation on its own.")
        elif bloq == leaves.H:
            with c.holding(_hadamard_to_z, *wires):
                c.cz(control, *wires)
        elif bloq in (leaves.S, leaves.S_DAG, leaves.CZ, leaves.CCX):
            with c.holding(Circuit.and_, control, wires[0]) as both:
                c.ops.append((bloq, (both, *wires[1:])))
        else:
            c.ops.append((_ONE_MORE_CONTROL.get(bloq) or controlled(bloq), (control, *wires)))


def _hadamard_to_z(c: Circuit, target: Wire) -> None:
    """Change to the basis in which a Hadamard is Z.

    That is Ry(-π/4), without a last S gate, which would commute with the Z.
    """
    c.ops.extend((gate, (target,)) for gate in (leaves.S_DAG, leaves.H, leaves.T_DAG, leaves.H))


def control_name(taken: Container[str]) -> str:
    """Choose a name for a new control register that is not among those `taken`."""
    name = "ctrl"
    while name in taken:
        name += "_outer"
    return name
