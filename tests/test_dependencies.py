"""pyproject.toml says what the code needs."""

import sys
import tomllib
from importlib import metadata

from packaging.requirements import Requirement

from tests.test_layout import ROOT, imports

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = {each.name: each for each in map(Requirement, PROJECT["dependencies"])}
PACKAGES = ("bloqs", "tda_circuits")


def test_every_import_is_declared():
    paths = [path for package in PACKAGES for path in ROOT.glob(f"{package}/**/*.py")]
    used = {name.split(".")[0] for path in paths for name in imports(path, at_run_time=True)}
    extras = [names for extra, names in PROJECT["optional-dependencies"].items() if extra != "dev"]
    declared = {*REQUIRED, *(Requirement(name).name for names in extras for name in names)}
    modules = {name.removesuffix("-core").replace("-", "_") for name in declared}
    modules.add("mpl_toolkits")  # Matplotlib installs it.
    assert used - modules - sys.stdlib_module_names == set(PACKAGES)


def test_the_oldest_versions_allowed_suit_cirq():
    shared = [
        each for each in map(Requirement, metadata.requires("cirq-core")) if each.name in REQUIRED
    ]
    assert shared
    for needed in shared:
        [oldest] = [s.version for s in REQUIRED[needed.name].specifier if s.operator == ">="]
        assert oldest in needed.specifier, needed


def test_every_dependency_is_pinned():
    pinned = {Requirement(line).name for line in (ROOT / "constraints.txt").read_text().split()}
    wanted = {*REQUIRED, *(Requirement(n).name for n in PROJECT["optional-dependencies"]["dev"])}
    assert wanted <= pinned
