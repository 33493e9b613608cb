"""Signs that the settings and the data are not of the same year."""

import numpy as np

from muppy.notices import Code, cell
from muppy.readers.ledger import runs
from muppy.readers.log import NOTABLE_SHARE, Log
from muppy.settings.assessment import Settings
from muppy.stock import WEIGHTS_AND_MATURITY, Stock


def _later_data(settings: Settings, log: Log) -> None:
    years = settings.years
    if settings.data.layout == "muppet" and years.last_known > years.last:
        return  # Muppet's way to fit an earlier year
    ends = {"catch": years.last_known} | {
        f"surveys.{name}": years.last_known + 1 for name in settings.surveys
    }
    found = [
        f"{name} has {runs(later)}"
        for name, table in log.tables
        if len(later := table.years[(table.years > ends.get(name, 9999)) & (table.values >= 0)])
    ]
    if found:
        # The subject holds the year, so that accepting it once does not hide next year's slip.
        log.warn(
            Code.LATER_DATA,
            f"The data run later than years.last, {years.last}: {'; '.join(found)}. So this is the "
            f"assessment of {settings.assessment_year}. Move years.last on, or accept this warning "
            "if an earlier year is meant.",
            cell("years.last", years.last),
        )


def _later_biology(stock: Stock, settings: Settings, log: Log) -> None:
    """A row for the year after the data is most likely there to be used."""
    year, tables = settings.years.last_known + 1, dict(log.tables)
    has_later_catch = "catch" in tables and tables["catch"].years.max() >= year
    if has_later_catch or settings.data.layout == "muppet":
        return
    used, differing = stock.biology_to(year, settings.averaging).row(-1), []
    for name in WEIGHTS_AND_MATURITY:
        if name in tables and not len(getattr(stock.future, name)):
            # The last age is left out, as a plus group's value is made of several.
            unit = 1.0 if name == "maturity" else settings.units.to_grams
            row = unit * tables[name].grid([year], settings.ages.all[:-1])[0]
            if (abs(row - getattr(used, name)[:-1]) > NOTABLE_SHARE * row).any():
                differing.append(name)
    if differing:
        log.warn(
            Code.LATER_DATA,
            f"The row for {year} of {', '.join(differing)} is not used: the forecast takes the "
            "mean of earlier years. Set 'forecast.use_later_rows: true', or accept this warning.",
            "forecast.use_later_rows",
        )


def _absent_survey(name: str, stock: Stock, settings: Settings, log: Log) -> None:
    survey, key = settings.surveys[name], f"surveys.{name}"
    due = settings.years.last + survey.in_assessment_year
    made = stock.years[0] + np.flatnonzero(~np.isnan(stock.surveys[name].values).all(axis=1))
    if due in made or survey.weight == 0 or (survey.last_year or due) < due:
        return
    if survey.in_assessment_year:
        finding = "though in_assessment_year is true"
    elif len(made) > 1 and made[-1] + np.diff(made[-4:]).max() == due:
        finding = f"though it was made in {runs(made[-3:])}"
    else:
        return
    log.warn(
        Code.SURVEY_ABSENT,
        f"survey {name} has no value for {due}, {finding}. Add that year. If there was no survey, "
        "accept this warning, and if it has ended, set its 'last_year'.",
        cell(key, due),
    )


def check_last_year(stock: Stock, settings: Settings, log: Log, *, needs_catch: bool) -> None:
    """Warn of data beyond the last year, and of data that it should have and lacks."""
    last, row = settings.years.last, settings.years.last - settings.years.first
    _later_data(settings, log)
    _later_biology(stock, settings, log)
    if needs_catch and np.isnan(stock.catch[row, -len(settings.ages.fished) :]).all():
        basis = "surveys" if np.isnan(stock.landings[row]) else "landings"
        log.warn(
            Code.NO_CATCH_AT_AGE,
            f"The last year, {last}, has no catch at age, so its F rests on the {basis}. Add the "
            "catch, or lower years.last.",
            cell("catch", last),
        )
    for name in settings.surveys:
        _absent_survey(name, stock, settings, log)
