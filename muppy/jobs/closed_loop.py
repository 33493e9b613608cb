"""Running the closed loop for `muppy simulate`, with its checkpoint."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from muppy.errors import InputError
from muppy.runs.checkpoint import Checkpoint
from muppy.simulation.cluster import LostWorkersError
from muppy.simulation.noise import Experiment
from muppy.simulation.scenarios import Scenario
from muppy.simulation.series import SeriesStore
from muppy.simulation.workers import Task, run_tasks


def checkpoint_for(
    experiment: Experiment, scenarios: Sequence[Scenario], fingerprint: str, folder: Path | None
) -> Checkpoint:
    """The checkpoint of these data, rules, noise, draws, years and seed."""
    sections = {"forecast", "simulation", "muppet_tables"}
    rules = [
        (scenario.name, scenario.settings.model_dump_json(include=sections, exclude_defaults=True))
        for scenario in scenarios
    ]
    settings = experiment.fit.settings
    if settings.reference != settings.reference_biomass:  # the fingerprint lacks the cut length
        fingerprint += f" {settings.reference.above_length}"
    if any(scenario.settings.rule.points_read for scenario in scenarios):
        fingerprint += settings.reference_points.model_dump_json()
    facts = repr((fingerprint, rules, experiment.years, experiment.seed)).encode()
    return Checkpoint(folder, hashlib.sha256(facts + experiment.draws.tobytes()).hexdigest()[:16])


def run_closed_loop(
    experiment: Experiment,
    scenarios: Sequence[Scenario],
    store: SeriesStore,
    checkpoint: Checkpoint,
    scheduler: str | None,
) -> int:
    """Run the iterations that the checkpoint lacks, and return how many it had."""
    iterations = range(experiment.iterations)
    tasks = [
        Task(scenario.name, level, n)
        for scenario in scenarios
        for level in scenario.levels
        for n in iterations
    ]
    done = {Task(*task): series for task, series in checkpoint.finished()}
    waiting = [task for task in tasks if task not in done]
    settings = {scenario.name: scenario.settings for scenario in scenarios}
    try:
        for task, series in run_tasks(waiting, experiment, settings, scheduler):
            checkpoint.add(task, series)
            done[task] = series
    except LostWorkersError as error:
        count = f"{sum(task in done for task in tasks)} of {len(tasks)} iterations"
        remedy = f"{count} had finished. Give an output folder, so that a run can be resumed."
        if checkpoint.path:
            remedy = (
                f"{count} are kept in {checkpoint.path}. Run the same command to resume, on any "
                "cluster or without one."
            )
        raise InputError(f"{error} {remedy}") from None
    for task in tasks:
        store.add(task[:2], {name: np.array(values) for name, values in done[task].items()})
    return len(tasks) - len(waiting)
