"""Another program's N and F, as an Estimate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from muppy.errors import UnavailableError
from muppy.estimate import Directions, Replicates
from muppy.method import Method, Plan, TableRole
from muppy.methods.given.consistency import disagreements
from muppy.methods.given.data import FISHING_MORTALITY, NUMBERS, GivenData
from muppy.methods.given.reader import GivenReader
from muppy.methods.given.settings import Given
from muppy.methods.tables import TableEstimate, vector_of
from muppy.model.population import survivors
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_STEP = 1e-6  # in standard errors
_NO_REFIT = "N and F are given by another program, so muppy cannot refit them to other data."


def _tables(settings: Settings, stock: Stock) -> GivenData:
    """Those of the stock, unless years have been taken off since they were read."""
    n_years = settings.assessment_year - settings.years.first
    if len(stock.method_tables.get(FISHING_MORTALITY, ())) != n_years:
        raise UnavailableError(_NO_REFIT)
    return GivenData.of(stock)


def _vectors(numbers: np.ndarray, f: np.ndarray, settings: Settings, stock: Stock) -> np.ndarray:
    """Of N and F (..., years, A), with survivors where N has a gap after its class has begun."""
    m, numbers = stock.biology.natural_mortality, numbers.copy()
    for row in np.flatnonzero(np.isnan(numbers[..., 1:, 1:]).any(axis=(*range(f.ndim - 2), -1))):
        alive = survivors(
            numbers[..., row, :], np.exp(-f[..., row, :] - m[row]), settings.ages.plus_group
        )
        later = numbers[..., row + 1, 1:]
        later[:] = np.where(np.isnan(later), alive[..., 1:], later)
    return vector_of(numbers, f)


@dataclass(frozen=True, kw_only=True)
class GivenEstimate(TableEstimate):
    """N and F as the stock's `GivenData` has them."""

    uncertainty_is_free = True

    @cached_property
    def last_class_seen(self) -> int:
        """The given numbers stand for the observations, so every class among them is seen."""
        return self.settings.assessment_year

    def _moved(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """N and F (k, years, A) after errors (k, A) in standard deviations.

        An age's error is the same in all years. Its F errs the other way, as the catch is known.
        """
        given, by_age = _tables(self.settings, self.stock), errors[:, None, :]
        n_cv, f_cv = (0.0 if cv is None else cv for cv in (given.numbers_cv, given.f_cv))
        return given.numbers * np.exp(n_cv * by_age), given.f * np.exp(-f_cv * by_age)

    def uncertainty(self) -> Directions | Replicates | None:
        """Beside one table's replicates, the other's CVs are drawn from, with a fixed seed."""
        settings, stock = self.settings, self.stock
        given, n_ages = _tables(settings, stock), len(stock.ages)
        shared = settings.block(Given).correlation
        steps = np.vstack([np.full(n_ages, shared**0.5), (1 - shared) ** 0.5 * np.eye(n_ages)])
        steps = steps[steps.any(axis=1)]
        if count := given.n_replicates:
            numbers, f = self._moved(
                np.random.default_rng(0).normal(size=(count, len(steps))) @ steps
            )
            numbers = numbers if given.numbers_replicates is None else given.numbers_replicates
            f = f if given.f_replicates is None else given.f_replicates
            return Replicates(_vectors(numbers, f, settings, stock))
        if given.numbers_cv is None and given.f_cv is None:
            return None
        moved = _vectors(*self._moved(_STEP * steps), settings, stock)
        return Directions(np.nan_to_num(moved - self.vector) / _STEP)

    def account(self) -> list[str]:
        """Where the figures and their uncertainty come from."""
        given = _tables(self.settings, self.stock)
        lines = ["N and F are given by another program, so there are no parameters or residuals."]
        if self.stock.catch_is_implied:
            lines.append("The catch is the one that they imply.")
        if given.n_replicates:
            lines.append(f"The uncertainty is from {given.n_replicates} replicates.")
        if given.numbers_cv is not None or given.f_cv is not None:
            lines.append(
                f"The given CVs have a correlation of {self.settings.block(Given).correlation:g} "
                "between ages, 1 between years, and -1 between N and F."
            )
        known = {
            "N": given.numbers_cv is not None or given.numbers_replicates is not None,
            "F": given.f_cv is not None or given.f_replicates is not None,
        }
        if not any(known.values()):
            return [*lines, "No uncertainty is given, so there are no CVs or intervals."]
        return lines + [f"{name} is taken as exact." for name, has in known.items() if not has]


def _is_same(settings: Settings, stock: Stock, near: GivenEstimate) -> bool:
    """Whether all that the other program may have fitted is as it was. The future may differ."""

    def past(inputs: Stock) -> list[np.ndarray]:
        return [*_tables(settings, inputs)[:2], inputs.catch, *inputs.biology.tables()]

    one, other = past(stock), past(near.stock)
    return (
        settings.changed(forecast=near.settings.forecast) == near.settings
        and [table.shape for table in one] == [table.shape for table in other]
        and all(np.allclose(a, b, 1e-9, 0, equal_nan=True) for a, b in zip(one, other, strict=True))
    )


class GivenMethod(Method[GivenEstimate]):
    """It fits nothing but the stock-recruitment curve."""

    title = "Another program's result"
    can_refit = False
    reader = GivenReader
    keys_outside_the_model = ("given",)

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """With the warnings of tables that do not agree."""
        model = f"N and F as given; recruitment {settings.recruitment.model}"
        return Plan(model, warnings=self.fit(settings, stock).warnings)

    def fit(
        self, settings: Settings, stock: Stock, near: GivenEstimate | None = None
    ) -> GivenEstimate:
        """Cut or unchanged tables would pass for a refit that shows no change, so it refuses."""
        given = _tables(settings, stock)
        if near and not _is_same(settings, stock, near):
            raise UnavailableError(_NO_REFIT)
        return GivenEstimate(
            settings=settings,
            stock=stock,
            vector=_vectors(given.numbers, given.f, settings, stock),
            warnings=[*stock.warnings, *disagreements(given, settings, stock)],
        ).checked()

    def table_role(self, name: str, settings: Settings) -> TableRole:
        """Year T's recruits may be left to the curve, and are news when they come."""
        if name == NUMBERS:
            return TableRole(reaches_year_t=True, gaps_are_estimated=True, news="numbers and F")
        return TableRole(is_compared=name == FISHING_MORTALITY)

    def fingerprinted(self, block: dict[str, Any]) -> dict[str, Any]:
        """A CV that is given as a number is among the stock's tables too."""
        return {key: value for key, value in block.items() if key not in ("numbers_cv", "f_cv")}

    def stored(self, estimate: GivenEstimate) -> dict[str, Any]:
        """Nothing, as the tables are among the data."""
        return {}

    def restored(
        self, settings: Settings, stock: Stock, record: Mapping[str, Any]
    ) -> GivenEstimate:
        estimate = self.fit(settings, stock)
        given = _tables(settings, stock)
        if not (given.f >= 0).all() or (given.numbers < 0).any():
            raise ValueError("a given number or F is missing or negative")
        estimate.uncertainty()  # fails if its tables have another shape
        return estimate


METHOD = GivenMethod()
