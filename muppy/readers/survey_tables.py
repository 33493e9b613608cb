"""Survey indices, from the files that settings name."""

from dataclasses import replace

import numpy as np

from muppy.errors import SettingError
from muppy.notices import Code, cell
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, read_age_table, read_age_tables
from muppy.readers.catch_gaps import group_total
from muppy.readers.log import Log
from muppy.readers.stock_tables import check_unit
from muppy.readers.survey_accounts import SurveyReading, account_for_survey
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.settings.observations import FISHERY_KINDS, Survey
from muppy.settings.problems import Problems, refuse_each
from muppy.settings.unread import is_read
from muppy.stock import SurveyData


def _as_written(survey: Survey, settings: Settings) -> dict[str, AgeTable]:
    """The index, and its CVs and weights if it has them, as the file gives them."""
    columns = [
        "index",
        *(["cv"] if survey.sampling_cv else []),
        *(["weight"] if survey.own_weights else []),
    ]
    is_muppet = settings.data.layout == "muppet"

    def check(table: AgeTable) -> None:
        with Problems() as problems:
            with problems.apart():
                table.require((table.values >= 0) | is_muppet, NOT_NEGATIVE)
            with problems.apart():
                table.require(
                    table.values < 1e30, "That is too large to be right; check the value."
                )
            if table.quantity == "weight":
                check_unit(table, settings, "weight")

    tables = read_age_tables(survey.data, columns, len(columns), is_muppet, check)
    return {
        name: replace(table, values=np.where(table.values < 0, np.nan, table.values))
        for name, table in tables.items()
    }


def _additions(survey: Survey, settings: Settings) -> AgeTable | None:
    if survey.additions is None:
        return None
    added = read_age_table(survey.additions, "addition", settings.data.layout == "muppet")
    # Here -1 is an amount like any other, though the table reader took it for a gap.
    return replace(added, values=np.nan_to_num(added.values, nan=-1.0))


def survey_tables(survey: Survey, settings: Settings) -> dict[str, AgeTable]:
    """The index, and its CVs and weights if it has them, as the named layout would give them."""
    tables = _as_written(survey, settings)
    if settings.data.layout == "muppet":
        index, added = tables["index"], _additions(survey, settings)
        with_fish = [table.years[table.values > 0] for table in (index, added) if table]
        was_made = np.isin(index.years, np.concatenate(with_fish))
        tables["index"] = replace(index, values=np.where(was_made, index.values, np.nan))
    return tables


def _span(given: tuple[int | None, int | None], found: np.ndarray, allowed: range) -> range:
    """The years or ages to use: as given, else as the data have them, within the model's."""
    first = int(found.min()) if given[0] is None else given[0]
    last = int(found.max()) if given[1] is None else given[1]
    return range(max(first, allowed[0]), min(last, allowed[-1]) + 1)


def _index_grid(table: AgeTable, survey: Survey, years: range, settings: Settings) -> np.ndarray:
    """The index (years, ages from the model's first), NaN in a year without a value."""
    ages = settings.ages
    span = range(ages.first, max(ages.last, int(table.ages.max())) + 1)
    grid = table.grid(years, span, absent=np.nan if survey.absent_rows == "missing" else 0.0)
    if added := _additions(survey, settings):
        grid = np.maximum(grid + added.grid(years, span, absent=0.0), 0)
    grid[np.isnan(table.grid(years, span)).all(axis=1) & ~(grid > 0).any(axis=1)] = np.nan
    return grid


def _on_model_ages(grid: np.ndarray, plus_age: int | None, settings: Settings) -> np.ndarray:
    """The index (years, model ages), with older ages added into a plus group."""
    index = grid[:, : len(settings.ages.all)].copy()
    if plus_age is not None:
        column = plus_age - settings.ages.first
        index[:, column] += np.nansum(grid[:, column + 1 :], axis=1)
        index[:, column + 1 :] = np.nan
    return index


def _ages(name: str, table: AgeTable, settings: Settings, log: Log) -> tuple[range, int | None]:
    """The ages in use, and the age that the file's older ones are added into."""
    survey, model = settings.surveys[name], settings.ages
    ages = _span((survey.first_age, survey.last_age), table.ages, model.all)
    is_marked = table.plus_age in ages and survey.plus_group is not False
    if is_marked and table.plus_age is not None:
        ages = range(ages.start, table.plus_age + 1)
    if not ages:
        raise SettingError(
            ("surveys", name), f"none of its ages is among {model.first} to {model.last}."
        )
    is_group = is_marked or survey.plus_group
    if ages[-1] < model.last and is_group:
        return ages, ages[-1]
    is_said = is_group or survey.plus_group is False
    if ages[-1] == model.last and is_said and bool(is_group) != model.plus_group:
        log.warn(
            Code.PLUS_GROUP,
            f"{table.file} ends in {model.last}{'+' if is_group else ''}, but ages.plus_group is "
            f"{str(model.plus_group).lower()}. Make them agree, or lower its 'last_age'.",
            f"surveys.{name}.plus_group",
        )
    return ages, model.last if model.plus_group else None


def _empty_years(
    name: str, values: np.ndarray, ages: range, settings: Settings, log: Log
) -> np.ndarray:
    """Which rows have zeros alone and are not fitted: in Muppet's layout, or for want of a log."""
    empty = np.asarray((values == 0).any(axis=1) & ~(values > 0).any(axis=1))
    if settings.data.layout == "muppet":
        return empty
    has_log = by_age(settings.surveys[name].epsilon, ages, ("surveys", name, "epsilon")).all()
    remedy = " Set 'epsilon' to fit it." if is_read(settings.method, "surveys.*.epsilon") else ""
    for year in (settings.years.first + np.flatnonzero(empty)).tolist():
        log.warn(
            Code.DATA_REINTERPRETED if has_log else Code.DATA_LEFT_OUT,
            f"survey {name} has no fish at all in {year}, which is "
            + ("fitted as 0." if has_log else f"left out, as 0 has no log.{remedy}")
            + " If there was no survey, write NA.",
            cell(f"surveys.{name}", year),
        )
    return empty & ~has_log


def _check_summed_ages(
    name: str, ages: range, plus_age: int | None, settings: Settings, log: Log
) -> None:
    """Unless it is told the ages, the model sums all of its own for a total."""
    survey, model = settings.surveys[name], settings.ages
    lacks_young = survey.first_age is None and ages[0] > model.first
    lacks_old = survey.last_age is None and plus_age is None and ages[-1] < model.last
    if survey.kind != "ssb" and (lacks_young or lacks_old):
        log.warn(
            Code.DATA_REINTERPRETED,
            f"survey {name} has the ages {ages[0]} to {ages[-1]}, but their sum is fitted to that "
            f"of all ages. Give its 'first_age' and 'last_age'.",
            f"surveys.{name}",
        )


def read_survey(name: str, settings: Settings, stock_weights: np.ndarray, log: Log) -> SurveyData:
    """One survey on the stock's grid; `stock_weights` run to the year after the last."""
    survey, key = settings.surveys[name], ("surveys", name)
    tables = _as_written(survey, settings)
    table, model_ages = tables["index"], settings.ages.all
    grid_years = range(settings.years.first, settings.years.last_known + 2)
    allowed = range(grid_years[0], settings.years.last + survey.in_assessment_year + 1)
    years = _span((survey.first_year, survey.last_year), table.years, allowed)
    if not years:
        raise SettingError(
            key, f"{table.file} has no year from {allowed[0]} to {allowed[-1]} in use."
        )
    outside = ~np.isin(grid_years, years)[:, None]
    weights = None
    if survey.own_weights:
        weights = (
            np.nan_to_num(tables["weight"].grid(grid_years, model_ages)) * settings.units.to_grams
        )

    if survey.kind != "at_age":
        total, nominal = table.grid(grid_years, [0]), model_ages[:1]
        ages, plus_age = range(1), None
        if table.has_ages and survey.kind in FISHERY_KINDS:  # a sum would take the stock's weights
            problem = f"{table.file} has ages, but an index of kind {survey.kind} has none."
            raise SettingError((*key, "kind"), f"{problem} Give one value a year.")
        if table.has_ages:
            ages, plus_age = _ages(name, table, settings, log)
            _check_summed_ages(name, ages, plus_age, settings, log)
            grid = _index_grid(table, survey, grid_years, settings)
            index = _on_model_ages(grid, plus_age, settings)
            if survey.kind != "total_numbers":
                index *= stock_weights if weights is None else weights
            total = group_total(np.where(np.isin(model_ages, ages), index, np.nan))[:, None]
        values = np.where(outside, np.nan, total)
        values[_empty_years(name, values, nominal, settings, log)] = np.nan
        data = SurveyData(np.array(nominal), years[0], years[-1], values)
    else:
        if not table.has_ages:
            raise SettingError(key, f"{table.file} has no ages. Add them, or set its 'kind'.")
        ages, plus_age = _ages(name, table, settings, log)
        index = _on_model_ages(_index_grid(table, survey, grid_years, settings), plus_age, settings)
        unfitted = _empty_years(name, np.where(outside, np.nan, index), ages, settings, log)
        index[unfitted | (outside[:, 0] & ~(index > 0).any(axis=1))] = np.nan
        values = np.where(outside, np.nan, index[:, np.isin(model_ages, ages)])
        cv = np.nan_to_num(tables["cv"].grid(grid_years, ages)) if survey.sampling_cv else None
        is_group = plus_age == ages[-1] < model_ages[-1]
        data = SurveyData(
            np.array(ages), years[0], years[-1], values, cv, weights, index, is_group or None
        )
        _check_cells(name, table, data, settings, log)
    if np.isnan(data.values).all():
        raise SettingError(key, f"{table.file} has no value in the years and ages in use.")
    if added := _additions(survey, settings):
        tables["addition"] = added
    account_for_survey(SurveyReading(name, settings, tables, ages, plus_age, data), log)
    return data


def _check_cells(
    name: str, table: AgeTable, data: SurveyData, settings: Settings, log: Log
) -> None:
    survey, first_year = settings.surveys[name], settings.years.first
    ages = range(data.ages[0], data.ages[-1] + 1)
    epsilon = by_age(survey.epsilon, ages, ("surveys", name, "epsilon"))
    has_no_log = (data.values + epsilon == 0) & is_read(settings.method, "surveys.*.epsilon")
    problem = f"is 0, which has no log. Set surveys.{name}.epsilon above 0, or write NA."
    refuse_each(
        np.argwhere(has_no_log), lambda at: table.fail(first_year + at[0], ages[at[1]], problem)
    )
    born = first_year + np.arange(len(data.values))[:, None] - data.ages
    delay = settings.recruitment.delay
    is_late = (born > settings.years.last - delay) & (delay > 0)
    for row, column in np.argwhere(is_late & ~np.isnan(data.values))[:1]:
        log.warn(
            Code.UNESTIMATED_YEAR_CLASS,
            f"survey {name}: the year class at age {ages[column]} in {first_year + row} is not "
            "estimated, so that value bends the stock-recruitment curve instead. Write NA there, "
            "or lower recruitment.delay.",
            cell(f"surveys.{name}", first_year + row, ages[column]),
        )
