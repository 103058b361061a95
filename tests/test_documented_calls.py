"""Every signature in the manual's page on Python is called exactly as it is written there."""

import inspect
import re
from pathlib import Path

import cirq
import networkx as nx
import pytest
from matplotlib.figure import Figure

import tda_circuits
from bloqs import UnaryDicke
from tda_circuits import CompiledBetti, compile_betti

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs/reference/python.md").read_text("utf-8")
# A row gives a call, and then any calls that its result takes.
ROWS = [
    re.findall(r"`(\w+\(.*?\))`", row) for row in re.findall(r"^\| `\w+\(.*", PAGE, re.MULTILINE)
]
NEEDS_SHOTS = {"experiments", "run", "decode_shots"}


def name_of(call):
    return call.partition("(")[0]


def arguments(name, circuit, folder):
    """A value for each name that stands in a signature with none."""
    points = ROOT / "examples" / "circle.csv"
    values = {
        **{"graph": nx.cycle_graph(4), "data": points if name == "barcode" else "karate"},
        **{"dim": 1, "options": {}, "family": "multipartite:4,2", "bloq": UnaryDicke(4, 2)},
        **{"source": "multipartite:2,2", "vary": {"dim": [1]}, "output": folder / "rows.csv"},
        **{"sampler": cirq.Simulator(seed=0), "path": folder / "circuit.qasm"},
        **{"stage": "filter", "stages": ["amplify", "filter"]},
    }
    if name == "decode":
        values["readout"] = [0] * circuit.bloq.shapes["readout"][0]
    if name == "decode_shots":
        sampler = values["sampler"]
        jobs = circuit.experiments()
        values["result"] = [sampler.run(job.circuit, repetitions=job.repetitions) for job in jobs]
    return values


@pytest.mark.slow
@pytest.mark.parametrize("calls", ROWS, ids=lambda calls: name_of(calls[0]))
def test_a_signature_can_be_called_as_it_is_written(calls, tmp_path):
    call, *further = calls
    name = name_of(call)
    method = "moments" if name in NEEDS_SHOTS else None
    circuit = compile_betti(nx.cycle_graph(4), 1, abs_error=0.9, failure=0.3, estimation=method)
    function = getattr(
        circuit if hasattr(circuit, name) and "bloq," not in call else tda_circuits, name
    )
    result = eval(call, {name: function, **arguments(name, circuit, tmp_path)})
    assert result is not None

    real = inspect.signature(function).parameters
    for keyword, shown in re.findall(r"(\w+)=(\(\)|[^,)]+)", call):
        if name != "Hardware":  # Its times have two names each.
            assert real[keyword].default == eval(shown), keyword

    for each in further:
        assert eval(f"result.{each}", {"result": result}) is not None
        if name_of(each) == "plot":
            assert isinstance(result.plot(str(tmp_path / "x.png")), Figure)
            assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_every_public_function_and_method_has_a_signature_there():
    functions = {name for name in tda_circuits.__all__ if name.islower() and name[0] != "_"}
    members = vars(CompiledBetti).items()
    methods = {name for name, each in members if callable(each) and name[0] != "_"}
    assert functions | methods <= {name_of(calls[0]) for calls in ROWS}
