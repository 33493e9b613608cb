"""Cells, rows and columns that are out of line with the rest of their table."""

from collections.abc import Iterator
from math import log
from typing import NamedTuple

import numpy as np

from muppy.checks.data_tables import MORTALITY, WEIGHT, DataTable
from muppy.checks.expectation import (
    Expectation,
    among_ages,
    expectation,
    median,
    moved,
    spread_by_age,
    year_effects,
)
from muppy.checks.slips import figure, likely_slip, span
from muppy.errors import some

_FEWEST_YEARS = 4  # of a table that has a history
_MOST_CELLS = 10  # named in one table
_RECENT_YEARS = 10  # these set the advice; the limits of earlier ones are wider
_EARLY_ROOM = 1.4
_ROW_DEVIATIONS = 4.5
_NEGLIGIBLE = 0.01  # of a year's second most numerous age; added to counts before the log
_LASTING_STEP = log(50)  # a count's level may change for good by less than this


class Finding(NamedTuple):
    """What is wrong, where. The text goes on from the name of the table."""

    text: str
    row: int | None = None
    column: int | None = None


def _place(table: DataTable, row: int, column: int) -> str:
    return f"{table.years[row]}" + ("" if table.ages is None else f", age {table.ages[column]}")


def _scaled(table: DataTable) -> tuple[np.ndarray, np.ndarray]:
    """The values on a scale on which errors add, and what was added to each row first."""
    values, added = table.values, np.zeros((len(table.values), 1))
    if table.kind.is_share:
        return values.copy(), added
    if table.kind.is_count:
        added = _NEGLIGIBLE * np.sort(np.nan_to_num(values), axis=1)[:, -2:][:, :1]
    return np.log(np.where(values + added > 0, values + added, np.nan)), added


def _zero_weights(table: DataTable) -> Iterator[Finding]:
    """One finding for them all, since they have one cause."""
    if table.needed is None or not len(zeros := np.argwhere(table.needed & (table.values == 0))):
        return
    row, column = zeros[-1]
    weights = table.values[:, column]
    usual = f" That age otherwise has {span(weights[weights > 0])}." if weights.any() else ""
    yield Finding(
        f"for {some([_place(table, *zero) for zero in zeros[::-1]]).replace(', age', ' age')} is "
        f"0, though these fish are caught, mature or in the reference biomass.{usual} They count "
        "as weighing nothing; if the 0 means that it is not known, give a usual weight.",
        row,
        column if (zeros[:, 0] == row).sum() == 1 else None,
    )


def _row_levels(table: DataTable, scaled: np.ndarray) -> Iterator[Finding]:
    """Runs of rows on another level than most. They are brought into line in `scaled`."""
    rows = np.flatnonzero(~np.isnan(scaled).all(axis=1))
    steps = np.nan_to_num(median(np.diff(scaled[rows], axis=0), 1))
    kind = table.kind
    limit = _ROW_DEVIATIONS * spread_by_age(steps[:, None])[0]
    limit = max(min(limit, kind.never_plausible), kind.row_step)
    if not (abs(steps) > limit).any():
        return
    # The step back is as large as the step away, less what the stock did meanwhile.
    is_large = abs(steps) > limit
    is_return = (moved(is_large[:, None] * steps[:, None], 1)[:, 0] * steps < 0) | (
        moved(is_large[:, None] * steps[:, None], -1)[:, 0] * steps < 0
    )
    is_jump = is_large | (is_return & (abs(steps) > limit / 2))
    levels = np.append(0, np.cumsum(steps * is_jump))
    levels -= np.sort(levels[rows < table.n_past])[(rows < table.n_past).sum() // 2]
    for run in np.split(np.arange(len(rows)), np.flatnonzero(is_jump) + 1):
        run_rows, level = rows[run], levels[run[0]]
        scaled[run_rows] -= level
        entering = steps[[n for n in (run[0] - 1, run[-1]) if 0 <= n < len(steps)]]
        is_drifting = len(run_rows) > 2 and (table.kind.is_count or table.ages is None)
        is_vouched = table.vouched is not None and table.vouched[run_rows].all()
        least = max(_LASTING_STEP * is_drifting, limit)
        if is_vouched or abs(level) < least / 2 or abs(entering).max() < least:
            continue
        level = np.sign(level) * abs(entering).mean()
        column = int(np.nanargmax(table.values[run_rows[0]]))
        near = rows[np.argsort(abs(rows - run_rows[0]), kind="stable")]
        usual = table.values[near[~np.isin(near, run_rows)][:5], column]
        years = "-".join(map(str, np.unique(table.years[run_rows[[0, -1]]])))
        whole = "" if table.ages is None else " over all ages"
        yield Finding(
            f"for {years} is {figure(np.exp(level))} times the years beside it{whole}: "
            f"{_place(table, run_rows[0], column)} has {table.values[run_rows[0], column]:.6g}, "
            "and they "
            f"have {span(np.nan_to_num(usual))}. {likely_slip(np.exp(level), table.kind.units)}",
            run_rows[0],
        )


def _columns(table: DataTable, scaled: np.ndarray) -> Iterator[Finding]:
    """Ages that are out of line with the ages beside them in most years."""
    if table.ages is None or len(table.ages) < 3:
        return
    steps = median(np.diff(scaled, axis=1))
    over_younger, over_older = np.append(np.nan, steps), np.append(-steps, np.nan)
    is_first, is_last = np.isnan(over_younger), np.isnan(over_older)
    above, below = np.fmin(over_younger, over_older), -np.fmax(over_younger, over_older)
    if table.kind.is_share:  # only maturity has a shape: it does not fall with age
        is_odd = (below > 0.4) & ~is_first & (table.name == "maturity")
    elif table.kind is WEIGHT:  # fish grow, and the youngest may be far lighter than the next
        is_odd = (above > np.where(is_last, log(4), log(1.7))) | (
            below > np.where(is_first, np.where(table.ages > 0, log(30), np.inf), log(1.7))
        )
    elif table.kind.is_count:  # the youngest may be all but absent, and the last may hold many
        is_odd = (above > np.where(is_first | is_last, log(40), log(6))) | (
            (below > np.where(is_last, log(30), log(5))) & ~is_first
        )
    else:
        is_odd = np.fmax(above, below) > np.where(is_first, log(8), log(4))
    inner = is_odd & ~is_first & ~is_last  # an odd age makes an outer neighbour look odd too
    is_odd &= inner | ~(np.append(False, inner[:-1]) | np.append(inner[1:], False))
    for column in np.flatnonzero(is_odd):
        usual = median(np.where(np.isnan(scaled), np.nan, table.values))
        beside = usual[[n for n in (column - 1, column + 1) if 0 <= n < len(usual)]]
        ratio = usual[column] / max(np.exp(np.nanmean(np.log(beside + 1e-30))), 1e-30)
        yield Finding(
            f"at age {table.ages[column]} is usually {figure(usual[column])}, but {span(beside)} "
            f"at the ages beside it. {likely_slip(ratio, table.kind.units)}",
            column=int(column),
        )


def _repeated_rows(table: DataTable) -> Iterator[Finding]:
    """Copies of the year before, in a table whose rows otherwise differ."""
    values = np.nan_to_num(table.values[: table.n_past])
    is_full = (values[1:] > 0).sum(axis=1) >= 3
    is_new = values[1:] != values[:-1]
    is_copy = is_full & ~is_new.any(axis=1)
    is_renewed = is_full & (is_new.sum(axis=1) > (values[1:] > 0).sum(axis=1) / 2)
    is_copy[0] = False  # the first year is often filled in from the second
    # Early years often share one mean row, so only the years nearby say what is usual.
    for row in np.flatnonzero(is_copy) if table.kind.is_measured else ():
        near = slice(max(row - _RECENT_YEARS, 0), row + _RECENT_YEARS)
        if is_copy[near].sum() == 1 and is_renewed[near].sum() > _FEWEST_YEARS:
            yield Finding(
                f"for {table.years[row + 1]} repeats {table.years[row]} at every age, though "
                "other years differ. Was the row copied and not filled in?",
                int(row) + 1,
            )


def _shifted_row(table: DataTable, scaled: np.ndarray, found: Expectation) -> Finding | None:
    """The row that would fit far better an age to the left or right, if there is one."""
    if table.ages is None or len(table.ages) < 5:
        return None

    def misfit(residuals: np.ndarray) -> np.ndarray:
        if table.kind.is_count:
            residuals = residuals - year_effects(residuals)
        sizes = abs(residuals) / np.maximum(found.spread, 0.02)
        counts = (~np.isnan(sizes)).sum(axis=1)
        return np.where(counts >= 4, np.nansum(np.minimum(sizes, 8), axis=1), np.nan) / counts.clip(
            1
        )

    expected = scaled - found.residual
    for ages, side in ((-1, "younger"), (1, "older")):
        back = moved(scaled, 0, ages) - expected
        as_given, gain = misfit(found.residual + 0 * back), misfit(back)
        is_shifted = (as_given > 1.8) & (gain < as_given / 2.5) & (gain < 1.5)
        for row in np.flatnonzero(is_shifted)[-1:]:
            return Finding(
                f"for {table.years[row]} is out of line at most ages, and would fit if each value "
                f"stood one age {side}. Is the row shifted?",
                row,
            )
    return None


def _limits(table: DataTable, found: Expectation) -> np.ndarray:
    kind = table.kind
    limits = np.nan_to_num(kind.deviations * found.spread, nan=kind.never_plausible)
    limits = np.maximum(limits, kind.always_plausible)
    limits[: max(table.n_past - _RECENT_YEARS, 0)] *= _EARLY_ROOM
    if table.needed is not None:
        limits[:, ~table.needed.any(axis=0)] = kind.never_plausible
    return np.minimum(limits, kind.never_plausible)


def _swapped_pair(table: DataTable, found: Expectation, scaled: np.ndarray) -> Finding | None:
    """Two ages that are both out of line, and would both fit in each other's place."""
    expected, limits = scaled - found.residual, _limits(table, found)
    off = np.fmin(abs(found.residual), found.least * 1.5) / limits
    left, right = abs(moved(scaled, 0, -1) - expected), abs(moved(scaled, 0, 1) - expected)
    before = np.minimum(off[:, :-1], off[:, 1:])
    after = np.maximum((left / limits)[:, :-1], (right / limits)[:, 1:])
    least = 0.8 if table.kind.is_count else 0.45
    for row, column in np.argwhere((before > least) & (after < before / 2))[-1:]:
        first, second = table.values[row, column : column + 2]
        return Finding(
            f"for {_place(table, row, column)} is {first:.6g}, and for the next age {second:.6g}. "
            "Each would fit in the other's place. Are they swapped?",
            row,
            column,
        )
    return None


def _odd_cell(table: DataTable, found: Expectation, expected: np.ndarray) -> Finding | None:
    """The cell that is furthest beyond its limit, if any is."""
    found = among_ages(found) if table.kind.is_count else found
    limits = _limits(table, found)
    # Each of the nearest witnesses must bear out most of it, or it may be their slip.
    borne_out = found.least / (0.5 if table.kind.is_count else 0.75)
    excess = np.nan_to_num(np.minimum(abs(found.residual), borne_out) / limits)
    if table.kind.is_count:  # at some ages a 0 is common
        is_zero = table.values == 0
        excess[is_zero & (is_zero.sum(axis=0) > 2)] = 0
    if table.kind is MORTALITY:  # a disease strikes several ages at once
        beside = np.stack([moved(found.residual, 0, ages) for ages in (1, -1)])
        excess[(abs(beside - found.residual) < limits / 2).any(axis=0)] = 0
    if table.ages is None and table.vouched is not None:
        excess[table.vouched] = 0
    row, column = map(int, np.unravel_index(excess.argmax(), excess.shape))
    if excess[row, column] <= 1:
        return None
    value, usual = table.values[row, column], max(expected[row, column], 0)
    others = np.flatnonzero(~np.isnan(found.residual[: table.n_past, column]))
    others = others[others != row]
    near = table.values[others[np.argsort(abs(others - row), kind="stable")[:10]], column]
    witness = "its year class suggests" if table.kind.is_count else "one would expect"
    amount = f"about {figure(usual)}" if usual else "next to none"
    slip = likely_slip(value / usual if usual else np.inf, table.kind.units)
    return Finding(
        f"for {_place(table, row, column)} is {value:.6g}, but the nearest years have "
        f"{span(near) if len(near) else 'none'}, and {witness} {amount}. {slip}",
        row,
        column,
    )


def findings(table: DataTable) -> Iterator[Finding]:
    """From the widest to the narrowest. What is found is set aside, so that it is named once."""
    yield from _zero_weights(table)
    scaled, added = _scaled(table)
    if (~np.isnan(scaled[: table.n_past])).any(axis=1).sum() < _FEWEST_YEARS:
        return
    levelled = scaled.copy()
    yield from _row_levels(table, levelled)
    levels, scaled = scaled - levelled, levelled
    yield from _columns(table, scaled)
    for repeated in _repeated_rows(table):
        scaled[repeated.row] = np.nan
        yield repeated
    if (table.values == table.values[0]).all():
        return
    for _ in range(_MOST_CELLS):
        found = expectation(scaled, table.n_past, table.kind.is_count)
        expected = scaled - found.residual + levels
        expected = expected if table.kind.is_share else np.exp(expected) - added
        finding, width = _shifted_row(table, scaled, found), scaled.shape[1]
        if finding is None:
            finding, width = _swapped_pair(table, found, scaled), 2
        if finding is None:
            finding, width = _odd_cell(table, found, expected), 1
        if finding is None or finding.row is None:
            return
        # The forecast's rows are often copies of one, and so of its slip.
        columns = slice(finding.column or 0, (finding.column or 0) + width)
        is_same = (table.values[:, columns] == table.values[finding.row, columns]).all(axis=1)
        is_same[: table.n_past] = False
        is_same[finding.row] = True
        scaled[is_same, columns] = np.nan
        if (n_copies := is_same.sum() - 1) > 0:
            finding = finding._replace(text=f"{finding.text} So in {n_copies} more forecast years.")
        yield finding
