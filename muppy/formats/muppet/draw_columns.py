"""What Muppet's *.mcmc files hold of the draws themselves: the fitted years and the parameters."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from muppy.advice.forecast import biomass_definition, build_management, fitted_grid
from muppy.estimate import Estimate
from muppy.formats.muppet.parameters import MuppetParameters, logistic_names
from muppy.methods.catch_at_age.equations.parameters import Parameters, unpack
from muppy.methods.catch_at_age.problem import Problem
from muppy.model import population
from muppy.numerics.arrays import Array
from muppy.schema.biomass import Biomass
from muppy.settings.assessment import Settings

Named = dict[str, Any]
"""Columns by header: a value for each draw, or one for all."""


def fitted_years(fit: Estimate, settings: Settings, vectors: np.ndarray) -> Named:
    """Series (draws, Y) and tables (draws, Y, A), by the names that a simulation gives them."""
    past, given, n_years = fit.history(vectors), settings.muppet_tables, fit.n_fitted

    def biomass(chosen: Biomass | None) -> np.ndarray:
        definition = biomass_definition(chosen or settings.reference, settings.ages)
        return np.asarray(population.reference_biomass(past.numbers, past.biology, definition))

    trigger = settings.forecast.rule.trigger_biomass
    series = {
        "ssb": past.ssb,
        "recruits": past.numbers[..., 0],
        "fbar": population.mean_f(
            past.f, past.numbers, build_management(settings, fit.stock, fitted_grid(settings)).fbar
        ),
        "tac": np.full(past.ssb.shape, np.nan),
        "catch": population.landings(past.numbers, past.f, past.biology),
        "refbio1": biomass(given.ref_bio_1),
        "refbio2": biomass(given.ref_bio_2),
        "ref_biomass": biomass(None),
        "trigger": biomass(trigger) if trigger else past.ssb,
        "seen_ssb": np.zeros(past.ssb.shape),
        "numbers": past.numbers,
        "f": past.f,
    }
    for name in ("catch_weights", "stock_weights", "maturity"):
        table = getattr(fit.stock.biology, name)
        series[name] = np.broadcast_to(table, (len(vectors), *table.shape))
    return {name: values[:, :n_years] for name, values in series.items()}


def _parameters(problem: Problem, vectors: np.ndarray) -> Parameters:
    return unpack(vectors, problem.model.slots, problem.model.fixed)


def _main_parameters(problem: Problem, vectors: np.ndarray) -> Named:
    """A name that starts with a space has two before it in Muppet's header."""
    mapping, settings = MuppetParameters(problem), problem.settings
    parameters, named = _parameters(problem, vectors), mapping.values(vectors)
    columns = {
        "MeanRecr": np.exp(named["lnMeanRecr"]),
        "MeanInitialpop": np.exp(named["lnMeanInitialpop"]),
        "SigmaCmultiplier": np.exp(named["logSigmaCmultiplier"]),
        " MeanEffort": np.exp(named["lnMeanEffort"]),
    }
    if parameters.selection_slope is not None:
        columns |= {name: named[name] for name in logistic_names(settings)}
    if "logMisreportingRatio" in mapping.estimated:
        columns["logMisreportingRatio"] = named["logMisreportingRatio"]
    if "logMmultiplier" in mapping.estimated:
        columns["Mmultiplier"] = np.exp(named["logMmultiplier"])
    curve = [named[f"estSSBRecParameters[{n}]"] for n in range(1, 7)]
    # The file has the given break also of a curve without one, and -inf for no autocorrelation.
    with np.errstate(all="ignore"):
        if parameters.breakpoint is None:
            corner = settings.recruitment.breakpoint.value
            curve[1] = np.zeros(()) if corner is None else np.log(corner)
        curve[3] = np.log(parameters.recruitment_autocorrelation)
    for n, values in enumerate(curve, start=1):
        columns[f"{' ' if n == 1 else ''}estSSBRecParameters.{n}"] = values
    return columns


def _by_survey(problem: Problem, vectors: np.ndarray, of_q: bool) -> Named:
    """Log q or the power, from the lowest first age of any survey to the highest with its own."""
    cells: dict[tuple[int, int], Array] = {}
    pairs = zip(problem.model.surveys, _parameters(problem, vectors).surveys, strict=True)
    for number, (survey, parameters) in enumerate(pairs, start=1):
        values = np.log(parameters.catchability) if of_q else parameters.power
        if values is None:
            values = np.ones(1)
        first = problem.settings.ages.first + survey.first_column
        cells |= {(number, first + n): values[..., n] for n in range(values.shape[-1])}
    ages = [age for _, age in cells] or [0]
    stem, unused = ("SurveylnQest", 0.0) if of_q else ("SurveyPowerest", 1.0)
    return {
        f"{stem}.{number}.{age}": cells.get((number, age), unused)
        for number in range(1, len(problem.model.surveys) + 1)
        for age in range(min(ages), max(ages) + 1)
    }


def _migrations(problem: Problem, vectors: np.ndarray) -> Named:
    numbers = _parameters(problem, vectors).migrants
    names = [f"MigrationAbundance.{arrival.year}" for arrival in problem.settings.migrations]
    # Two migrations in one year have one header, which a dict would keep only once.
    return {
        name + (f".{n + 1}" if name in names[:n] else ""): 0.0 if numbers is None else numbers[:, n]
        for n, name in enumerate(names)
    }


def _effort(problem: Problem, vectors: np.ndarray) -> Named:
    effort = _parameters(problem, vectors).effort
    return {
        f"Effort.{year}": 1.0 if effort is None else effort[:, n]
        for n, year in enumerate(problem.years[: problem.n_fitted])
    }


def _likelihood(problem: Problem, vectors: np.ndarray) -> Named:
    """The surveys keep their weights, and component 5 is of a survey type that is refused."""
    parts, settings = [problem.components(vector) for vector in vectors], problem.settings

    def total(start: str, weight: float = 1.0) -> np.ndarray:
        sums = [
            sum(x for name, x in by_name.items() if name.startswith(start)) for by_name in parts
        ]
        return np.array(sums) / (weight or 1.0)

    components = [
        *(
            total(name, getattr(settings, name).weight)
            for name in ("catch", "landings", "recruitment")
        ),
        total("survey"),
        np.zeros(len(vectors)),
    ]
    return {"LnLikely": total("")} | {
        f"LnLikelicomp.{n}": values for n, values in enumerate(components, start=1)
    }


COLUMNS: dict[str, Callable[[Problem, np.ndarray], Named]] = {
    "parameter": _main_parameters,
    "surveyq": partial(_by_survey, of_q=True),
    "surveypower": partial(_by_survey, of_q=False),
    "migration": _migrations,
    "likelihood": _likelihood,
    "effort": _effort,
}
"""For each file, its columns by header: one value a draw, or one for all."""
