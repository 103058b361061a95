"""What `verify` returns."""

from dataclasses import dataclass

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.classical.promises import BrokenPromise, words_on
from tda_circuits.output.display import alert
from tda_circuits.output.report import Report
from tda_circuits.wording import worded

_GATES_ALONE = "The checks are of the gates alone, so the answer may be wrong even if they pass."


@dataclass(frozen=True)
class Check:
    """The outcome of checking one stage against its definition.

    Attributes:
        stage: The stage's name, or "gradient" for the additions into the phase gradient. In a sum
            of terms it has a prefix, as in "term2.walk", and "sequence" joins the terms.
        passed: Whether the stage was found to be right. It is also False if its gates were too hard
            to follow, as `detail` then says.
        toffoli: The Toffolis of one call, counted again from its plain gates. It is None for
            "gradient", and if the gates could not be placed on qubits.
        detail: What was checked and how, or else why the check failed.
        proved: Whether it passed on every input that the stage can meet, and not just on samples.
    """

    stage: str
    passed: bool
    toffoli: int | None
    detail: str
    proved: bool = False

    @property
    def _basis(self) -> str:
        return "proved" if self.proved else "sampled" if self.passed else ""


@dataclass(frozen=True, repr=False)
class Verification(Report):
    """The outcome of `CompiledBetti.verify`, with a check of each stage.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        recipe: The recipe that was compiled.
        passed: Whether every check passed.
        checks: The outcome of each. There are none if the answer needs no circuit.
        broken_promises: The promises that are known to be false. If there are any, the answer may
            be wrong even though the gates are right.
        provenance: What the result was made from.
    """

    recipe: str
    passed: bool
    checks: tuple[Check, ...]
    broken_promises: tuple[BrokenPromise, ...] = ()

    @property
    def _gist(self) -> str:
        if failed := [check.stage for check in self.checks if not check.passed]:
            return f"failed at {', '.join(failed)}"
        proved = sum(check.proved for check in self.checks)
        return f"passed, {proved} of {len(self.checks)} checks proved"

    def __rich__(self) -> RenderableType:
        counts = ["" if check.toffoli is None else f"{check.toffoli:,}" for check in self.checks]
        width = max(map(len, counts), default=0)
        names = max([10, *(len(check.stage) for check in self.checks)])
        lines = [
            Text.assemble(
                ("ok  ", "green") if check.passed else ("FAIL", "bold red"),
                f" {check.stage:<{names}} {count:>{width}}  {check._basis:<7}  {check.detail}",
            )
            for check, count in zip(self.checks, counts, strict=True)
        ]
        broken = self.broken_promises
        first = [alert(worded(words_on(broken, _GATES_ALONE)))] if broken else []
        return Group(*first, *(lines or [Text("The answer needs no circuit to check.")]))
