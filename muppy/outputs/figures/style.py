"""The look that all figures share, and their files."""

import io
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from muppy.outputs.panels import printable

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
_WIDTH = 9.0


class Picture(NamedTuple):
    """A figure and what it shows."""

    figure: Figure
    caption: str


def text(name: object) -> str:
    """A user's name as literal text, which matplotlib neither typesets nor hides."""
    return (
        printable(str(name)).replace("$", r"\$").replace("_", "\u200b_", str(name).startswith("_"))
    )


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
    figure = Figure(
        figsize=(_WIDTH, 0.2 + rows * height), layout=ConstrainedLayoutEngine(h_pad=0.08)
    )
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(len(titles))]
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(text(title), loc="left", fontsize=10, fontweight="bold", color=INK)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9)
        panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        panel.ticklabel_format(useOffset=False)
    return figure, axes


def legend(panel: Axes, **options: Any) -> None:
    """A small legend, if the panel has anything to name."""
    if panel.get_legend_handles_labels()[0]:
        panel.legend(**{"fontsize": 8, "framealpha": 0.85, "edgecolor": "none", **options})


def shared_legend(figure: Figure, panel: Axes) -> None:
    """One panel's legend, under the whole figure."""
    handles, labels = panel.get_legend_handles_labels()
    columns = max(1, min(len(labels), 100 // (8 + max(map(len, labels)))))
    figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, fontsize=8, frameon=False
    )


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
    with rc_context({"svg.hashsalt": "muppy"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, picture in pictures.items():
            for kind, metadata in (("png", {}), ("svg", {"Date": None})):
                content = io.BytesIO()
                picture.figure.savefig(content, format=kind, dpi=130, metadata=metadata)
                picture.figure.set_layout_engine("none")  # laid out once is enough
                files[f"{folder}{name}.{kind}"] = content.getvalue()
    return files
