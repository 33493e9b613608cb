"""What `muppy retro` shows."""

import numpy as np

from muppy.reporting.panels import Panel, Printed, finding_of
from muppy.reporting.quantities import Quantities
from muppy.reporting.table import Table, columns_of
from muppy.runs.records import Record
from muppy.tables import Columns

_YEARS = "Biomass and recruitment in the assessment year; F and harvest rate in the year before."
_PROJECTED = (
    "Biomass is projected after the last year with data, and recruits are assumed after the last "
    "that are estimated."
)
_RHO_YEAR = "The peels are counted back from the year of each quantity's last estimate."
_LAST_YEARS = ("last_data_year", "last_recruitment_year")


def _terminal_table(peels: Columns, quantities: Quantities) -> Table:
    """The years that the estimates reach are shown only if some end before the assessment year."""
    earlier = [
        name
        for name in _LAST_YEARS
        if name in peels and (np.asarray(peels[name], float) < peels["assessment_year"]).any()
    ]
    names = [name for name in peels if name not in ("converged", *_LAST_YEARS)]
    return Table(
        "Terminal estimates of each assessment",
        columns_of(peels, quantities, names + earlier),
        [_YEARS, _PROJECTED] if earlier else [_YEARS],
    )


def retro_results(record: Record) -> list[Printed]:
    """Each assessment's terminal estimates, Mohn's ρ with its verdict, and the error over all."""
    verdicts = [finding_of(verdict) for verdict in record.verdicts]
    if not record.details["has_refitted"]:
        return [*verdicts]
    quantities, notes = Quantities(**record.labels), record.details["notes"]
    peels, error = record.tables["retro_peels"], record.tables["assessment_error"]
    rho = record.tables["mohn_rho"]
    statistics = ("quantity", "bias", "cv", "autocorrelation", "peels")
    return [
        _terminal_table(peels, quantities),
        Table("Mohn's rho", columns_of(rho, quantities), [_RHO_YEAR] if "year" in rho else []),
        *verdicts,
        Table(
            f"Assessment error, {error['first_year'][0]}-{error['last_year'][0]}",
            columns_of(error, quantities, statistics, file="assessment_error"),
            ["Mean, standard deviation and autocorrelation of log(peel / base)."],
        ),
        *([Panel("", notes)] if notes else []),
    ]
