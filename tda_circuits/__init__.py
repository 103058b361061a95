"""Compile a graph to the quantum circuit that estimates a Betti number of its clique complex."""

import importlib
from typing import TYPE_CHECKING

from tda_circuits.errors import InputError, LimitError
from tda_circuits.version import __version__

if TYPE_CHECKING:
    from tda_circuits.api import compile_betti
    from tda_circuits.bounding import bound_betti, predict_betti
    from tda_circuits.classical import betti_number
    from tda_circuits.classical.holes.find import find_holes
    from tda_circuits.classical.persistence.barcode import barcode
    from tda_circuits.compiled_betti import CompiledBetti
    from tda_circuits.explanation.run import explain
    from tda_circuits.export.lone_stage import to_cirq
    from tda_circuits.forecasting.run import forecast
    from tda_circuits.graphs import Limits
    from tda_circuits.inspection import inspect
    from tda_circuits.resources.hardware import Hardware
    from tda_circuits.sweeps.api import sweep

__all__ = [
    "CompiledBetti",
    "Hardware",
    "InputError",
    "LimitError",
    "Limits",
    "__version__",
    "barcode",
    "betti_number",
    "bound_betti",
    "compile_betti",
    "explain",
    "find_holes",
    "forecast",
    "inspect",
    "predict_betti",
    "sweep",
    "to_cirq",
]

# Imported on first use, as Qualtran takes seconds that `--help` and `betti` need not pay.
_HOMES = {
    "CompiledBetti": "compiled_betti",
    "compile_betti": "api",
    "barcode": "classical.persistence.barcode",
    "betti_number": "classical",
    "bound_betti": "bounding",
    "predict_betti": "bounding",
    "explain": "explanation.run",
    "find_holes": "classical.holes.find",
    "forecast": "forecasting.run",
    "Limits": "graphs",
    "inspect": "inspection",
    "Hardware": "resources.hardware",
    "sweep": "sweeps.api",
    "to_cirq": "export.lone_stage",
}


# Hidden from type checkers, which would otherwise accept any name that is mistyped.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
