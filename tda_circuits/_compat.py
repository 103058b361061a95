"""The import paths of earlier releases, for the finder in `bloqs._compat`."""

from bloqs._compat import redirect

redirect("tda_circuits", {"simulation.sparse": ["sparse"]})
