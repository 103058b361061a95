"""Costs a run with one of Qualtran's `PhysicalCostModel`s, and adds the wait for reactions."""

import math

from attrs import evolve
from qualtran.resource_counting import GateCounts
from qualtran.surface_code import (
    AlgorithmSummary,
    CCZ2TFactory,
    FifteenToOne,
    MagicStateFactory,
    MultiFactory,
    PhysicalCostModel,
)

from tda_circuits.errors import InputError
from tda_circuits.resources.surface_code import Layout, Limit
from tda_circuits.wording import Message

_FACTORIES = {CCZ2TFactory: "two-level CCZ distillation", FifteenToOne: "15-to-1 distillation"}


def qualtran_layout(model: PhysicalCostModel, toffoli: int, qubits: int, floor: float) -> Layout:
    """Cost these Toffolis and logical qubits, in a run of at least `floor` seconds."""
    gates, errors = GateCounts(toffoli=toffoli), model.logical_error_model
    summary = AlgorithmSummary(n_algo_qubits=qubits, n_logical_gates=gates)
    seconds, failure = float(model.duration_hr(summary)) * 3600, model.error(summary)
    waits_for_states = model.factory.n_cycles(gates, errors) >= model.n_cycles(summary)
    limit: Limit = "factories" if waits_for_states else "gates"
    if floor > seconds:
        # Qualtran's model has no reactions. The same states are made, and the data is kept longer.
        cycles = cycles_in(floor, model.physical_params.cycle_time_us)
        storage = model.data_block.data_error(qubits, cycles, errors)
        failure = model.factory.factory_error(gates, errors) + storage
        seconds, limit = floor, "reactions"
    factory, copies = _one_of(model.factory)
    levels = None
    if isinstance(factory, CCZ2TFactory):
        levels = int(factory.distillation_l1_d), int(factory.distillation_l2_d)
    return Layout(
        qubits=int(model.n_phys_qubits(summary)),
        seconds=seconds,
        failure=min(float(failure), 1.0),  # Qualtran adds up the chances, with no cap.
        data_distance=int(model.data_block.data_d),
        factory=_FACTORIES.get(type(factory), type(factory).__name__),
        factory_distances=levels,
        factories=copies,
        limited_by=limit,
    )


def cycles_in(seconds: float, cycle_time_us: float) -> int:
    """Count the rounds of error correction that cover a time."""
    return math.ceil(seconds * 1e6 / cycle_time_us)


def with_factories(model: PhysicalCostModel, factories: int | None) -> PhysicalCostModel:
    """Give a model this many copies of its factory, or leave it as it is for None."""
    _, own = _one_of(model.factory)
    if factories in (None, own):
        return model
    if own > 1:
        cause = Message(
            "{--factories} is {given}, and the model has {own} of its own", given=factories, own=own
        )
        raise InputError(cause, Message("leave out {--factories}."))
    return evolve(model, factory=MultiFactory(model.factory, factories))


def _one_of(factory: MagicStateFactory) -> tuple[MagicStateFactory, int]:
    """Split a bank of factories into one of them and their number."""
    if not isinstance(factory, MultiFactory):
        return factory, 1
    single, copies = _one_of(factory.base_factory)
    return single, copies * int(factory.n_factories)
