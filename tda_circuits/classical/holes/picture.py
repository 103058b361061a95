"""The holes as a picture: edges coloured by weight, with the cycles drawn over them."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from tda_circuits.classical.holes.named import Cycle, Weight
from tda_circuits.classical.holes.scene import Scene
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.rips import Floats
from tda_circuits.output.lettering import add_legend, hide_covered, short_names

# Grey is left to the weights.
_COLOURS = ("C3", "C0", "C2", "C1", "C4", "C9", "C6", "C8", "C5")
_SHADES = ListedColormap(colormaps["Greys"](np.linspace(0.2, 0.9, 256)))
_MOST_NAMED, _LONGEST_NAME = 60, 14
# Each cycle is drawn this far inside its vertices, as a share of a typical edge, so that cycles
# that share an edge can both be seen, and so can its weight.
_INSET = 0.12


def holes_figure(
    scene: Scene, cycles: Sequence[Cycle], weights: Sequence[Weight], title: str
) -> Figure:
    """Draw the graph and the first few cycles, in two dimensions or three."""
    size = len(weights[0].simplex) if weights else 2
    places = scene.places(wants_depth=size > 2)
    number = {label: vertex for vertex, label in enumerate(scene.labels)}
    figure = Figure(figsize=(8, 5.8), layout="constrained")
    canvas = _Canvas(figure, places)

    on_parts: Counter[tuple[int, ...]] = Counter()
    for each in weights:
        vertices = sorted(number[name] for name in each.simplex)
        on_parts.update(dict.fromkeys(itertools.combinations(vertices, min(size, 2)), each.weight))
    shades = ScalarMappable(Normalize(0, max(on_parts.values(), default=0) or 1), _SHADES)
    of_edges = np.array([on_parts[edge] for edge in map(tuple, scene.edges.tolist())], dtype=float)
    order, width = np.argsort(of_edges), np.clip(30 / np.sqrt(len(of_edges) + 1), 0.3, 3)
    canvas.lines(places[scene.edges[order]], shades.to_rgba(of_edges[order]), width, layer=1)
    of_vertices = np.array([on_parts[(vertex,)] for vertex in range(len(places))], dtype=float)
    canvas.dots(places, shades.to_rgba(of_vertices) if size == 1 else "black", 4 * width**2, 2)
    label = "Harmonic weight" + (", summed over the simplices on an edge" if size > 2 else "")
    figure.colorbar(shades, ax=canvas.axes, label=label, shrink=0.6, panchor=False)

    lengths = np.linalg.norm(np.diff(places[scene.edges], axis=1), axis=2)
    inset, legend = _INSET * np.median(lengths) if lengths.size else 0, []
    for rank, (cycle, colour) in enumerate(zip(cycles, _COLOURS, strict=False), 1):
        simplices = np.array([[number[name] for name in each] for each in cycle.simplices])
        canvas.cycle(_drawn_inward(places[simplices], inset), colour)
        legend.append(Patch(color=colour, label=f"Cycle {rank}: {cycle.extent}"))
    add_legend(figure, legend)
    drawn = f", with the {len(legend)} shortest cycles" if len(legend) < len(cycles) else ""
    heading = figure.suptitle(f"{title.capitalize()}{drawn}")
    if len(places) <= _MOST_NAMED:
        names = canvas.names(short_names(scene.labels, _LONGEST_NAME), places)
        on_cycles = {name for cycle in cycles for simplex in cycle.simplices for name in simplex}
        first = sorted(scene.labels, key=lambda label: label not in on_cycles)
        if hidden := hide_covered(figure, [names[number[label]] for label in first]):
            heading.set_text(f"{heading.get_text()} (no room for {counted(hidden, 'name')})")
    return figure


def _drawn_inward(corners: Floats, distance: float) -> Floats:
    """Move each corner of a cycle's simplices toward their centre."""
    inward = corners.mean(axis=(0, 1)) - corners
    far = np.linalg.norm(inward, axis=2, keepdims=True)
    return corners + inward * distance / np.maximum(far, 2 * distance + 1e-300)


class _Canvas:
    """Matplotlib axes in two dimensions or three, to match the coordinates of the vertices."""

    def __init__(self, figure: Figure, places: Floats) -> None:
        self._has_depth = places.shape[1] == 3
        options = {"projection": "3d", "computed_zorder": False} if self._has_depth else {}
        self.axes = cast(Any, figure.add_subplot(**options))
        margin = 0.04 * (np.ptp(places, axis=0).max() or 1)
        low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        self.axes.set(**{f"{axis}lim": ends for axis, *ends in zip("xyz", low, high, strict=False)})
        self.axes.set_axis_off()
        if self._has_depth:
            self.axes.set_box_aspect(high - low, zoom=1.25)
            self.axes.view_init(elev=40)
        else:
            self.axes.set_aspect("equal")

    def lines(self, ends: Floats, colours: Any, width: float, layer: int) -> None:
        if len(ends):
            kind = Line3DCollection if self._has_depth else LineCollection
            self._add(kind(list(ends), colors=colours, linewidths=width, zorder=layer))

    def dots(self, places: Floats, colours: Any, area: float, layer: int) -> None:
        flat = {"depthshade": False} if self._has_depth else {}
        self.axes.scatter(*places.T, c=colours, s=area, linewidths=0, zorder=layer, **flat)

    def cycle(self, corners: Floats, colour: str) -> None:
        """Draw vertices as dots, triangles as a surface, and other simplices by their edges."""
        size = corners.shape[1]
        if size == 1:
            self.dots(corners[:, 0], colour, 120, layer=1)
        elif size == 3:
            kind = Poly3DCollection if self._has_depth else PolyCollection
            style: dict[str, Any] = {
                "facecolors": colour,
                "edgecolors": colour,
                "linewidths": 0.6,
                "alpha": 0.25,
            }
            self._add(kind(list(corners), zorder=3, **style))
        else:
            ends = corners[:, list(itertools.combinations(range(size), 2))]
            self.lines(ends.reshape(-1, 2, corners.shape[2]), colour, 1.8, layer=3)

    def names(self, names: Sequence[str], places: Floats) -> list[Text]:
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "grey", "lw": 0.5}
        return [
            self.axes.text(
                *place, name, size=7, ha="center", va="center", bbox=box, parse_math=False, zorder=4
            )
            for name, place in zip(names, places, strict=True)
        ]

    def _add(self, collection: Any) -> None:
        collection.set_clip_on(False)
        self.axes.add_collection(collection, autolim=False)
