"""Running the points of a sweep, here or on any executor."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from queue import Empty, SimpleQueue

from tda_circuits.errors import InputError
from tda_circuits.output import progress
from tda_circuits.output.files import check_plot_path, check_writable, save_plot
from tda_circuits.output.suffixes import check_suffix
from tda_circuits.sweeps.cluster import Cluster, with_own_futures
from tda_circuits.sweeps.columns import Row, stage_of
from tda_circuits.sweeps.grid import Point, name_of, points
from tda_circuits.sweeps.markup import table_format, write_table
from tda_circuits.sweeps.measuring import cells_of, failed_row, measured_row
from tda_circuits.sweeps.older_rows import is_finished, still_holds
from tda_circuits.sweeps.origin import Call
from tda_circuits.sweeps.printed_table import check_shown, printed_table
from tda_circuits.sweeps.released_keys import ReleasedKeys
from tda_circuits.sweeps.table import SweepFile, is_sweep_file
from tda_circuits.wording import Message

_POLL_SECONDS = 1


def run_sweep(call: Call, executor: Executor | None = None) -> list[Row]:
    """Count the points that the file lacks, write the table and the plot, and return each row."""
    grid = points(call.source, call.axes, call.fixed)
    _check_outputs(call, grid)
    file = SweepFile(call.output)
    with file.filling():
        keys = list(map(ReleasedKeys(file.rows).key_of, grid))
        done = {key for key, row in file.rows.items() if is_finished(row)}
        todo = {key: point for key, point in zip(keys, grid, strict=True) if key not in done}
        _count(todo, file, executor)
        file.put_last(keys)
    stored = [file.rows[key] for key in keys]
    stages = dict.fromkeys(name for row in stored for name in row if stage_of(name))
    rows = [row["variables"] | row | {name: row.get(name) for name in stages} for row in stored]
    if all(row["error"] for row in rows):
        return rows
    if call.table:
        write_table(printed_table(rows, call), call.table)
    if call.plot:
        from tda_circuits.sweeps.plot import draw

        title = name_of(call.source)
        save_plot(draw(rows, "" if title.startswith("<") else title), call.plot)
    return rows


def _check_outputs(call: Call, grid: Sequence[Point]) -> None:
    """Refuse, before any point is counted, a file that could not or should not be written."""
    if call.plot:
        check_plot_path(call.plot)
    if call.table:
        table_format(call.table)
    elif call.show is not None:
        raise InputError(
            Message("{--show} names the columns of a printed table"),
            Message("add {--table}, with a .tex or .md file."),
        )
    check_shown(call)
    paths = [path for path in (call.output, call.table, call.plot) if path]
    read = (each for point in grid for each in (point.source, point.arguments.get("until")))
    inputs = {os.fspath(each) for each in read if isinstance(each, str | os.PathLike)}
    for path, kept in itertools.product(paths, [None, *filter(os.path.isfile, inputs)]):
        check_writable(path, keeping=kept)
    for path in paths[1:]:
        if path.resolve() == call.output.resolve() or is_sweep_file(path):
            cause = (
                f"{path} is for a sweep's rows, which writing a table or a plot there would destroy"
            )
            raise InputError(cause, "give the table or the plot another path.")
    # A file that an earlier release wrote resumes under whatever name it has.
    if not is_sweep_file(call.output):
        cure = Message("end it in .csv. For LaTeX or Markdown, add {--table}.")
        check_suffix(call.output, [".csv"], "a sweep's rows are written as CSV", cure)


def _count(todo: Mapping[str, Point], file: SweepFile, executor: Executor | None) -> None:
    """Count each point, and put its row in the file as it ends."""
    with progress.task("Sweeping", len(todo)) as advance:
        here = ((key, measured_row(point.source, point.arguments)) for key, point in todo.items())
        for key, outcome in _counted_by(with_own_futures(executor), todo) if executor else here:
            if key in file.rows and still_holds(file.rows[key], outcome):
                file.amend(key, broken_promises=[])
            else:
                cells = todo[key].cells
                file.add({**cells_of(cells["options"]), **cells, **outcome, "key": key})
            advance(1)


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
    """Yield the futures as they end. Stop if a Dask client closes, as they would never end."""
    while not done.empty() or not (isinstance(executor, Cluster) and executor.is_closed):
        with suppress(Empty):
            yield done.get(timeout=_POLL_SECONDS)


def _absolute(source: object) -> object:
    """Make a file's path absolute, as a worker may have another working directory."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        return os.path.abspath(source)
    return source
