"""What the commands that compile a circuit share."""

from typing import TYPE_CHECKING, Annotated

import typer

from tda_circuits.cli.inputs import InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.output import progress

if TYPE_CHECKING:
    from tda_circuits.compiled_betti import CompiledBetti

CHECK_FAILED = 1
"""The exit status when a circuit does not do what it should."""
LOADING = "Loading Qualtran"
Dim = Annotated[
    int,
    typer.Option(
        help="The dimension of the holes: 1 for loops, 2 for hollows.", show_default=False
    ),
]
Threads = Annotated[
    int | None, typer.Option(help="The simulator's threads. Default: the cores that it may use.")
]


def compiled(inputs: InputFlags, dim: int, options: Options) -> "CompiledBetti":
    """Read the input and compile its circuit."""
    # A bad file is refused before the seconds that importing Qualtran takes.
    graph, later = inputs.load(dim)
    with progress.task(LOADING):
        from tda_circuits.api import compile_betti
    return compile_betti(graph, dim, until=later, limits=inputs.limits, **options.arguments)
