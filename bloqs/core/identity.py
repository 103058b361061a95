"""Telling apart two bloqs that are equal, but do not act alike under a control."""

from collections.abc import Hashable

from qualtran import Bloq


def exact_identity(bloq: Bloq) -> Hashable:
    """Give what to compare in place of a user's bloq, in a field of a bloq that is cached.

    Cirq holds two `PhasedXZGate`s equal even if their phases differ, and so any two bloqs that wrap
    them. A control makes that phase matter, and the gates' reprs show it. A pickle would too, but
    it changes as a bloq is used, and a hash may not.
    """
    is_stage = hasattr(bloq, "shapes")
    text = "" if is_stage else repr(bloq)
    return (bloq, text) if "cirq." in text else bloq
