"""What a figure says, read from its artists."""

import itertools

from aqbox.figures.style import styled


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def collisions(figure):
    """Titles, labels and legends that overlap one another or leave the page."""
    with styled():
        figure.draw_without_rendering()
        parts = [*figure.legends, *figure.texts]
        for ax in figure.axes:
            parts += [ax._left_title, ax._right_title, ax.xaxis.label, ax.yaxis.label, ax.get_legend()]
            parts += [
                one for one in ax.get_xticklabels() if min(ax.get_xlim()) <= one.get_position()[0] <= max(ax.get_xlim())
            ]
        boxes = [(one, box) for one in parts if one and (box := one.get_window_extent()).width]
    page = figure.bbox.padded(1)
    clipped = [one for one, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))]
    return clipped + [(one, other) for (one, a), (other, b) in itertools.combinations(boxes, 2) if a.overlaps(b)]
