"""What the user asks of the compiler, checked once."""

import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, get_args

from tda_circuits.errors import InputError, LimitError

Recipe = Literal["tuned", "spectral", "paper"]
Objective = Literal["toffolis", "volume", "qubits"]
Method = Literal["amplitude", "direct", "shots"]
Encoding = Literal["one-hot", "compact"]
Dicke = Literal["threshold", "unary"]
TunedPreparation = Literal["colour-classes", "guided-growth", "table"]
PaperTest = Literal["edges", "missing-edges"]
Pass = Literal[
    "class-parity", "by-factor", "class-test", "odd-classes", "top-dimension", TunedPreparation
]

DEFAULT_REL_ERROR = 0.05
DEFAULT_FAILURE = 0.05
LEAST_FAILURE = 1e-10


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def is_own(stage: object) -> bool:
    """Whether Python's caller gave a bloq, in place of a stage's name."""
    return hasattr(stage, "signature")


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
    harmonic_gap: float | None = _option(
        "Promises", "A lower bound on the harmonic mean of the nonzero eigenvalues."
    )
    recipe: Recipe = _option(
        "Circuit", "Our stages; those and more use of the spectrum; or the paper's.", "tuned"
    )
    minimise: Objective | None = _option(
        "Circuit",
        "Volume is qubits × Toffolis. Default: the least volume for at most 20% more Toffolis.",
        None,
        "--minimize",
    )
    estimation: Method | None = _option("Circuit", "Force a method of estimation.")
    reduce: bool = _option("Circuit", "Shrink the graph first, keeping this Betti number.", False)
    encoding: Encoding | None = _option(
        "Circuit", "Hold a clique as a qubit a vertex (the default), or as vertex numbers."
    )
    max_qubits: int | None = _option("Circuit", "Allow at most this many logical qubits.")
    shallow: bool = _option(
        "Circuit", "Lower the Toffoli depth, which may take more qubits.", False
    )
    count_cliques: bool = _option("Circuit", "Have the circuit count the cliques too.", False)
    dicke: Dicke | None = _option("Circuit", "Force one of the paper's preparations.")
    preparation: TunedPreparation | None = _option(
        "Circuit", "Force one of our preparations. Python also takes your own bloq."
    )
    clique_test: PaperTest | None = _option(
        "Circuit",
        "Force one of the paper's tests in the preparation. Python also takes your own bloq.",
    )
    without: frozenset[Pass] = frozenset()

    @property
    def arguments(self) -> dict[str, Any]:
        """The options by name, as `compile_betti` takes them."""
        return {name: getattr(self, name) for name in OPTION_NAMES}

    def __post_init__(self) -> None:
        choices = {"recipe": Recipe, "minimise": Objective, "estimation": Method, "dicke": Dicke}
        choices |= {"encoding": Encoding, "preparation": TunedPreparation, "clique_test": PaperTest}
        for name, kind in choices.items():
            value = getattr(self, name)
            is_stage = name in ("preparation", "clique_test") and is_own(value)
            if not is_stage and (value is not None or name == "recipe"):
                _check_choice(name, value, get_args(kind))
        tops = dict.fromkeys(["failure", "rel_error", "normalised_error"], 1.0)
        for name, top in (
            tops | dict.fromkeys(["abs_error", "cutoff", "harmonic_gap"], math.inf)
        ).items():
            if (number := getattr(self, name)) is not None or name == "failure":
                _check_between(name, number, top)
        if self.failure < LEAST_FAILURE:
            raise LimitError(
                f"--failure {self.failure:g} is too small to check in double precision; "
                f"give {LEAST_FAILURE:g} or more."
            )
        for name in ("exact", "trust_sampling", "reduce", "shallow"):
            _check_choice(name, getattr(self, name), (True, False))
        # Released programs may give this one as None or a number; only a text misleads.
        if isinstance(self.count_cliques, str):
            _check_choice("count_cliques", self.count_cliques, (True, False))
        qubits = self.max_qubits
        if qubits is True or not (qubits is None or (isinstance(qubits, Integral) and qubits > 0)):
            raise InputError(f"--max-qubits is {qubits!r}; give a whole number from 1 up.")
        self._check_conflicts()

    def given(self, *names: str) -> list[str]:
        """The flags of those of these options that are set."""
        values = {flag_of(name): getattr(self, name) for name in names}
        return [flag for flag, value in values.items() if value is not None and value is not False]

    @property
    def about_the_graph(self) -> list[str]:
        """The flags given whose meaning rests on the graph's own cliques or spectrum."""
        return self.given("gap", "harmonic_gap", "cliques", "cutoff", "normalised_error")

    @property
    def about_one_hot(self) -> list[str]:
        """The flags given that ask for stages of the one-hot encoding."""
        flags = self.given("shallow", "dicke", "preparation", "clique_test")
        if self.estimation == "direct":
            flags.append("--estimation direct")
        return ["--recipe paper", *flags] if self.recipe == "paper" else flags

    @property
    def objective(self) -> Objective | None:
        """What the planner minimises; None for the default compromise."""
        return self.minimise or ("toffolis" if self.recipe == "paper" else None)

    @property
    def methods(self) -> tuple[Method, ...]:
        """The methods of estimation that the planner may choose from."""
        if self.estimation is None and self.recipe == "spectral" and self.cutoff is None:
            return "amplitude", "direct"
        return (self.estimation or "amplitude",)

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
        if isinstance(self.preparation, str) and self.recipe == "paper":
            raise InputError(
                f"The paper has no {self.preparation} preparation; use --recipe tuned, or --dicke."
            )
        if self.preparation in ("guided-growth", "table") and self.clique_test:
            raise InputError(
                f"--preparation {self.preparation} needs no clique test; leave out --clique-test."
            )
        if self.preparation == "table" and not self.trust_sampling:
            raise InputError("--preparation table draws classical samples; add --trust-sampling.")
        forced = f"--estimation {self.estimation}"
        if self.estimation == "direct" and self.cutoff is not None:
            raise InputError(f"{forced} needs a gap; leave it out, or leave out --cutoff.")
        if self.estimation == "direct" and self.recipe == "paper":
            raise InputError(f"{forced} is not in --recipe paper; give only one.")
        if self.estimation == "shots" and self.count_cliques:
            raise InputError(f"{forced} takes the cliques as known; leave out --count-cliques.")
        if self.preparation == "table" and self.estimation in ("direct", "shots"):
            raise InputError(f"--preparation table is not for {forced}; give only one.")
        if self.harmonic_gap is not None and "direct" not in self.methods:
            raise InputError(
                "--harmonic-gap sizes direct estimation alone; leave it out, or use "
                "--recipe spectral with no --cutoff."
            )


OPTION_NAMES = tuple(each.name for each in fields(Options) if each.metadata)


def _check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise InputError(f"{flag_of(name)} is {value!r}; choose {' or '.join(map(str, choices))}.")


def _check_between(name: str, value: object, top: float) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < top):
        wanted = "above 0" if math.isinf(top) else f"strictly between 0 and {top}, such as 0.05"
        raise InputError(f"{flag_of(name)} is {value!r}; give a finite number {wanted}.")


def check_seed(seed: int) -> None:
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"--seed is {seed!r}; give a whole number from 0 up.")
