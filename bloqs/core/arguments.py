"""Checks of a stage's arguments, whose errors name the call that was probably meant."""

from typing import Any

from attrs import Attribute
from qualtran import Bloq


def bloq_argument(wanted: str) -> Any:
    """Make an attrs validator that refuses anything but a bloq, and says to give `wanted`."""

    def check(stage: object, attribute: "Attribute[Bloq]", value: object) -> None:
        if not isinstance(value, Bloq):
            raise TypeError(
                f"{type(stage).__name__} was given a {type(value).__name__} as `{attribute.name}`; "
                f"give {wanted}."
            )

    return check
