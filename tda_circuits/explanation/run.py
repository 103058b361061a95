"""`explain`, which builds and counts a circuit for each idea."""

from collections.abc import Sequence
from typing import Unpack

from bloqs.core.counting import toffolis
from bloqs.core.stage import qubits_of
from tda_circuits.compiled_betti import CompiledBetti
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.option_keywords import OptionKeywords
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import compile_graph, replanned
from tda_circuits.errors import InputError
from tda_circuits.explanation.ideas import check_options, ideas_for
from tda_circuits.explanation.report import Explanation
from tda_circuits.explanation.step import Step
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.request import Request
from tda_circuits.keywords import gathered, public
from tda_circuits.output import progress
from tda_circuits.resources.notes import notes_on
from tda_circuits.resources.report import Guarantee
from tda_circuits.wording import Message, worded


@public(Options, Reading)
def explain(
    graph: object,
    dim: int,
    *,
    until: object = None,
    limits: Limits = DEFAULT_LIMITS,
    format: str | None = None,
    threshold: float | None = None,
    strengths: bool = False,
    part: str | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    filtration: bool | None = None,
    metric: str | None = None,
    **options: Unpack[OptionKeywords],
) -> Explanation:
    """Count the circuits on the way from the paper's recipe to ours, one idea at a time.

    The last circuit is the one that `compile_betti` builds from the same arguments. `max_qubits`
    and the options that the paper's recipe cannot take hold only for that one. Every other option
    holds for all the circuits.

    Args:
        graph: What `compile_betti` takes.
        dim: The homology dimension.
        until: A second threshold or graph, for the persistent Betti number.
        limits: The sizes past which reading and classical work are refused.

    Returns:
        The `steps`, each with its `idea`, `toffoli`, `qubits` and `factor`, and their `circuits`.

    Raises:
        InputError: If `compile_betti` would refuse, or if `recipe="paper"` or `filter_length` is
            given.
    """
    asked, reading = gathered(Options, options), gathered(Reading, locals())
    check_options(asked)
    first, later = read_input(graph, until, Request.of(reading, limits, dim=dim))
    return _explained(compile_graph(first, dim, asked, limits, later), asked)


def _explained(last: Compilation, asked: Options) -> Explanation:
    """Count a circuit for each idea, on the way to `last`, which is the one that was asked for."""
    steps: list[Step] = []
    built: list[Compilation] = []
    unchanged, notes = [], list(notes_on(last))
    ideas = list(ideas_for(asked)) if last.runs else []
    for place, (words, options) in enumerate(ideas, 1):
        idea = worded(words)
        with progress.task(f"Counting idea {place} of {len(ideas)}"):
            try:
                compilation = last if place == len(ideas) else replanned(last, options)
            except InputError as error:
                template = '"{idea}" has no row, and is counted in the next. {cause}'
                note = worded(Message(template, idea=idea, cause=error.cause))
                notes.append(f"{note.removesuffix('.')}.")
                continue
            toffoli = toffolis(compilation.required_circuit())
            qubits = max(qubits_of(run.circuit) for run in compilation.runs)
        if steps and (toffoli, qubits) == (steps[-1].toffoli, steps[-1].qubits):
            unchanged.append(idea)
            continue
        factor = steps[-1].toffoli / max(toffoli, 1) if steps else None
        steps.append(Step(idea, toffoli, qubits, factor))
        built.append(compilation)
    is_guaranteed = steps and not last.broken_promises
    return Explanation(
        last.graph.n_vertices,
        last.graph.n_edges,
        last.facts.dim,
        guarantee=Guarantee.of(last.tolerance, asked.failure) if is_guaranteed else None,
        steps=tuple(steps),
        unchanged=tuple(unchanged),
        notes=tuple(notes),
        broken_promises=last.broken_promises,
        circuits=tuple(map(CompiledBetti, built)),
        provenance=last.provenance("explain"),
    )
