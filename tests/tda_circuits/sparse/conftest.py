from collections.abc import Callable

import pytest
from attrs import frozen

from bloqs.core.circuit import Circuit, Shapes, Wires
from bloqs.core.stage import Stage


@frozen
class Written(Stage):
    size: int
    write: Callable[[Circuit, Wires], object]
    name: str = "Written"

    @property
    def shapes(self) -> Shapes:
        return {"q": (self.size,)}

    def build(self, c: Circuit, q: Wires) -> None:
        self.write(c, q)

    def __str__(self) -> str:
        return self.name


@pytest.fixture
def written():
    """Makes a stage on one register `q` from a function of the circuit and its wires."""
    return Written
