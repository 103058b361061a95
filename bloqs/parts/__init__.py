"""Small circuits that know nothing of graphs. An integer has its lowest bit on qubit 0."""

import functools
from typing import TYPE_CHECKING

from bloqs._compat import released_module

if not TYPE_CHECKING:
    __getattr__ = functools.partial(released_module, __name__)
