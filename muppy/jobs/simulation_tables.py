"""All the tables of a finished simulation."""

from collections.abc import Sequence

import numpy as np

from muppy.reference_points.under_rule import biomass_points, reference_table
from muppy.simulation.noise import Experiment
from muppy.simulation.scenarios import Scenario
from muppy.simulation.series import SeriesStore
from muppy.simulation.statistics import result_tables, rule_shapes
from muppy.tables import Columns, from_rows


def _refit_table(scenarios: Sequence[Scenario], store: SeriesStore, long_term: Columns) -> Columns:
    """How the closed loop's assessments fared, after the first year's real one."""
    rows = []
    for run in ((scenario.name, level) for scenario in scenarios for level in scenario.levels):
        failed, assessed, true = (
            store.get(run, name)[:, 1:] for name in ("failed", "assessed", "ref_biomass")
        )
        errors = np.log((assessed + 1e-9) / (true + 1e-9))[failed == 0].astype(float)
        bias, cv = (errors.mean(), errors.std()) if errors.size else (np.nan, np.nan)
        rows.append(
            {"refits": failed.size, "failed_refits": int(failed.sum()), "bias": bias, "cv": cv}
        )
    return {name: long_term[name] for name in ("rule", "harvest_rate", "target_f")} | from_rows(
        rows
    )


def evaluation_tables(
    experiment: Experiment, scenarios: Sequence[Scenario], store: SeriesStore, closed_loop: bool
) -> dict[str, Columns]:
    """The tables, named as their files are."""
    biomasses = biomass_points(experiment.fit)
    b_lim = biomasses["B_lim"].value
    tables = result_tables(experiment, scenarios, store, b_lim)
    tables["reference_points"] = reference_table(
        experiment,
        scenarios[0],
        long_terms=tables["long_term"],
        biomasses=biomasses,
        closed_loop=closed_loop,
    )
    if shapes := rule_shapes(scenarios, 3 * b_lim):
        tables["rule_shapes"] = shapes
    if closed_loop:
        tables["closed_loop"] = _refit_table(scenarios, store, tables["long_term"])
    return tables
