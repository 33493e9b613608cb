"""Runs side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.summary import LAGS
from muppy.estimate import Estimate
from muppy.notices import Code, Notice
from muppy.review.advised import advice_if_any
from muppy.tables import Columns, from_rows, rows_of


class Run(NamedTuple):
    """A summary up to the assessment year, and the fit if it is muppy's own."""

    name: str
    summary: Columns
    fit: Estimate | None = None


def _aic_group(run: Run) -> tuple[str, bytes] | None:
    """The objectives of two methods are not on one scale, even on the same observations."""
    digest = run.fit.observations_digest() if run.fit else None
    return (run.fit.settings.method, digest) if run.fit and digest else None


def comparison_table(runs: Sequence[Run]) -> Columns:
    """Terminal values, advice, and the AIC among runs of the same method, data and weights."""
    keys = list(map(_aic_group, runs))
    groups = [key for key in dict.fromkeys(keys) if key and keys.count(key) > 1]
    rows = []
    for run, key in zip(runs, keys, strict=True):
        row = {"run": run.name, "year": run.summary["year"][-1]}
        for name, lag in LAGS.items():
            known = run.summary.get(name, np.array([np.nan]))[: -lag if run.fit and lag else None]
            row[name] = next((value for value in known[::-1] if np.isfinite(value)), np.nan)
        row["objective"] = run.fit.objective if run.fit else np.nan
        row["parameters"] = run.fit.n_parameters if run.fit else np.nan
        row["data_group"] = groups.index(key) + 1 if key in groups else np.nan
        row["aic"] = 2 * (row["objective"] + row["parameters"]) if key in groups else np.nan
        rows.append(row)
    table = from_rows(rows)
    group, aic = table["data_group"], table["aic"]
    table["delta_aic"] = np.array(
        [
            value - aic[group == member].min(initial=np.inf)
            for member, value in zip(group, aic, strict=True)
        ]
    )
    table["method"] = np.array([run.fit.settings.method if run.fit else "" for run in runs])
    return table | _advice_columns(runs)


def _advice_columns(runs: Sequence[Run]) -> Columns:
    """Each run's advice, and its change from the first that has any, if both are for one period."""
    advice = np.array([advice_if_any(run.fit) if run.fit else np.nan for run in runs])
    periods = {
        number: (run.fit.settings.advice_year, run.fit.settings.forecast.fishing_year)
        for number, run in enumerate(runs)
        if run.fit and np.isfinite(advice[number])
    }
    years, change = np.full((2, len(runs)), np.nan)
    for number, period in periods.items():
        years[number], first = period[0], min(periods)
        if period == periods[first] and advice[first] > 0 and len(periods) > 1:
            change[number] = advice[number] / advice[first] - 1
    return {"advice": advice, "advice_year": years, "advice_change": change}


def trajectory_table(runs: Sequence[Run]) -> Columns:
    """All runs' series, one under the other."""
    names = ("year", *LAGS, "catch")
    return from_rows(
        {"run": run.name} | {name: row.get(name, np.nan) for name in names}
        for run in runs
        for row in rows_of(run.summary)
    )


def scale_warnings(runs: Sequence[Run]) -> list[Notice]:
    """A warning for each series so far from the first run's that its unit must differ."""
    warnings = []
    for name in ("ref_biomass", "ssb", "recruitment", "catch"):
        levels = [
            (run.name, np.nanmedian(run.summary[name]))
            for run in runs
            if (run.summary.get(name, np.zeros(1)) > 0).any()
        ]
        for other, level in levels[1:]:
            if not levels[0][1] / 100 < level < 100 * levels[0][1]:
                warnings.append(
                    Notice(
                        Code.UNIT_IN_DOUBT,
                        f"{name} is about {level:.3g} in {other} and {levels[0][1]:.3g} in "
                        f"{levels[0][0]}. Tables must be in thousands of fish, and in thousand "
                        "tonnes or with --tonnes.",
                    )
                )
    return warnings


def forecast_warnings(runs: Sequence[Run]) -> list[Notice]:
    """A warning for each table that seems to run on into a forecast.

    An assessment ends at most a year after its last catch, and hardly later than those beside it.
    """
    warnings = []
    fitted = [run.fit.settings.assessment_year for run in runs if run.fit]
    for run in (run for run in runs if not run.fit):
        years = run.summary["year"]
        fished = years[np.isfinite(run.summary.get("catch", np.nan * years))]
        if len(fished) and years[-1] > fished[-1] + 1:
            sign = f"its last catch is of {fished[-1]}"
        elif fitted and years[-1] > max(fitted) + 1:
            sign = f"the latest assessment beside it is of {max(fitted)}"
        else:
            continue
        text = (
            f"{run.name} runs to {years[-1]}, which is shown as its last estimate, though "
            f"{sign}. If its last rows are a forecast, remove them."
        )
        warnings.append(Notice(Code.NOT_COMPARABLE, text, run.name))
    return warnings
