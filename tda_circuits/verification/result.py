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
    """One stage against its definition; `toffoli` is recounted from the gates that it lowers to.

    It is `proved` if it passed on every input that the stage can meet, and not just on samples.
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
    """A check of each stage.

    Attributes:
        recipe: The recipe that was compiled.
        passed: Whether every check passed.
        checks: The outcome of each.
        broken_promises: The promises that are known to be false. Right gates then still give a
            wrong answer.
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
