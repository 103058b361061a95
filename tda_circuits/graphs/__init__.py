"""Reading of files, built-in families and Python objects, each into the same kind of `Graph`."""

from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.load import as_graph, load_graph

__all__ = ["Graph", "Limits", "as_graph", "load_graph"]
