"""The audits' only use of the compiler: it exports a circuit, with a sound error budget or not."""

import pkgutil
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

from tda_circuits import compile_betti
from tda_circuits.compiler.methods.support import filter_sizes, search
from tests.audits.exported import Exported

GRADIENT_SHARE, SAMPLING_SHARE = 0.005, 0.04
"""The shares of the failure that the error budget sets aside, and no audit may spend."""


def exported(graph, dim, **options):
    """Compile a circuit, export it as unitary OpenQASM 3, and read that file back."""
    compiled = compile_betti(graph, dim, **options)
    with tempfile.TemporaryDirectory() as folder:
        compiled.export(path := Path(folder, "circuit.qasm"), unitary=True)
        return Exported(path.read_text())


def stated_loss(graph, dim, **options):
    """Return the share of the cliques that the report says a table may never draw."""
    return compile_betti(graph, dim, **options).resources().to_dict()["plan"]["lost_share"]


@contextmanager
def loosened(changes):
    """Replace some names below `tda_circuits.compiler`, each by a function of its sound value."""
    with ExitStack() as stack:
        for cache in (search._grid, filter_sizes.filter_sizes):
            cache.cache_clear()
            stack.callback(cache.cache_clear)
        for name, change in changes.items():
            name = f"tda_circuits.compiler.{name}"
            stack.enter_context(mock.patch(name, change(pkgutil.resolve_name(name))))
        yield


def times(factor):
    """Make a change for `loosened` that multiplies what a function returns."""
    return lambda sound: lambda *arguments: factor * sound(*arguments)
