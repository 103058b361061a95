"""The machine behind a physical estimate, and the flags that describe it."""

import math
import sys
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, Protocol, TypeAlias, get_args

from tda_circuits.errors import InputError
from tda_circuits.keywords import public
from tda_circuits.wording import Message, Option

Model = Literal["gidney-fowler", "qdk"]


class QualtranModel(Protocol):
    """Stands for Qualtran's `PhysicalCostModel`, which is slow to import and has no types."""

    @property
    def physical_params(self) -> Any:
        """The machine's error rate and cycle time."""


AnyModel: TypeAlias = Model | QualtranModel

THRESHOLD = 0.01
CYCLES_A_REACTION = 10
MOST_FACTORIES = 10**6


def _setting(default: Any, help_text: str, below: float = math.inf) -> Any:
    """Make a field with its default, its help text, and a bound that it must stay `below`."""
    about = {"group": "Physical cost", "help": help_text, "also": (), "below": below}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class Hardware:
    """The machine that a physical estimate assumes.

    Each field is a flag and an argument of `sweep`. A time is in microseconds, and may be given
    under its flag's name, without the `_us`.

    Attributes:
        error_rate: The physical error rate, which must be below the threshold of 0.01.
        cycle_time_us: The time of one round of error correction.
        error_budget: The probability that is allowed for a logical error in the whole run.
        reaction_time_us: The time to measure and decode, or None for ten cycles.
        factories: The number of factories of the magic states that Toffolis consume. None leaves it
            to the model: the default model takes one, and QDK's as many as it needs.

    Raises:
        InputError: If a value is out of range, or a time is given under both of its names.
        TypeError: If a keyword is unknown. The message suggests the nearest one.
    """

    error_rate: float = _setting(1e-3, "The physical error rate. Default: 0.001.", THRESHOLD)
    cycle_time_us: float = _setting(
        1.0, "The time of one round of error correction, in µs. Default: 1."
    )
    error_budget: float = _setting(
        0.01, "The probability allowed for a logical error in the whole run. Default: 0.01.", 1
    )
    reaction_time_us: float | None = _setting(
        None, "The time to measure and decode, in µs. Default: ten cycles."
    )
    _: KW_ONLY
    factories: int | None = _setting(None, "The number of magic-state factories. Default: 1.")
    cycle_time: InitVar[float | None] = None
    reaction_time: InitVar[float | None] = None

    def __post_init__(self, cycle_time: float | None, reaction_time: float | None) -> None:
        if (count := self.factories) is not None:
            is_whole = isinstance(count, Integral) and not isinstance(count, bool)
            if not (is_whole and 1 <= count <= MOST_FACTORIES):
                raise InputError(
                    Message("{--factories} is {count!r}", count=count),
                    f"give a whole number from 1 to {MOST_FACTORIES:,}.",
                )
            object.__setattr__(self, "factories", int(count))
        times = {"cycle_time": cycle_time, "reaction_time": reaction_time}
        for flag, setting in _SETTINGS.items():
            value, top = getattr(self, setting.name), setting.metadata["below"]
            if times.get(flag) is not None:
                if value != setting.default:
                    raise InputError(f"{flag} and {setting.name} mean the same", "give only one.")
                object.__setattr__(self, setting.name, value := times[flag])
            is_in_range = isinstance(value, Real) and 0 < float(value) < top
            if not is_in_range and value is not setting.default:
                below = f" and below {top:g}" if math.isfinite(top) else ""
                raise InputError(
                    Message("{option} is {value}", option=Option(flag), value=value),
                    f"give a finite number above 0{below}.",
                )

    @property
    def reaction_us(self) -> float:
        """The reaction time in microseconds, whether it was given or not."""
        return self.reaction_time_us or CYCLES_A_REACTION * self.cycle_time_us

    def seconds_to_react(self, reactions: float) -> float:
        """Return a run's reaction floor: the least time in which its measurements can be acted on.

        Args:
            reactions: The run's reaction depth: the measurements that must follow one another.

        Returns:
            The seconds that so many reactions take, one after another.
        """
        return reactions * self.reaction_us / 1e6


# The dataclass writes `__init__`, so it can be decorated only afterwards.
Hardware.__init__ = public()(Hardware.__init__)  # type: ignore[method-assign]

_SETTINGS = {each.name.removesuffix("_us"): each for each in fields(Hardware)}


def _flag_for(name: str) -> Any:
    """Make a field that has the help text of one of `Hardware`'s, and is None until it is given."""
    return _setting(None, _SETTINGS[name].metadata["help"])


@dataclass(frozen=True)
class PhysicalFlags:
    """The options that ask for the physical cost, as the commands and `sweep` take them.

    Attributes:
        physical: Whether to add the physical cost. Any other field implies it.
        model: The surface-code model, or None for Gidney and Fowler's.
        error_rate: As in `Hardware`, or None for its default. So are the fields after it.
    """

    physical: bool = _setting(False, "Add the physical qubits and the run time on a surface code.")
    model: Model | None = _setting(None, "The surface-code model. Default: gidney-fowler.")
    error_rate: float | None = _flag_for("error_rate")
    cycle_time: float | None = _flag_for("cycle_time")
    error_budget: float | None = _flag_for("error_budget")
    reaction_time: float | None = _flag_for("reaction_time")
    factories: int | None = _flag_for("factories")

    def __post_init__(self) -> None:
        self.hardware()

    def hardware(self) -> Hardware | None:
        """Return the machine that the flags describe, or None if no flag is given."""
        given = {flag: value for flag in _SETTINGS if (value := getattr(self, flag)) is not None}
        model = checked_model(self.model)
        is_asked = given or self.physical or self.model
        return hardware_for(Hardware(**given), model) if is_asked else None


def checked_model(model: AnyModel | None) -> AnyModel:
    """Return the model, or the default one for None, and refuse anything that is no model."""
    if model is None:
        return "gidney-fowler"
    # An object of a library that is not loaded cannot exist.
    qualtran = sys.modules.get("qualtran.surface_code")
    if isinstance(model, str):
        if model in get_args(Model):
            return model
    elif qualtran and isinstance(model, qualtran.PhysicalCostModel):
        return model
    other = "" if isinstance(model, str) else ", or give a Qualtran PhysicalCostModel"
    raise InputError(
        Message("{--model} is {model!r}", model=model),
        f"choose {' or '.join(get_args(Model))}{other}.",
    )


def model_name(model: AnyModel) -> str:
    """Name a model in a word, for a table's cell."""
    return model if isinstance(model, str) else "qualtran"


def hardware_for(hardware: Hardware, model: AnyModel) -> Hardware:
    """Return the machine as the model runs it, and refuse a setting that the model cannot take.

    A Qualtran model brings its own error rate and cycle time.
    """
    if isinstance(model, str):
        if model == "qdk" and hardware.factories:
            raise InputError(
                Message("{--model qdk} chooses its own number of factories"),
                Message("leave out {--factories}, or use {--model gidney-fowler}."),
            )
        return hardware
    own = model.physical_params
    rate, cycle = float(own.physical_error), float(own.cycle_time_us)
    if not (0 < rate < THRESHOLD and 0 < cycle < math.inf):
        raise InputError(
            f"The model has an error rate of {rate:g} and a cycle of {cycle:g} µs",
            f"give it `physical_params` above 0, with an error rate below {THRESHOLD:g}.",
        )
    for flag, value in (("error_rate", rate), ("cycle_time", cycle)):
        setting = _SETTINGS[flag]
        if (given := getattr(hardware, setting.name)) not in (setting.default, value):
            raise InputError(
                Message(
                    "{option} is {given:g}, and the model's own is {value:g}",
                    option=Option(flag),
                    given=given,
                    value=value,
                ),
                "leave it out, or change the model's `physical_params`.",
            )
    return replace(hardware, error_rate=rate, cycle_time_us=cycle)
