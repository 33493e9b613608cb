"""Muppet's *.mcmc files: one row an iteration, with the fitted and the simulated years."""

from collections.abc import Hashable, Iterator
from functools import lru_cache

import numpy as np

from muppy.analysis.mse.noise import BATCH, Experiment
from muppy.analysis.mse.series import SeriesStore
from muppy.fitting.future import biomass_definition
from muppy.model import population
from muppy.model.history import history
from muppy.model.parameters import unpack
from muppy.outputs.muppet_files import file_name

# For each file: the stem of its headers, and the simulation's name for the series.
_FILES = {
    "ssb": ("Spawningstock", "ssb"),
    "n1st": ("N1st", "recruits"),
    "f": ("RefF", "fbar"),
    "fishyearcatch": ("FishingYearCatch", "tac"),
    "catch": ("CalcCatchIn1000tons", "catch"),
    "refbio1": ("RefBio1", "refbio1"),
    "refbio2": ("RefBio2", "refbio2"),
    "hcrrefbio": ("HCRrefbio", "ref_biomass"),
}


def _fitted_years(experiment: Experiment, batch: int) -> dict[str, np.ndarray]:
    problem, settings = experiment.fit.problem, experiment.fit.settings
    model, tables = problem.model, settings.muppet_tables
    past = history(unpack(experiment.vectors(batch), model.slots, model.fixed), model.dynamics)
    biomasses = {"refbio1": tables.ref_bio_1, "refbio2": tables.ref_bio_2, "ref_biomass": None}
    series = {
        "ssb": past.ssb,
        "recruits": past.numbers[..., 0],
        "fbar": population.mean_f(past.f, past.numbers, model.management.fbar),
        "tac": np.full(past.ssb.shape, -1.0),
        "catch": population.landings(past.numbers, past.f, past.biology),
    }
    for name, given in biomasses.items():
        definition = biomass_definition(given or settings.reference_biomass, settings.ages)
        series[name] = population.reference_biomass(past.numbers, past.biology, definition)
    return {name: values[:, : problem.n_fitted] for name, values in series.items()}


def mcmc_files(
    experiment: Experiment, store: SeriesStore, run: Hashable
) -> dict[str, Iterator[str]]:
    """The files that the settings switch on, for one rule and rate, each in pieces."""
    settings = experiment.fit.settings
    years = range(settings.years.first, settings.assessment_year + experiment.years)
    fitted_years = lru_cache(maxsize=10)(lambda batch: _fitted_years(experiment, batch))

    def pieces(stem: str, name: str) -> Iterator[str]:
        yield " ".join(f"{stem}.{year}" for year in years) + "\n"
        simulated, line = store.get(run, name), " ".join(["%.6g"] * len(years)) + "\n"
        for batch in experiment.batches:
            later = simulated[batch * BATCH : (batch + 1) * BATCH]
            rows = np.hstack([fitted_years(batch)[name][: len(later)], later])
            yield (line * len(rows)) % tuple(rows.ravel().tolist())

    return {
        file_name(f"{file}.mcmc", settings): pieces(*_FILES[file])
        for file in settings.muppet_tables.simulation_files
    }
