"""Predicts the cost of a circuit for a graph that is too large to build."""

from dataclasses import dataclass
from typing import Any, Unpack

from rich.console import Group, RenderableType
from rich.text import Text

from bloqs.core.counting import GateCount
from tda_circuits.classical.facts import Facts, Source, check_promises, clique_size
from tda_circuits.classical.promises import BrokenPromise, judged
from tda_circuits.compiler.methods.support.filter_sizes import kept_by_its_filter
from tda_circuits.compiler.option_keywords import OptionKeywords
from tda_circuits.compiler.options import Options, is_own
from tda_circuits.compiler.parameter_notes import short_filter_note
from tda_circuits.compiler.planner import in_order
from tda_circuits.compiler.refusals import with_its_cure
from tda_circuits.compiler.sizing import Sizing, size
from tda_circuits.compiler.target import COUNT_SPREAD, Target, count_precision, target_for
from tda_circuits.errors import InputError, LimitError
from tda_circuits.forecasting.outline import Outline, outline_of
from tda_circuits.forecasting.quotes import can_sample, priced_choices, priced_walkers
from tda_circuits.graphs.graph import Origin
from tda_circuits.graphs.origin import options_in, recorded
from tda_circuits.keywords import gathered, public
from tda_circuits.output.display import duration, fields, number, paragraphs, section, split_alert
from tda_circuits.output.report import Report
from tda_circuits.resources.counts import machine_options, qdk_counts
from tda_circuits.resources.formulas.published import published_toffoli
from tda_circuits.resources.hardware import AnyModel, Hardware, checked_model
from tda_circuits.resources.notes import promise_note
from tda_circuits.resources.physical import layouts_of
from tda_circuits.resources.report import Guarantee
from tda_circuits.resources.surface_code import cheapest
from tda_circuits.wording import Message, Option, joined, worded

MOST_VERTICES = 10**8
MOST_DIM = 999
# About where `estimate` stops counting a random graph's cliques, and samples them.
_MOST_COUNTED = 2 * 10**8
_ROTATIONS = 20  # those of a typical phase gradient


@dataclass(frozen=True, repr=False)
class Forecast(Report):
    """The predicted cost of a circuit. Neither the graph nor the circuit was built.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges, which for a random graph is the expected number.
        dim: The homology dimension.
        cliques: The number of cliques of dim + 1 vertices: as promised, by a formula, or as
            expected.
        betti: The Betti number that sized the circuit, or None if none was needed.
        laplacian_gap: The Laplacian's gap, as promised or by a formula, or None if neither gives
            it.
        guarantee: The tolerance and the failure probability, or None if a promise is broken.
        preparation: The name of the preparation that the planner would choose.
        predicted_toffoli: The Toffolis of the whole run, by the planner's formulas.
        predicted_qubits: Its logical qubits, by the same formulas.
        physical: The physical cost, or None if it was not asked for. Its keys are
            "predicted_qubits", which are physical qubits, and "predicted_seconds", with
            "factories", "limited_by" and "failure" as in `PhysicalCost`.
        recipe: The recipe that was priced.
        published_toffoli: The Toffolis by the paper's accounting, or None if they pass 1e308.
        notes: Sentences that qualify the guarantee.
        broken_promises: The promises that the family's formulas show to be false.
    """

    cliques: int
    betti: int | None
    laplacian_gap: float | None
    guarantee: Guarantee | None
    preparation: str
    predicted_toffoli: float
    predicted_qubits: int
    physical: dict[str, Any] | None
    recipe: str = "tuned"
    published_toffoli: int | None = None
    notes: tuple[str, ...] = ()
    broken_promises: tuple[BrokenPromise, ...] = ()

    @property
    def _gist(self) -> str:
        return f"about {self.predicted_toffoli:.2e} Toffolis on {self.predicted_qubits:,} qubits"

    def __rich__(self) -> RenderableType:
        rows = [
            ("Toffolis", f"about {self.predicted_toffoli:.2e}"),
            ("Logical qubits", f"about {self.predicted_qubits:,}"),
        ]
        if machine := self.physical:
            rows.append(("Physical qubits", f"about {machine['predicted_qubits']:.2e}"))
            time = f"about {duration(machine['predicted_seconds'])}"
            if machine["limited_by"] == "reactions":
                time += ", set by a reaction floor of two reactions a Toffoli"
            rows += [("Run time", time), ("Factories", f"{machine['factories']:,}")]
            rows.append(("Logical error", f"about {machine['failure']:.2g}"))
        if self.published_toffoli:
            rows.append(("Paper's formula", f"{self.published_toffoli:.2e} Toffolis"))
        guarantee = self.guarantee
        rows += [
            ("Guarantee", guarantee.in_words if guarantee else "none, as a promise is false"),
            ("Preparation", self.preparation),
            (f"{self.dim + 1}-cliques", number(self.cliques)),
        ]
        title = f"Homology in dimension {self.dim} of a graph with {self.vertices:,} vertices"
        caveat = "These are the planner's prices, not counts: no graph or circuit was built."
        body = section(f"Predicted ({self.recipe} recipe)", fields(rows))
        warning, notes = split_alert(self.notes, bool(self.broken_promises))
        return Group(*warning, Text(title, style="bold"), body, *paragraphs([*notes, caveat]))


@public(Options)
def forecast(
    family: str | None = None,
    dim: int = 1,
    *,
    vertices: int | None = None,
    density: float | None = None,
    hardware: Hardware | None = None,
    model: AnyModel | None = None,
    **options: Unpack[OptionKeywords],
) -> Forecast:
    """Predict the cost of the circuit for a graph that is too large to build.

    It takes the options of `compile_betti`, and refuses by name those that need the graph itself.

    Args:
        family: "multipartite:M,K", "chessboard:K,M" or "gnp:N,P", the last by expected counts.
        dim: The homology dimension.
        vertices: In place of a family, the size of a graph that is taken to be like a random one.
        density: The share of that graph's pairs of vertices that are edges.
        hardware: The machine to assume. Giving it or `model` adds the physical cost.
        model: The surface-code model: "gidney-fowler", which is the default, "qdk", or a Qualtran
            `PhysicalCostModel`.

    Returns:
        The planner's prices, which are predictions and not counts.

    Raises:
        InputError: If the family or an option is bad, or a needed promise is missing.
    """
    asked = gathered(Options, options)
    if (family is None) == (vertices is None) or (vertices is None) != (density is None):
        raise InputError("Give either a family, or both `vertices` and `density`.")
    _check_options(asked)
    if (k := clique_size(dim)) > MOST_DIM + 1:
        raise LimitError(f"A forecast goes up to dimension {MOST_DIM}", Message("lower {--dim}."))
    family = family or f"gnp:{vertices},{density}"
    outline = outline_of(family, k, asked.cliques)
    if outline.n > MOST_VERTICES:
        raise LimitError(
            f"A forecast takes {MOST_VERTICES:,} vertices at most, not {outline.n:,}", "give fewer."
        )
    broken = _broken_promises(outline, asked)
    try:
        facts = _facts(outline, k, asked)
        target = target_for(outline.n, facts, asked, None)
        if target.filter_length:
            target = kept_by_its_filter(target, priced_walkers(outline, target, asked))
        best = _best(outline, target, asked)
    except InputError as error:
        if broken:
            raise error.changed(remark=joined(" ", (each.sentence for each in broken))) from None
        raise
    note = promise_note(broken) if broken else short_filter_note(target)
    given = {"dim": k - 1, **options_in(asked), "without": None, **machine_options(hardware, model)}
    return Forecast(
        *(outline.n, outline.edges, k - 1, facts.cliques, facts.known_betti, facts.laplacian_gap),
        guarantee=None if broken else Guarantee.of(target.tolerance, target.failure),
        preparation=best.choice.sampler.preparation.name,
        predicted_toffoli=best.predicted_toffoli,
        predicted_qubits=best.predicted_qubits,
        physical=_physical(best, hardware, model) if hardware or model else None,
        recipe=asked.recipe,
        published_toffoli=published_toffoli(outline.n, outline.edges, k, target, asked),
        notes=(worded(note),) if note else (),
        broken_promises=broken,
        provenance=recorded("forecast", Origin(family, {}), given),
    )


def _check_options(asked: Options) -> None:
    """Refuse the options that need the graph itself."""
    clash = asked.given("shallow", "reduce", "encoding")
    clash += [Option(name) for name in ("preparation", "clique_test") if is_own(vars(asked)[name])]
    if (forced := asked.forced_method) and (forced.uses_spectrum or not forced.uses_the_menu):
        clash.append(forced.option)
    if asked.recipe == "spectral":
        clash.append(Option("recipe", "spectral"))
    if asked.clique_test == "class-pairs":
        clash.append(Option("clique_test", "class-pairs"))
    if clash:
        cause = Message("{option} needs the graph itself", option=clash[0])
        raise InputError(cause, "leave it out, or use `estimate`.")


def _broken_promises(outline: Outline, asked: Options) -> tuple[BrokenPromise, ...]:
    """List the promises that the family's formulas contradict. A random graph has no formula."""
    spread = COUNT_SPREAD if asked.count_cliques else 1.0
    found = (
        judged("cliques", asked.cliques, None if outline.density else outline.cliques, spread),
        judged("betti", asked.betti, outline.betti),
        judged("gap", asked.gap, outline.gap),
    )
    return tuple(filter(None, found))


def _best(outline: Outline, target: Target, asked: Options) -> Sizing:
    try:
        sized = [size(choice, target) for choice in priced_choices(outline, target, asked)]
    except LimitError as error:
        raise with_its_cure(error, asked, outline.n) from None
    sizings = in_order(filter(None, sized), asked.objective)
    fitting = [each for each in sizings if each.predicted_qubits <= (asked.max_qubits or 10**99)]
    if not fitting:
        least = min(each.predicted_qubits for each in sizings)
        cure = Message("give {enough} or more.", enough=Option("max_qubits", least))
        raise LimitError("No circuit is predicted to fit", cure)
    return fitting[0]


def _physical(best: Sizing, hardware: Hardware | None, model: AnyModel | None) -> dict[str, Any]:
    toffoli = round(best.predicted_toffoli)
    counts = qdk_counts(GateCount(toffoli, 0, toffoli), best.predicted_qubits, _ROTATIONS)
    layout = cheapest(layouts_of(counts, hardware or Hardware(), checked_model(model))[1])
    return {
        "predicted_qubits": layout.qubits,
        "predicted_seconds": layout.seconds,
        "factories": layout.factories,
        "limited_by": layout.limited_by,
        "failure": layout.failure,
    }


def _facts(outline: Outline, k: int, options: Options) -> Facts:
    """Gather the facts from the promises and the outline, and refuse if a needed one is missing."""
    cliques = outline.cliques if options.cliques is None else options.cliques
    check_promises(outline.n, k, options.betti, options.gap, options.cliques)
    if cliques < 1:
        raise InputError(
            f"No clique of {k} vertices is expected, so there is no circuit to forecast",
            Message("lower {--dim}."),
        )
    if options.betti is not None and options.betti > cliques:
        raise InputError(
            Message(
                "{given} is more than the {cliques:,} cliques of {k} vertices that are expected",
                given=Option("betti", options.betti),
                cliques=cliques,
                k=k,
            ),
            Message("give {most} or less.", most=Option("betti", cliques)),
        )
    betti = outline.betti if options.betti is None else options.betti
    gap = options.gap or outline.gap
    if betti is None and options.normalised_error is None:
        raise InputError(
            "No formula gives this Betti number", Message("give {--betti} or {--normalised-error}.")
        )
    if gap is None and options.cutoff is None:
        raise InputError("No formula gives this gap", Message("give {--gap} or {--cutoff}."))
    known: Source = "formula" if options.betti is None else "given"
    if options.betti is None and options.normalised_error is not None:
        betti, known = 0, "skipped"
    is_sampled = options.cliques is None and outline.cliques > _MOST_COUNTED and can_sample(outline)
    spread = 1 + count_precision(options).get("count_error", 0) if is_sampled else 1
    counted: Source = "sampled" if is_sampled else "formula"
    return Facts(
        k - 1, cliques, betti or 0, gap, counted, known, "given", 1, 0, count_spread=spread
    )
