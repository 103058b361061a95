"""The `estimate` command."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tda_circuits.cli.compiling import Dim, compiled
from tda_circuits.cli.console import print_notes, show, stdout
from tda_circuits.cli.groups import as_flags
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.output.display import printable
from tda_circuits.resources.hardware import PhysicalFlags


@everyday("--dim", "--threshold", "--exact", "--reduce", "--physical", "--json")
def estimate(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    machine: PhysicalFlags,
    plot: Annotated[
        Path | None,
        typer.Option(help="Draw the run time against the physical qubits to this PNG, SVG or PDF."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compile the circuit and count its Toffolis and qubits.

    Example: tda-circuits estimate karate --dim 1
    """
    inputs.check_plot(plot)
    if plot is not None:
        machine = replace(machine, physical=True)
    resources = compiled(inputs, dim, options).resources(machine.hardware(), model=machine.model)
    show(resources, as_json)
    if resources.advised and not as_json:
        groups = inputs, replace(options, **resources.advised), machine
        words = [word for group in groups for word in as_flags(group)]
        command = shlex.join(["tda-circuits", "estimate", words[0], "--dim", str(dim), *words[1:]])
        stdout.print(f"\nTo try that: {printable(command)}", soft_wrap=True)
    if plot is not None and resources.physical:
        resources.physical.plot(plot)
    elif plot is not None:
        print_notes([f"no circuit is needed, so nothing was drawn to {plot}"])
