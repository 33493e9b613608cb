"""All the tables of `muppy vpa`, each made if its inputs are there."""

import numpy as np

from muppy.advice.forecast import biomass_definition
from muppy.errors import SettingError
from muppy.methods.vpa import outlook, ratios
from muppy.methods.vpa.back_calculation import cohorts_of, terminal_f
from muppy.methods.vpa.cohorts import Cohorts
from muppy.methods.vpa.raising import raised_catch
from muppy.methods.vpa.reader import LATER_YEARS, VpaInputs
from muppy.methods.vpa.settings import VpaSettings
from muppy.model import population
from muppy.model.population import MeanF
from muppy.reference_points.per_recruit import PerRecruit, per_recruit_points
from muppy.schema.base import by_age
from muppy.tables import Columns, by_year_and_age


def _mean_f(settings: VpaSettings) -> MeanF:
    fbar, ages = settings.fbar, np.array(settings.ages.fished)
    assert fbar is not None  # the reader fills in the default
    if not ages[0] <= fbar.first_age <= fbar.last_age <= ages[-1]:
        raise SettingError("fbar", f"give ages from {ages[0]} to {ages[-1]}, the youngest first.")
    return MeanF(1.0 * ((ages >= fbar.first_age) & (ages <= fbar.last_age)), fbar.weighted)


def _summary(inputs: VpaInputs, cohorts: Cohorts) -> Columns:
    settings, numbers = inputs.settings, cohorts.numbers[:-1]
    biology = inputs.biology.row(slice(len(numbers)))
    reference = biomass_definition(settings.reference_biomass, settings.ages)
    reference = reference._replace(ages=reference.ages[-len(settings.ages.fished) :])
    stock = population.reference_biomass(numbers, biology, reference)
    catch = population.biomass(inputs.catch, biology.catch_weights)
    return {
        "year": inputs.years,
        "ref_biomass": stock,
        "ssb": population.spawning_biomass(numbers, cohorts.f, biology),
        "recruitment": numbers[:, 0],
        "catch": catch,
        "fbar": population.mean_f(cohorts.f, numbers, _mean_f(settings)),
        "harvest_rate": catch / np.where(stock > 0, stock, np.nan),
        "total_biomass": population.biomass(numbers, biology.stock_weights),
    }


def _past_tables(inputs: VpaInputs) -> tuple[dict[str, Columns], Cohorts]:
    settings, years, ages = inputs.settings, inputs.years, inputs.settings.ages
    tables = {}
    if settings.vpa.raising and inputs.national_catch is not None:
        catch, tables["raised_catch"] = raised_catch(
            inputs.catch, inputs.national_catch, settings.vpa.raising.years, years, ages.fished
        )
        inputs = inputs._replace(catch=catch)
    m = inputs.biology.natural_mortality[: len(years)]
    cohorts = cohorts_of(settings.vpa, ages, years, inputs.catch, m, inputs.oldest_f, inputs.log)
    prediction = ratios.catch_ratio_prediction(
        inputs.catch,
        inputs.biology.catch_weights[len(years)],
        settings.vpa.catch_ratio_years,
        ages.plus_group,
    )
    next_year = np.full(len(ages.fished), years[-1] + 1)
    return tables | {
        "summary": _summary(inputs, cohorts),
        "numbers": by_year_and_age([*years, years[-1] + 1], ages.fished, cohorts.numbers),
        "fishing_mortality": by_year_and_age(years, ages.fished, cohorts.f),
        "catch_ratios": {"year": next_year, "age": np.array(ages.fished)} | prediction,
    }, cohorts


def _cpue_table(inputs: VpaInputs) -> dict[str, Columns]:
    if inputs.cpue is None:
        return {}
    ages, cpue = inputs.settings.ages, inputs.cpue
    true_ages = ages.fished[: -1 if ages.plus_group else None]
    years = range(cpue.years.min(), cpue.years.max() + 1)
    inputs.log.left_out(cpue, cpue.within(years, true_ages))
    m = inputs.biology.natural_mortality
    first_year = inputs.years[0] if len(inputs.years) else 0  # a given stock has one M throughout
    rows = np.clip(np.array(years) - first_year, 0, len(m) - 1)
    grid = cpue.grid(years, true_ages)
    return {
        "cpue_mortality": ratios.cpue_mortality(grid, m[rows, : len(true_ages)], years, true_ages)
    }


def _start(inputs: VpaInputs, cohorts: Cohorts | None) -> tuple[np.ndarray, np.ndarray]:
    """The numbers in the two-year table's first year, and the recruits of the next two."""
    vpa, scale = inputs.settings.vpa, inputs.settings.units.to_thousands
    given = np.atleast_1d([] if vpa.recruits is None else vpa.recruits) * scale
    if cohorts and not len(given):
        known = cohorts.numbers[:-1, 0][cohorts.numbers[:-1, 0] > 0]
        given = np.exp(np.log(known).mean(keepdims=True)) if len(known) else np.zeros(1)
        inputs.log.notes.append(
            f"The coming recruits are the geometric mean, {given[0]:.0f} thousand"
        )
    recruits = given[np.minimum(np.arange(LATER_YEARS), len(given) - 1)]
    if cohorts:
        return population.with_recruits(cohorts.numbers[-1], recruits[0]), recruits[1:]
    assert vpa.stock is not None
    numbers = by_age(vpa.stock.numbers, inputs.settings.ages.fished, "vpa.stock.numbers")
    return numbers * scale, recruits[:2]


def _closure_shares(inputs: VpaInputs) -> dict[str, np.ndarray]:
    shares = {}
    for name, given in inputs.settings.vpa.closures.items():
        shares[name] = by_age(given, inputs.settings.ages.fished, ("vpa", "closures", name))
        if shares[name].max() > 1:
            raise SettingError(("vpa", "closures", name), "give shares from 0 to 1.")
    if np.isnan(inputs.biology.maturity).any():
        raise SettingError("vpa.closures", "the spawning stock needs a maturity. Give one.")
    return shares


def _outlook_tables(inputs: VpaInputs, cohorts: Cohorts | None) -> dict[str, Columns]:
    settings, vpa = inputs.settings, inputs.settings.vpa
    biology, present = (
        inputs.biology.row(slice(-LATER_YEARS, None)),
        terminal_f(vpa, settings.ages.fished),
    )
    if np.isnan(biology.catch_weights).any():
        if vpa.f_options or vpa.closures:
            raise SettingError("data", "yields need weights. Name a file as 'data.catch_weights'.")
        return {}
    if vpa.selection is None and cohorts:
        level = population.mean_f(present, cohorts.numbers[-2], _mean_f(settings))
        selection = present / (level or 1.0)
    else:
        selection = by_age(vpa.selection or 0.0, settings.ages.fished, "vpa.selection")
    curve = PerRecruit(selection, biology.row(0), settings.ages.plus_group)
    points = per_recruit_points(curve, _mean_f(settings))
    highest = np.nanmax([1.0, 1.5 * points["F_max"].effort, *vpa.f_options])
    tables: dict[str, Columns] = {
        "per_recruit": outlook.per_recruit_table(curve, highest),
        "reference_points": {
            "name": list(points),
            "value": [point.fbar for point in points.values()],
            "f_multiplier": [point.effort for point in points.values()],
        },
    }
    if vpa.f_options:
        numbers, recruits = _start(inputs, cohorts)
        options = sorted(set(vpa.f_options))
        tables["catch_options"] = outlook.two_year_table(numbers, recruits, options, curve, biology)
    if vpa.closures:
        tables["closures"] = outlook.closure_table(
            curve._replace(selection=present), _closure_shares(inputs)
        )
    return tables


def vpa_tables(inputs: VpaInputs) -> dict[str, Columns]:
    """The tables, named as their files are. Findings are added to the inputs' log."""
    tables, cohorts = ({}, None) if inputs.settings.vpa.stock else _past_tables(inputs)
    return tables | _cpue_table(inputs) | _outlook_tables(inputs, cohorts)
