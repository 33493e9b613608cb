"""The data of two runs, cell by cell: what was revised, and what is new."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.method import TableRole
from muppy.model.population import Biology
from muppy.registry import method_named
from muppy.review.changes.settings import Change, changed_settings
from muppy.settings.assessment import Settings
from muppy.stock import CatchSplit, Stock
from muppy.tables import Columns, from_rows, stacked

SURVEY_TABLES = {"values": "", "cv": ".cv", "weights": ".weights"}
NO_AGE = np.array([np.nan])
_SET_BY = {
    "ssb_weights": ("muppet_slips.plus_group_ssb_weight_from_catch",),
    "natural_mortality": (
        "natural_mortality.at_age",
        "natural_mortality.by_year",
        "natural_mortality.multiplier",
    ),
    "f_before_spawning": ("spawning.f_before",),
    "m_before_spawning": ("spawning.m_before",),
}


class Run(NamedTuple):
    """What an assessment is made from."""

    settings: Settings
    stock: Stock

    @property
    def table_roles(self) -> dict[str, TableRole]:
        """For each of the method's tables."""
        method = method_named(self.settings.method)
        return {name: method.table_role(name, self.settings) for name in self.stock.method_tables}


class Table(NamedTuple):
    """One of this year's tables, and the same with last year's value wherever it had a say."""

    years: np.ndarray
    ages: np.ndarray
    new: np.ndarray  # (years, ages)
    old: np.ndarray  # (years, ages)
    is_shared: np.ndarray  # (years, ages) the cells that mean the same in both runs

    @property
    def is_revised(self) -> np.ndarray:
        """(years, ages) true where a value changed, came or went."""
        return ~np.isclose(self.new, self.old, rtol=1e-9, atol=0, equal_nan=True)


class Update:
    """Last year's run and this year's, with their differences."""

    def __init__(self, old: Run, new: Run) -> None:
        self.old, self.new = old, new
        self.changes: list[Change] = changed_settings(old.settings, new.settings)
        self.tables: dict[str, Table] = dict(self._tables())

    @property
    def years_on(self) -> int:
        """How many years later the advice is given."""
        return self.new.settings.years.last_known - self.old.settings.years.last_known

    @property
    def shared_ages(self) -> np.ndarray:
        """The ages that hold the same fish in both runs, which a moved plus group does not."""
        old, new = self.old.settings.ages, self.new.settings.ages
        ages = np.intersect1d(old.all, new.all)
        tops = {
            (run_ages.last, run_ages.last_in_data) if run_ages.plus_group else None
            for run_ages in (old, new)
        }
        return ages if len(tops) == 1 else ages[ages < min(top[0] for top in tops if top)]

    def has_changed(self, *keys: str) -> bool:
        """Whether one of these settings differs."""
        return any(change.key in keys or change.is_under(*keys) for change in self.changes)

    def is_set_anew(self, table: str) -> bool:
        """Whether a table of biology differs because a setting that fills it does."""
        if (
            table == "natural_mortality"
            and self.old.settings.m_by_year
            and self.new.settings.m_by_year
        ):
            return False
        return self.has_changed(*_SET_BY.get(table, ()))

    def _is_estimated(self, table: str) -> bool:
        """Whether a fit smooths a table of biology, so that its stock holds no data there."""
        roles = [*self.old.table_roles.values(), *self.new.table_roles.values()]
        return any(table in role.estimates for role in roles)

    def last_survey_year(self, name: str) -> int:
        """A survey's last year that is not new."""
        key, old = f"surveys.{name}", self.old.stock.surveys.get(name)
        if old is None or self.has_changed(f"{key}.last_year", f"{key}.in_assessment_year"):
            return self.old.settings.years.last + self.new.settings.surveys[name].in_assessment_year
        rows = np.flatnonzero(~np.isnan(old.values).all(axis=1))
        return int(self.old.stock.years[0] + rows.max(initial=0))

    def paired(
        self,
        values: tuple[np.ndarray, np.ndarray],
        ages: tuple[np.ndarray, np.ndarray],
        shared_years: range,
        shared_ages: np.ndarray | None = None,
    ) -> Table:
        """An old and a new table, each from its run's first year, on the new one's grid."""
        (old, new), (old_ages, new_ages) = values, ages
        years = self.new.settings.years.first + np.arange(len(new))
        old_rows = years - self.old.settings.years.first
        rows = np.isin(years, shared_years) & (old_rows >= 0) & (old_rows < len(old))
        columns, old_columns = np.ones(1, bool), np.ones(1, bool)
        if shared_ages is not None:
            shared_ages = shared_ages[
                np.isin(shared_ages, old_ages) & np.isin(shared_ages, new_ages)
            ]
            columns, old_columns = np.isin(new_ages, shared_ages), np.isin(old_ages, shared_ages)
        before = new.copy()
        before[np.ix_(rows, columns)] = old[np.ix_(old_rows[rows], old_columns)]
        return Table(years, new_ages, new, before, np.outer(rows, columns))

    def _tables(self) -> Iterator[tuple[str, Table]]:
        old, new, years = self.old.stock, self.new.stock, self.old.settings.years
        ages, shared = (old.ages, new.ages), self.shared_ages
        fitted, known = range(years.last + 1), range(years.last_known + 1)
        caught = shared
        if self.has_changed("catch.plus_groups"):
            groups = [*self.old.settings.catch.plus_groups, *self.new.settings.catch.plus_groups]
            caught = shared[shared < min(group.age for group in groups)]
        yield "catch", self.paired((old.catch, new.catch), ages, fitted, caught)
        landings = old.reported_landings[:, None], new.reported_landings[:, None]
        yield "landings", self.paired(landings, (NO_AGE, NO_AGE), known)
        for name, *values in zip(
            Biology._fields, old.biology.tables(), new.biology.tables(), strict=True
        ):
            compared = range(0) if self.is_set_anew(name) or self._is_estimated(name) else known
            yield name, self.paired((values[0], values[1]), ages, compared, shared)
        if old.split and new.split:
            for name, *values in zip(CatchSplit._fields, old.split, new.split, strict=True):
                # A table that follows from the others is no data.
                has_file = any(getattr(run.settings.data, name) for run in (self.old, self.new))
                if has_file:
                    yield name, self.paired((values[0], values[1]), ages, fitted, shared)
        old_roles = self.old.table_roles
        for name, role in self.new.table_roles.items():
            if role.is_compared and name in old_roles and old_roles[name].is_compared:
                yield name, self._method_table(name, role)
        for name, survey in self.new.settings.surveys.items():
            # These settings change what the values are, which is no revision.
            keys = [
                "kind",
                "absent_rows",
                *(["first_age", "last_age"] if survey.kind != "at_age" else []),
            ]
            if name in old.surveys and not self.has_changed(*(f"surveys.{name}.{k}" for k in keys)):
                yield from self._survey_tables(name)

    def _method_table(self, name: str, role: TableRole) -> Table:
        old, new = (run.stock.method_tables[name] for run in (self.old, self.new))
        last = self.old.settings.years.last + role.reaches_year_t
        if role.survey:
            last = self.last_survey_year(role.survey)
        years = range(0) if self.has_changed(*role.set_by) else range(last + 1)
        if new.ndim == 1:
            table = self.paired((old[:, None], new[:, None]), (NO_AGE, NO_AGE), years)
        elif not role.has_ages:
            table = self.paired((old[:, :1], new[:, :1]), (NO_AGE, NO_AGE), years)
        else:
            ages = self.old.stock.ages[-old.shape[1] :], self.new.stock.ages[-new.shape[1] :]
            table = self.paired((old, new), ages, years, self.shared_ages)
        if role.gaps_are_estimated:
            return table._replace(old=np.where(np.isnan(table.old), table.new, table.old))
        return table

    def _survey_tables(self, name: str) -> Iterator[tuple[str, Table]]:
        old, new, key = (
            self.old.stock.surveys[name],
            self.new.stock.surveys[name],
            f"surveys.{name}",
        )
        first, last = 0, self.last_survey_year(name)
        if self.has_changed(f"{key}.first_year"):
            first = max(old.first_year, new.first_year)
        if self.has_changed(f"{key}.last_year", f"{key}.in_assessment_year"):
            last = min(old.last_year, new.last_year)
        shared = self.shared_ages
        if len({survey.ages[-1] if survey.plus_group else None for survey in (old, new)}) > 1:
            shared = shared[
                shared < min(survey.ages[-1] for survey in (old, new) if survey.plus_group)
            ]
        for field, ending in SURVEY_TABLES.items():
            pair, years = (getattr(old, field), getattr(new, field)), range(first, last + 1)
            if pair[0] is None or pair[1] is None:
                continue
            if field == "weights":
                ages = self.old.stock.ages, self.new.stock.ages
                yield key + ending, self.paired(pair, ages, years, self.shared_ages)
            elif self.new.settings.surveys[name].kind == "at_age":
                yield key + ending, self.paired(pair, (old.ages, new.ages), years, shared)
            else:
                yield key + ending, self.paired(pair, (NO_AGE, NO_AGE), years)

    def catch_agreement(self) -> float:
        """The share of the catch cells of both runs that agree within 10%; NaN without any."""
        catch = self.tables["catch"]
        cells = catch.is_shared & (catch.old > 0) & (catch.new > 0)
        is_close = np.isclose(catch.old[cells], catch.new[cells], rtol=0.1)
        return float(is_close.mean()) if cells.any() else np.nan


def revised_cells(update: Update) -> Columns:
    """One row for each cell of last year's data that has changed, come or gone."""
    parts = []
    for name, table in update.tables.items():
        rows, columns = np.nonzero(table.is_revised)
        old, new = table.old[rows, columns], table.new[rows, columns]
        parts.append(
            {
                "table": np.full(len(rows), name),
                "year": table.years[rows],
                "age": table.ages[columns],
                "previous": old,
                "current": new,
                "change_percent": percent_change(old, new),
            }
        )
    return stacked(parts)


def percent_change(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """From old to new; NaN from 0."""
    return np.asarray(100 * (new / np.where(old > 0, old, np.nan) - 1))


def _tag_rows(stock: Stock) -> set[tuple[float, ...]]:
    return set(zip(*(column.tolist() for column in stock.tags or ()), strict=True))


def has_revised_tags(update: Update) -> bool:
    """Whether a tag row of last year's is no longer there as it was."""
    old, new = _tag_rows(update.old.stock), _tag_rows(update.new.stock)
    return bool(new and old - new)


def new_data(update: Update) -> Columns:
    """For each table, the years that last year's run did not have."""
    old, (settings, stock) = update.old.settings.years, update.new
    has_catch = ~np.isnan(stock.catch).all(axis=1) & (stock.years <= settings.years.last)
    later = stock.years > old.last_known
    found = {
        "catch": stock.years[has_catch & (stock.years > old.last)],
        "landings": stock.years[later & ~np.isnan(stock.reported_landings)],
        "weights and maturity": stock.years[later],
    }
    fitted = stock.years[(stock.years > old.last) & (stock.years <= settings.years.last)]
    found |= {role.news: fitted for role in update.new.table_roles.values() if role.news}
    for name, survey in stock.surveys.items():
        years = stock.years[0] + np.flatnonzero(~np.isnan(survey.values).all(axis=1))
        is_new = (years > update.last_survey_year(name)) | (name not in update.old.stock.surveys)
        found[f"surveys.{name}"] = years[is_new]
    found["tags"] = np.array([row[1] for row in _tag_rows(stock) - _tag_rows(update.old.stock)])
    return from_rows(
        {"table": name, "first_year": int(years.min()), "last_year": int(years.max())}
        for name, years in found.items()
        if len(years)
    ) or {"table": [], "first_year": [], "last_year": []}
