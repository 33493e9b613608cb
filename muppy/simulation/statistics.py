"""Risks and percentiles of simulated series."""

from collections.abc import Sequence

import numpy as np

from muppy.advice.scenarios import HIGHEST_RISK
from muppy.model.trajectory import harvest_rate
from muppy.numerics.percentiles import percentile_columns
from muppy.progress import in_threads
from muppy.simulation.noise import Experiment
from muppy.simulation.scenarios import Scenario
from muppy.simulation.series import SeriesStore
from muppy.tables import Columns, from_rows, stacked

_FAN = (5, 25, 50, 75, 95)


def long_term(values: np.ndarray, scenario: Scenario) -> np.ndarray:
    """The last years of a series (iterations, years)."""
    return values[:, -scenario.settings.simulation.long_term_years :]


def realised_rate(catch: np.ndarray, ref_biomass: np.ndarray, scenario: Scenario) -> np.ndarray:
    """The harvest rate as the rule defines it, without a first or last year that has none."""
    settings = scenario.settings
    by_fishing_year, offset = settings.harvest_rate_by_fishing_year, settings.harvest_rate_offset
    rates = harvest_rate(catch, ref_biomass, by_fishing_year, offset)
    return rates[:, int(offset < 0) : -1 if by_fishing_year or offset > 0 else None]


def _one_run(
    experiment: Experiment,
    scenario: Scenario,
    level: float | None,
    store: SeriesStore,
    b_lim: float,
) -> tuple[Columns, Columns, Columns]:
    shown = np.nan if level is None else level
    keys = {
        "rule": scenario.name,
        "harvest_rate": shown if scenario.by_rate else np.nan,
        "target_f": np.nan if scenario.by_rate else shown,
    }
    by_year = {name: np.full(experiment.years, value) for name, value in keys.items()}
    by_year["year"] = scenario.settings.assessment_year + np.arange(experiment.years)

    def get(name: str) -> np.ndarray:
        return store.get((scenario.name, level), name)

    below = get("ssb") < b_lim
    risk = by_year | {
        "p_below_blim": below.mean(axis=0),
        "p_ever_below": np.logical_or.accumulate(below, axis=1).mean(axis=0),
    }
    late = long_term(below, scenario)
    row: Columns = keys | {
        "p_below_blim": late.mean(),
        "risk1": late.mean(),
        "risk2": late.any(axis=1).mean(),
        "risk3": late.mean(axis=0).max(),
        "risk3_all_years": risk["p_below_blim"].max(),
        "precautionary": late.mean(axis=0).max() <= HIGHEST_RISK,
    }
    for name in ("ssb", "ref_biomass", "catch", "fbar"):
        values = get(name)
        by_year |= percentile_columns(name, values, _FAN)
        row |= percentile_columns(name, long_term(values, scenario).ravel())
    catch, stock = (get(name)[:, -late.shape[1] - 1 :] for name in ("catch", "ref_biomass"))
    row |= percentile_columns(
        "realised_harvest_rate", long_term(realised_rate(catch, stock, scenario), scenario).ravel()
    )
    row["mean_abs_catch_change"] = float(abs(np.diff(catch)).mean())
    row["is_own_rate"] = level == scenario.given_level
    return row, risk, by_year


def result_tables(
    experiment: Experiment, scenarios: Sequence[Scenario], store: SeriesStore, b_lim: float
) -> dict[str, Columns]:
    """The long term by rule and rate; and risk and percentiles by rule, rate and year."""
    runs = [(scenario, level) for scenario in scenarios for level in scenario.levels]
    results = in_threads(lambda run: _one_run(experiment, *run, store, b_lim), runs)
    rows, risks, fans = zip(*results, strict=True)
    return {"long_term": from_rows(rows), "risk": stacked(risks), "simulated_years": stacked(fans)}


def rule_shapes(scenarios: Sequence[Scenario], ssb: float) -> Columns:
    """Each rule's rate against its trigger biomass, up to twice the highest trigger or to `ssb`."""
    rules = {scenario.name: scenario.settings.rule for scenario in scenarios}
    # A rule without a trigger has the key of the one that it is a variant of.
    top = 2 * max(rule.b_trigger or rule.keys.b_trigger for rule in rules.values()) or ssb
    return from_rows(
        {"rule": name, "trigger_biomass": biomass, "rate": rule.pressure_at(biomass)}
        for name, rule in rules.items()
        if rule.sets_tac
        for biomass in np.linspace(0, top, 161)
    )
