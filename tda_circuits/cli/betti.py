"""`tda-circuits betti`: the classical answer."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from tda_circuits.classical.homology.provenance import UNCERTIFIED
from tda_circuits.classical.survey import Dimension, Survey
from tda_circuits.cli.console import print_json, print_notes, stdout
from tda_circuits.cli.inputs import InputFlags
from tda_circuits.cli.sampling import SamplingFlags, report_sampled
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Graph


class Method(StrEnum):
    EXACT = "exact"
    PIMC = "pimc"
    POWER = "power"


def betti(
    inputs: InputFlags,
    sampling: SamplingFlags,
    dim: Annotated[
        int | None,
        typer.Option(help="The homology dimension. Default: every one within the limits."),
    ] = None,
    with_gap: Annotated[bool, typer.Option("--with-gap", help="Add the Laplacian's gap.")] = False,
    method: Annotated[Method, typer.Option(help="Exact, or a sampling method.")] = Method.EXACT,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Compute Betti numbers of the clique complex on this computer."""
    if inputs.until is not None and (with_gap or method is not Method.EXACT):
        clash = "--with-gap" if with_gap else f"--method {method}"
        raise InputError(f"{clash} is for one graph; leave it out, or leave out --until")
    if method is not Method.EXACT:
        if dim is None:
            raise InputError(f"--method {method} estimates one Betti number; give --dim")
        if with_gap:
            raise InputError(f"--method {method} finds no gap; leave out --with-gap")
        report_sampled(inputs.load()[0], dim, method.value, sampling, as_json)
        return
    if sampling != SamplingFlags():
        raise InputError("the sampling flags need --method pimc or --method power")

    graph, later = inputs.load()
    survey = Survey(graph, inputs.limits, later)
    if dim is None:
        rows, is_complete = _every_dimension(survey, with_gap)
    else:
        rows, is_complete = [_one_dimension(survey, dim, with_gap)], True
    if not survey.provenance.gap_certified:
        print_notes([UNCERTIFIED])
    if not as_json:
        _print_table(graph, survey, rows, with_gap)
        return
    report: dict[str, Any] = {"vertices": graph.n_vertices, "edges": graph.n_edges}
    for key in ["dim", "cliques", "betti"] + ["laplacian_gap"] * with_gap:
        values = [getattr(row, key) for row in rows]
        report[key] = values if dim is None else values[0]
    if dim is None:
        report["complete"] = is_complete
    if with_gap:
        report["gap_certified"] = survey.provenance.gap_certified
    report["primes"] = sorted(survey.provenance.primes_used)
    print_json({**report, "join_factors": survey.join_factors, "notes": list(graph.notes)})


def _one_dimension(survey: Survey, dim: int, with_gap: bool) -> Dimension:
    try:
        return survey.dimension(dim, with_gap)
    except LimitError as error:
        if with_gap:
            raise
        raise LimitError(f"{error.message}, or try --method pimc if the graph is dense") from None


def _every_dimension(survey: Survey, with_gap: bool) -> tuple[list[Dimension], bool]:
    """The dimensions from 0 up, and whether they are all that have cliques."""
    rows: list[Dimension] = []
    try:
        while survey.has_cliques(len(rows)):
            rows.append(survey.dimension(len(rows), with_gap))
    except LimitError as error:
        if not rows:
            raise
        print_notes([f"stopped before dim {len(rows)}: {error.message}"])
        return rows, False
    return rows, True


def _print_table(graph: Graph, survey: Survey, rows: list[Dimension], with_gap: bool) -> None:
    summary = f"{graph.n_vertices} vertices, {graph.n_edges} edges"
    if survey.join_factors > 1:
        summary += f"; a join of {survey.join_factors} graphs, solved by the Künneth formula"
    stdout.print(summary, soft_wrap=True)
    table = [["dim", "cliques", "betti"] + ["Laplacian gap"] * with_gap]
    for row in rows:
        gap = "none" if row.laplacian_gap is None else f"{row.laplacian_gap:.7g}"
        table.append([str(row.dim), str(row.cliques), str(row.betti)] + [gap] * with_gap)
    # Padded by hand: a Rich table would cut long counts to fit the terminal.
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        stdout.print("  ".join(map(str.rjust, cells, widths)), soft_wrap=True)
