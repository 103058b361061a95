"""The `verify` command."""

from typing import Annotated

import typer

from tda_circuits.cli.compiling import CHECK_FAILED, Dim, Threads, compiled
from tda_circuits.cli.console import show
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options


@everyday("--dim", "--threshold", "--json")
def verify(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    seed: Annotated[int, typer.Option(help="The seed of the sampled checks.")] = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Prove each compiled stage, or check it on samples, and recount its Toffolis.

    Example: tda-circuits verify multipartite:16,16 --dim 15
    """
    verification = compiled(inputs, dim, options).verify(seed, threads=threads)
    show(verification, as_json, soft_wrap=True)
    if not verification.passed:
        raise typer.Exit(CHECK_FAILED)
