"""Routing a circuit on a device's couplers, and compiling it to the device's gates."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import cirq
import networkx as nx

from tda_circuits.errors import InputError
from tda_circuits.wording import Message

DeviceLike: TypeAlias = "cirq.Device | nx.Graph | Literal['line']"
"""A Cirq device, a graph whose nodes are qubits and whose edges are couplers, or "line"."""

_MOST_PATH_TRIALS = 100_000


class Fitting:
    """Fits circuits to one device, with Cirq's own router and compiler.

    Args:
        device: Where two-qubit gates may act, or None if they may act anywhere.
        gateset: The gates to compile to. By default they are the first that the device names, and
            with no such device the gates are left as they are.

    Raises:
        InputError: If `device` or `gateset` is of the wrong kind.
    """

    def __init__(
        self,
        device: "DeviceLike | None" = None,
        gateset: cirq.CompilationTargetGateset | None = None,
    ) -> None:
        self._device = device if isinstance(device, cirq.Device) else None
        self._is_line = isinstance(device, str) and device == "line"
        self._couplers = None if device is None or self._is_line else _couplers_of(device)
        if gateset is None and self._device:
            own = getattr(self._device.metadata, "compilation_target_gatesets", ())
            gateset = next(iter(own), None)
        if not isinstance(gateset, cirq.CompilationTargetGateset | None):
            raise InputError(
                f"`gateset` is {gateset!r}",
                "give a `cirq.CompilationTargetGateset`, such as `cirq.CZTargetGateset()`.",
            )
        self._gateset = gateset

    def placed(
        self, gates: cirq.Circuit, qubits: Sequence[cirq.Qid]
    ) -> tuple[cirq.Circuit, list[cirq.Qid]]:
        """Route and compile a circuit that measures nothing.

        Returns:
            The new circuit, and the device's qubit on which each of `qubits` ends.
        """
        places = list(qubits)
        couplers = nx.path_graph(qubits) if self._is_line else self._couplers
        if couplers is not None:
            # The walk's ladder of rotations joins each qubit to the next, so a path suits it.
            start = dict(zip(qubits, _connected_qubits(couplers, len(qubits)), strict=True))
            gates, swaps = _routed(gates, couplers, start)
            places = [swaps.get(start[qubit], start[qubit]) for qubit in qubits]
        if self._gateset is not None:
            gates = cirq.optimize_for_target_gateset(gates, gateset=self._gateset)
        return gates, places

    def check(self, circuit: cirq.Circuit) -> None:
        """Raise an `InputError` if the device would not take the finished circuit."""
        try:
            if self._device:
                self._device.validate_circuit(circuit)
        except ValueError as error:
            raise InputError(
                f"The device refuses the circuit: {str(error).rstrip('.')}",
                "give a `gateset` whose gates it has.",
            ) from None


def _couplers_of(device: object) -> nx.Graph:
    if isinstance(device, cirq.Device) and device.metadata:
        device = device.metadata.nx_graph
    if not (isinstance(device, nx.Graph) and all(isinstance(node, cirq.Qid) for node in device)):
        raise InputError(
            "`device` does not say which qubits are coupled",
            'give "line", a `cirq.Device` with metadata, or a networkx graph of Cirq qubits.',
        )
    return nx.Graph(device)


def _connected_qubits(couplers: nx.Graph, count: int) -> list[cirq.Qid]:
    """Choose `count` connected qubits of a device: a path, if a short search finds one."""
    component: set[cirq.Qid] = max(nx.connected_components(couplers), key=len, default=set())
    if len(component) < count:
        raise InputError(
            f"The circuit needs {count} connected qubits, and the device has {len(component)}",
            Message("give a larger `device`, or try {--minimise qubits} or {--reduce}."),
        )
    # Starting where the couplers are densest leaves the most ways for a swap to be short.
    starts = sorted(component, key=lambda qubit: (couplers.degree[qubit], qubit))
    waiting = [[qubit] for qubit in starts]
    for _ in range(_MOST_PATH_TRIALS):
        if not waiting:
            break
        if len(path := waiting.pop()) == count:
            return path
        onward = sorted(set(couplers[path[-1]]) - set(path))
        onward.sort(key=lambda qubit: len(set(couplers[qubit]) & set(path)))
        waiting += [[*path, qubit] for qubit in onward]
    return list(nx.dfs_preorder_nodes(couplers, starts[-1]))[:count]


def _routed(
    gates: cirq.Circuit, couplers: nx.Graph, start: dict[cirq.Qid, cirq.Qid]
) -> tuple[cirq.Circuit, dict[cirq.Qid, cirq.Qid]]:
    """Insert swaps, and return the circuit with the place to which each device qubit is moved."""
    # The router leaves out a qubit that no gate touches, and may then lose the way across it.
    idle = cirq.Circuit(cirq.I.on_each(start))
    mapper = cirq.HardCodedInitialMapper(start)
    routed, _, swaps = cirq.RouteCQC(couplers).route_circuit(idle + gates, initial_mapper=mapper)
    return cirq.Circuit(each for each in routed.all_operations() if each.gate != cirq.I), swaps
