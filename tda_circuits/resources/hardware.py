"""The machine behind a physical estimate, and the flags that describe it."""

# `_setting` returns a dataclass field.
import math
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields, make_dataclass
from numbers import Real
from typing import Any, Literal, get_args

from tda_circuits.errors import InputError

Model = Literal["gidney-fowler", "qdk"]

THRESHOLD = 0.01
CYCLES_A_REACTION = 10


def _setting(default: Any, help_text: str, below: float = math.inf) -> Any:
    about = {"group": "Physical cost", "help": help_text, "also": (), "below": below}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class Hardware:
    """The machine that a physical estimate assumes.

    Each field is a flag and an argument of `sweep`. A time is in microseconds, and may be given
    under its flag's name, without the `_us`.
    """

    error_rate: float = _setting(1e-3, "The physical error rate. Default: 0.001.", THRESHOLD)
    cycle_time_us: float = _setting(1.0, "One round of error correction, in µs. Default: 1.")
    error_budget: float = _setting(
        0.01, "The probability allowed for a logical error. Default: 0.01.", 1
    )
    reaction_time_us: float | None = _setting(
        None, "The time to measure and decode, in µs. Default: ten cycles."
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
    def reaction_us(self) -> float:
        return self.reaction_time_us or CYCLES_A_REACTION * self.cycle_time_us


_SETTINGS = {each.name.removesuffix("_us"): each for each in fields(Hardware)}
_FLAGS = [
    ("physical", bool, _setting(False, "Add physical qubits and run time.")),
    ("model", Model | None, _setting(None, "The surface-code model. Default: gidney-fowler.")),
    *((flag, float | None, _setting(None, s.metadata["help"])) for flag, s in _SETTINGS.items()),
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
