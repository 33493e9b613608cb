"""Margins worked out from the length of the labels, at a tenth of the cost of measuring them."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from matplotlib.legend import Legend
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation

# All in inches.
_TITLE, _TICKS, _LABEL, _RIGHT, _EDGE = 0.32, 0.27, 0.21, 0.2, 0.06
_DIGIT, _LEGEND_ROW = 0.08, 0.172


def legend_height(legend: Legend | None) -> float:
    """With its frame and the gap above it."""
    if legend is None:
        return 0
    rows = -(-len(legend.get_texts()) // vars(legend)["_ncols"])
    return (rows + bool(legend.get_title().get_text())) * _LEGEND_ROW + 0.12


def _tick_width(panel: Axes) -> float:
    low, high = sorted(panel.get_ylim())
    places = panel.yaxis.get_majorticklocs()
    labels = panel.yaxis.get_major_formatter().format_ticks(list(places))
    shown = [label for label, place in zip(labels, places, strict=True) if low <= place <= high]
    if max(map(len, shown), default=0) <= 7:
        return 0.12 + _DIGIT * max(map(len, shown), default=0)
    font = panel.yaxis.get_major_ticks(1)[0].label1.get_fontproperties()
    widths = (text_to_path.get_text_width_height_descent(own, font, False)[0] for own in shown)
    return 0.15 + max(widths) / 72


def _axis_depth(panel: Axes) -> float:
    return _TICKS + _LABEL * bool(panel.get_xlabel())


class Margins(LayoutEngine):
    """Panels of one size in a grid. Each legend has room of its own, outside all panels."""

    _adjust_compatible = False
    _colorbar_gridspec = False

    def __init__(self, columns: int) -> None:
        super().__init__()
        self.columns = columns

    def set(self) -> None:
        """There is nothing to set."""

    def execute(self, fig: Figure) -> None:
        """Place the panels, their labels and their legends."""
        (width, height), axes, count = fig.get_size_inches(), fig.axes, self.columns
        rows = [axes[first : first + count] for first in range(0, len(axes), count)]
        ticks = [max(map(_tick_width, axes[column::count])) for column in range(count)]
        lefts = [
            _EDGE + own + _LABEL * any(panel.get_ylabel() for panel in axes[column::count])
            for column, own in enumerate(ticks)
        ]
        belows = [max(_axis_depth(p) + legend_height(p.get_legend()) for p in row) for row in rows]
        spare = height - _EDGE - sum(map(legend_height, fig.legends)) - sum(belows)
        wide = max((width - sum(lefts)) / count - _RIGHT, 0.3)
        high = max(spare / len(rows) - _TITLE, 0.3)

        def moved(panel: Axes, x: float, y: float) -> ScaledTranslation:
            return panel.transAxes + ScaledTranslation(x, y, fig.dpi_scale_trans)  # type: ignore[return-value]

        for number, panel in enumerate(axes):
            row, column = divmod(number, count)
            left = sum(lefts[: column + 1]) + column * (wide + _RIGHT)
            bottom = height - (row + 1) * (_TITLE + high) - sum(belows[:row])
            panel.set_position((left / width, bottom / height, wide / width, high / height))
            panel.xaxis.set_label_coords(0.5, 0, moved(panel, 0, -_TICKS))
            panel.yaxis.set_label_coords(0, 0.5, moved(panel, -ticks[column] - 0.03, 0))
            if legend := panel.get_legend():
                legend.set_bbox_to_anchor((0.5, 0), moved(panel, 0, -_axis_depth(panel) - 0.03))
