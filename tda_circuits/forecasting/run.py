"""`forecast`, and its report."""

from dataclasses import dataclass
from typing import Unpack

from rich.console import Group, RenderableType
from rich.text import Text

from bloqs.core.counting import GateCount
from tda_circuits.classical.facts import Facts, Source, check_promises, clique_size
from tda_circuits.compiler.option_keywords import OptionKeywords
from tda_circuits.compiler.options import (
    Options,
)
from tda_circuits.compiler.planner import in_order
from tda_circuits.compiler.sizing import size
from tda_circuits.compiler.target import count_precision, target_for
from tda_circuits.errors import InputError, LimitError
from tda_circuits.forecasting.outline import Outline, outline_of
from tda_circuits.forecasting.quotes import can_sample, priced_choices
from tda_circuits.keywords import gathered, public
from tda_circuits.output.display import duration, fields, number, paragraphs, section
from tda_circuits.output.report import Report
from tda_circuits.resources.counts import qdk_counts
from tda_circuits.resources.hardware import Hardware, Model, checked_model
from tda_circuits.resources.physical import cheapest, layouts_of
from tda_circuits.resources.report import Guarantee
from tda_circuits.wording import Message, Option

MOST_VERTICES = 10**8
MOST_DIM = 999
# About where `estimate` stops counting a random graph's cliques, and samples them.
_MOST_COUNTED = 2 * 10**8
_ROTATIONS = 20  # those of a typical phase gradient


@dataclass(frozen=True, repr=False)
class Forecast(Report):
    """The planner's prices, with no circuit behind them. `docs/json.md` defines each field."""

    cliques: int
    betti: int | None
    laplacian_gap: float | None
    guarantee: Guarantee
    preparation: str
    predicted_toffoli: float
    predicted_qubits: int
    physical: dict[str, float] | None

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
            rows.append(("Run time", f"about {duration(machine['predicted_seconds'])}"))
        rows += [
            ("Guarantee", self.guarantee.in_words),
            ("Preparation", self.preparation),
            (f"{self.dim + 1}-cliques", number(self.cliques)),
        ]
        title = f"Homology in dimension {self.dim} of a graph with {self.vertices:,} vertices"
        caveat = "These are the planner's prices, not counts: no graph or circuit was built."
        body = section("Predicted (tuned recipe)", fields(rows))
        return Group(Text(title, style="bold"), body, *paragraphs([caveat]))


@public(Options)
def forecast(
    family: str | None = None,
    dim: int = 1,
    *,
    vertices: int | None = None,
    density: float | None = None,
    hardware: Hardware | None = None,
    model: Model | None = None,
    **options: Unpack[OptionKeywords],
) -> Forecast:
    """Predict the cost of the tuned circuit for a graph that is too large to build.

    It takes the options of `compile_betti`, and refuses by name those that need the graph itself.

    Args:
        family: "multipartite:M,K", "chessboard:K,M" or "gnp:N,P", the last by expected counts.
        dim: The homology dimension.
        vertices: In place of a family, the size of a graph that is taken to be like a random one.
        density: The share of that graph's pairs of vertices that are edges.
        hardware: The machine to assume. Giving it or `model` adds the physical cost.
        model: The surface-code model. It is "gidney-fowler" unless given.

    Returns:
        The planner's prices, which are predictions and not counts.

    Raises:
        InputError: If the family or an option is bad, or a needed promise is missing.
    """
    asked = gathered(Options, options)
    if (family is None) == (vertices is None) or (vertices is None) != (density is None):
        raise InputError("Give either a family, or both `vertices` and `density`.")
    clash = [each for each in asked.about_one_hot if each.name != "preparation"]
    clash += asked.given("reduce", "encoding")
    if asked.recipe == "spectral":
        clash.append(Option("recipe", "spectral"))
    if clash:
        cause = Message("{option} needs the graph itself", option=clash[0])
        raise InputError(cause, "leave it out, or use `estimate`.")
    if (k := clique_size(dim)) > MOST_DIM + 1:
        raise LimitError(f"A forecast goes up to dimension {MOST_DIM}", Message("lower {--dim}."))
    outline = outline_of(family or f"gnp:{vertices},{density}", k, asked.cliques)
    if outline.n > MOST_VERTICES:
        raise LimitError(f"A forecast takes {MOST_VERTICES:,} vertices at most", "give fewer.")
    facts = _facts(outline, k, asked)
    target = target_for(outline.n, facts, asked, None)
    sized = (size(choice, target) for choice in priced_choices(outline, target, asked))
    sizings = in_order(filter(None, sized), asked.objective)
    fitting = [each for each in sizings if each.predicted_qubits <= (asked.max_qubits or 10**99)]
    if not fitting:
        least = min(each.predicted_qubits for each in sizings)
        cure = Message("give {enough} or more.", enough=Option("max_qubits", least))
        raise LimitError("No circuit is predicted to fit", cure)
    best, physical = fitting[0], None
    if hardware or model:
        toffoli = round(best.predicted_toffoli)
        counts = qdk_counts(GateCount(toffoli, 0, toffoli), best.predicted_qubits, _ROTATIONS)
        layout = cheapest(layouts_of(counts, hardware or Hardware(), checked_model(model))[1])
        physical = {"predicted_qubits": layout.qubits, "predicted_seconds": layout.seconds}
    return Forecast(
        *(outline.n, outline.edges, k - 1, facts.cliques, facts.known_betti, facts.laplacian_gap),
        guarantee=Guarantee.of(target.tolerance, target.failure),
        preparation=best.choice.sampler.preparation.name,
        predicted_toffoli=best.predicted_toffoli,
        predicted_qubits=best.predicted_qubits,
        physical=physical,
    )


def _facts(outline: Outline, k: int, options: Options) -> Facts:
    check_promises(outline.n, k, options.betti, options.gap, options.cliques or outline.cliques)
    if outline.cliques < 1:
        raise InputError(
            f"No clique of {k} vertices is expected, so no circuit is", Message("lower {--dim}.")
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
        k - 1, outline.cliques, betti or 0, gap, counted, known, "given", 1, 0, count_spread=spread
    )
