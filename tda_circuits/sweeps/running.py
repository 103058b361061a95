"""Running the points of a sweep, here or on any executor."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from tda_circuits.compiler.options import OPTION_NAMES
from tda_circuits.errors import InputError, in_a_command
from tda_circuits.output import progress
from tda_circuits.output.files import check_plot_path, check_writable, save_plot
from tda_circuits.resources.hardware import Hardware, PhysicalFlags, checked_model
from tda_circuits.sweeps.grid import PHYSICAL_NAMES, SWEEP_NAMES, Point, name_of, points
from tda_circuits.sweeps.keys import given_options
from tda_circuits.sweeps.table import COLUMNS, Row, SweepFile

_POLL_SECONDS = 1


def sweep(
    source: Any,
    vary: Mapping[str, Iterable[Any]],
    output: str | Path,
    *,
    plot: str | Path | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> list[Row]:
    """Count the circuit at every combination of the values in `vary`, and return a row for each.

    Args:
        source: What `compile_betti` takes, or a function from varied names to that. In a family or
            a path, `{name}` takes a varied value.
        vary: Name -> values, for those names and for any of `options`.
        output: The CSV file. Points that it already holds are not counted again.
        plot: A PNG, SVG or PDF file for the counts against the first name in `vary`.
        executor: Runs the points; they run in this process if there is none.
        options: The fixed arguments of `compile_betti`. `dim` may be a text such as "k-1".
            `physical`, `model`, `error_rate`, `cycle_time`, `error_budget` and `reaction_time` add
            the physical cost. `compare` and `time_budget` add that and the comparison. `forecast`
            predicts in place of counting; a function may then return its arguments as a dict.

    Returns:
        The rows in the order of the grid, each with the file's columns and the varied names, as
        `pandas.DataFrame` takes them. A point that failed has its message in `error`.

    Raises:
        InputError: For a bad grid or file, or if the executor stops before the last point.
    """
    grid = points(source, vary, options)
    if plot:
        check_plot_path(Path(plot))
    check_writable(Path(output), keeping=source if isinstance(source, str) else None)
    table = SweepFile(Path(output))
    table.rewrite()
    keys = [next((key for key in p.keys if key in table.rows), p.keys[0]) for p in grid]
    done = {key for key, row in table.rows.items() if not row["error"]}
    todo = {key: point for key, point in zip(keys, grid, strict=True) if key not in done}
    with progress.task("Sweeping", len(todo)) as advance:
        here = ((key, _count(point.source, point.arguments)) for key, point in todo.items())
        for key, outcome in _counted_by(executor, todo) if executor else here:
            cells = todo[key].cells
            table.add({**_cells(cells["options"]), **cells, **outcome, "key": key})
            advance(1)
    table.rewrite(last=keys)
    rows = [{**table.rows[key]["variables"], **table.rows[key]} for key in keys]
    if plot and any(row["error"] is None for row in rows):
        from tda_circuits.sweeps.plot import draw

        title = name_of(source)
        save_plot(draw(rows, "" if title.startswith("<") else title), plot)
    return rows


def _count(source: Any, arguments: Mapping[str, Any]) -> Row:
    """One point's cells. A failure adds its message to those that were found before it."""
    row: Row = {}
    # A row's notes name flags, whichever process or front end wrote it.
    (context := copy_context()).run(in_a_command.set, True)
    try:
        context.run(_measure, source, arguments, row)
    except Exception as error:
        return row | _failure(error)
    return row


def _measure(source: Any, arguments: Mapping[str, Any], row: Row) -> None:
    from tda_circuits.api import compile_betti
    from tda_circuits.forecasting.run import forecast

    if isinstance(source, Exception):
        raise source
    flags = PhysicalFlags(**{name: arguments[name] for name in PHYSICAL_NAMES if name in arguments})
    own = {name: value for name, value in arguments.items() if name not in SWEEP_NAMES}
    budget = given_options({"time_budget": arguments.get("time_budget")})
    compares, model = bool(arguments.get("compare") or budget), checked_model(flags.model)
    if hardware := flags.hardware() or (Hardware() if compares else None):
        times = {"cycle_time": hardware.cycle_time_us, "reaction_time": hardware.reaction_us}
        row |= _cells(vars(hardware)) | times | {"model": model}
    if arguments.get("forecast"):
        own = given_options({**own, "compare": compares})
        if unused := sorted(own.keys() - {"dim", *OPTION_NAMES}):
            raise InputError(f"A forecast has no graph; leave out --{unused[0].replace('_', '-')}.")
        graph = source if isinstance(source, Mapping) else {"family": source}
        found = forecast(**{**own, **graph}, hardware=hardware, model=flags.model)
        machine = {k.replace("predicted", "physical"): v for k, v in (found.physical or {}).items()}
        row |= _cells(vars(found) | vars(found.guarantee) | machine)
        return

    compiled = compile_betti(source, **own)
    counts = compiled.resources()
    row |= _cells(vars(counts) | vars(counts.classical))
    row["notes"] = "; ".join(compiled.input_notes) or None
    if counts.guarantee:  # The several runs of a persistent Betti number have no one plan.
        row |= _cells(vars(counts.guarantee)) | {"encoding": "one-hot"}
    if plan := counts.plan:
        row.update(encoding=plan.encoding, preparation=plan.preparation, estimation=plan.method)
    if hardware and (cost := compiled.resources(hardware, model=model).physical):
        row.update(physical_qubits=cost.qubits, physical_seconds=cost.seconds)
        row |= {name: getattr(cost, name) for name in ("reaction_limited_seconds", "active_volume")}
    if compares:
        comparison = compiled.compare(hardware, model=model, **budget)
        for name, method in comparison.methods.items():
            row |= {f"{name}_seconds": method.seconds, f"{name}_basis": method.basis}
        row["verdict"] = comparison.verdict


def _cells(values: Mapping[str, Any]) -> Row:
    return {name: value for name, value in values.items() if name in COLUMNS}


def _failure(error: BaseException) -> Row:
    if isinstance(error, InputError):
        return {**_cells(error.known), "error": error.message}
    return {"error": f"{type(error).__name__}: {error}"}


def _counted_by(executor: Executor, todo: Mapping[str, Point]) -> Iterator[tuple[str, Row]]:
    """Yield each point's outcome as it ends. If the executor fails, raise after the last one."""
    futures: dict[Future, str] = {}
    # `as_completed` would wait for ever on a future that is cancelled before it starts.
    done: SimpleQueue[Future] = SimpleQueue()
    cause, left = "its client is closed", len(todo)
    try:
        for key, point in todo.items():
            arguments = {**point.arguments, "until": _absolute(point.arguments.get("until"))}
            try:
                future = executor.submit(_count, _absolute(point.source), arguments)
            except Exception as error:
                cause = _failure(error)["error"]
                break
            futures[future] = key
            future.add_done_callback(done.put)
        for ended in itertools.islice(_ended(done, executor), len(futures)):
            raised = CancelledError() if ended.cancelled() else ended.exception()
            if isinstance(raised, CancelledError | BrokenExecutor):
                cause = str(raised) or "its work was cancelled"
            else:
                left -= 1
                yield futures[ended], _failure(raised) if raised else ended.result()
    finally:
        for future in futures:
            future.cancel()
    if left:
        raise InputError(
            f"The cluster or pool stopped with {left} of {len(todo)} points to go ({cause}). "
            "The finished rows are saved; start it again, and rerun to resume."
        )


def _ended(done: SimpleQueue[Future], executor: Executor) -> Iterator[Future]:
    """The futures as they end, until a Dask client closes: its futures would then never end."""
    while not done.empty() or getattr(getattr(executor, "_client", None), "status", "") != "closed":
        with suppress(Empty):
            yield done.get(timeout=_POLL_SECONDS)


def _absolute(source: Any) -> Any:
    """Make a file's path absolute, as a worker may have another working directory."""
    is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)
    return os.path.abspath(source) if is_file else source
