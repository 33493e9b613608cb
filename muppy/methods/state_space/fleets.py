"""Catch fleets and surveys in one form: a table of values, and the settings of its errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.errors import Key, SettingError
from muppy.methods.state_space.reader import table_name
from muppy.methods.state_space.settings import CatchFleet, Errors, Index, StateSpace
from muppy.schema.age_groups import Groups, flat_from, labels_by_age
from muppy.settings.assessment import Settings
from muppy.stock import Stock


class Fleet(NamedTuple):
    """Tables are (model years, its ages)."""

    name: str
    key: Key  # of its settings
    errors: Errors
    ages: list[int]  # for an index without ages, the model's first
    values: np.ndarray  # NaN where there is none, or 0
    listed: np.ndarray  # (model years,) whether it was to be observed
    weights: np.ndarray
    kind: str | None = None  # a survey's

    @property
    def source(self) -> str:
        """Its name among the residuals."""
        if self.kind:
            return f"survey {self.name}"
        return "catch" if self.key[1] == "catch" else f"catch {self.name}"

    def labels(
        self, setting: str, default: Groups, for_all: bool = False, ages: Sequence[int] = ()
    ) -> list[str | None]:
        """The label of each age's group under one of its settings."""
        given = getattr(self.errors, setting)
        groups = default if given is None else given
        return labels_by_age(groups, self.name, ages or self.ages, (*self.key, setting), for_all)

    @property
    def together(self) -> Groups:
        """All its ages as one group."""
        return [f"{self.ages[0]}+"] if self.kind in (None, "at_age") else {self.name: "0+"}


def on_rows(table: np.ndarray | None, n_known: int, shape: tuple[int, int]) -> np.ndarray:
    """A table's first rows, and NaN in the rest."""
    result = np.full(shape, np.nan)
    if table is not None:
        result[: min(n_known, len(table))] = table[:n_known]
    return result


def _table(stock: Stock, key: Key) -> np.ndarray | None:
    return stock.method_tables.get(table_name(*key[1:]))


def f_labels(
    name: str, key: Key, given: CatchFleet, settings: Settings, catch: np.ndarray
) -> list[str | None]:
    """The group of F that each age of the model is in, if it is fished."""
    fished = list(settings.ages.fished)
    caught = [age for age in fished if (catch[:, age - settings.ages.first] > 0).any()]
    if not caught:
        raise SettingError(key, "this fleet has no catch above 0. Remove it.")
    groups = given.f_groups
    if groups is None:
        groups = flat_from(range(caught[0], fished[-1] + 1), settings.selection.flat_from_age)
    labels = labels_by_age(groups, name, fished, (*key, "f_groups"))
    if not any(labels):
        raise SettingError((*key, "f_groups"), "it has no group. Name the ages that are fished.")
    return [None] * (fished[0] - settings.ages.first) + labels


def catch_fleets(
    settings: Settings, stock: Stock, n_rows: int
) -> list[tuple[Fleet, list[str | None]]]:
    """Each with the `f_labels` of all ages."""
    block, n_fitted = settings.block(StateSpace), settings.assessment_year - settings.years.first
    shape, fleets = (n_rows, len(stock.ages)), []
    for name, given in (block.fleets or {"catch": block.catch}).items():
        key: Key = ("state_space", "fleets", name) if block.fleets else ("state_space", "catch")
        catch = _table(stock, (*key, "data")) if block.fleets else stock.catch
        labels = f_labels(name, key, given, settings, on_rows(catch, n_rows, shape))
        values = on_rows(catch, n_fitted, shape)
        if stock.catch_plus_ages is not None:  # such a cell is no single age's catch
            plus_ages = stock.catch_plus_ages[:n_fitted, None]
            values[:n_fitted][(stock.ages >= plus_ages) & (plus_ages < stock.ages[-1])] = np.nan
        weights = on_rows(_table(stock, (*key, "weights")), n_fitted, shape)
        fished = np.array([label is not None for label in labels])
        ages, listed = stock.ages[fished].tolist(), np.arange(n_rows) < n_fitted
        fleet = Fleet(name, key, given, ages, values[:, fished], listed, weights[:, fished])
        fleets.append((fleet, labels))
    return fleets


def surveys(settings: Settings, stock: Stock, n_rows: int) -> list[Fleet]:
    """As far as each was known at the time of the assessment."""
    years, fleets = settings.years.first + np.arange(n_rows), []
    for name, survey in settings.surveys.items():
        data, key = stock.surveys[name], ("state_space", "surveys", name)
        last = min(data.last_year, settings.years.last + survey.in_assessment_year)
        n_known = max(last - settings.years.first + 1, 0)
        weights = on_rows(_table(stock, (*key, "weights")), n_known, (n_rows, len(stock.ages)))
        fleets.append(
            Fleet(
                name,
                key,
                settings.block(StateSpace).surveys.get(name, Index()),
                data.ages.tolist(),
                on_rows(data.values, n_known, (n_rows, len(data.ages))),
                (years >= data.first_year) & (years <= last),
                weights[:, data.ages - stock.ages[0]],
                survey.kind,
            )
        )
    return fleets
