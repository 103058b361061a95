"""Imports point one way."""

import ast
import inspect
from pathlib import Path

import networkx as nx

from tda_circuits import compile_betti
from tda_circuits.compiler.options import Options

ROOT = Path(__file__).parent.parent
ORDER = [
    "output",
    "graphs",
    "classical",
    "compiler",
    "resources",
    "forecasting",
    "proofs",
    "simulation",
    "verification",
    "export",
    "comparison",
    "api",
    "sweeps",
    "cli",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_bloqs_holds_circuits_only():
    used = {name.split(".")[0] for path in ROOT.glob("bloqs/**/*.py") for name in imports(path)}
    assert "qualtran" in used
    assert not used & {"tda_circuits", "networkx", "typer", "rich", "pathlib"}


def test_a_folder_imports_only_from_those_before_it():
    for position, folder in enumerate(ORDER):
        later = tuple(f"tda_circuits.{name}." for name in ORDER[position + 1 :])
        for path in ROOT.glob(f"tda_circuits/{folder}/**/*.py"):
            # The general simulator is a library to the rest.
            own = (name for name in imports(path) if ".simulation.sparse" not in name)
            assert not [name for name in own if name.startswith(later)], path


def test_no_modules_import_each_other():
    paths = [*ROOT.glob("bloqs/**/*.py"), *ROOT.glob("tda_circuits/**/*.py")]
    names = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
    }
    graph = nx.DiGraph(
        (module, name if name in names else name.rpartition(".")[0])
        for module, path in names.items()
        for name in imports(path)
    )
    assert graph.has_edge("tda_circuits.compiler.run", "tda_circuits.compiler.planner")
    assert list(nx.simple_cycles(graph)) == []


def test_no_source_file_is_named_like_a_test():
    assert not [*ROOT.glob("bloqs/**/*_test.py"), *ROOT.glob("tda_circuits/**/*_test.py")]


def test_compile_betti_takes_and_documents_every_option():
    parameters = inspect.signature(compile_betti).parameters
    for name, default in Options().arguments.items():
        assert parameters[name].default == default
        assert f" {name}: " in compile_betti.__doc__
