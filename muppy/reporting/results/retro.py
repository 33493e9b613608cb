"""What `muppy retro` shows."""

from muppy.reporting.panels import Panel, Printed, finding_of
from muppy.reporting.quantities import Quantities
from muppy.reporting.table import Table, columns_of
from muppy.runs.records import Record

_YEARS = "Biomass and recruitment in the assessment year; F and harvest rate in the year before."


def retro_results(record: Record) -> list[Printed]:
    """Each assessment's terminal estimates, Mohn's ρ with its verdict, and the error over all."""
    verdicts = [finding_of(verdict) for verdict in record.verdicts]
    if not record.details["has_refitted"]:
        return [*verdicts]
    quantities, notes = Quantities(**record.labels), record.details["notes"]
    peels, error = record.tables["retro_peels"], record.tables["assessment_error"]
    statistics = ("quantity", "bias", "cv", "autocorrelation", "peels")
    return [
        Table(
            "Terminal estimates of each assessment",
            columns_of(peels, quantities, [name for name in peels if name != "converged"]),
            [_YEARS],
        ),
        Table("Mohn's rho", columns_of(record.tables["mohn_rho"], quantities)),
        *verdicts,
        Table(
            f"Assessment error, {error['first_year'][0]}-{error['last_year'][0]}",
            columns_of(error, quantities, statistics, file="assessment_error"),
            ["Mean, standard deviation and autocorrelation of log(peel / base)."],
        ),
        *([Panel("", notes)] if notes else []),
    ]
