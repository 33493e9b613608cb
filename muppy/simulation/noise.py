"""Iterations made ready to run: their draws, their starting stock and their noise.

Random numbers depend only on the seed, the iteration and the year. So every rule and rate meets
the same luck, and a longer or larger run repeats a smaller one and adds to it.
"""

from typing import Any, NamedTuple

import jax
import numpy as np

from muppy.advice.forecast import baseline_m, biomass_definition, build_years, forecast_start
from muppy.estimate import Estimate
from muppy.model import population
from muppy.model.growth import GrowthNoise
from muppy.model.noise import ar1
from muppy.model.population import Biomass
from muppy.model.projection import Constants, Errors, State
from muppy.model.recruitment import recruitment_sigma
from muppy.model.simulation import Batch, Factors, NoisyYear
from muppy.schema.base import Noise
from muppy.settings.assessment import Settings
from muppy.settings.simulation import BiasedNoise
from muppy.simulation.growth import growth_model

BATCH = 500
_CUT = 2.0
_FIRST_YEAR_WEIGHT_SHARE = 0.35  # most of year T's growth is already seen in its survey
_MATURITY_SIGMA, _MATURITY_RHO, _MATURITY_ON_WEIGHT = 0.45, 0.7, 4.0
_STREAMS = (
    "draws",
    "start",
    "recruitment",
    "assessment",
    "implementation",
    "weights",
    "maturity",
    "observation",
    "start weight",
    "catch weights",
    "selection",
)


class Experiment(NamedTuple):
    """What all scenarios share."""

    fit: Estimate
    draws: np.ndarray  # (draws, n)
    iterations: int
    years: int
    seed: int
    in_order: bool = False  # whether iteration i takes draw i, where the draws are else shuffled
    assessor: Settings | None = None  # a closed loop's, if they are not the truth's

    @property
    def batches(self) -> range:
        """The numbers of the batches that hold the iterations."""
        return range(-(-self.iterations // BATCH))

    def generator(self, stream: str, number: int) -> np.random.Generator:
        """One source of noise, for one batch or iteration."""
        return np.random.default_rng([self.seed, _STREAMS.index(stream), number])

    def vectors(self, batch: int) -> np.ndarray:
        """(BATCH, n) the draws of a batch; all are used once before any is used again."""
        order = self.generator("draws", 0).permutation(len(self.draws))
        if self.in_order:
            order.sort()
        return self.draws[order[(batch * BATCH + np.arange(BATCH)) % len(order)]]

    def series(
        self, stream: str, batch: int, rho: Any, first: np.ndarray | None = None
    ) -> np.ndarray:
        """AR(1) series (years + 1, BATCH) of unit variance."""
        values = self.generator(stream, batch).standard_normal((self.years + 1, BATCH))
        if first is not None:
            values[0] = first
        return ar1(values, rho)


def _factors(noise: BiasedNoise, series: np.ndarray) -> np.ndarray:
    return np.exp(noise.sigma * np.clip(series, -_CUT, _CUT) + noise.bias)


def _growth(experiment: Experiment, settings: Settings, batch: int) -> Factors:
    """Factors (years + 1, BATCH). Years with known landings have their known biology."""
    given, first = settings.simulation, settings.years.last_known - settings.years.last
    if given.growth:  # which has its own noise
        return Factors(*np.ones((3, experiment.years + 1, BATCH)))
    catch = given.weights.sigma * experiment.series("weights", batch, given.weights.autocorrelation)
    catch[:first] = 0
    stock = catch.copy()
    catch[first] *= _FIRST_YEAR_WEIGHT_SHARE
    stock[first] = 0
    odds = (
        _MATURITY_SIGMA * experiment.series("maturity", batch, _MATURITY_RHO)
        + _MATURITY_ON_WEIGHT * stock
    )
    odds[:first] = 0
    return Factors(np.exp(catch), np.exp(stock), np.exp(odds * given.maturity_noise))


def _assumed_weights(factors: np.ndarray, span: int) -> np.ndarray:
    """The mean weight factor of the last `span` years, over each year's own."""
    if not span:
        return np.ones_like(factors)
    totals = np.cumsum(np.vstack([np.ones((span + 1, BATCH)), factors[:-1]]), axis=0)
    return (totals[span:] - totals[:-span]) / span / factors


def _yearly_growth(experiment: Experiment, settings: Settings, batch: int) -> np.ndarray:
    """The log noise (years + 1, BATCH) in growth, which has none until weights are unknown."""
    given = settings.simulation.weights
    logs = given.sigma * experiment.series("weights", batch, given.autocorrelation)
    logs[: settings.years.last_known - settings.years.last + 1] = 0
    return logs


def _growth_noise(experiment: Experiment, settings: Settings, batch: int) -> GrowthNoise | None:
    """Factors (years, BATCH) on density-dependent growth."""
    if (given := settings.simulation.growth) is None:
        return None

    def factors(stream: str, noise: Noise) -> np.ndarray:
        return np.exp(noise.sigma * experiment.series(stream, batch, noise.autocorrelation))

    is_measured = np.zeros((experiment.years, BATCH))
    is_measured[: settings.years.last_known - settings.years.last + 1] = 1
    catch = factors("catch weights", given.catch_weights.noise)
    return GrowthNoise(
        growth=np.exp(_yearly_growth(experiment, settings, batch)[:-1]),
        start_drop=factors("start weight", given.start.noise)[:-1],
        catch_weights=catch[:-1],
        next_catch_weights=catch[1:],
        selection_midpoint=factors("selection", given.selection_noise)[:-1],
        is_measured=is_measured,
    )


def _assumed_growth(logs: np.ndarray, span: int) -> np.ndarray:
    """k: e to the mean log noise of up to `span` + 1 past years, less the year's own."""
    assumed = np.ones_like(logs)
    for row in range(1, len(logs) if span else 0):
        assumed[row] = np.exp(logs[max(row - span - 1, 0) : row].mean(axis=0) - logs[row])
    return assumed


def _start(
    experiment: Experiment, settings: Settings, vectors: np.ndarray
) -> tuple[Constants, State, np.ndarray]:
    """The stock in year T, and its SSB if year L's mortality goes on until spawning."""
    past = experiment.fit.history(vectors)
    return *forecast_start(past, settings, experiment.fit.stock), past.ssb[..., -1]


def _recruit_deviates(
    experiment: Experiment, settings: Settings, constants: Constants, batch: int
) -> np.ndarray:
    given, rho = settings.simulation, constants.parameters.recruitment_autocorrelation
    if (
        not settings.recruitment.autocorrelation.estimate
        and given.recruitment_autocorrelation is not None
    ):
        rho = np.asarray(given.recruitment_autocorrelation)
    return (
        np.clip(experiment.series("recruitment", batch, rho), -_CUT, _CUT) * given.recruitment_noise
    )


def prepared(
    experiment: Experiment, settings: Settings, batch: int, detailed: bool = False
) -> Batch:
    """One batch of iterations under these settings."""
    given, fit = settings.simulation, experiment.fit
    constants, state, ssb = _start(experiment, settings, experiment.vectors(batch))
    fitted_ssb = _start(experiment, settings, experiment.fit.vector)[2]
    moved = (given.start_ssb or fitted_ssb) / fitted_ssb
    spread = given.start_error * given.assessment.sigma
    scale = (
        moved
        * given.start_scaler
        * experiment.generator("start", batch).lognormal(0, spread, BATCH)
    )
    numbers, deviates = (
        state.numbers * scale[:, None],
        _recruit_deviates(experiment, settings, constants, batch),
    )
    if settings.ages.first == 0:  # year T's own class is already in the stock
        if fit.last_class_in_vector < settings.assessment_year:  # else its error is in the draws
            sigma = recruitment_sigma(constants.parameters, constants.recruitment, ssb[:, None])[
                :, 0
            ]
            numbers = population.with_recruits(numbers, numbers[:, 0] * np.exp(sigma * deviates[0]))
        deviates = np.roll(deviates, -1, axis=0)

    # Today's assessment is known, so its error follows from each iteration's true stock.
    miss = np.log(moved * (given.assessed_ssb or fitted_ssb) / (scale * ssb))
    first = np.clip(miss / (given.assessment.sigma or np.inf), -_CUT, _CUT)
    seen = experiment.series("assessment", batch, given.assessment.autocorrelation, first)
    taken = _factors(
        given.implementation,
        experiment.series("implementation", batch, given.implementation.autocorrelation),
    )
    taken[: settings.years.last_known - settings.years.last] = 1
    growth = _growth(experiment, settings, batch)
    growth_noise, span = _growth_noise(experiment, settings, batch), settings.open_loop_weight_years
    assumed = _assumed_weights(growth.catch_weights, span)
    errors = Errors(_factors(given.assessment, seen)[:-1], assumed[:-1], taken[:-1], deviates[:-1])
    if growth_noise:
        k = _assumed_growth(_yearly_growth(experiment, settings, batch), span)
        errors = errors._replace(assumed_growth=k[:-1], next_assumed_growth=k[1:])
    years = jax.tree.map(
        lambda *rows: np.array(rows), *build_years(settings, fit.stock, experiment.years)
    )
    noisy = NoisyYear(
        years,
        errors,
        Factors(*(rows[:-1] for rows in growth)),
        Factors(*(rows[1:] for rows in growth)),
        growth_noise,
    )

    def spread_out(value: Any, shape: tuple[int, ...] = ()) -> np.ndarray:
        return np.broadcast_to(value, (BATCH, *shape)).copy()

    by_age = numbers.shape[1:]
    state = State(
        numbers,
        state.young,
        spread_out(state.last_f, by_age),
        spread_out(state.last_m, by_age),
        spread_out(state.last_tac),
        spread_out(state.tac_left),
        spread_out(years.biology.stock_weights[0], by_age) if given.growth else None,
    )
    tables = settings.muppet_tables
    extras = {"refbio1": tables.ref_bio_1, "refbio2": tables.ref_bio_2}
    extra: dict[str, Biomass] = {
        name: biomass_definition(extra or settings.reference, settings.ages)
        for name, extra in extras.items()
        if name in tables.simulation_files
    }
    return Batch(
        constants,
        state,
        noisy,
        baseline_m(settings),
        extra,
        detailed,
        growth_model(settings),
    )
