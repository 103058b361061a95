"""Checks both wordings of an error: with flags for the commands, and with arguments for Python."""

import re
from contextlib import contextmanager

import pytest


@contextmanager
def refused(kind, pattern):
    """Expect an error that matches `pattern` in a command's wording, with no flag in Python's."""
    with pytest.raises(kind) as caught:
        yield caught
    assert re.search(pattern, caught.value.message), caught.value.message
    assert not re.search(r"(?<!\S)--[a-z]", str(caught.value)), str(caught.value)
