"""Pictures as figures that the caller can change, save, or show in a notebook."""

import io
from collections.abc import Mapping
from functools import partial
from typing import TypeAlias

from matplotlib.figure import Figure

from muppy.reporting.figures.style import Picture

LiveFigure: TypeAlias = Figure


def _png(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=100)
    return content.getvalue()


def live_figures(pictures: Mapping[str, Picture]) -> dict[str, Figure]:
    """A notebook shows a plain figure only once pyplot has been used, and these always."""
    for picture in pictures.values():
        vars(picture.figure)["_repr_png_"] = partial(_png, picture.figure)
    return {name: picture.figure for name, picture in pictures.items()}
