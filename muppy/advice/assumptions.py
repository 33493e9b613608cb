"""What the advice takes for granted, and how much of it rests on fish that nobody has seen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.advice.catch_parts import catch_parts
from muppy.advice.forecast import advice_course, advice_position, assumed_recruits
from muppy.estimate import Estimate
from muppy.model import population
from muppy.model.fishing_year import AUTUMN_SHARE
from muppy.model.projection import CLOSED_FBAR
from muppy.model.trajectory import Trajectory, biology_by_year, period_catch
from muppy.model.year_classes import AssumedRecruits
from muppy.notices import Code, Notice
from muppy.readers.ledger import runs
from muppy.settings.assessment import Settings
from muppy.stock import Stock, averaged_rows
from muppy.tables import Columns, from_rows

_Row = tuple[str, int, float, str]
_RECENT_CLASSES = 15
_FISHERY = {
    "recent": "the mean F of {years}",
    "last": "{selection}, at the Fbar of {last}",
    "fbar": "{selection}, at the Fbar given",
    "catch": "{selection}, at the catch given",
    "landings": "{selection}, at the landings given",
}


class Assumptions(NamedTuple):
    """The table, and a warning if the assumed recruits are unlike recent ones."""

    table: Columns
    warnings: list[Notice]


def _fishery_basis(settings: Settings, course: Trajectory, position: int) -> str:
    forecast, last = settings.forecast, settings.years.last
    if given := forecast.intermediate:
        named = next(name for name, value in given if value is not None)
        text = _FISHERY[given.fbar if isinstance(given.fbar, str) else named]
    else:
        has_catch = course.years[position].has_catch
        text = _FISHERY["catch"] if has_catch else settings.rule.fishery_basis
    first = max(last - forecast.selection_years + 1, settings.years.first)
    years = runs(range(first, last + 1))
    selection = f"the selection of {years}" if forecast.selection is None else "the selection given"
    return text.format(years=years, last=last, selection=selection)


def _recruit_basis(settings: Settings, assumed: AssumedRecruits, row: int) -> str:
    if row in assumed.given:
        return "given" if row >= assumed.first_unestimated else "given, in place of the estimate"
    if row < assumed.first_unestimated:
        return "estimated"
    if not assumed.pool:
        return "the stock-recruitment curve"
    first, last = (settings.years.first + assumed.pool[end] for end in (0, -1))
    is_drawn = settings.forecast.recruitment.resample and settings.forecast.n_draws
    return f"the geometric mean of {first}-{last}" + (
        ", which the draws resample" if is_drawn else ""
    )


def assumed_numbers(course: Trajectory, assumed: AssumedRecruits) -> np.ndarray:
    """(years, A) the fish of the assumed classes, which may be only a part of a plus group."""
    n_years, n_ages = course.numbers.shape
    is_assumed = assumed.covers(np.arange(n_years)[:, None] - np.arange(n_ages))
    numbers = course.numbers * is_assumed
    if course.constants.plus_group:
        survival = np.exp(-course.f - biology_by_year(course).natural_mortality)
        for row in range(len(course.ssb) - len(course.years) + 1, n_years):
            numbers[row, -1] = numbers[row - 1, -2:] @ survival[row - 1, -2:]
    return numbers


def _assumed_shares(
    course: Trajectory, assumed: AssumedRecruits, position: int
) -> tuple[float, float]:
    """Of the catch in the advice year, and of SSB a year later."""
    shares, row = [], len(course.ssb) - len(course.years) + position
    parts = assumed_numbers(course, assumed)
    for later, total in enumerate((population.landings, population.spawning_biomass)):
        f, biology = course.f[row + later], course.years[position + later].biology
        whole = float(total(course.numbers[row + later], f, biology))
        shares.append(float(total(parts[row + later], f, biology)) / whole if whole else 0.0)
    return shares[0], shares[1]


def _selection_basis(settings: Settings, course: Trajectory) -> str:
    forecast, years = settings.forecast, np.arange(settings.years.first, settings.assessment_year)
    if forecast.selection is not None:
        return "given"
    fished = years[course.fbar[: len(years)] > CLOSED_FBAR][-forecast.selection_years :]
    mean = "the mean F, over its Fbar," if forecast.intermediate else "the mean of F/Fbar"
    return f"{mean} of {runs(fished)}"


def _biology_basis(name: str, settings: Settings, stock: Stock) -> str:
    """Where the rows of the forecast come from, up to the year after the advice year."""
    first, n_known = settings.years.first, len(stock.years)
    n_given = len(getattr(stock.future, name))
    if first + n_known + n_given > settings.advice_year + 1:
        return "given for each year"
    rows = averaged_rows(name, n_known, n_given, settings.averaging)
    later = ("the mean of " if len(rows) > 1 else "as in ") + runs(first + row for row in rows)
    return f"given to {first + rows[-1]}, and then {later}" if n_given else later


def _pattern_rows(fit: Estimate, course: Trajectory) -> Iterator[_Row]:
    """What goes by age, and so has its values in the table by age."""
    settings, stock, year = fit.settings, fit.stock, fit.settings.advice_year
    yield "selection", year, np.nan, _selection_basis(settings, course)
    for name, table in course.years[0].biology._asdict().items():
        if table is not None and table.any():
            yield name, year, np.nan, _biology_basis(name, settings, stock)
    if stock.split:
        last = settings.years.last_known
        first = max(last - settings.forecast.biology_years + 1, settings.years.first)
        yield "landed_fraction", year, np.nan, f"the mean of {runs(range(first, last + 1))}"


def _forecast_share_rows(settings: Settings, course: Trajectory) -> Iterator[_Row]:
    """A fishing year that began in the last known year ends in the forecast."""
    if settings.harvest_rate_by_fishing_year:
        year = settings.years.last_known
        row = year - settings.years.first
        whole = period_catch(course.catch, by_fishing_year=True)[row]
        share = 1 - AUTUMN_SHARE * course.catch[row] / whole if whole else 0.0
        basis = f"two thirds of the forecast catch of {year + 1}"
        yield "assumed_share_of_harvest_rate", year, share, basis


def forecast_by_age(fit: Estimate) -> Columns:
    """All that the advice is worked out from, from the last fitted year to the one after it."""
    course, ages, first = advice_course(fit), fit.stock.ages, fit.settings.years.first
    rows = np.arange(fit.n_fitted - 1, fit.settings.advice_year + 2 - first)
    selection = np.tile(course.constants.selection, (len(course.f), 1))
    selection[: fit.n_fitted] = np.nan
    tables = {"numbers": course.numbers, "fishing_mortality": course.f, "selection": selection}
    for name, table in biology_by_year(course)._asdict().items():
        tables[name] = 0 * course.f if table is None else table
    tables["assumed_numbers"] = assumed_numbers(course, assumed_recruits(fit))
    cells = {"year": (first + rows).repeat(len(ages)), "age": np.tile(ages, len(rows))}
    return cells | {name: table[rows].ravel() for name, table in tables.items()}


def _unusual(
    fit: Estimate, recruits: dict[int, float], assumed: AssumedRecruits, shares: tuple[float, float]
) -> Iterator[Notice]:
    settings, start = fit.settings, fit.settings.years.first
    rows = range(min(assumed.first_unestimated, fit.n_fitted + 1))[-_RECENT_CLASSES:]
    seen = fit.history(fit.vector).numbers[rows, 0]
    outside = {
        row: max(value / seen.max(), seen.min() / value)
        for row, value in recruits.items()
        if assumed.covers(np.array(row)) and value > 0 and not seen.min() <= value <= seen.max()
    }
    if outside:
        row = max(outside, key=outside.__getitem__)
        is_high, year = recruits[row] > seen.max(), settings.advice_year
        yield Notice(
            Code.ASSUMED_RECRUITS,
            f"The forecast assumes {recruits[row]:.0f} thousand recruits at age "
            f"{settings.ages.first} in {start + row} ({_recruit_basis(settings, assumed, row)}). "
            f"That is {recruits[row] / (seen.max() if is_high else seen.min()):.2f} times the "
            f"{'highest' if is_high else 'lowest'} of {start + rows[0]}-{start + rows[-1]}. "
            f"Assumed classes give {shares[0]:.1%} of the catch in {year} and {shares[1]:.1%} of "
            f"SSB in {year + 1}. Choose others, as with 'forecast.recruitment: {{geometric_mean: "
            "[-9, 0]}' for the last ten years.",
            "forecast.recruitment",
        )


def assumptions_of(fit: Estimate) -> Assumptions:
    """Each with its year, value and basis. Recruits are at the model's first age."""
    settings, assumed, start = fit.settings, assumed_recruits(fit), fit.settings.years.first
    position, year = advice_position(settings), settings.advice_year
    course, row = advice_course(fit), year - start
    rows: list[_Row] = []
    has_intermediate = settings.forecast.fishing_year != "autumn"
    if has_intermediate:
        rows.append(
            ("fbar", year - 1, course.fbar[row - 1], _fishery_basis(settings, course, position - 1))
        )
    rows.append(("ssb", year, course.ssb[row], "forecast, at spawning time"))
    # The class that enters a year after the advice counts only if some of it is mature.
    spawns_at_once = course.years[position + 1].biology.maturity[0] > 0
    first = min(assumed.first_unestimated, fit.n_fitted, *assumed.given)
    recruits = {
        entry: float(course.numbers[entry, 0]) for entry in range(first, row + 1 + spawns_at_once)
    }
    recruits |= {entry: value for entry, value in assumed.given.items() if entry in recruits}
    rows += [
        ("recruits", start + entry, value, _recruit_basis(settings, assumed, entry))
        for entry, value in recruits.items()
    ]
    if has_intermediate:
        rows.append(("catch", year - 1, course.catch[row - 1], "forecast"))
        stock = course.numbers[row - 1], course.f[row - 1], course.years[position - 1].biology
        for name, part in catch_parts(fit, year - 1).items():
            rows.append((name, year - 1, float(part.row(-1).catch(*stock)), "recent shares at age"))
    shares = _assumed_shares(course, assumed, position)
    rows.append(("assumed_share_of_catch", year, shares[0], "year classes that are not estimated"))
    rows.append(
        ("assumed_share_of_ssb", year + 1, shares[1], "year classes that are not estimated")
    )
    rows += [*_forecast_share_rows(settings, course), *_pattern_rows(fit, course)]
    table = from_rows(
        dict(zip(("name", "year", "value", "basis"), cells, strict=True)) for cells in rows
    )
    return Assumptions(table, list(_unusual(fit, recruits, assumed, shares)))
