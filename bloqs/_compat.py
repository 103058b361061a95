"""The import paths of earlier releases. Each is resolved only when a program asks for it."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each module of an earlier release, with the modules that hold its names.
_MOVED = {
    "amplification": ["circuits.amplification"],
    "betti_circuit": ["circuits.betti_circuit", "circuits.shots"],
    "block_encoding": ["stages.dirac_block_encoding"],
    "chebyshev_filter": ["stages.chebyshev_filter"],
    "class_test": ["variants.class_pairs"],
    "clique_test": ["interfaces.cliques"],
    "cliques": [],
    "cliques.base": ["interfaces.cliques"],
    "cliques.class_pairs": ["variants.class_pairs", "variants.odd_classes", "variants.relative"],
    "cliques.edge_count": ["stages.clique_tests"],
    "cliques.missing_edges": ["stages.clique_tests"],
    "cliques.neighbour_lists": ["variants.compact.neighbour_lists", "variants.compact.slots"],
    "cliques.odd_classes": ["variants.odd_classes"],
    "cliques.paper": ["stages.clique_tests"],
    "cliques.parity": ["variants.parity"],
    "cliques.relative": ["variants.relative"],
    "cliques.weight_window": ["stages.clique_tests"],
    "colour_classes": ["variants.colour_classes"],
    "dirac": ["variants.dirac_unitary"],
    "edge_count": ["stages.clique_tests"],
    "estimation": ["stages.phase_estimation"],
    "estimation.amplitude": ["stages.phase_estimation", "variants.direct_estimation"],
    "estimation.kaiser_window": ["stages.phase_estimation", "parts.kaiser"],
    "guided_growth": ["variants.guided_growth"],
    "kaiser_window": ["stages.phase_estimation", "parts.kaiser"],
    "missing_edges": ["stages.clique_tests"],
    "parity_test": ["variants.parity"],
    "parts.adjacency": ["graph"],
    "parts.rotations": ["parts.phase_gradient", "parts.catalysts", "parts.fourier"],
    "preparation": ["interfaces.preparation"],
    "preparation.amplification": ["circuits.amplification"],
    "preparation.base": ["interfaces.preparation"],
    "preparation.clique_table": ["variants.clique_table"],
    "preparation.colour_classes": ["variants.colour_classes", "variants.class_choice"],
    "preparation.dicke": ["stages.threshold_dicke", "stages.unary_dicke"],
    "preparation.guided_growth": ["variants.guided_growth"],
    "preparation.threshold_dicke": ["stages.threshold_dicke"],
    "preparation.tuples": ["variants.compact.tuples", "parts.sorting"],
    "preparation.unary_dicke": ["stages.unary_dicke"],
    "selected_dirac": ["stages.dirac_block_encoding"],
    "threshold_dicke": ["stages.threshold_dicke"],
    "unary_dicke": ["stages.unary_dicke"],
    "walk": ["stages.qubitized_walk"],
    "walk.block_encoding": ["stages.dirac_block_encoding"],
    "walk.chebyshev_filter": ["stages.chebyshev_filter"],
    "walk.compact": ["variants.compact.walk"],
    "walk.dirac": ["variants.dirac_unitary"],
    "walk.selected_dirac": ["stages.dirac_block_encoding"],
    "walk.step": ["stages.qubitized_walk", "interfaces.walk", "variants.compact.walk"],
    "weight_window": ["stages.clique_tests"],
}


class _Finder(MetaPathFinder, Loader):
    """Makes a module of an earlier release, when it is imported, from those that hold its names."""

    def __init__(self) -> None:
        self.homes: dict[str, list[str]] = {}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in self.homes else None

    def exec_module(self, module: ModuleType) -> None:
        for home in map(importlib.import_module, self.homes[module.__name__]):
            for name, value in vars(home).items():
                is_submodule = f"{module.__name__}.{name}" in self.homes
                if name == "__all__" or not (name.startswith("__") or is_submodule):
                    vars(module).setdefault(name, value)
        vars(module)["__getattr__"] = lambda name: released_module(module.__name__, name)


_FINDER = _Finder()
# It goes first, or a folder that an upgrade left behind would be taken for an empty package.
sys.meta_path.insert(0, _FINDER)


def redirect(package: str, moved: Mapping[str, Sequence[str]]) -> None:
    """Keep the modules of earlier releases importable.

    Args:
        package: The package to which every module's name is relative.
        moved: For each old module, the modules that hold its names.
    """
    for old, homes in moved.items():
        _FINDER.homes[f"{package}.{old}"] = [f"{package}.{home}" for home in homes]


def released_module(package: str, name: str) -> Any:
    """Import an old module that a program reaches as an attribute, such as `bloqs.walk`.

    A package uses this as its `__getattr__`.
    """
    if f"{package}.{name}" not in _FINDER.homes:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")


redirect("bloqs", _MOVED)
