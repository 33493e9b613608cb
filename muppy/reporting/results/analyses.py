"""What each job that leaves a record shows. The terminal and the report both start from here."""

from collections.abc import Callable

from muppy.reporting.panels import Printed
from muppy.reporting.results.comparison import comparison_results
from muppy.reporting.results.diagnostics import diagnostic_results
from muppy.reporting.results.ensemble import ensemble_results
from muppy.reporting.results.previous import previous_results
from muppy.reporting.results.reference_points import refpoints_results
from muppy.reporting.results.retro import retro_results
from muppy.reporting.results.simulation import simulation_results
from muppy.runs.records import Record

ANALYSES: dict[str, Callable[[Record], list[Printed]]] = {
    "previous": previous_results,
    "retro": retro_results,
    "diagnose": diagnostic_results,
    "ensemble": ensemble_results,
    "compare": comparison_results,
    "refpoints": refpoints_results,
    "simulate": simulation_results,
}


def analysis_results(record: Record) -> list[Printed]:
    """The tables and sentences of a record, whether it is new or was stored."""
    return ANALYSES[record.job](record)
