"""Many small panels drawn into one Axes, since each Axes costs as much as thousands of points."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from muppy.reporting.figures import style
from muppy.reporting.figures.style import GREY, GRID, INK

_LEFT, _RIGHT, _TITLE, _TICKS, _HEAD = 0.52, 0.12, 0.22, 0.2, 0.3  # inches


def _labelled(ticks: Sequence[float]) -> Iterator[tuple[float, str]]:
    """Each tick with a short label. If one is in thousands, all that can be are."""
    least = 1e3 if max(ticks, default=0) >= 1e4 else np.inf
    for tick in ticks:
        label = f"{tick:.0e}" if 0 < abs(tick) < 1e-4 else f"{tick + 0:g}"
        for size, letter in ((least, "k"), (1e6, "M"), (1e9, "G")):
            if size <= tick < 1e12:
                label = f"{tick / size:g}{letter}"
        yield tick, label.replace("e-0", "e-").replace("-", "\N{MINUS SIGN}")


class Scale:
    """An axis that holds these values. A log scale leaves out those that are not positive."""

    def __init__(self, *values: Any, log: bool = False, whole: bool = False) -> None:
        self.log, self.whole = log, whole
        known = self._raw(np.concatenate([np.ravel(array) for array in values]))
        known = known[np.isfinite(known)]
        low, high = (known.min(), known.max()) if len(known) else (0, 1)
        pad = 0.8 if whole else 0.06 * (high - low) if high - low > 1e-9 * abs(high) else 0.5
        self.low, self.high = low - pad * bool(low or log), high + pad

    def _raw(self, values: Any) -> Any:
        values = np.asarray(values, float)
        return np.log10(np.where(values > 0, values, np.nan)) if self.log else values

    def share(self, values: Any) -> Any:
        """How far along the axis each value lies."""
        return (self._raw(values) - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> list[float]:
        """Round values on the axis."""
        if self.log:
            powers = range(math.floor(self.low), min(math.ceil(self.high), 300) + 1)
            for steps in ((1,), (1, 3), (1, 2, 5)):
                ticks = [step * 10.0**power for power in powers for step in steps]
                if len(ticks := [tick for tick in ticks if 0 <= self.share(tick) <= 1]) >= 2:
                    return ticks[:: math.ceil(len(ticks) / most)]
        ends = (10**self.low, 10**self.high) if self.log else (self.low, self.high)
        locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=self.whole)
        return [tick for tick in locator.tick_values(*ends) if 0 <= self.share(tick) <= 1]


class Multiples:
    """A grid of panels. Open each with `panel`, draw on it, and end with `figure`."""

    def __init__(self, heading: str, count: int, columns: int = 3, height: float = 1.3) -> None:
        rows = math.ceil(count / (columns + (count > 5 * columns)))
        self._columns, self._count = max(math.ceil(count / rows), min(2, columns)), 0
        self._step = np.array([style.WIDTH / self._columns, -max(height, 1.9 * (rows == 1))])
        self._size = abs(self._step) - (_LEFT + _RIGHT, _TITLE + _TICKS)
        self._height = _HEAD + rows * -self._step[1] + 0.05
        self._figure = Figure(figsize=(style.WIDTH, self._height))
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, style.WIDTH), frameon=False)
        self._axes.set_ylim(-self._height, 0)
        self._axes.set_axis_off()
        self._axes.set_title("", y=1)  # or it would be placed anew for each file
        self._lines: list[tuple[np.ndarray, Any, float]] = []
        self._bars: list[tuple[np.ndarray, np.ndarray]] = []
        self._points: dict[str, list[np.ndarray]] = {}
        self._write((0.1, -0.2), style.text(heading), size=10, weight="bold")

    def _write(self, place: Any, words: str, size: float = 8, **look: Any) -> None:
        self._axes.text(place[0], place[1], words, size=size, color=INK, **look)

    def _inches(self, x: Any, y: Any) -> np.ndarray:
        """From shares of the open panel's width and height."""
        return np.asarray(self._corner + np.stack(np.broadcast_arrays(x, y), -1) * self._size)

    def _at(self, x: Any, y: Any) -> np.ndarray:
        return self._inches(self._x.share(x), self._y.share(y))

    def panel(self, title: str, x: Scale, y: Scale) -> None:
        """Open the next panel."""
        row, column = divmod(self._count, self._columns)
        self._corner = self._step * (column, row + 1) + (_LEFT, _TICKS - _HEAD)
        self._count, self._x, self._y = self._count + 1, x, y
        self._write(np.add(self._inches(0, 1), (0, 0.05)), style.text(title), size=9)
        for tick, label in _labelled(x.ticks(max(3, int(self._size[0] / 0.48)))):
            self._lines.append((ends := self._inches(x.share(tick), [0, 1]), GRID, 0.6))
            self._write(ends[0] - (0, 0.14), label, ha="center")
        for tick, label in _labelled(y.ticks(4)):
            self._lines.append((ends := self._inches([0, 1], y.share(tick)), GRID, 0.6))
            self._write(ends[0] - (0.05, 0.04), label, ha="right")
        self._lines.append((self._inches([0, 0, 1], [1, 0, 0]), GREY, 0.7))

    def line(self, x: Any, y: Any, colour: Any, width: float = 1.3) -> None:
        """A line, broken where a value is missing."""
        self._lines.append((self._at(x, y), colour, width))

    def points(self, x: Any, y: Any, colour: str = INK) -> None:
        """Dots."""
        self._points.setdefault(colour, []).append(self._at(x, y))

    def bars(self, x: Any, y: Any, colours: Any) -> None:
        """A bar from zero for each value that is known."""
        corners, known = style.rectangles(x, 0, y), np.isfinite(y)
        fills = np.broadcast_to(to_rgba_array(colours), (len(x), 4))
        self._bars.append((self._at(corners[..., 0], corners[..., 1])[known], fills[known]))

    def figure(self, key: Sequence[Artist] = ()) -> Figure:
        """The finished figure, with a legend of these under it."""
        axes = self._axes
        for is_grid in (True, False):
            if drawn := [line for line in self._lines if (line[1] == GRID) == is_grid]:
                paths, colours, widths = zip(*drawn, strict=True)
                lines = LineCollection(paths, colors=colours, linewidths=widths)
                axes.add_collection(lines, autolim=False).set_zorder(0 if is_grid else 3)
        if self._bars:
            corners, fills = map(np.concatenate, zip(*self._bars, strict=True))
            for fill in np.unique(fills, axis=0):  # one outline a colour is quickest to write
                outline = Path.make_compound_path_from_polys(corners[(fills == fill).all(axis=1)])
                axes.add_artist(PathPatch(outline, facecolor=fill, linewidth=0))
        for colour, places in self._points.items():
            axes.plot(*np.concatenate(places).T, "o", color=colour, markersize=3, mew=0, zorder=4)
        style.shared_legend(self._figure, key)
        axes.set_ylim(-self._figure.get_figheight(), 0)
        return self._figure
