"""The look that all figures share, and their files."""

import io
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from muppy.reporting.panels import printable
from muppy.reporting.quantities import KT, QUANTITIES, THOUSANDS

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
INK, GREY = "#222222", "#777777"
GRID, SHADE = "#e6e6e6", "#f0f0f0"
WIDTH = 9.0
# In inches: a row of a legend, its frame, an axis' tick labels and its name, and a panel's margin.
_LEGEND_ROW, _LEGEND_FRAME, _TICKS, _AXIS_LABEL, _MARGIN = 0.172, 0.12, 0.3, 0.21, 0.07


class Picture(NamedTuple):
    """A figure and what it shows."""

    figure: Figure
    caption: str


def text(name: object) -> str:
    """A user's name as literal text, which matplotlib neither typesets nor hides."""
    return (
        printable(str(name)).replace("$", r"\$").replace("_", "\u200b_", str(name).startswith("_"))
    )


def series_title(name: str) -> str:
    """A yearly series' label with its unit. Figures draw numbers of fish in millions."""
    label, unit = QUANTITIES[name][:2]
    return {KT: f"{label} (kt)", THOUSANDS: f"{label} (millions)"}.get(unit, label)


def colour(number: int) -> str:
    """The colour of the nth series."""
    return COLOURS[number % len(COLOURS)]


def shades(count: int) -> list[Any]:
    """Colours in order, for ages or years."""
    return list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def panels(
    titles: Sequence[str], columns: int = 2, height: float = 2.8
) -> tuple[Figure, list[Axes]]:
    """A figure with one titled panel for each title."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    layout = ConstrainedLayoutEngine(h_pad=_MARGIN, w_pad=_MARGIN)
    figure = Figure(figsize=(WIDTH, 0.2 + rows * height), layout=layout)
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(len(titles))]
    for panel, title in zip(axes, titles, strict=True):
        size = max(7, min(10, 108 * (WIDTH / columns - 0.6) / max(len(title), 1)))
        panel.set_title(text(title), loc="left", y=1, size=size, weight="bold", color=INK)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color=GRID, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9)
        panel.xaxis.set_major_locator(MaxNLocator(14 // columns, integer=True, steps=[1, 2, 5, 10]))
        panel.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        panel.ticklabel_format(useOffset=False)
    return figure, axes


def _legend_columns(labels: Sequence[str], width: float) -> int:
    """As many as give the fewest rows within this width."""
    abreast = int((width - 0.1) / (0.42 + 0.066 * max(map(len, labels))))
    if sum(0.42 + 0.066 * len(label) for label in labels) < width - 0.1:
        abreast = len(labels)
    return math.ceil(len(labels) / math.ceil(len(labels) / max(abreast, 1)))


def _legend_height(legend: Legend | None, width: float) -> float:
    """What a figure must grow by, so that its panels keep their size."""
    if legend is None:
        return 0
    labels = [entry.get_text() for entry in legend.get_texts()]
    rows = math.ceil(len(labels) / _legend_columns(labels, width))
    return (rows + bool(legend.get_title().get_text())) * _LEGEND_ROW + _LEGEND_FRAME


def _key(handles: Sequence[Artist], width: float, title: str | None) -> dict[str, Any]:
    """The options of a framed legend of at most this width."""
    labels = [str(handle.get_label()) for handle in handles]
    return {
        "handles": handles,
        "labels": labels,
        "title": title,
        "ncols": _legend_columns(labels, width),
        "fontsize": 8,
        "title_fontsize": 8,
        "columnspacing": 1.2,
        "handletextpad": 0.5,
        "edgecolor": "#bbbbbb",
        "fancybox": False,
    }


def legend(panel: Axes, handles: Sequence[Artist] = (), title: str | None = None) -> None:
    """A framed legend under the panel, if it has anything to name. None may lie among the data."""
    if not (handles := handles or panel.get_legend_handles_labels()[0]):
        return
    figure, place = panel.figure, panel.get_subplotspec()
    assert isinstance(figure, Figure)
    assert place is not None
    columns = place.get_gridspec().ncols
    row = figure.axes[place.rowspan.start * columns :][:columns]
    width = WIDTH / columns - 0.4
    before = max(_legend_height(neighbour.get_legend(), width) for neighbour in row)
    depth = _TICKS + (_AXIS_LABEL if panel.get_xlabel() else 0)
    added = panel.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=offset_copy(panel.transAxes, figure, y=-depth),
        borderaxespad=0,
        **_key(handles, width, title),
    )
    figure.set_figheight(figure.get_figheight() + max(_legend_height(added, width) - before, 0))


def shared_legend(figure: Figure, named: Axes | Sequence[Artist], title: str | None = None) -> None:
    """A framed legend under the whole figure, of one panel or of these handles."""
    if handles := named.get_legend_handles_labels()[0] if isinstance(named, Axes) else named:
        added = figure.legend(loc="outside lower center", **_key(handles, WIDTH, title))
        figure.set_figheight(figure.get_figheight() + _legend_height(added, WIDTH))


def rectangles(x: Any, bottom: Any, top: Any, width: float = 0.8) -> np.ndarray:
    """The corners (n, 4, 2) of upright bars."""
    left, right, low, high = np.broadcast_arrays(x - width / 2, x + width / 2, bottom, top)
    return np.array([[left, low], [left, high], [right, high], [right, low]]).transpose(2, 0, 1)


def bars(
    panel: Axes, x: Any, heights: Any, bottom: Any = 0, width: float = 0.8, **look: Any
) -> None:
    """As `Axes.bar`, but as one artist, which is many times quicker."""
    corners = np.nan_to_num(rectangles(x, bottom, bottom + heights, width), posinf=0, neginf=0)
    panel.add_collection(PolyCollection(list(corners), linewidths=0, **look))
    panel.autoscale_view()


def reference_lines(panel: Axes, points: Mapping[str, float | None]) -> None:
    """A named horizontal line for each point; equal points share one."""
    names: dict[float, list[str]] = {}
    for name, value in points.items():
        if value:
            names.setdefault(value, []).append(name)
    for number, (value, shared) in enumerate(sorted(names.items())):
        style = ("--", ":", "-.")[number % 3]
        panel.axhline(value, color=INK, linewidth=0.9, linestyle=style, label=", ".join(shared))


def from_zero(*axes: Axes) -> None:
    """Start each vertical axis at zero."""
    for panel in axes:
        panel.set_ylim(0, 1.03 * panel.get_ylim()[1])


def figure_files(pictures: Mapping[str, Picture], folder: str = "") -> dict[str, bytes]:
    """Each picture as PNG and SVG, the same bytes on every run."""
    files = {}
    kinds: dict[str, dict[str, Any]] = {
        "png": {"pil_kwargs": {"compress_level": 3}},
        "svg": {"metadata": {"Date": None}},
    }
    with rc_context({"svg.hashsalt": "muppy"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, (figure, _) in pictures.items():
            if engine := figure.get_layout_engine():
                engine.execute(figure)
                figure.set_layout_engine(None)  # with one, every file is drawn twice
            for kind, options in kinds.items():
                content = io.BytesIO()
                figure.savefig(content, format=kind, dpi=130, **options)
                files[f"{folder}{name}.{kind}"] = content.getvalue()
    return files
