"""`simulate`: the readings of a compiled circuit, found by running its gates."""

from tda_circuits import _compat  # noqa: F401 (keeps `simulation.sparse` importable)
