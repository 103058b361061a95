"""Draws the progress of the library's tasks as bars."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from rich import progress as bar
from rich.console import Console

from tda_circuits.output import progress


@contextmanager
def progress_bars(console: Console, disable: bool = False) -> Iterator[None]:
    """Draw the tasks that start inside this block, if the console is a terminal or a notebook."""
    name = bar.TextColumn("{task.description}", markup=False)
    done = bar.BarColumn(), bar.TaskProgressColumn()
    times = bar.TimeElapsedColumn(), bar.TimeRemainingColumn()
    bars = bar.Progress(
        *(bar.SpinnerColumn(), name, *done, *times),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=disable or not (console.is_terminal or _has_widgets(console)),
    )

    @contextmanager
    def display(description: str, total: float | None) -> Iterator[progress.Advance]:
        if not bars.tasks:
            bars.start()
        task = bars.add_task(description, total=total)
        try:
            yield lambda amount: bars.advance(task, amount)
        finally:
            bars.remove_task(task)
            if not bars.tasks and not bars.disable:
                bars.stop()

    with progress.shown_by(display):
        yield


def _has_widgets(console: Console) -> bool:
    """Say whether this is a notebook in which Rich can draw, which takes `ipywidgets`."""
    return console.is_jupyter and find_spec("ipywidgets") is not None
