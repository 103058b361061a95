"""The names and the import paths of earlier releases."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import bloqs
from bloqs import _compat

# Each line is a module, and a name that was in its `__all__` in some release.
RELEASED = Path(__file__).with_name("public_names.txt").read_text().splitlines()


def test_every_released_name_is_still_public():
    pairs = [line.split() for line in RELEASED]
    assert len(pairs) > 80
    for path, name in pairs:
        module = importlib.import_module(path)
        assert name in module.__all__ and hasattr(module, name), (path, name)


@pytest.mark.parametrize("path", [path for path, homes in _compat._MOVED.items() if homes])
def test_a_released_module_holds_the_very_objects_of_its_new_homes(path):
    old = importlib.import_module(f"bloqs.{path}")
    for home in (f"bloqs.{each}" for each in _compat._MOVED[path]):
        names = vars(importlib.import_module(home)).items()
        own = {n: v for n, v in names if getattr(v, "__module__", "") == home and n[0] != "_"}
        assert own
        assert {name: getattr(old, name) for name in own} == own


@pytest.mark.slow
def test_a_released_module_is_made_only_when_it_is_asked_for():
    code = """
import sys, bloqs, tda_circuits
assert not {"bloqs.walk", "bloqs.walk.dirac", "tda_circuits.simulation.sparse"} & set(sys.modules)
assert bloqs.walk.dirac.DiracUnitary is bloqs.DiracUnitary
from bloqs.estimation.kaiser_window import KaiserWindow
assert KaiserWindow is bloqs.KaiserWindow
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_path_that_was_never_released_is_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("bloqs.walk.nothing")
    assert not hasattr(bloqs, "nothing")
