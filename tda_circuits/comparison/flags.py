"""The flags of a comparison."""

import math
from numbers import Integral, Real

from tda_circuits.errors import InputError

DEFAULT_TIME_BUDGET = 60.0


def check_flags(time_budget: float, seed: int = 0) -> None:
    if not (isinstance(time_budget, Real) and 0 < time_budget < math.inf):
        raise InputError(f"--time-budget is {time_budget!r}; give a finite number above 0.")
    check_seed(seed)


def check_seed(seed: int) -> None:
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"--seed is {seed!r}; give a whole number from 0 up.")
