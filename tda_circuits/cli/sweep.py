"""The `sweep` command."""

import logging
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from tda_circuits.cli.console import print_json, print_notes, stdout
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.comparison.result import check_flags
from tda_circuits.compiler.options import Options
from tda_circuits.errors import InputError
from tda_circuits.output.display import printable
from tda_circuits.resources.hardware import PhysicalFlags
from tda_circuits.sweeps.cluster import Cluster
from tda_circuits.sweeps.columns import Row
from tda_circuits.sweeps.grid import check_fixed_options, parse_variable
from tda_circuits.sweeps.markup import table_format
from tda_circuits.sweeps.origin import Call
from tda_circuits.sweeps.printed_table import note_on_releases, why_no_guarantee
from tda_circuits.sweeps.running import run_sweep
from tda_circuits.sweeps.workers import Workers

_CONNECT_SECONDS = 10
_MOST_SHOWN = 5


class _FixedOptions(Options):
    """The options that every point shares. They are checked with the varied ones, not alone."""

    def __post_init__(self) -> None:
        pass


def _cluster(address: str, stack: ExitStack) -> Executor:
    """Connect to a Dask scheduler, for as long as `stack` stays open."""
    try:
        from distributed import Client

        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ImportError:
        raise InputError("--scheduler needs Dask", "run `pip install distributed`.") from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error})", "start it, or use --jobs."
        ) from None
    # When a cluster closes, Dask logs tracebacks of what the sweep reports in one line.
    logging.disable(logging.ERROR)
    stack.callback(logging.disable, logging.NOTSET)
    return Cluster(stack.enter_context(client))


@everyday("--vary", "--output", "--dim", "--plot", "--table")
def sweep(
    inputs: InputFlags,
    options: _FixedOptions,
    machine: PhysicalFlags,
    vary: Annotated[
        list[str],
        Option(
            metavar="NAME=VALUES",
            help="What to vary: a {name} in INPUT, or a flag. The values are a list or "
            "START:STOP:STEP. Repeat it for a grid.",
        ),
    ],
    output: Annotated[
        Path,
        Option(
            "--output", "-o", help="The CSV file to write. A rerun keeps the rows that are done."
        ),
    ],
    dim: Annotated[
        str | None,
        Option(help="The dimension: a number, or a formula in a varied name, such as k-1."),
    ] = None,
    plot: Annotated[Path | None, Option(help="Draw the counts to this PNG, SVG or PDF.")] = None,
    table: Annotated[
        Path | None, Option(help="Write a table to print: .tex for LaTeX, or .md for Markdown.")
    ] = None,
    show: Annotated[
        str | None,
        Option(metavar="COLUMNS", help="The columns of --table, such as m,toffoli,walk_toffoli."),
    ] = None,
    compare: Annotated[bool, Option("--compare", help="Time the classical methods too.")] = False,
    time_budget: Annotated[
        float | None, Option(help="Seconds for --compare at each point. Default: 60.")
    ] = None,
    forecast: Annotated[
        bool, Option("--forecast", help="Predict the costs, and build no circuit.")
    ] = False,
    jobs: Annotated[int, Option(help="The number of local processes.")] = 1,
    scheduler: Annotated[str | None, Option(help="A Dask scheduler's address.")] = None,
    as_json: AsJson = False,
) -> None:
    """Count the circuit over a range of sizes, dimensions, tolerances or thresholds.

    Example: tda-circuits sweep 'multipartite:{m},4' --vary m=2:8 --dim 3 -o counts.csv
    """
    parsed = [parse_variable(text) for text in vary]
    variables, names = dict(parsed), [name for name, _ in parsed]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{repeated} is varied twice", "give all its values in one --vary.")
    check_fixed_options(options.arguments, variables)
    reading = {**inputs.arguments, "until": inputs.until}
    if time_budget is not None:
        check_flags(time_budget)
    timing = {**vars(machine), "compare": compare, "time_budget": time_budget, "forecast": forecast}
    fixed = {**options.arguments, **reading, **timing, "limits": inputs.limits, "dim": dim}
    if jobs < 1:
        raise InputError(f"--jobs is {jobs}", "give a whole number from 1 up.")
    if scheduler and jobs > 1:
        raise InputError("--jobs and --scheduler both say where to run", "give only one.")
    call = Call.of(inputs.source, variables, fixed, output, plot, table, show)
    with ExitStack() as stack:
        executor = _cluster(scheduler, stack) if scheduler else None
        if jobs > 1:
            executor = Workers(jobs)
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        rows = run_sweep(call, executor)
    _report(rows, call, as_json)


def _report(rows: list[Row], call: Call, as_json: bool) -> None:
    """Print the notes, with any false promise first, and then what was written where."""
    false = [row for row in rows if row["broken_promises"]]
    print_notes(f"{row['variables']}: {why_no_guarantee(row)}" for row in false[:_MOST_SHOWN])
    notes = dict.fromkeys(row["notes"] for row in rows if row["notes"])
    print_notes(list(notes)[:_MOST_SHOWN])
    failed = [row for row in rows if row["error"]]
    if len(failed) == len(rows):
        raise InputError(f"Every point failed. The first: {failed[0]['error']}")
    print_notes(f"{row['variables']} failed: {row['error']}" for row in failed[:_MOST_SHOWN])
    print_notes(filter(None, [note_on_releases(rows)]))
    if as_json:
        broken = {str(each): each for row in false for each in row["broken_promises"]}
        report = {"rows": rows, "failed": len(failed), "path": str(call.output), "format": "csv"}
        report["table"] = call.table and str(call.table)
        report["table_format"] = call.table and table_format(call.table).lower()
        report["broken_promises"] = list(broken.values())
        print_json({**report, "provenance": asdict(call.provenance(rows))})
        return
    done = [row for row in rows if not row["error"]]
    ways = {"predicted" if row["predicted_toffoli"] else "counted" for row in done}
    summary = f"{len(done)} of {len(rows)} points {' or '.join(sorted(ways))}"
    if false:
        summary += f", {len(false)} with a false promise"
    lines = [f"{summary}; the rows are in {call.output}, as CSV."]
    if call.table:
        lines.append(f"The table is in {call.table}, as {table_format(call.table)}.")
    for line in lines:
        stdout.print(printable(line), soft_wrap=True)
