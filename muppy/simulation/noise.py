"""Iterations made ready to run: their draws, their starting stock and their noise.

Random numbers depend only on the seed, the iteration and the year. So every rule and rate meets
the same luck, and a longer or larger run repeats a smaller one and adds to it.
"""

from typing import Any, NamedTuple

import jax
import numpy as np

from muppy.advice.forecast import baseline_m, biomass_definition, build_years, forecast_start
from muppy.estimate import Estimate
from muppy.model.growth import GrowthNoise
from muppy.model.history import History
from muppy.model.noise import ar1
from muppy.model.population import Biomass
from muppy.model.projection import Constants, Errors, State
from muppy.model.recruitment import recruitment_sigma
from muppy.model.simulation import Batch, Factors, NoisyYear
from muppy.model.year_classes import recruits_by_row
from muppy.schema.base import Noise
from muppy.settings.assessment import Settings
from muppy.settings.simulation import BiasedNoise
from muppy.simulation.growth import growth_model
from muppy.simulation.unseen_classes import assumptions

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
    "unseen classes",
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
) -> tuple[Constants, State, History]:
    """The stock in year T, and its past. There, year L's mortality goes on until T's spawning."""
    past = experiment.fit.history(vectors)
    return *forecast_start(past, settings, experiment.fit.stock), past


def _recruit_autocorrelation(settings: Settings, constants: Constants) -> Any:
    given = settings.simulation.recruitment_autocorrelation
    if given is None or settings.recruitment.autocorrelation.estimate:
        return constants.parameters.recruitment_autocorrelation
    return np.asarray(given)


def _recruit_noise(
    experiment: Experiment, settings: Settings, constants: Constants, ssb: np.ndarray, batch: int
) -> tuple[np.ndarray, np.ndarray]:
    """Factors (BATCH, rows) on the classes that are born, and deviates of those to come.

    A class that is born has its error in the draws, unless they have it on the curve.
    """
    fit, rho = experiment.fit, _recruit_autocorrelation(settings, constants)
    coming = experiment.series("recruitment", batch, rho)
    # An AR(1) series is the same backwards, so the classes before T go on from that of year T.
    n_earlier = max(settings.assessment_year - 1 - fit.last_class_in_vector, 0)
    white = experiment.generator("unseen classes", batch).standard_normal((n_earlier, BATCH))
    born = ar1(np.vstack([coming[:1], white]), rho)[::-1]
    born[:-1] *= not settings.muppet_slips.assessor_knows_recruits
    if settings.ages.first == 0:  # year T's class is already in the stock
        born[-1] *= fit.last_class_in_vector < settings.assessment_year
        coming = np.roll(coming, -1, axis=0)
    else:
        born = born[:-1]
    born, coming = (
        np.clip(series, -_CUT, _CUT) * settings.simulation.recruitment_noise
        for series in (born, coming)
    )
    sigma = recruitment_sigma(constants.parameters, constants.recruitment, ssb[:, None])
    factors = np.ones((BATCH, fit.n_fitted + max(settings.ages.first, 1)))
    factors[:, factors.shape[1] - len(born) :] = np.exp(sigma * born.T)
    return factors, coming


def _assumes_classes(settings: Settings) -> bool:
    """Whether the assessor of an open loop must assume the classes that no observation has seen."""
    is_exact = settings.muppet_slips.assessor_knows_recruits
    return settings.rule.sets_tac and not (is_exact or settings.simulation.assessment.is_in_f)


def prepared(
    experiment: Experiment, settings: Settings, batch: int, detailed: bool = False
) -> Batch:
    """One batch of iterations under these settings."""
    given, fit = settings.simulation, experiment.fit
    constants, state, past = _start(experiment, settings, experiment.vectors(batch))
    ssb, fitted_ssb = past.ssb[..., -1], fit.history(fit.vector).ssb[..., -1]
    moved = (given.start_ssb or fitted_ssb) / fitted_ssb
    spread = given.start_error * given.assessment.sigma
    scale = (
        moved
        * given.start_scaler
        * experiment.generator("start", batch).lognormal(0, spread, BATCH)
    )
    born, deviates = _recruit_noise(experiment, settings, constants, ssb, batch)
    born[:, : fit.n_fitted + 1] *= scale[:, None]
    rows = np.maximum(fit.n_fitted - np.arange(len(settings.ages.all)), 0)
    if settings.ages.plus_group:  # which is mostly of older classes
        rows[-1] = 0
    numbers, young = state.numbers * born[:, rows], state.young * born[:, fit.n_fitted + 1 :]
    memory = assumption = None
    if _assumes_classes(settings):
        true = recruits_by_row(past, settings.ages.first) * born
        memory, assumption = assumptions(
            fit, experiment.years, true, scale=float(moved * given.start_scaler)
        )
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
    if given.assessment.is_in_f:  # which eqsim does not cut
        in_f = np.exp(given.assessment.sigma * seen[:-1] + given.assessment.bias)
        errors = errors._replace(assessment=np.ones_like(in_f), fishing_mortality=in_f)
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
        assumption,
    )

    def spread_out(value: Any, shape: tuple[int, ...] = ()) -> np.ndarray:
        return np.broadcast_to(value, (BATCH, *shape)).copy()

    by_age = numbers.shape[1:]
    state = State(
        numbers,
        young,
        spread_out(state.last_f, by_age),
        spread_out(state.last_m, by_age),
        spread_out(state.last_tac),
        spread_out(state.tac_left),
        spread_out(years.biology.stock_weights[0], by_age) if given.growth else None,
        memory,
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
