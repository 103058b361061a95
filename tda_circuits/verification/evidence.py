"""How a check ends: with evidence, or with a mismatch."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

TOLERANCE = 1e-8


class MismatchError(RuntimeError):
    """A stage does not do what its definition says."""


class TooLargeError(Exception):
    """A method of proof has passed its limit. The caller may then try another."""


@dataclass(frozen=True)
class Evidence:
    """Why a check passed. The sum of two holds both details, and is proved if both are.

    Attributes:
        detail: What was checked and how, in the words of the report.
        proved: Whether it covers every input that the stage can meet, and not just samples.
    """

    detail: str
    proved: bool = True

    def __add__(self, other: "Evidence") -> "Evidence":
        parts = dict.fromkeys([*self.detail.split("; "), *other.detail.split("; ")])
        return Evidence("; ".join(filter(None, parts)), self.proved and other.proved)

    def about(self, subject: str) -> "Evidence":
        """Return a copy whose detail opens with what was checked, such as "the sign"."""
        return Evidence(f"{subject} {self.detail}", self.proved)

    def require_proof(self) -> None:
        """Raise `TooLargeError` if the check had to fall back on samples."""
        if not self.proved:
            raise TooLargeError


def require(holds: object, complaint: str) -> None:
    """Raise `MismatchError` with this complaint, unless the condition holds."""
    if not holds:
        raise MismatchError(complaint)


def require_close(
    found: ArrayLike, expected: ArrayLike, what: str, within: float = TOLERANCE
) -> None:
    """Raise `MismatchError`, naming `what`, if any value is further than `within` from its goal."""
    error = float(np.abs(np.subtract(found, expected)).max(initial=0))
    require(error <= within, f"{what} is off by {error:.2g}")


def require_parallel(found: np.ndarray, expected: np.ndarray, what: str) -> None:
    """Require two states to be equal but for one phase, which no measurement sees."""
    require_close(found, expected * np.exp(1j * np.angle(np.vdot(expected, found))), what)
