"""Runs the program that is stored for a release."""

import contextlib
import runpy

import pytest


@pytest.fixture(scope="module")
def written(request, tmp_path_factory):
    """The folder in which the program of the module's `STORED`, with its assertions, has run."""
    with contextlib.chdir(folder := tmp_path_factory.mktemp("program")):
        runpy.run_path(str(request.module.STORED / "program.py"))
    return folder
