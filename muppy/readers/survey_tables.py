"""Survey indices and tags, from the files that settings name."""

from dataclasses import replace

import numpy as np

from muppy.errors import InputError, SettingError
from muppy.notices import Code
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, read_age_table, read_age_tables
from muppy.readers.log import Log
from muppy.readers.stock_tables import check_plus_group
from muppy.readers.table import Names, open_sheet, positional_table, read_table
from muppy.settings.assessment import Settings
from muppy.settings.base import by_age
from muppy.settings.observations import Survey, Tags
from muppy.stock import SurveyData, TagData

_TAG_COLUMNS: Names = {
    "release_year": ("releasey",),
    "recapture_year": ("recapturey",),
    "year_class": ("cohort",),
    "scanned": ("nscan",),
    "released": (),
    "recaptured": (),
    "series": ("type",),
}


def survey_tables(survey: Survey, settings: Settings) -> dict[str, AgeTable]:
    """The index, and its CVs and weights if it has them, as the file gives them."""
    columns = ["index", *["cv"] * survey.sampling_cv, *["weight"] * survey.own_weights]
    is_muppet = settings.data.layout == "muppet"
    tables = read_age_tables(survey.data, columns, len(columns), is_muppet)
    for name, table in tables.items():
        if is_muppet:
            tables[name] = replace(table, values=np.where(table.values < 0, np.nan, table.values))
        else:
            table.require(table.values >= 0, NOT_NEGATIVE)
        table.require(table.values < 1e30, "That is too large to be right; check the value.")
    return tables


def _span(given: tuple[int | None, int | None], found: np.ndarray, allowed: range) -> range:
    """The years or ages to use: as given, else as the data have them, within the model's."""
    first = int(found.min()) if given[0] is None else given[0]
    last = int(found.max()) if given[1] is None else given[1]
    return range(max(first, allowed[0]), min(last, allowed[-1]) + 1)


def _index_grid(table: AgeTable, survey: Survey, years: range, settings: Settings) -> np.ndarray:
    """The index (years, model ages), with older ages added into a plus group."""
    ages = settings.ages
    span = range(ages.first, max(ages.last, int(table.ages.max())) + 1)
    grid = table.grid(years, span, absent=np.nan if survey.absent_rows == "missing" else 0.0)
    if survey.additions is not None:
        added = read_age_table(survey.additions, "addition", settings.data.layout == "muppet")
        # Here -1 is an amount like any other, though the table reader took it for a gap.
        grid = np.maximum(grid + np.nan_to_num(added.grid(years, span, absent=0.0), nan=-1.0), 0)
    index = grid[:, : len(ages.all)]
    if ages.plus_group:
        index[:, -1] += np.nansum(grid[:, len(ages.all) :], axis=1)
    index[~(index > 0).any(axis=1)] = np.nan  # a year without a single fish had no survey
    return index


def _has_row(table: AgeTable, years: range, ages: range) -> np.ndarray:
    return replace(table, values=np.ones(len(table.values))).grid(years, ages, absent=0.0)


def read_survey(name: str, settings: Settings, stock_weights: np.ndarray, log: Log) -> SurveyData:
    """One survey on the stock's grid; `stock_weights` run to the year after the last."""
    survey, key = settings.surveys[name], ("surveys", name)
    tables = survey_tables(survey, settings)
    table, model_ages = tables["index"], settings.ages.all
    grid_years = range(settings.years.first, settings.years.last_known + 2)
    allowed = range(grid_years[0], settings.years.last + survey.in_assessment_year + 1)
    years = _span((survey.first_year, survey.last_year), table.years, allowed)
    if not years:
        raise SettingError(
            key, f"{table.file} has no year from {allowed[0]} to {allowed[-1]} in use."
        )
    if settings.data.layout == "named" and allowed.stop == settings.assessment_year in table.years:
        log.notes.append(
            f"survey {name}: {allowed.stop} is left out, as in_assessment_year is false"
        )
    outside = ~np.isin(grid_years, years)[:, None]
    weights = None
    if survey.own_weights:
        weights = (
            np.nan_to_num(tables["weight"].grid(grid_years, model_ages)) * settings.units.to_grams
        )

    if survey.kind == "ssb":
        total = table.grid(grid_years, [0])
        if table.has_ages:
            index = np.nan_to_num(_index_grid(table, survey, grid_years, settings))
            total = (index * (stock_weights if weights is None else weights)).sum(axis=1)[:, None]
        log.left_out(table, np.isin(table.years, years))
        values = np.where(outside | ~(total > 0), np.nan, total)
        data = SurveyData(np.array(model_ages[:1]), years[0], years[-1], values)
    else:
        if not table.has_ages:
            raise SettingError(key, f"{table.file} has no ages. Add them, or set 'kind: ssb'.")
        ages = _span((survey.first_age, survey.last_age), table.ages, model_ages)
        if not ages:
            raise SettingError(
                key, f"none of its ages is among {model_ages[0]} to {model_ages[-1]}."
            )
        index = _index_grid(table, survey, grid_years, settings)
        values = np.where(outside, np.nan, index[:, np.isin(model_ages, ages)])
        cv = np.nan_to_num(tables["cv"].grid(grid_years, ages)) if survey.sampling_cv else None
        data = SurveyData(np.array(ages), years[0], years[-1], values, cv, weights, index)
        _check_cells(name, table, data, settings, log)
    if np.isnan(data.values).all():
        raise SettingError(key, f"{table.file} has no value in the years and ages in use.")
    return data


def _check_cells(
    name: str, table: AgeTable, data: SurveyData, settings: Settings, log: Log
) -> None:
    survey, first_year = settings.surveys[name], settings.years.first
    ages = range(data.ages[0], data.ages[-1] + 1)
    absent = _has_row(table, range(first_year, first_year + len(data.values)), ages) == 0
    if filled := int((absent & (data.values == 0)).sum()):
        message = f"survey {name}: {filled} cells have no row and count as zero"
        log.notes.append(message)
        if survey.absent_rows is None:
            log.warn(
                Code.DATA_FILLED_IN,
                f"{message}. Set 'absent_rows' to zero or missing to say which.",
            )
    epsilon = by_age(survey.epsilon, ages, ("surveys", name, "epsilon"))
    for row, column in np.argwhere(data.values + epsilon == 0)[:1]:
        problem = f"is 0, which has no log. Set surveys.{name}.epsilon above 0, or write NA."
        table.fail(first_year + row, ages[column], problem)
    born = first_year + np.arange(len(data.values))[:, None] - data.ages
    is_late = born > settings.years.last - settings.recruitment.delay
    for row, column in np.argwhere(is_late & ~np.isnan(data.values))[:1]:
        log.warn(
            Code.UNESTIMATED_YEAR_CLASS,
            f"survey {name}: the year class at age {ages[column]} in {first_year + row} is not "
            "estimated, so that value bends the stock-recruitment curve instead. Write NA there"
            f"{', or lower recruitment.delay' * bool(settings.recruitment.delay)}.",
        )
    if ages[-1] >= (table.plus_age or np.inf):
        check_plus_group(table, settings, log)
    top = 200 if settings.ages.plus_group and ages[-1] == settings.ages.last else ages[-1]
    years = range(data.first_year, data.last_year + 1)
    log.left_out(table, table.within(years, range(ages[0], top + 1)))


def read_tags(tags: Tags, settings: Settings, log: Log) -> TagData:
    """The rows of a tag file."""
    if settings.data.layout == "muppet":
        table = positional_table(open_sheet(tags.data), tags.data, list(_TAG_COLUMNS), 7)
    else:
        table = read_table(tags.data, _TAG_COLUMNS, by_position=True)
    if tags.rows and len(table) < tags.rows:
        table.fail(
            -1,
            f"the file ends after {len(table)} rows, but expected {tags.rows}. Correct the count.",
        )
    if tags.rows and len(table) > tags.rows:
        log.notes.append(
            f"{table.name}: {len(table) - tags.rows} rows after the stated count are left out"
        )
        table.rows = table.rows[: tags.rows]
    counts = ("scanned", "released", "recaptured")
    columns = {
        name: table.numbers(name) if name in counts else table.integers(name)
        for name in _TAG_COLUMNS
    }
    for name in counts:
        table.require(columns[name] >= 0, name, "a count of 0 or more")
    table.require((columns["series"] >= 1) & (columns["series"] <= 100), "series", "1, 2 and so on")
    in_order = columns["recapture_year"] >= columns["release_year"]
    table.require(in_order, "recapture_year", "the release year or later")
    if len(table) < 2:
        raise InputError(f"{table.name}: fewer than two rows of tags. Add the data.")
    return TagData(**columns)
