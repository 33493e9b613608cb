"""Many futures of a stock at each of several values of Fbar, and their long-term statistics.

Tables are (targets, draws, ages) to the model's equations, but lie in memory with the draws
innermost, in single precision. NumPy then runs each operation along long rows that stay in the
processor's cache, and nothing needs compiling.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from muppy.model import population
from muppy.model.noise import ar1
from muppy.model.population import Biology
from muppy.model.step import LifeCycle, step
from muppy.numerics.percentiles import percentiles
from muppy.numerics.roots import secant_fixed_point
from muppy.progress import in_threads
from muppy.reference_points.conditions import Conditions
from muppy.reference_points.curves import Curves
from muppy.reference_points.per_recruit import PerRecruit
from muppy.rules.ices_msy import reduced
from muppy.settings.refpoints import Refpoints

LONG_TERM_YEARS = 50
QUANTITIES = ("landings", "catch", "ssb", "recruits")
PERCENTILES = (5, 25, 50, 75, 95)
GROUPS = 20  # of draws, whose differences give the Monte Carlo errors
_REAL = np.float32
_CELLS = 100_000  # in one table at a time
_EXTINCT = 1e-9  # of the mean recruits; numbers that fell further would underflow, which is slow


class RandomNumbers(NamedTuple):
    """The random numbers (years, D), which all targets and runs share."""

    recruitment: np.ndarray  # standard normal
    f: np.ndarray
    ssb: np.ndarray
    biology: np.ndarray  # uniform from 0 to 1
    selection: np.ndarray


def random_numbers(years: int, draws: int, rng: np.random.Generator) -> RandomNumbers:
    return RandomNumbers(
        *rng.standard_normal((3, years, draws), _REAL), *rng.random((2, years, draws))
    )


class Run(NamedTuple):
    """One set of simulations, which is repeated at each target Fbar.

    Attributes:
        conditions: The biology and selection that each year draws from.
        curves: A stock-recruitment curve for each draw.
        random: The random numbers, which also set the number of years.
        settings: The sizes of the errors, and how recruitment varies.
        has_error: Whether F and the perceived SSB have the settings' errors.
        trigger: The SSB below which F is reduced by ICES' rule. Without it the target is constant.
        b_lim: The SSB that the risk is judged against. Without it no risk is reported.
    """

    conditions: Conditions
    curves: Curves
    random: RandomNumbers
    settings: Refpoints
    has_error: bool = True
    trigger: float | None = None
    b_lim: float | None = None


class Statistic(NamedTuple):
    """At each target: its value over all draws (T,), and in each group of draws (T, GROUPS)."""

    pooled: np.ndarray
    by_group: np.ndarray


class LongTerm(NamedTuple):
    """Statistics of the last years, by names such as "ssb_p05" and "risk"."""

    targets: np.ndarray
    statistics: dict[str, Statistic]


def _factors(run: Run) -> list[np.ndarray]:
    """What multiplies the expected recruits, the intended F and the perceived SSB (years, D)."""
    settings, random, trim = run.settings, run.random, run.settings.recruitment_trim
    rho = run.curves.rho if settings.recruitment_autocorrelation else 0.0
    recruitment = run.curves.sigma * ar1(random.recruitment, rho).clip(-trim, trim)
    f_cv, ssb_cv = (settings.f_cv, settings.ssb_cv) if run.has_error else (0.0, 0.0)
    phi = settings.f_autocorrelation
    f = f_cv / np.sqrt(1 - phi**2) * ar1(random.f, phi)
    return [np.exp(errors).astype(_REAL) for errors in (recruitment, f, ssb_cv * random.ssb)]


def _drawn(table: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Rows (D, A) of a table."""
    return table.T.astype(_REAL).take(rows, axis=1).T


def _fishing(fbar: np.ndarray, selection: np.ndarray) -> np.ndarray:
    return (fbar[:, None, :] * selection.T).swapaxes(1, 2)


def _simplified(biology: Biology) -> Biology:
    """Without F before spawning, the deaths before it can go into the maturity once and for all."""
    if biology.f_before_spawning is None or biology.f_before_spawning.any():
        return biology
    mature = population.spawners(np.ones(()), np.zeros(()), biology)
    return biology._replace(maturity=mature, f_before_spawning=None, m_before_spawning=None)


def _by_the_rule(
    target: np.ndarray,
    trigger: np.ndarray,
    numbers: np.ndarray,
    selection: np.ndarray,
    biology: Biology,
) -> np.ndarray:
    """ICES' rule without its clause on B_lim. With F before spawning, SSB is at that F."""

    def advised(fbar: np.ndarray) -> np.ndarray:
        f = np.zeros(()) if biology.f_before_spawning is None else _fishing(fbar, selection)
        return reduced(target, population.spawning_biomass(numbers, f, biology), trigger)

    if biology.f_before_spawning is None:
        return advised(target)
    return secant_fixed_point(advised, target)


def long_term_years(run: Run, targets: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    """QUANTITIES (T, D) in each of the last years, from an equilibrium at the mean recruits."""
    conditions, random, lag = run.conditions, run.random, run.conditions.recruitment_age
    recruit_factor, f_factor, ssb_factor = _factors(run)
    curve, tables = run.curves.function(_REAL), _simplified(conditions.biology)
    (n_years, n_draws), fewest = random.f.shape, _EXTINCT * conditions.mean_recruits
    life_cycle = LifeCycle(conditions.plus_group, lag, age_0_after_f=True)

    def recruits(year: int, ssb: np.ndarray) -> np.ndarray:
        return curve(ssb) * recruit_factor[year % n_years] + fewest  # none after the end is read

    def births(year: int, parents: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        return recruits(year + lag, population.spawning_biomass(parents, f, biology))

    usual, pattern = (
        tables.mapped(lambda table: table.mean(axis=0)),
        conditions.selection.mean(axis=0),
    )
    start = conditions.mean_recruits * PerRecruit(pattern, usual, conditions.plus_group).numbers(
        targets
    )
    numbers = np.repeat(start.astype(_REAL)[..., None], n_draws, axis=-1).swapaxes(1, 2)
    young = None
    if lag:
        ssb = population.spawning_biomass(start, targets[:, None] * pattern, usual)
        born = np.stack([recruits(year, ssb.astype(_REAL)[:, None]) for year in range(lag)], axis=1)
        numbers[..., 0], young = born[:, 0], born[:, 1:].swapaxes(1, 2)
    target = targets.astype(_REAL)[:, None]
    for year in range(n_years):
        living = (random.biology[year] * len(tables.maturity)).astype(int)
        fishing = (random.selection[year] * len(conditions.selection)).astype(int)
        biology = tables.mapped(partial(_drawn, rows=living))
        selection = _drawn(conditions.selection, fishing)
        intended = target
        if run.trigger:
            trigger = float(run.trigger) / ssb_factor[year]
            intended = _by_the_rule(target, trigger, numbers, selection, biology)
        f = _fishing(intended * f_factor[year], selection)
        fished, following, young = step(
            numbers,
            f,
            biology=biology,
            next_biology=biology,  # which these options do not read
            life_cycle=life_cycle,
            births=partial(births, year),
            young=young,
        )
        if year >= n_years - LONG_TERM_YEARS:
            caught = population.catch_numbers(fished, f, biology.natural_mortality)
            landed = _drawn(conditions.landed_fraction, fishing) * _drawn(
                conditions.landings_weights, living
            )
            landings, catch = (
                population.biomass(caught, weights) for weights in (landed, biology.catch_weights)
            )
            ssb = population.spawning_biomass(numbers, f, biology)
            yield landings, catch, ssb, fished[..., 0].copy()
        numbers = following


def _percentiles(values: np.ndarray) -> np.ndarray:
    """PERCENTILES (5, T) of values (T, ...)."""
    return percentiles(values.reshape(len(values), -1).T, PERCENTILES, nearest=True)


def _statistics(run: Run, targets: np.ndarray) -> dict[str, Statistic]:
    found = {}
    for name, years in zip(
        QUANTITIES, zip(*long_term_years(run, targets), strict=True), strict=True
    ):
        values = np.stack(years, axis=1)  # (T, years, D)
        groups = np.array_split(values, GROUPS, axis=-1)
        by_group = np.stack([_percentiles(group) for group in groups], axis=-1)
        for percent, pooled, grouped in zip(
            PERCENTILES, _percentiles(values), by_group, strict=True
        ):
            found[f"{name}_p{percent:02d}"] = Statistic(pooled, grouped)
        if name == "ssb" and run.b_lim:
            risks = [(ssb < run.b_lim).mean(axis=(1, 2)) for ssb in (values, *groups)]
            found["risk"] = Statistic(risks[0], np.stack(risks[1:], axis=-1))
    return found


def simulated(run: Run, targets: np.ndarray) -> LongTerm:
    """Simulate the stock, and summarise its last LONG_TERM_YEARS years.

    Args:
        run: The stock, its recruitment, and how it is managed.
        targets: The values of Fbar (T,) that are aimed at.

    Returns:
        The PERCENTILES of the QUANTITIES at each target, and the risk if the run has a B_lim.
    """
    cells = len(targets) * len(run.curves.a) * run.conditions.selection.shape[-1]
    blocks = np.array_split(targets, min(len(targets), 1 + cells // _CELLS))
    parts = list(in_threads(lambda block: _statistics(run, block), blocks))
    joined = {
        name: Statistic(*map(np.concatenate, zip(*(part[name] for part in parts), strict=True)))
        for name in parts[0]
    }
    return LongTerm(targets, joined)
