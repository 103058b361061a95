"""The compiler's options, with their help texts and the checks that they fit together."""

import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, get_args

from tda_circuits.compiler.methods import METHODS, MethodName
from tda_circuits.compiler.methods.base import EstimationMethod
from tda_circuits.errors import InputError, LimitError
from tda_circuits.wording import Message, Option, joined

Recipe = Literal["tuned", "spectral", "paper"]
Objective = Literal["toffolis", "volume", "qubits"]
Encoding = Literal["one-hot", "compact"]
Dicke = Literal["threshold", "unary"]
TunedPreparation = Literal["colour-classes", "guided-growth", "table"]
PaperTest = Literal["edges", "missing-edges"]
ForcedTest = Literal[PaperTest, "class-pairs"]
WalkPass = Literal["parity-test", "class-parity", "by-factor", "top-dimension"]
Pass = Literal[WalkPass, "class-test", "odd-classes", TunedPreparation]

DEFAULT_REL_ERROR = 0.05
DEFAULT_FAILURE = 0.05
LEAST_FAILURE = 1e-10
MOST_THRESHOLD_C = 1024
MOST_KAISER_ALPHA = 10
PAPER_PARAMETERS = "Paper parameter"


def is_own(stage: object) -> bool:
    """Say whether an option's value is the user's own bloq, and not the name of a stage."""
    return hasattr(stage, "signature")


def _option(group: str, help_text: str, default: Any = None, *aliases: str) -> Any:
    """Make a field with its panel in `--help`, its help text, its default and any other flags."""
    return field(default=default, metadata={"group": group, "help": help_text, "also": aliases})


@dataclass(frozen=True)
class Options:
    """What the user asks of the compiler.

    Each field with a help text is a flag, a name that a sweep can vary, and an argument of
    `compile_betti`. `without` switches tuned passes off, to measure what each one gains.
    """

    rel_error: float | None = _option(
        "Guarantee",
        "The tolerance, which is the error allowed, as a share of the Betti number. Default: 0.05.",
    )
    abs_error: float | None = _option(
        "Guarantee", "The tolerance as a number of holes, in place of a relative error."
    )
    normalised_error: float | None = _option(
        "Guarantee",
        "The tolerance as a share of the cliques of dim + 1 vertices. The Betti number then need "
        "not be known beforehand.",
        None,
        "--normalized-error",
    )
    exact: bool = _option(
        "Guarantee",
        "Find the Betti number itself, by estimating it to within 1/2 and rounding.",
        False,
    )
    failure: float = _option(
        "Guarantee", "The largest probability of missing the tolerance.", DEFAULT_FAILURE
    )
    cutoff: float | None = _option(
        "Guarantee",
        "Use this value in place of the Laplacian's gap. Eigenvalues from here up do not count, "
        "and smaller nonzero ones count in part as holes.",
    )
    trust_sampling: bool = _option(
        "Guarantee",
        "Let the guarantee rest on classical random samples of the cliques. That can make a large "
        "circuit much cheaper.",
        False,
    )
    betti: int | None = _option(
        "Promises",
        "A lower bound on the Betti number, to size the circuit in place of a computed one.",
    )
    gap: float | None = _option(
        "Promises", "A lower bound on the Laplacian's gap, which is its least nonzero eigenvalue."
    )
    cliques: int | None = _option("Promises", "The number of cliques of dim + 1 vertices.")
    harmonic_gap: float | None = _option(
        "Promises",
        "A lower bound on the harmonic mean of the Laplacian's nonzero eigenvalues. Only direct "
        "estimation uses it.",
    )
    recipe: Recipe = _option(
        "Circuit",
        "The stages to build from: paper has those of Berry et al., tuned has our cheaper ones, "
        "and spectral also uses more of the Laplacian's eigenvalues to save Toffolis.",
        "tuned",
    )
    minimise: Objective | None = _option(
        "Circuit",
        "The cost to make least. Volume is qubits × Toffolis. Default: the least volume within "
        "20% of the fewest Toffolis, or toffolis for the paper's recipe.",
        None,
        "--minimize",
    )
    estimation: MethodName | None = _option(
        "Circuit",
        "Force a method of estimation. The paper's is amplitude, and direct needs no filter. For "
        "small graphs, shots and moments run short circuits many times.",
    )
    reduce: bool = _option(
        "Circuit", "Shrink the graph first, in ways that keep this Betti number.", False
    )
    encoding: Encoding | None = _option(
        "Circuit",
        "How to store a clique: one-hot has a qubit for each vertex, and compact lists the "
        "vertices' numbers. Default: one-hot, unless you ask to save qubits or volume.",
    )
    max_qubits: int | None = _option("Circuit", "Allow at most this many logical qubits.")
    shallow: bool = _option(
        "Circuit", "Lower the Toffoli depth, which may take more qubits.", False
    )
    count_cliques: bool = _option(
        "Circuit",
        "Have the circuit estimate the number of cliques too, as the paper's does.",
        False,
    )
    dicke: Dicke | None = _option(
        "Circuit",
        "Force one of the paper's two ways to prepare a Dicke state, which is an equal sum of all "
        "sets of dim + 1 vertices.",
    )
    preparation: TunedPreparation | None = _option(
        "Circuit",
        "Force one of our ways to propose a random clique. In Python it may also be your own bloq.",
    )
    clique_test: ForcedTest | None = _option(
        "Circuit",
        "Force the test of whether a proposed set is a clique. In Python it may also be your own "
        "bloq.",
    )
    threshold_c: float | None = _option(
        PAPER_PARAMETERS,
        "Force the threshold Dicke state, with this constant c. Each of the n vertices draws a "
        "random number with at least c × n possible values.",
    )
    kaiser_alpha: float | None = _option(
        PAPER_PARAMETERS,
        "The shape α of the Kaiser window in phase estimation, from 0 to 10. Default: the "
        "cheapest.",
    )
    filter_length: int | None = _option(
        PAPER_PARAMETERS,
        "The filter's steps of the walk, an even number. If they are too few, the tolerance is "
        "widened, and a note says so.",
    )
    without: frozenset[Pass] = frozenset()

    @property
    def arguments(self) -> dict[str, Any]:
        """The options by name, as `compile_betti` takes them."""
        return {name: getattr(self, name) for name in OPTION_NAMES}

    def __post_init__(self) -> None:
        choices = {"recipe": Recipe, "minimise": Objective, "estimation": MethodName}
        choices |= {"dicke": Dicke, "encoding": Encoding}
        choices |= {"preparation": TunedPreparation, "clique_test": ForcedTest}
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
                Message(
                    "{given:g} is too small to check in double precision",
                    given=Option("failure", self.failure),
                ),
                f"give {LEAST_FAILURE:g} or more.",
            )
        for name in ("exact", "trust_sampling", "reduce", "shallow"):
            _check_choice(name, getattr(self, name), (True, False))
        # Released programs may give None or a number here. Only a string, like "no", misleads.
        if isinstance(self.count_cliques, str):
            _check_choice("count_cliques", self.count_cliques, (True, False))
        qubits = self.max_qubits
        if qubits is True or not (qubits is None or (isinstance(qubits, Integral) and qubits > 0)):
            raise _bad_value("max_qubits", qubits, "give a whole number from 1 up.")
        self._check_parameters()
        self._check_guarantee()
        self._check_stages()
        self._check_method()

    def given(self, *names: str) -> list[Option]:
        """List those of these options that are set."""
        values = {name: getattr(self, name) for name in names}
        return [Option(name) for name, value in values.items() if _is_set(value)]

    @property
    def about_the_graph(self) -> list[Option]:
        """The options given whose meaning rests on the graph's own cliques or spectrum."""
        return self.given("gap", "harmonic_gap", "cliques", "cutoff", "normalised_error")

    @property
    def forced_stages(self) -> list[Option]:
        """The options given that force a preparation or its test."""
        return self.given("dicke", "preparation", "clique_test", "threshold_c")

    @property
    def forced_preparation(self) -> object:
        """The name of the one preparation that the options allow, the user's bloq, or else None."""
        if self.threshold_c is not None:
            return "threshold"
        implied = "colour-classes" if self.clique_test == "class-pairs" else None
        return self.dicke or self.preparation or implied

    @property
    def about_one_hot(self) -> list[Option]:
        """The options given that ask for stages of the one-hot encoding."""
        found = self.given("shallow") + self.forced_stages
        if (forced := self.forced_method) and "compact" not in forced.encodings:
            found.append(forced.option)
        return [Option("recipe", "paper"), *found] if self.recipe == "paper" else found

    @property
    def objective(self) -> Objective | None:
        """What the planner minimises; None for the default compromise."""
        return self.minimise or ("toffolis" if self.recipe == "paper" else None)

    @property
    def forced_method(self) -> EstimationMethod[Any] | None:
        """The method of estimation that the user asked for, if any."""
        return METHODS[self.estimation] if self.estimation else None

    @property
    def methods(self) -> tuple[EstimationMethod[Any], ...]:
        """The methods of estimation that the planner may choose from, with the default first."""
        if forced := self.forced_method:
            return (forced,)
        offered = (method for method in METHODS.values() if method.is_offered(self))
        return tuple(method for method in offered if not self._unused_by(method))

    def _unused_by(self, method: EstimationMethod[Any]) -> list[Option]:
        """List the options given that set a window or a filter which this method does not have."""
        given = self.given("kaiser_alpha", "filter_length")
        return [each for each in given if each.name not in method.parameters]

    def _check_parameters(self) -> None:
        ranges = {"threshold_c": (1, MOST_THRESHOLD_C), "kaiser_alpha": (0, MOST_KAISER_ALPHA)}
        for name, (least, most) in ranges.items():
            if (value := getattr(self, name)) is not None:
                is_number = isinstance(value, Real) and not isinstance(value, bool)
                if not (is_number and least <= value <= most):
                    raise _bad_value(name, value, f"give a number from {least} to {most:,}.")
        length = self.filter_length
        is_even = isinstance(length, Integral) and length % 2 == 0
        if length is not None and not (is_even and length > 0):
            raise _bad_value("filter_length", length, "give an even whole number from 2 up.")

    def _check_guarantee(self) -> None:
        if self.gap is not None and self.cutoff is not None:
            raise InputError(
                Message("{--cutoff} takes the place of the gap"), Message("leave out {--gap}.")
            )
        if len(tolerances := self.given("rel_error", "abs_error", "normalised_error", "exact")) > 1:
            cause = Message("{all} each set the tolerance", all=joined(" and ", tolerances))
            raise InputError(cause, "give only one.")
        if self.exact and self.cutoff is not None:
            raise InputError(
                Message(
                    "With {--cutoff} some eigenvalues count in part, so rounding has no meaning"
                ),
                Message("leave out {--exact}."),
            )
        if self.reduce and (clash := self.about_the_graph):
            cause = Message(
                "{--reduce} changes the cliques and the spectrum, of which {other} speaks",
                other=clash[0],
            )
            raise InputError(cause, "give only one.")

    def _check_stages(self) -> None:
        if self.encoding == "compact" and (clash := self.about_one_hot):
            raise InputError(
                Message("{other} is for the one-hot encoding", other=clash[0]),
                Message("leave it out, or use {--encoding one-hot}."),
            )
        if self.shallow and self.recipe == "paper":
            raise InputError(
                Message("{--shallow} is for the tuned walk"),
                Message("leave it out, or use {--recipe tuned}."),
            )
        if self.preparation and self.dicke:
            cause = Message("{--preparation} and {--dicke} both choose the sampler")
            raise InputError(cause, "give only one.")
        if self.threshold_c is not None and (self.preparation or self.dicke == "unary"):
            other = Option("dicke", "unary") if self.dicke else Option("preparation")
            raise InputError(
                Message("{--threshold-c} is for {--dicke threshold}, not {other}", other=other),
                "give only one.",
            )
        if self.clique_test == "class-pairs" and self.forced_preparation != "colour-classes":
            other = self.given("dicke", "preparation", "threshold_c")[0]
            raise InputError(
                Message("{--clique-test class-pairs} needs {--preparation colour-classes}"),
                Message("leave it out, or leave out {other}.", other=other),
            )
        if self.preparation in ("guided-growth", "table") and self.clique_test:
            forced = Option("preparation", self.preparation)
            raise InputError(
                Message("{forced} needs no clique test", forced=forced),
                Message("leave out {--clique-test}."),
            )
        if self.preparation == "table" and self.count_cliques:
            raise InputError(
                Message("{--preparation table} takes the cliques as known"),
                Message("leave it out, or leave out {--count-cliques}."),
            )
        if self.preparation == "table" and not self.trust_sampling:
            raise InputError(
                Message("{--preparation table} draws classical samples"),
                Message("add {--trust-sampling}."),
            )

    def _check_method(self) -> None:
        if forced := self.forced_method:
            forced.check_options(self)
            if unused := self._unused_by(forced):
                cause = Message(
                    "{other} is not for {forced}", other=unused[0], forced=forced.option
                )
                raise InputError(cause, "give only one.")
            if self.preparation == "table" and not forced.takes_tables:
                cause = Message("{--preparation table} is not for {forced}", forced=forced.option)
                raise InputError(cause, "give only one.")
        if self.harmonic_gap is not None and not any(each.uses_spectrum for each in self.methods):
            if self.filter_length:
                cause = Message("{--harmonic-gap} is for direct estimation, which has no filter")
                raise InputError(cause, Message("leave it out, or leave out {--filter-length}."))
            # A forced method would stay in force under another recipe.
            way = Option("estimation", "direct") if forced else Option("recipe", "spectral")
            raise InputError(
                Message("{--harmonic-gap} sizes direct estimation alone"),
                Message("leave it out, or use {way} with no {--cutoff}.", way=way),
            )


OPTION_NAMES = tuple(each.name for each in fields(Options) if each.metadata)


def _is_set(value: object) -> bool:
    return value is not None and value is not False


def _bad_value(name: str, value: object, cure: str) -> InputError:
    return InputError(Message("{option} is {value!r}", option=Option(name), value=value), cure)


def _check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise _bad_value(name, value, f"choose {' or '.join(map(str, choices))}.")


def _check_between(name: str, value: object, top: float) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < top):
        wanted = "above 0" if math.isinf(top) else f"strictly between 0 and {top}, such as 0.05"
        raise _bad_value(name, value, f"give a finite number {wanted}.")


def check_seed(seed: int) -> None:
    """Raise an `InputError` unless this can seed a random generator."""
    if not (isinstance(seed, Integral) and seed >= 0):
        raise _bad_value("seed", seed, "give a whole number from 0 up.")
