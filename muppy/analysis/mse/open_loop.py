"""The simulation in which an assessment is the true stock times an error."""

from collections.abc import Callable, Sequence
from functools import partial

import jax
import numpy as np

from muppy.analysis.mse.noise import BATCH, Experiment, prepared
from muppy.analysis.mse.scenarios import Scenario
from muppy.analysis.mse.series import SeriesStore
from muppy.fitting.compilation import compiled
from muppy.model.arrays import Array
from muppy.model.simulation import Batch, open_loop_year
from muppy.progress import in_threads, tracked
from muppy.settings.assessment import Settings


def _all_years(level: Array, batch: Batch) -> dict[str, Array]:
    return jax.lax.scan(partial(open_loop_year, batch, level), batch.state, batch.years)[1]


def runner(
    experiment: Experiment, settings: Settings, batch: int
) -> Callable[[float], dict[str, np.ndarray]]:
    """A function from a level to one batch's series (iterations, years)."""
    run = compiled(_all_years, np.float64(0), prepared(experiment, settings, batch))
    size = min(BATCH, experiment.iterations - batch * BATCH)

    def at_level(level: float) -> dict[str, np.ndarray]:
        series = run(np.float64(level))
        shape = series["ssb"].shape
        return {
            name: np.broadcast_to(values.T, shape[::-1])[:size] for name, values in series.items()
        }

    return at_level


def run_open_loop(
    experiment: Experiment, scenarios: Sequence[Scenario], store: SeriesStore
) -> None:
    """Simulate every scenario at every level, a batch at a time."""
    steps = [(scenario, batch) for scenario in scenarios for batch in experiment.batches]
    for scenario, batch in tracked(steps, "Simulating", len(steps)):
        results = in_threads(runner(experiment, scenario.settings, batch), scenario.levels)
        for level, series in zip(scenario.levels, results, strict=True):
            store.add((scenario.name, level), series)
