"""Gadgets that know nothing of graphs. Integers are little-endian: qubit 0 is the low bit."""

import functools
from typing import TYPE_CHECKING

from bloqs._compat import released_module

if not TYPE_CHECKING:
    __getattr__ = functools.partial(released_module, __name__)
