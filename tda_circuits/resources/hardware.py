"""The machine behind a physical estimate, and the flags that describe it."""

import math
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields, make_dataclass
from numbers import Real
from typing import Any, Literal, get_args

from tda_circuits.errors import InputError

Model = Literal["gidney-fowler", "qdk"]

THRESHOLD = 0.01
CYCLES_A_REACTION = 10


def _about(help_text: str, below: float = math.inf) -> dict[str, Any]:
    return {"group": "Physical cost", "help": help_text, "also": (), "below": below}


@dataclass(frozen=True)
class Hardware:
    """The machine that a physical estimate assumes.

    Each field is a flag and an argument of `sweep`. A time is in microseconds, and may be given
    under its flag's name, without the `_us`.
    """

    error_rate: float = field(
        default=1e-3, metadata=_about("The physical error rate. Default: 0.001.", THRESHOLD)
    )
    cycle_time_us: float = field(
        default=1.0, metadata=_about("One round of error correction, in µs. Default: 1.")
    )
    error_budget: float = field(
        default=0.01,
        metadata=_about("The probability allowed for a logical error. Default: 0.01.", 1),
    )
    reaction_time_us: float | None = field(
        default=None, metadata=_about("The time to measure and decode, in µs. Default: ten cycles.")
    )
    _: KW_ONLY
    cycle_time: InitVar[float | None] = None
    reaction_time: InitVar[float | None] = None

    def __post_init__(self, cycle_time: float | None, reaction_time: float | None) -> None:
        times = {"cycle_time": cycle_time, "reaction_time": reaction_time}
        for flag, setting in _SETTINGS.items():
            value, top = getattr(self, setting.name), setting.metadata["below"]
            if times.get(flag) is not None:
                if value != setting.default:
                    raise InputError(f"{flag} and {setting.name} mean the same; give only one.")
                object.__setattr__(self, setting.name, value := times[flag])
            is_in_range = isinstance(value, Real) and 0 < float(value) < top
            if not is_in_range and value is not setting.default:
                below = f" and below {top:g}" if math.isfinite(top) else ""
                raise InputError(
                    f"--{flag.replace('_', '-')} is {value}; give a finite number above 0{below}."
                )

    @property
    def by_flag(self) -> dict[str, float]:
        """Each setting under its flag's name, with the reaction time filled in."""
        settings = {flag: getattr(self, setting.name) for flag, setting in _SETTINGS.items()}
        return settings | {"reaction_time": self.reaction_us}

    @property
    def reaction_us(self) -> float:
        return self.reaction_time_us or CYCLES_A_REACTION * self.cycle_time_us


_SETTINGS = {each.name.removesuffix("_us"): each for each in fields(Hardware)}
_MODEL_HELP = "The surface-code model. Default: gidney-fowler."
_FLAGS = [
    ("physical", bool, field(default=False, metadata=_about("Add physical qubits and run time."))),
    ("model", Model | None, field(default=None, metadata=_about(_MODEL_HELP))),
    *(
        (flag, float | None, field(default=None, metadata=s.metadata))
        for flag, s in _SETTINGS.items()
    ),
]


@dataclass(frozen=True)
class PhysicalFlags(make_dataclass("Flags", _FLAGS, frozen=True)):  # type: ignore[misc]
    """`--physical`, `--model` and the fields of `Hardware`. Each asks for the physical cost."""

    def __post_init__(self) -> None:
        checked_model(self.model)
        self.hardware()

    def hardware(self) -> Hardware | None:
        """The machine that the flags describe, or None if no flag is given."""
        given = {flag: value for flag in _SETTINGS if (value := getattr(self, flag)) is not None}
        return Hardware(**given) if given or self.physical or self.model else None


def checked_model(model: Model | None) -> Model:
    if model not in (None, *get_args(Model)):
        raise InputError(f"--model is {model!r}; choose {' or '.join(get_args(Model))}.")
    return model or "gidney-fowler"
