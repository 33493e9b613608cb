"""The figures of each job that leaves a record for the report."""

from collections.abc import Callable

from muppy.reporting.figures import ensemble, previous, reference_points, review, simulation
from muppy.reporting.figures.style import Picture
from muppy.runs.records import Record
from muppy.tables import Columns

_PICTURES: dict[str, Callable[[dict[str, Columns]], dict[str, Picture]]] = {
    "previous": previous.previous_pictures,
    "retro": review.retro_pictures,
    "diagnose": review.diagnostic_pictures,
    "ensemble": ensemble.ensemble_pictures,
    "compare": review.comparison_pictures,
    "refpoints": reference_points.msy_pictures,
    "simulate": simulation.simulation_pictures,
}


def analysis_pictures(record: Record) -> dict[str, Picture]:
    """By the names of their files."""
    return _PICTURES[record.job](record.tables)
