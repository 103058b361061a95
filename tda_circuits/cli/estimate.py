"""`tda-circuits estimate` and `forecast`: a circuit's cost, counted or predicted."""

import shlex
from dataclasses import replace
from typing import Annotated

import typer

from tda_circuits.cli.compiling import AsJson, Dim, compiled
from tda_circuits.cli.console import print_json, stdout
from tda_circuits.cli.groups import as_flags
from tda_circuits.cli.inputs import InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.output.escaping import printable
from tda_circuits.resources.hardware import PhysicalFlags


def estimate(
    inputs: InputFlags, dim: Dim, options: Options, machine: PhysicalFlags, as_json: AsJson = False
) -> None:
    """Compile the circuit and count its Toffolis and qubits.

    Example: tda-circuits estimate karate --dim 1
    """
    resources = compiled(inputs, dim, options).resources(machine.hardware(), model=machine.model)
    if as_json:
        print_json(resources.to_dict())
    else:
        stdout.print(resources)
    if resources.advised and not as_json:
        groups = inputs, replace(options, **resources.advised), machine
        words = [word for group in groups for word in as_flags(group)]
        command = shlex.join(["tda-circuits", "estimate", words[0], "--dim", str(dim), *words[1:]])
        stdout.print(f"\nTo try that: {printable(command)}", soft_wrap=True)


Family = Annotated[str, typer.Argument(help="multipartite:M,K, chessboard:K,M or gnp:N,P.")]


def forecast(
    family: Family, dim: Dim, options: Options, machine: PhysicalFlags, as_json: AsJson = False
) -> None:
    """Predict the Toffolis and qubits for a graph too large to build.

    Example: tda-circuits forecast multipartite:6250,16 --dim 15
    """
    from tda_circuits.forecasting.run import forecast

    hardware, model = machine.hardware(), machine.model
    report = forecast(family, dim, hardware=hardware, model=model, **options.arguments)
    if as_json:
        print_json(report.to_dict())
    else:
        stdout.print(report)
