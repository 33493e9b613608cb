"""What the advice takes for granted, and how much of it rests on fish that nobody has seen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.advice.catch_parts import catch_parts
from muppy.advice.forecast import advice_course, advice_position, assumed_recruits
from muppy.estimate import Estimate
from muppy.model import population
from muppy.model.trajectory import Trajectory
from muppy.model.year_classes import AssumedRecruits
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings
from muppy.tables import Columns, from_rows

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
    years = f"{first}-{last}" if first < last else str(last)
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


def _assumed_shares(
    course: Trajectory, assumed: AssumedRecruits, position: int
) -> tuple[float, float]:
    """Of the catch in the advice year, and of SSB a year later."""
    shares, row = [], len(course.ssb) - len(course.years) + position
    for later, total in enumerate((population.landings, population.spawning_biomass)):
        numbers, biology = course.numbers[row + later], course.years[position + later].biology
        f, is_assumed = course.f[row + later], assumed.covers(row + later - np.arange(len(numbers)))
        whole = float(total(numbers, f, biology))
        shares.append(float(total(numbers * is_assumed, f, biology)) / whole if whole else 0.0)
    return shares[0], shares[1]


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
    rows: list[tuple[str, int, float, str]] = []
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
    table = from_rows(
        dict(zip(("name", "year", "value", "basis"), cells, strict=True)) for cells in rows
    )
    return Assumptions(table, list(_unusual(fit, recruits, assumed, shares)))
