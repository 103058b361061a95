"""The base class of the methods whose circuits are measured and run again."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tda_circuits.compiler.methods.base import EstimationMethod, Estimator
from tda_circuits.errors import InputError
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from tda_circuits.compiler.methods.base import ReadoutDecoder
    from tda_circuits.compiler.options import Options
    from tda_circuits.compiler.run import Run


class RepeatedMethod(EstimationMethod[Estimator]):
    """A method that decodes many shots, and so needs the number of cliques beforehand."""

    def check_options(self, options: Options) -> None:
        if options.count_cliques:
            raise InputError(
                Message("{forced} takes the cliques as known", forced=self.option),
                Message(
                    "leave out {--count-cliques}, or use {--estimation amplitude}, which takes it."
                ),
            )

    def check_sum(self) -> None:
        raise InputError(
            Message("{--until} sums several runs, and {forced} plans one", forced=self.option),
            Message("leave out {--until}, or use {--estimation amplitude}, which takes it."),
        )

    def check_unknown_count(self) -> None:
        # A method with no preparation starts from each clique, so a sampled count is no use to it.
        count = Message(
            "{--cliques} or {--trust-sampling}" if self.uses_the_menu else "{--cliques}"
        )
        raise InputError(
            Message(
                "The cliques are too many to count, and {forced} takes them as known",
                forced=self.option,
            ),
            Message(
                "give {count}, or use {--estimation amplitude}, whose circuit counts them.",
                count=count,
            ),
        )

    def readout_decoder(self, run: Run) -> ReadoutDecoder:
        raise InputError("This circuit runs as shots", "give their results to `decode_shots`.")
