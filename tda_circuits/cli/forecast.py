"""The `forecast` command."""

from typing import Annotated

import typer

from tda_circuits.cli.compiling import Dim
from tda_circuits.cli.console import show
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson
from tda_circuits.compiler.options import Options
from tda_circuits.resources.hardware import PhysicalFlags

Family = Annotated[str, typer.Argument(help="multipartite:M,K, chessboard:K,M or gnp:N,P.")]


@everyday("--dim", "--cutoff", "--normalised-error", "--physical", "--json")
def forecast(
    family: Family, dim: Dim, options: Options, machine: PhysicalFlags, as_json: AsJson = False
) -> None:
    """Predict the Toffolis and qubits for a graph too large to build.

    Example: tda-circuits forecast multipartite:6250,16 --dim 15
    """
    from tda_circuits.forecasting.run import forecast

    hardware, model = machine.hardware(), machine.model
    report = forecast(family, dim, hardware=hardware, model=model, **options.arguments)
    show(report, as_json)
