"""What the user asks of the compiler, checked once."""

import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, get_args

from tda_circuits.errors import InputError, LimitError

Recipe = Literal["tuned", "paper"]
Encoding = Literal["one-hot", "compact"]
Dicke = Literal["threshold", "unary"]
TunedPreparation = Literal["colour-classes", "guided-growth"]
PaperTest = Literal["edges", "missing-edges"]
Pass = Literal[
    "class-parity",
    "by-factor",
    "colour-classes",
    "class-test",
    "guided-growth",
    "odd-classes",
    "top-dimension",
]

DEFAULT_REL_ERROR = 0.05
DEFAULT_FAILURE = 0.05
LEAST_FAILURE = 1e-10


def _option(group: str, help_text: str, default: Any = None, *aliases: str) -> Any:
    return field(default=default, metadata={"group": group, "help": help_text, "also": aliases})


@dataclass(frozen=True)
class Options:
    """What the user asks of the compiler.

    Each field with a help text is a flag, a name that a sweep can vary, and an argument of
    `compile_betti`. `without` switches tuned passes off, to measure what each one gains.
    """

    rel_error: float | None = _option(
        "Guarantee", "The tolerance, as a share of the Betti number. Default: 0.05."
    )
    abs_error: float | None = _option("Guarantee", "Give the tolerance as a number of holes.")
    normalised_error: float | None = _option(
        "Guarantee", "Give the tolerance as a share of the cliques.", None, "--normalized-error"
    )
    exact: bool = _option("Guarantee", "Find the whole number itself, by rounding.", False)
    failure: float = _option(
        "Guarantee", "The largest probability of missing the tolerance.", DEFAULT_FAILURE
    )
    cutoff: float | None = _option(
        "Guarantee",
        "Ignore the Laplacian's eigenvalues from here up, and count smaller ones in part.",
    )
    trust_sampling: bool = _option(
        "Guarantee", "Let classical samples count the cliques and bound their growth.", False
    )
    betti: int | None = _option("Promises", "A lower bound on the Betti number.")
    gap: float | None = _option("Promises", "A lower bound on the Laplacian's gap.")
    cliques: int | None = _option("Promises", "The number of cliques of dim + 1 vertices.")
    recipe: Recipe = _option("Circuit", "Build from our stages, or from the paper's.", "tuned")
    reduce: bool = _option("Circuit", "Shrink the graph first, keeping this Betti number.", False)
    encoding: Encoding | None = _option(
        "Circuit", "Hold a clique as a qubit a vertex (the default), or as vertex numbers."
    )
    max_qubits: int | None = _option("Circuit", "Take the cheapest circuit within these qubits.")
    shallow: bool = _option(
        "Circuit", "Lower the Toffoli depth, which may take more qubits.", False
    )
    count_cliques: bool = _option("Circuit", "Have the circuit count the cliques too.", False)
    dicke: Dicke | None = _option("Circuit", "Force one of the paper's preparations.")
    preparation: TunedPreparation | None = _option("Circuit", "Force one of our preparations.")
    clique_test: PaperTest | None = _option(
        "Circuit", "Force one of the paper's clique tests. The tuned walk keeps its own."
    )
    without: frozenset[Pass] = frozenset()

    @classmethod
    def among(cls, arguments: dict[str, Any]) -> "Options":
        return cls(**{name: arguments[name] for name in OPTION_NAMES})

    @property
    def arguments(self) -> dict[str, Any]:
        """The options by name, as `compile_betti` takes them."""
        return {name: getattr(self, name) for name in OPTION_NAMES}

    def __post_init__(self) -> None:
        _check_choice("--recipe", self.recipe, get_args(Recipe))
        for flag, value, kind in (
            ("--encoding", self.encoding, Encoding),
            ("--dicke", self.dicke, Dicke),
            ("--preparation", self.preparation, TunedPreparation),
            ("--clique-test", self.clique_test, PaperTest),
        ):
            if value is not None:
                _check_choice(flag, value, get_args(kind))
        _check_between("--failure", self.failure, 1)
        for flag, number, top in (
            ("--rel-error", self.rel_error, 1),
            ("--normalised-error", self.normalised_error, 1),
            ("--abs-error", self.abs_error, math.inf),
            ("--cutoff", self.cutoff, math.inf),
        ):
            if number is not None:
                _check_between(flag, number, top)
        if self.failure < LEAST_FAILURE:
            raise LimitError(
                f"--failure {self.failure:g} is too small to check in double precision; "
                f"give {LEAST_FAILURE:g} or more."
            )
        for name in ("exact", "trust_sampling", "reduce", "shallow"):
            _check_choice(f"--{name.replace('_', '-')}", getattr(self, name), (True, False))
        # Released programs may give this one as None or a number; only a text misleads.
        if isinstance(self.count_cliques, str):
            _check_choice("--count-cliques", self.count_cliques, (True, False))
        qubits = self.max_qubits
        if qubits is True or not (qubits is None or (isinstance(qubits, Integral) and qubits > 0)):
            raise InputError(f"--max-qubits is {qubits!r}; give a whole number from 1 up.")
        self._check_conflicts()

    def given(self, *names: str) -> list[str]:
        """The flags of those of these options that are set."""
        values = {f"--{name.replace('_', '-')}": getattr(self, name) for name in names}
        return [flag for flag, value in values.items() if value is not None and value is not False]

    @property
    def about_the_graph(self) -> list[str]:
        """The flags given whose meaning rests on the graph's own cliques or spectrum."""
        return self.given("gap", "cliques", "cutoff", "normalised_error")

    @property
    def about_one_hot(self) -> list[str]:
        """The flags given that ask for stages of the one-hot encoding."""
        paper = ["--recipe paper"] if self.recipe == "paper" else []
        return paper + self.given("shallow", "dicke", "preparation", "clique_test")

    def _check_conflicts(self) -> None:
        if self.gap is not None and self.cutoff is not None:
            raise InputError("--cutoff takes the place of the gap; leave out --gap.")
        if len(tolerances := self.given("rel_error", "abs_error", "normalised_error", "exact")) > 1:
            raise InputError(f"{' and '.join(tolerances)} each set the tolerance; give only one.")
        if self.exact and self.cutoff is not None:
            raise InputError("Under --cutoff the count is no whole number; leave out --exact.")
        if self.reduce and (clash := self.about_the_graph):
            raise InputError(
                f"--reduce changes the cliques and the spectrum, of which {clash[0]} speaks; "
                "give only one."
            )
        if self.encoding == "compact" and (clash := self.about_one_hot):
            raise InputError(
                f"{clash[0]} is for the one-hot encoding; leave it out, or use --encoding one-hot."
            )
        if self.shallow and self.recipe == "paper":
            raise InputError(
                "--shallow is for the tuned walk; leave it out, or use --recipe tuned."
            )
        if self.preparation and self.dicke:
            raise InputError("--preparation and --dicke both choose the sampler; give only one.")
        if self.preparation and self.recipe == "paper":
            raise InputError(
                f"The paper has no {self.preparation} preparation; use --recipe tuned, or --dicke."
            )
        if self.preparation == "guided-growth" and self.clique_test:
            raise InputError("Guided growth needs no clique test; leave out --clique-test.")


OPTION_NAMES = tuple(each.name for each in fields(Options) if each.metadata)


def _check_choice(flag: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise InputError(f"{flag} is {value!r}; choose {' or '.join(map(str, choices))}.")


def _check_between(flag: str, value: object, top: float) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < top):
        wanted = "above 0" if math.isinf(top) else f"strictly between 0 and {top}, such as 0.05"
        raise InputError(f"{flag} is {value!r}; give a finite number {wanted}.")
