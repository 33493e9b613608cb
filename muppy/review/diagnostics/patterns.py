"""Checks without a refit: patterns in the residuals, cohort signals, and the sum of products."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import stdtr

from muppy.advice.summary import observed_catch
from muppy.estimate import Estimate
from muppy.registry import method_named
from muppy.review.diagnostics import TITLES, Diagnostic
from muppy.review.diagnostics.independence import informative
from muppy.review.inputs import age_pairs, log_series
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns, from_rows, where

_LEVEL = 0.05
_FEWEST_YEARS = 6


def runs_test(residuals: np.ndarray) -> tuple[int, float]:
    """The number of runs of one sign, and the exact chance of so few (Wald and Wolfowitz)."""
    signs = residuals[residuals != 0] > 0
    above, below = int(signs.sum()), int((~signs).sum())
    runs = 1 + int((signs[1:] != signs[:-1]).sum())
    if not above or not below:
        return runs, min(1.0, 2.0 ** (1 - len(signs)))

    def orders(first: int, second: int) -> int:
        return math.comb(above - 1, first - 1) * math.comb(below - 1, second - 1)

    ways = sum(
        orders((n + 1) // 2, n // 2) + orders(n // 2, (n + 1) // 2) for n in range(2, runs + 1)
    )
    return runs, ways / math.comb(above + below, above)


def tracking_test(observed: np.ndarray, predicted: np.ndarray) -> tuple[float, float]:
    """The slope of observed on predicted logs, and the chance of one so low if it is truly 1."""
    x, y, n = predicted - predicted.mean(), observed - observed.mean(), len(observed)
    slope = x @ y / (x @ x)
    error = np.sqrt(((y - slope * x) ** 2).sum() / (n - 2) / (x @ x))
    return float(slope), float(stdtr(n - 2, (slope - 1) / max(error, 1e-12)))


def _tracking(fit: Estimate, table: Columns) -> Columns:
    """`tracking_test` of each age of each survey."""
    rows = []
    for name, data in fit.stock.surveys.items():
        of_survey = where(table, table["source"] == f"survey {name}")
        if not len(of_survey["year"]) or not fit.settings.surveys[name].weight:
            continue
        offsets = np.broadcast_to(fit.index_offset(name), data.ages.shape)
        for age, offset in zip(data.ages, offsets, strict=True):
            series = where(of_survey, (of_survey["age"] == age) | np.isnan(of_survey["age"]))
            logs = np.log(np.array([series["observed"], series["predicted"]]) + offset)
            if logs.shape[1] >= _FEWEST_YEARS and np.ptp(logs[1]) > 0:
                slope, chance = tracking_test(*logs)
                rows.append({"survey": name, "age": series["age"][0], "slope": slope, "p": chance})
    return from_rows(rows)


def _untracked(table: Columns) -> list[str]:
    """The series that their own mean fits better, as at a slope under ½, and not by chance."""
    if not table:
        return []
    lost = where(table, (table["slope"] < 0.5) & (table["p"] < _LEVEL / 2 / len(table["p"])))
    names = []
    for name in dict.fromkeys(lost["survey"].tolist()):
        ages = [f"{age:.0f}" for age in lost["age"][lost["survey"] == name] if np.isfinite(age)]
        names.append(f"{name} at age {', '.join(ages)}" if ages else name)
    return names


def residual_runs(fit: Estimate) -> Diagnostic:
    """A runs test down the years of each series, and whether each survey follows its prediction.

    Fitted random effects leave the residuals correlated, so those one step ahead are judged then.
    """
    has_states = method_named(fit.settings.method).has_random_effects
    table, rows, title = (
        informative(fit) if has_states else fit.residuals(),
        [],
        TITLES["residuals"],
    )
    if not len(table["year"]):
        return Diagnostic(title, {}, None, "this method has no residuals.")
    ages = np.nan_to_num(table["age"], nan=-1)
    for source, age in dict.fromkeys(zip(table["source"].tolist(), ages.tolist(), strict=True)):
        series = table["decorrelated"][(table["source"] == source) & (ages == age)]
        runs, chance = runs_test(series)
        rows.append(
            {
                "source": source,
                "age": age if age >= 0 else np.nan,
                "n": len(series),
                "mean": series.mean(),
                "sd": series.std(),
                "runs": runs,
                "p": chance,
            }
        )
    count, low = len(rows), sum(row["p"] < _LEVEL for row in rows)
    by_chance = sum(
        math.comb(count, k) * _LEVEL**k * (1 - _LEVEL) ** (count - k) for k in range(low, count + 1)
    )
    finding = (
        f"{low} of {count} series have too few runs (p < {_LEVEL}), where chance gives about "
        f"{count * _LEVEL:.1f}."
    )
    # One run of n has the chance 2^(1 - n), so a shorter series passes whatever it holds.
    can_fail = any(2.0 ** (1 - row["n"]) < _LEVEL for row in rows)
    if not can_fail:
        finding = "no series is long enough for a runs test."
    tables = {"residual_runs": from_rows(rows), "decorrelated_residuals": table}
    if tracking := _tracking(fit, table):
        tables["survey_tracking"] = tracking
    if lost := _untracked(tracking):
        finding += f" Its own mean fits better than the model does: survey {'; '.join(lost)}."
    return Diagnostic(title, tables, by_chance > _LEVEL and not lost if can_fail else None, finding)


def _catch_curves(
    name: str, ages: np.ndarray, logs: np.ndarray, first_year: int
) -> Iterator[dict[str, object]]:
    """Z of each cohort: minus the slope of its logs, over the ages after the usual peak."""
    usual = np.nansum(np.exp(logs), axis=0) / np.maximum(np.isfinite(logs).sum(axis=0), 1)
    start = int(np.argmax(usual)) + 1
    for offset in range(-len(logs) + 1, len(ages)):
        values = logs.diagonal(offset)
        columns = max(offset, 0) + np.arange(len(values))
        used = np.isfinite(values) & (columns >= start)
        if used.sum() >= 3:
            slope = np.polyfit(columns[used], values[used], 1)[0]
            yield {
                "source": name,
                "year_class": first_year - offset - ages[0],
                "n": int(used.sum()),
                "z": -slope,
            }


def cohort_signals(settings: Settings, stock: Stock) -> Diagnostic:
    """How well each series follows a year class from one age to the next, and its catch curves."""
    pairs: list[dict[str, object]] = []
    curves: list[dict[str, object]] = []
    for name, ages, logs in log_series(settings, stock):
        pairs += [{"source": name} | pair for pair in age_pairs(ages, logs)]
        if len(ages):
            curves += _catch_curves(name, ages, logs, settings.years.first)
    title = TITLES["consistency"]
    if not pairs:
        return Diagnostic(
            title, {}, None, "no observed series follows a year class for long enough."
        )
    table, slopes, findings, medians = from_rows(pairs), from_rows(curves), [], []
    for name in dict.fromkeys(table["source"].tolist()):
        medians.append(np.median(table["r"][table["source"] == name]))
        z = [row["z"] for row in curves if row["source"] == name]
        findings.append(
            f"{name} has a median r of {medians[-1]:.2f}"
            + (f" and Z of {np.median(np.array(z)):.2f}" if z else "")
        )
    tables = {"internal_consistency": table} | ({"catch_curves": slopes} if curves else {})
    return Diagnostic(title, tables, bool(min(medians) >= 0.5), "; ".join(findings) + ".")


def sum_of_products(settings: Settings, stock: Stock) -> Diagnostic:
    """Σ catch·weight against the reported landings."""
    title = TITLES["sop"]
    table = {
        "year": stock.years,
        "sum_of_products": stock.landings,
        "landings": stock.reported_landings,
    }
    has_ages = ~np.isnan(observed_catch(stock)[:, -len(settings.ages.fished) :]).all(axis=1)
    if not has_ages.any():
        return Diagnostic(title, {}, None, "there is no catch at age to sum.")
    table = where(table, has_ages & (stock.reported_landings > 0))
    if not len(table["year"]):
        return Diagnostic(
            title, {}, None, "there are no reported landings to compare with (data.landings)."
        )
    ratio = table["ratio"] = table["sum_of_products"] / table["landings"]
    worst, far = np.argmax(abs(ratio - 1)), int((abs(ratio - 1) > _LEVEL).sum())
    finding = (
        f"{far} of {len(ratio)} years differ from the landings by over {_LEVEL:.0%}; the most is "
        f"{ratio[worst] - 1:+.1%}, in {table['year'][worst]}."
    )
    return Diagnostic(title, {"sum_of_products": table}, not far, finding)
