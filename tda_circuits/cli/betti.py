"""The `betti` command, which gives the classical answer."""

from copy import copy
from dataclasses import dataclass, field, fields, make_dataclass
from enum import StrEnum
from typing import Annotated, Any

import typer

from tda_circuits.classical.homology.assurance import UNCERTIFIED
from tda_circuits.classical.survey import Survey, SurveyReport
from tda_circuits.cli.console import print_notes, show
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.origin import provenance_of
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, worded


class Method(StrEnum):
    """The values of `--method`."""

    EXACT = "exact"
    EULER = "euler"
    LANCZOS = "lanczos"
    PIMC = "pimc"
    POWER = "power"


def _flag(help_text: str, default: Any = None, *also: str) -> Any:
    return field(default=default, metadata={"group": "Sampling", "help": help_text, "also": also})


@dataclass(frozen=True)
class SamplingFlags:
    """The flags of the sampling methods, which are the keyword arguments of `sample_betti`."""

    samples: int | None = _flag("The number of sampled paths. Default: a few seconds' worth.")
    seed: int = _flag("The seed of the random numbers.", 0)
    jobs: int | None = _flag(
        "The threads, which do not change the result. Default: one for each core."
    )
    gap: float | None = _flag("A promised lower bound on the Laplacian's gap.")
    cutoff: float | None = _flag("In place of --gap, count the eigenvalues below this in part.")
    time: float | None = _flag(
        "For pimc, the time t in exp(-tΔ), where Δ is the Laplacian. Default: found by a search."
    )
    trotter_steps: int | None = _flag(
        "For pimc, the steps into which --time is cut. Default: enough for a bias of 0.01%."
    )
    power: int | None = _flag(
        "For the power method, the exponent z in (I - Δ/λ)^z. Default: found by a search."
    )
    cancel: bool = _flag(
        "With few cliques, let paths of opposite sign cancel as they go.", True, " /--no-cancel"
    )


_TOLERANCES = ("rel_error", "abs_error", "normalised_error", "exact", "failure")
ToleranceFlags: Any = make_dataclass(
    "ToleranceFlags", [(f.name, f.type, copy(f)) for f in fields(Options) if f.name in _TOLERANCES]
)


@everyday("--dim", "--threshold", "--with-gap", "--method", "--json")
def betti(
    inputs: InputFlags,
    tolerance: ToleranceFlags,
    sampling: SamplingFlags,
    dim: Annotated[
        int | None,
        typer.Option(help="The homology dimension. Default: every one within the limits."),
    ] = None,
    with_gap: Annotated[bool, typer.Option("--with-gap", help="Add the Laplacian's gap.")] = False,
    method: Annotated[
        Method, typer.Option(help="Compute exactly, or estimate from samples.")
    ] = Method.EXACT,
    as_json: AsJson = False,
) -> None:
    """Compute Betti numbers on this computer, with no circuit.

    Example: tda-circuits betti karate --dim 1
    """
    if inputs.until is not None and (with_gap or method is not Method.EXACT):
        clash = "--with-gap" if with_gap else f"--method {method}"
        raise InputError(
            f"{clash} is for one graph, and --until gives two", "leave it out, or leave out --until"
        )
    flags = _flags_for(method, sampling, tolerance)
    if method is Method.EXACT:
        report = _exact(inputs, dim, with_gap)
    elif dim is None:
        raise InputError(f"--method {method} estimates one Betti number", "give --dim")
    elif with_gap:
        raise InputError(f"--method {method} finds no gap", "leave out --with-gap")
    elif method is Method.LANCZOS:
        # Imported here because Numba is slow to load and `--help` does not need it.
        from tda_circuits.bounding import bound_betti

        report = bound_betti(inputs.load(dim)[0], dim, limits=inputs.limits, **flags)
    elif method is Method.EULER:
        from tda_circuits.bounding import predict_betti

        report = predict_betti(inputs.load(dim)[0], dim, limits=inputs.limits, **flags)
    else:
        from tda_circuits.classical.sampling import sample_betti
        from tda_circuits.classical.sampling.result import SampledReport

        graph, length_is_fixed = inputs.load(dim)[0], "time" in flags or "power" in flags
        result = sample_betti(graph, dim, method.value, **flags)
        given = {"dim": dim, "method": method.value, **flags, "cancel": None}
        record = provenance_of("betti", graph, given | {"no_cancel": not sampling.cancel or None})
        size = graph.n_vertices, graph.n_edges
        report = SampledReport(*size, dim, result, length_is_fixed, provenance=record)
    show(report, as_json, soft_wrap=True)


def _flags_for(method: Method, *groups: Any) -> dict[str, Any]:
    """Gather the flags that are not at their defaults, and refuse one that `method` lacks."""
    values = ((each, getattr(group, each.name)) for group in groups for each in fields(group))
    given = {each.name: value for each, value in values if value != each.default}
    for name in given:
        takers = [] if name in _TOLERANCES else ["pimc", "power"]
        if name in (*_TOLERANCES, "seed", "gap", "cutoff"):
            takers.append("lanczos")
        if name in (*_TOLERANCES, "seed"):
            takers.append("euler")
        if method not in takers:
            flag = "no-cancel" if name == "cancel" else name.replace("_", "-")
            raise InputError(f"flags such as --{flag} need --method {' or '.join(takers)}")
    return given


def _exact(inputs: InputFlags, dim: int | None, with_gap: bool) -> Report:
    """Compute one dimension exactly, or each in turn up to the last clique or the first limit."""
    graph, later = inputs.load(dim)
    survey, rows, facts = Survey(graph, inputs.limits, later), [], dict[str, Any]()
    try:
        if dim is not None:
            rows.append(survey.dimension(dim, with_gap))
        else:
            facts["complete"] = False
            while survey.has_cliques(len(rows)):
                rows.append(survey.dimension(len(rows), with_gap))
            facts["complete"] = True
    except LimitError as error:
        if not rows:
            if with_gap or dim is None:
                raise
            raise error.with_cure(Message("try {--method lanczos}")) from None
        print_notes([Message("stopped before dim {dim}: {why}", dim=len(rows), why=error.words)])
    if not survey.assurance.gap_certified:
        print_notes([UNCERTIFIED])
    if with_gap:
        facts["gap_certified"] = survey.assurance.gap_certified
    primes = sorted(survey.assurance.primes_used)
    notes = list(map(worded, graph.notes))
    facts |= {"primes": primes, "join_factors": survey.join_factors, "notes": notes}
    record = provenance_of("betti", graph, {"dim": dim, "with_gap": with_gap or None}, later)
    return SurveyReport(graph.n_vertices, graph.n_edges, dim or 0, rows, facts, provenance=record)
