"""What a job returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from muppy.advice.assessment import assessment_of
from muppy.errors import InputError, nearest
from muppy.notices import Notice
from muppy.reporting.panels import Printed
from muppy.reporting.writers.notebook import html_view, short_text
from muppy.reporting.writers.terminal import terminal_text, width_of
from muppy.runs.fit_file import FIT_FILE, read_fit
from muppy.runs.records import read_record
from muppy.tables import Columns

if TYPE_CHECKING:
    from pandas import DataFrame

    from muppy.reporting.figures.live import LiveFigure
    from muppy.reporting.figures.style import Picture


@dataclass(frozen=True)
class Result:
    """What a job found. ``print(result)`` shows what the command prints."""

    headline: dict[str, Any]
    """The figures that ``--json`` prints."""
    tables: dict[str, Columns]
    """Each CSV file, by its name without the ending, as columns that a data frame takes."""
    warnings: list[Notice]
    converged: bool
    """False where the command would exit with status 3."""
    _printed: Sequence[Printed]
    _job: str = ""
    _folder: Path | None = field(default=None, compare=False)
    _stored: Mapping[str, bytes] = field(default_factory=dict, compare=False)
    """The files that later jobs read, whether or not they were written."""
    _draw: "Callable[[], dict[str, Picture]] | None" = field(default=None, compare=False)
    """For figures that are not the report's."""

    def __str__(self) -> str:
        return terminal_text(self._printed, width_of())

    def __repr__(self) -> str:
        return short_text(self._title(), self.headline, self.tables)

    def _repr_html_(self) -> str:
        return html_view(self._title(), self._printed, self.warnings, self.tables)

    def _title(self) -> str:
        job, count = f" of {self._job}" if self._job else "", len(self.warnings)
        alarm = "" if self.converged else "NOT CONVERGED, "
        return f"muppy.Result{job}: {alarm}{count} {'warning' if count == 1 else 'warnings'}"

    def frame(self, name: str) -> "DataFrame":
        """A copy of one of `tables` as a pandas data frame."""
        _check_name("table", name, list(self.tables))
        try:
            import pandas
        except ImportError:
            raise ImportError(
                "Data frames need pandas: run `pip install pandas`. Without it, result.tables has "
                "the same columns."
            ) from None
        return pandas.DataFrame(self.tables[name], copy=True)

    def figures(self) -> "dict[str, LiveFigure]":
        """Every figure by the name of its file, each a new matplotlib figure."""
        from muppy.reporting.figures.live import live_figures

        with np.errstate(all="ignore"):  # an unconverged fit is drawn too
            return live_figures(self._draw() if self._draw else self._report_pictures())

    def figure(self, name: str) -> "LiveFigure":
        """One of `figures()`."""
        figures = self.figures()
        _check_name("figure", name, list(figures))
        return figures[name]

    def _report_pictures(self) -> "dict[str, Picture]":
        from muppy.reporting.figures.analyses import analysis_pictures
        from muppy.reporting.figures.assessment import fit_pictures
        from muppy.reporting.results.analyses import ANALYSES

        pictures: dict[str, Picture] = {}
        if fit := self._stored.get(FIT_FILE):
            pictures |= fit_pictures(assessment_of(read_fit(Path(), fit).fit))
        for job in ANALYSES:
            if record := self._stored.get(f"{job}.json"):
                pictures |= analysis_pictures(read_record(Path(f"{job}.json"), record))
        return pictures


def _check_name(kind: str, name: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"This result has no {kind}s.")
    if name not in names:
        hint = nearest(str(name), names)
        listing = "" if hint.startswith("Choose") else f" It has: {', '.join(names)}."
        raise InputError(f"This result has no {kind} '{name}'. {hint}{listing}")
