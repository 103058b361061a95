"""Running the experiments on a sampler, a batch at a time."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import cirq

from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.methods.support.measured_bits import Counts, counts_of
from tda_circuits.compiler.shot_results import ShotEstimate, decode_shots
from tda_circuits.devices.experiments import READOUT, Experiment, each_experiment, jobs_of
from tda_circuits.devices.fitting import Fitting
from tda_circuits.devices.qiskit_sampler import QiskitBatches, is_qiskit_sampler
from tda_circuits.errors import InputError, LimitError
from tda_circuits.output import progress
from tda_circuits.wording import Message

DEFAULT_BATCH_SIZE = 50
MOST_SHOTS = 10**9
# Cirq's dense simulators hold 2^30 amplitudes in 8 GB, and need several such buffers.
_MOST_DENSE_QUBITS = {cirq.Simulator: 30, cirq.DensityMatrixSimulator: 15}

_Send = Callable[[Sequence[cirq.Circuit], int], Sequence[object]]
"""Runs each circuit so many times, and returns a result for each."""


def run_on(
    compilation: Compilation, sampler: Any, fitting: Fitting, batch_size: int
) -> ShotEstimate:
    """Run every experiment on a Cirq or a Qiskit sampler, and decode the results."""
    send = _sender(sampler)
    if batch_size is True or not (isinstance(batch_size, Integral) and batch_size > 0):
        raise InputError(f"`batch_size` is {batch_size!r}", "give a whole number from 1 up.")
    jobs = jobs_of(compilation)
    if (shots := sum(job.repetitions for job in jobs)) > MOST_SHOTS:
        raise LimitError(
            f"The guarantee needs {shots:,} shots, past the limit of {MOST_SHOTS:,} for one run",
            "give a larger tolerance, or run the `experiments()` yourself.",
        )
    counts: list[Counts] = []
    with progress.task("Running circuits", len(jobs)) as advance:
        for batch in _batches(each_experiment(compilation, fitting), batch_size):
            results = send([each.circuit for each in batch], batch[0].repetitions)
            width = jobs[len(counts)].stage.shapes[READOUT][0]
            counts += [counts_of(result, width) for result in results]
            advance(len(batch))
    return decode_shots(compilation, counts)


def _batches(experiments: Iterable[Experiment], size: int) -> Iterator[list[Experiment]]:
    """Group neighbours that run equally often, as some services take one number for a batch."""
    for _, alike in itertools.groupby(experiments, lambda each: each.repetitions):
        while batch := list(itertools.islice(alike, size)):
            yield batch


def _sender(sampler: Any) -> _Send:
    if isinstance(sampler, cirq.Sampler):
        return partial(_send_to_cirq, sampler)
    if is_qiskit_sampler(sampler):
        return QiskitBatches(sampler).send
    raise InputError(
        f"The sampler is a {type(sampler).__name__}",
        "give a `cirq.Sampler`, such as `cirq.Simulator()`, or a Qiskit `SamplerV2`.",
    )


def _send_to_cirq(
    sampler: cirq.Sampler, circuits: Sequence[cirq.Circuit], repetitions: int
) -> list[cirq.Result]:
    for kind, most in _MOST_DENSE_QUBITS.items():
        if isinstance(sampler, kind) and (qubits := len(circuits[0].all_qubits())) > most:
            raise LimitError(
                f"The circuit has {qubits} qubits, and `cirq.{kind.__name__}` holds about {most}",
                Message("try {--estimation moments}, {--minimise qubits} or {--reduce}."),
            )
    return [result for (result,) in sampler.run_batch(circuits, repetitions=repetitions)]
