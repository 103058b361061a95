"""The CPU time that one step of finding the holes may take."""

import time

from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.wording import Message

# A forecast from less work than this is too rough to refuse on.
_SECONDS_BEFORE_A_FORECAST = 2


class Clock:
    """A timer for one step of the work, which starts when it is made.

    Args:
        doing: The name of the step, such as "finding the shortest loops". It begins the error.
        limits: The step may take `limits.seconds` of CPU time.
    """

    def __init__(self, doing: str, limits: Limits) -> None:
        self._doing, self._allowed, self._started = doing, limits.seconds, time.process_time()

    @property
    def spent(self) -> float:
        """The CPU seconds so far."""
        return time.process_time() - self._started

    @property
    def left(self) -> float:
        """The CPU seconds that remain, which are negative once the limit has passed."""
        return self._allowed - self.spent

    def check(self, share_done: float = 1.0) -> None:
        """Raise a `LimitError` if the step is past its limit, or at this pace will be."""
        spent = self.spent
        if spent > self._allowed:
            outlook = "passed"
        elif spent > _SECONDS_BEFORE_A_FORECAST and spent > share_done * self._allowed:
            outlook = f"would take about {spent / share_done:,.0f} s, past"
        else:
            return
        raise LimitError(
            f"{self._doing} {outlook} the limit of {self._allowed:g} s",
            Message("raise {--max-seconds}"),
        )
