"""Running the points of a sweep, here or on any executor."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from tda_circuits.errors import InputError
from tda_circuits.output import progress
from tda_circuits.output.files import check_plot_path, check_writable, save_plot
from tda_circuits.sweeps.cluster import Cluster, with_own_futures
from tda_circuits.sweeps.grid import Point, name_of, points
from tda_circuits.sweeps.measuring import cells_of, failed_row, measured_row
from tda_circuits.sweeps.released_keys import ReleasedKeys
from tda_circuits.sweeps.table import Row, SweepFile

_POLL_SECONDS = 1


def run_sweep(
    source: object,
    vary: Mapping[str, Iterable[object]],
    fixed: Mapping[str, Any],
    output: Path,
    plot: str | Path | None = None,
    executor: Executor | None = None,
) -> list[Row]:
    """Count the points that the file lacks, and return every point's row.

    `fixed` holds the options that all the points share. The other arguments are those of `sweep`.
    """
    grid = points(source, vary, fixed)
    if plot:
        check_plot_path(Path(plot))
    check_writable(output, keeping=source if isinstance(source, str) else None)
    table = SweepFile(output)
    table.rewrite()
    keys = list(map(ReleasedKeys(table.rows).key_of, grid))
    done = {key for key, row in table.rows.items() if not row["error"]}
    todo = {key: point for key, point in zip(keys, grid, strict=True) if key not in done}
    with progress.task("Sweeping", len(todo)) as advance:
        here = ((key, measured_row(point.source, point.arguments)) for key, point in todo.items())
        for key, outcome in _counted_by(with_own_futures(executor), todo) if executor else here:
            cells = todo[key].cells
            table.add({**cells_of(cells["options"]), **cells, **outcome, "key": key})
            advance(1)
    table.rewrite(last=keys)
    rows = [{**table.rows[key]["variables"], **table.rows[key]} for key in keys]
    if plot and any(row["error"] is None for row in rows):
        from tda_circuits.sweeps.plot import draw

        title = name_of(source)
        save_plot(draw(rows, "" if title.startswith("<") else title), plot)
    return rows


def _counted_by(executor: Executor, todo: Mapping[str, Point]) -> Iterator[tuple[str, Row]]:
    """Yield each point's outcome as it ends. If the executor fails, raise after the last one."""
    futures: dict[Future[Row], str] = {}
    # `as_completed` would wait for ever on a future that is cancelled before it starts.
    done: SimpleQueue[Future[Row]] = SimpleQueue()
    cause, left = "its client is closed", len(todo)
    try:
        for key, point in todo.items():
            if isinstance(point.source, Exception):
                # It is not sent, as an exception that cannot be unpickled would break a pool.
                left -= 1
                yield key, failed_row(point.source)
                continue
            arguments = {**point.arguments, "until": _absolute(point.arguments.get("until"))}
            try:
                future = executor.submit(measured_row, _absolute(point.source), arguments)
            except Exception as error:
                cause = failed_row(error)["error"]
                break
            futures[future] = key
            future.add_done_callback(done.put)
        for ended in itertools.islice(_ended(done, executor), len(futures)):
            raised = CancelledError() if ended.cancelled() else ended.exception()
            if isinstance(raised, CancelledError | BrokenExecutor):
                cause = str(raised) or "its work was cancelled"
            else:
                left -= 1
                yield futures[ended], failed_row(raised) if raised else ended.result()
    finally:
        for future in futures:
            future.cancel()
    if left:
        raise InputError(
            f"The cluster or pool stopped with {left} of {len(todo)} points to go ({cause}).",
            "The finished rows are saved; start it again, and rerun to resume.",
        )


def _ended(done: SimpleQueue[Future[Row]], executor: Executor) -> Iterator[Future[Row]]:
    """The futures as they end, until a Dask client closes: its futures would then never end."""
    while not done.empty() or not (isinstance(executor, Cluster) and executor.is_closed):
        with suppress(Empty):
            yield done.get(timeout=_POLL_SECONDS)


def _absolute(source: object) -> object:
    """Make a file's path absolute, as a worker may have another working directory."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        return os.path.abspath(source)
    return source
