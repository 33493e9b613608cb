"""The simulation in which an assessment is the true stock times an error."""

from collections.abc import Callable, Sequence, Set
from functools import cache, partial

import jax
import numpy as np

from muppy.model.simulation import Batch, open_loop_year
from muppy.numerics.arrays import Array, Number
from muppy.numerics.compilation import compiled
from muppy.progress import in_threads, tracked
from muppy.settings.assessment import Settings
from muppy.simulation.noise import BATCH, Experiment, prepared
from muppy.simulation.scenarios import Scenario
from muppy.simulation.series import SeriesStore

# What a simulation can record besides its usual series, each at a cost in time and disk.
DETAILS = frozenset(
    {
        "numbers",
        "f",
        "catch_weights",
        "stock_weights",
        "maturity",
        "trigger",
        "seen_ssb",
        "assessment_error",
        "implementation_error",
        "weight_error",
    }
)


def _all_years(level: Array | None, constants: tuple[Batch, list[str]]) -> dict[str, Array]:
    batch, unwanted = constants
    series = jax.lax.scan(partial(open_loop_year, batch, level), batch.state, batch.years)[1]
    return {name: values for name, values in series.items() if name not in unwanted}


def runner(
    experiment: Experiment, settings: Settings, batch: int, details: Set[str] = frozenset()
) -> Callable[[float | None], dict[str, np.ndarray]]:
    """A function from a level to one batch's series (iterations, years), and these `details`."""
    ready = prepared(experiment, settings, batch, detailed=bool(details))
    constants = (ready, sorted(DETAILS - details))
    size = min(BATCH, experiment.iterations - batch * BATCH)

    @cache
    def executable(example: np.float64 | None) -> Callable[[Number | None], dict[str, np.ndarray]]:
        return compiled(_all_years, example, constants)

    def by_iteration(values: np.ndarray) -> np.ndarray:
        rows = values[None] if values.ndim == 1 else values.swapaxes(0, 1)
        return np.broadcast_to(rows, (BATCH, *rows.shape[1:]))[:size]

    def at_level(level: float | None) -> dict[str, np.ndarray]:
        if level is None:
            series = executable(None)(None)
        else:
            series = executable(np.float64(0))(np.float64(level))
        return {name: by_iteration(values) for name, values in series.items()}

    return at_level


def run_open_loop(
    experiment: Experiment,
    scenarios: Sequence[Scenario],
    store: SeriesStore,
    details: Set[str] = frozenset(),
) -> None:
    """Simulate every scenario at every level. `details` are kept of the first, at its own."""
    steps = [(scenario, batch) for scenario in scenarios for batch in experiment.batches]
    for scenario, batch in tracked(steps, "Simulating", len(steps)):
        wanted = details if scenario is scenarios[0] else frozenset()
        results = in_threads(runner(experiment, scenario.settings, batch, wanted), scenario.levels)
        for level, series in zip(scenario.levels, results, strict=True):
            kept = series.keys() if level == scenario.given_level else series.keys() - DETAILS
            store.add((scenario.name, level), {name: series[name] for name in kept})
