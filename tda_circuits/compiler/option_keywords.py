"""The fields of `Options` as keywords, for a function that takes them as `**options`."""

from typing import TYPE_CHECKING, TypedDict

from tda_circuits.compiler.methods import MethodName
from tda_circuits.compiler.options import (
    Dicke,
    Encoding,
    ForcedTest,
    Objective,
    Recipe,
    TunedPreparation,
)

if TYPE_CHECKING:
    from qualtran import Bloq


class OptionKeywords(TypedDict, total=False):
    """The compiler's options as keywords, with the type of each, for editors and type checkers.

    Use it to annotate a dictionary of options, or `**options: Unpack[OptionKeywords]` in a function
    of your own. Every key may be left out. The help of `compile_betti` gives each one's meaning and
    default.
    """

    rel_error: float | None
    abs_error: float | None
    normalised_error: float | None
    exact: bool
    failure: float
    cutoff: float | None
    trust_sampling: bool
    betti: int | None
    gap: float | None
    cliques: int | None
    harmonic_gap: float | None
    recipe: Recipe
    minimise: Objective | None
    estimation: MethodName | None
    reduce: bool
    encoding: Encoding | None
    max_qubits: int | None
    shallow: bool
    count_cliques: bool
    dicke: Dicke | None
    preparation: "TunedPreparation | Bloq | None"
    clique_test: "ForcedTest | Bloq | None"
    threshold_c: float | None
    kaiser_alpha: float | None
    filter_length: int | None
