"""Short labels beside the points of a scatter plot, clear of each other and of the points."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from muppy.reporting.figures.style import GREY

_SIZE = 7  # lengths are in typographic points
_DOT = 1.5
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1.4, 0), (-1.4, 0), (0, 1.6), (0, -1.6)])


def label_points(panel: Axes, x: np.ndarray, y: np.ndarray, labels: Sequence[str]) -> int:
    """Label the points in turn, once the limits are set. Returns how many found no room."""
    # The layout is not done yet, but it changes the panel's size little.
    size = np.array(panel.bbox.size) * 72 / panel.figure.dpi
    low, high = np.transpose([panel.get_xlim(), panel.get_ylim()])
    dots = (np.column_stack([x, y]) - low) / (high - low) * size
    half = np.array([0.33 * max(map(len, labels), default=0), 0.5]) * _SIZE
    taken = np.empty((0, 2))
    for point, dot, label in zip(zip(x, y, strict=True), dots, labels, strict=True):
        for offset in _SIDES * (half + _DOT + 0.1):
            centre = dot + offset
            on_label = (abs(taken - centre) < 2 * half).all(axis=1).any()
            if not on_label and not (abs(dots - centre) < half + _DOT).all(axis=1).any():
                taken = np.vstack([taken, centre])
                panel.annotate(
                    label,
                    point,
                    tuple(offset),
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=_SIZE,
                    color=GREY,
                )
                break
    return len(labels) - len(taken)
