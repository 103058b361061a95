"""A check that a figure can be read, from the places where Matplotlib draws its text."""

import itertools
from unittest import mock

from matplotlib.text import Text


def assert_is_legible(figure):
    """Assert that no text leaves the figure, and that none covers another."""
    boxes, draw = [], Text.draw

    def recording(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes.append((text.get_text(), text.get_window_extent(renderer).padded(-1)))

    figure.draw_without_rendering()
    with mock.patch.object(Text, "draw", recording):
        figure.draw_without_rendering()
    assert boxes
    for words, box in boxes:
        assert figure.bbox.contains(*box.min), words
        assert figure.bbox.contains(*box.max), words
    for (words, box), (others, other) in itertools.combinations(boxes, 2):
        assert not box.overlaps(other), (words, others)
