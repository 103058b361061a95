"""The `simulate` command."""

import re
from pathlib import Path
from typing import Annotated

import typer

from tda_circuits.cli.compiling import CHECK_FAILED, Dim, Threads, compiled
from tda_circuits.cli.console import show, stderr
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.errors import InputError
from tda_circuits.verification.evidence import MismatchError


def parse_size(text: str) -> int:
    """Read bytes from a size such as 500MB or 4GiB. A bare number is gigabytes."""
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([KMGT])(I)?B?)?\s*", text.upper())
    if not match:
        raise InputError(f"--max-memory is {text!r}", "give a size such as 4GB or 500MB.")
    amount, unit, binary = match.groups()
    return int(float(amount) * (1024 if binary else 1000) ** ("KMGT".index(unit or "G") + 1))


@everyday("--dim", "--threshold", "--exact", "--seed", "--plot", "--json")
def simulate(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    seed: Annotated[int | None, typer.Option(help="The seed of the run. Default: random.")] = None,
    gates: Annotated[
        bool, typer.Option("--gates", help="Run the whole estimation as one circuit.")
    ] = False,
    noise: Annotated[
        float | None,
        typer.Option(help="Run the shots in Cirq, with this chance of error at a two-qubit gate."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Draw the distribution of the estimates to this PNG, SVG or PDF."),
    ] = None,
    max_memory: Annotated[
        str, typer.Option(help="Refuse a run that needs more memory than this.")
    ] = "4GB",
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Run the compiled circuit, and print its estimate beside the exact value.

    Example: tda-circuits simulate karate --dim 1 --seed 1
    """
    memory = parse_size(max_memory)
    inputs.check_plot(plot)
    try:
        run = compiled(inputs, dim, options).simulate(
            seed, gates=gates, max_memory=memory, noise=noise, threads=threads
        )
    except MismatchError as error:
        stderr.print(f"error: The circuit is faulty: {error}. Run `verify`.", soft_wrap=True)
        raise typer.Exit(CHECK_FAILED) from None
    show(run, as_json)
    if plot:
        run.plot(plot)
