"""The flags of `betti`'s sampling methods."""

import dataclasses
from typing import Annotated, Any

import typer


def _option(help_text: str) -> Any:
    return typer.Option(help=help_text, rich_help_panel="Sampling", show_default=False)


@dataclasses.dataclass(frozen=True)
class SamplingFlags:
    """The keyword arguments of `sample_betti`."""

    samples: Annotated[
        int | None, _option("Paths behind the estimate. Default: a few seconds' worth.")
    ] = None
    seed: Annotated[int, _option("Seed of the random numbers. Default: 0.")] = 0
    jobs: Annotated[
        int | None, _option("Threads; they do not change the result. Default: one a core.")
    ] = None
    gap: Annotated[
        float | None,
        _option("A promised lower bound on the Laplacian's gap. Without it, an upper estimate."),
    ] = None
    cutoff: Annotated[
        float | None, _option("In place of --gap, count the eigenvalues below this in part.")
    ] = None
    time: Annotated[float | None, _option("pimc: the t of exp(-tΔ). Default: searched for.")] = None
    trotter_steps: Annotated[
        int | None, _option("pimc: steps in --time. Default: enough for a bias of 0.01%.")
    ] = None
    power: Annotated[int | None, _option("power: the z of (I - Δ/λ)^z. Default: searched for.")] = (
        None
    )
    cancel: Annotated[
        bool, _option("With few cliques, fall back on cancelling paths as they go. Default: on.")
    ] = True
