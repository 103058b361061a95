"""Reads an exported OpenQASM 3 file and runs its gates. Nothing here imports the product."""

import json
import re
from typing import NamedTuple

import numpy as np

# The file writes each Clifford as `inv @` of its inverse, so these are the phases of the inverses.
_PHASES = {"z": -1, "cz": -1, "s": -1j, "sdg": 1j}
_FLIPS = {"x", "cx", "ccx"}
_STATEMENT = re.compile(r"(?:inv @ )?(\w+)(?:\((.*)\))? (.*);")


class Call(NamedTuple):
    name: str
    qubits: list[int]

    def is_a(self, *stages):
        return any(re.fullmatch(rf"do_{stage}_\d+", self.name) for stage in stages)


class State:
    """A sum of strings, with a row of `bits` for each qubit and a column for each amplitude."""

    def __init__(self, size, columns=1):
        self.bits, self.amplitudes = np.zeros((size, columns), bool), np.ones(columns, complex)

    @property
    def chances(self):
        return abs(self.amplitudes) ** 2

    def values(self, qubits):
        """Read each string's number on these qubits, with the first as the lowest bit."""
        return (1 << np.arange(len(qubits))) @ self.bits[qubits]

    def hadamard(self, qubit):
        signs = 1 - 2 * self.bits[qubit]
        self.bits[qubit] = False
        packed = np.ascontiguousarray(np.packbits(self.bits, axis=0).T)
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        sums = np.zeros((2, len(firsts)), complex)
        np.add.at(sums[0], places, self.amplitudes)
        np.add.at(sums[1], places, signs * self.amplitudes)
        values, kept = np.nonzero(abs(sums) > 1e-12)
        self.bits, self.amplitudes = self.bits.take(firsts[kept], 1), sums[values, kept] / 2**0.5
        self.bits[qubit] = values


class Exported:
    """A file that was written with `--unitary`.

    Attributes:
        header: The values that its opening comments give, by name.
        registers: The numbers of each register's qubits.
        calls: Its gates, after those that prepare the phase gradient.
    """

    def __init__(self, text):
        self.header, self.registers, self.calls = {}, {}, []
        self._gates, self._gradient = {}, {}
        body, numbers = self.calls, (qubits := {})
        for line in text.replace("{ ccx a, b, c; }", "{\nccx a, b, c;\n}").splitlines():
            if found := re.fullmatch(r"// (\w+): (.*)", line):
                self.header[found[1]] = json.loads(found[2])
                # An audit tries every spectrum that the promises allow, so they may be false here.
                self.header |= self.header.pop("sized_for", {})
            elif found := re.fullmatch(r"gate (\w+) (.*) \{", line):
                body = self._gates[found[1]] = []
                numbers = {name: place for place, name in enumerate(found[2].split(", "))}
            elif line == "}":
                body, numbers = self.calls, qubits
            elif found := re.fullmatch(r"qubit\[(\d+)\] (\w+);", line):
                own = [*range(len(qubits), len(qubits) + int(found[1]))]
                self.registers[found[2]] = own
                qubits |= {f"{found[2]}[{place}]": each for place, each in enumerate(own)}
            elif not re.match(r"//|OPENQASM|include|bit\[|\w+ = measure", line):
                name, angle, given = _STATEMENT.fullmatch(line).groups()
                if name == "p":
                    self._gradient[numbers[given]] = float(angle)
                elif not (name == "h" and given.startswith("phase_grad")):
                    body.append(Call(name, [numbers[each] for each in given.split(", ")]))
        self.size = len(qubits)

    def inside(self, call):
        """List the gates of a call, on the qubits that it is given."""
        gates = self._gates.get(call.name, ())
        return [Call(name, [call.qubits[each] for each in own]) for name, own in gates]

    def find(self, *stages, within=None):
        """Find the first call to one of these stages, at the least depth."""
        calls = list(self.calls if within is None else within)
        for call in calls:
            if call.is_a(*stages):
                return call
            calls += self.inside(call)
        raise LookupError(stages)

    def count(self, call, *stages):
        """Count how often a call runs these stages."""
        counts = {}
        for name, gates in self._gates.items():
            is_wanted = Call(name, []).is_a(*stages)
            counts[name] = 1 if is_wanted else sum(counts.get(each.name, 0) for each in gates)
        return counts[call.name]

    def run(self, calls, state=None):
        """Apply gates to a state, or to zero."""
        state = state or State(self.size)
        self._apply(calls, range(self.size), state)
        return state

    def _apply(self, calls, wires, state):
        has_added = False
        for name, own in calls:
            qubits, bits = [wires[each] for each in own], state.bits
            if name in self._gates and name != "unand":
                self._apply(self._gates[name], qubits, state)
                continue
            has_added = has_added or not self._gradient.keys().isdisjoint(qubits)
            if name == "h":
                state.hadamard(*qubits)
            elif name in _PHASES:
                state.amplitudes[bits[qubits[0]] & bits[qubits[-1]]] *= _PHASES[name]
            else:
                assert name in _FLIPS or name == "unand"
                *controls, target = qubits
                bits[target] ^= bits[controls[0]] & bits[controls[-1]] if controls else True
        if has_added:
            # The gradient is an eigenvector of each adder, so its string of zeros can stand for it.
            # The eigenvalue is then the ratio of that string's amplitude to that of the new one.
            gradient, angles = list(self._gradient), np.array([*self._gradient.values()])
            state.amplitudes *= np.exp(-1j * (angles @ state.bits[gradient]))
            state.bits[gradient] = False
