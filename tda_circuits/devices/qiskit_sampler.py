"""Sending Cirq circuits to a Qiskit `SamplerV2`. Qiskit is imported only if one is given."""

import copy
import sys
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import cirq
import numpy as np

# Enough digits to write every angle exactly.
_DIGITS = 17


def is_qiskit_sampler(sampler: object) -> bool:
    """Say whether this is a Qiskit `SamplerV2`, without importing Qiskit."""
    primitives = sys.modules.get("qiskit.primitives")
    return primitives is not None and isinstance(sampler, primitives.BaseSamplerV2)


class QiskitBatches:
    """Runs batches of circuits on one sampler, with independent shots.

    Qiskit's simulators restart from the sampler's seed for each batch, and `StatevectorSampler`
    does so for each circuit. The errors of the circuits would then add up, and the interval would
    be too narrow. So each batch goes to a copy of the sampler, with a seed drawn from its own.

    Args:
        sampler: The sampler, which is not changed.
    """

    def __init__(self, sampler: Any) -> None:
        self._sampler, options = sampler, getattr(sampler, "options", None)
        seeds = (
            getattr(sampler, "seed", None),
            getattr(options, "seed_simulator", None),
            (getattr(options, "run_options", None) or {}).get("seed_simulator"),
        )
        seed = next((each for each in seeds if isinstance(each, Integral)), None)
        self._random = None if seed is None else np.random.default_rng(int(seed))

    def send(self, circuits: Sequence[cirq.Circuit], repetitions: int) -> list[Any]:
        """Run each circuit so many times, and return a result for each."""
        from qiskit import qasm2, transpile

        texts = (circuit.to_qasm(precision=_DIGITS) for circuit in circuits)
        gates = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        converted = [qasm2.loads(text, custom_instructions=gates) for text in texts]
        if backend := _backend_of(self._sampler):
            converted = transpile(
                converted, backend, optimization_level=1, seed_transpiler=0, num_processes=1
            )
        return list(self._reseeded().run(converted, shots=repetitions).result())

    def _reseeded(self) -> Any:
        from qiskit.primitives import StatevectorSampler

        if self._random is None:
            return self._sampler
        sampler, seed = copy.copy(self._sampler), int(self._random.integers(1 << 62))
        # No sampler has a setter for its seed, and its constructor would lose its backend.
        if isinstance(sampler, StatevectorSampler):
            sampler._seed = self._random
        elif hasattr(sampler, "_seed"):
            sampler._seed = seed
        elif hasattr(sampler.options, "seed_simulator"):
            sampler._options = replace(sampler.options, seed_simulator=seed)
        return sampler


def _backend_of(sampler: Any) -> Any:
    """Return the backend for which the circuits must be transpiled, or None if there is none."""
    if backend := getattr(sampler, "backend", None):
        return backend() if callable(backend) else backend  # IBM's samplers have a method.
    # Aer's sampler hides its backend, which has couplers only if it copies a real device.
    hidden = getattr(sampler, "_backend", None)
    return hidden if getattr(hidden, "coupling_map", None) else None
