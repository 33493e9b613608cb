"""When the settings of Fbar and the forecast, and Muppet's slips, apply."""

import math

from muppy.methods import DEFAULT
from muppy.schema.applies import Case, OnlyIf, Unless
from muppy.stock import WEIGHTS_AND_MATURITY

FBAR_HAS_AGES = Unless(
    lambda case: case.section.first_age == case.section.last_age,
    since="Fbar has one age",
    remedy="widen its ages",
    causes=".first_age .last_age",
)


def _forecast_file_has_all(case: Case) -> bool:
    data = case.settings.data
    tables = data.with_separate_file | case.facts.quantities_in(data.catch_and_stock)
    return bool(tables - {"catch"} <= case.facts.quantities_in(data.forecast))


def _takes_recent_f(case: Case) -> bool:
    given = case.section.intermediate
    return case.settings.rule.keeps_recent_f or bool(given and given.fbar == "recent")


def _has_coming_biology(case: Case) -> bool:
    return all(len(getattr(case.facts.stock.future, name)) for name in WEIGHTS_AND_MATURITY)


WITHOUT_FORECAST_FILE = Unless(
    lambda case: (
        case.facts.has_files and case.settings.data.forecast and _forecast_file_has_all(case)
    ),
    since="data.forecast gives the coming years, in {settings.data.forecast.file}",
    remedy="add --set data.forecast=null, or remove that key",
    causes="data.forecast",
)
WITH_LATER_ROWS = Unless(
    lambda case: case.facts.has_files and not any(map(len, case.facts.stock.future)),
    since="the tables have no rows after {settings.years.last_known}",
    remedy="add the coming year's weights or maturity to them",
    causes="years.last years.last_landings",
)
BIOLOGY_IS_AVERAGED = Unless(
    lambda case: (
        _has_coming_biology(case)
        and case.settings.averaging.repeats_given_rows
        and not case.settings.ages.plus_group
    ),
    since="the coming years' weights and maturity are given, and their last row repeats",
    remedy="remove data.forecast",
    causes="data.forecast .use_later_rows",
)
F_IS_AVERAGED = Unless(
    lambda case: case.section.selection is not None and not _takes_recent_f(case),
    since="forecast.selection is given",
    remedy="remove that",
    causes=".selection .rule.type",
)
ADVICE_IS_FOR_NEXT_YEAR = Unless(
    lambda case: case.section.fishing_year == "autumn",
    since="an autumn fishery's advice is for the year in which it is given",
    remedy="choose another 'fishing_year'",
    causes=".fishing_year",
)
WITH_DRAWS = OnlyIf(
    lambda case: case.section.n_draws,
    since="there is no stochastic forecast",
    remedy="give 'draws'",
    causes=".draws .rule.type .recruitment.resample",
)

# Muppet's slips


def _has_gaps(case: Case) -> bool:
    first, surveys = case.settings.years.first, case.settings.surveys
    return any(
        math.isnan(data.values[data.first_year - first : data.last_year - first + 1].sum())
        for name, data in case.facts.stock.surveys.items()
        if surveys[name].kind == "at_age" and not surveys[name].heavy_tails
    )


WITH_SURVEY_GAPS = OnlyIf(
    _has_gaps,
    since="no survey by age with normal errors has a missing cell",
    remedy="fit a survey that has one",
    causes="years.first years.last",
)
WITH_TAGS = Unless(
    lambda case: case.settings.tags is None,
    since="there are no tags",
    remedy="add 'tags'",
    causes="tags",
)
WITH_MERGED_AGES = OnlyIf(
    lambda case: (ages := case.settings.ages).plus_group and ages.last_in_data != ages.last,
    since="no ages are merged into a plus group",
    remedy="set 'ages.plus_group: true' on data with older ages",
    causes="ages.plus_group ages.last ages.last_in_data",
)
SURVEY_ESTIMATES_AGE_0 = Unless(
    lambda case: (
        case.settings.ages.first
        or case.settings.recruitment.delay
        or not any(survey.in_assessment_year for survey in case.settings.surveys.values())
    ),
    since="no survey estimates age 0 in the assessment year",
    remedy="fit one that has it, with in_assessment_year",
    causes="ages.first recruitment.delay",
)
WITH_AVERAGED_NOISY_WEIGHTS = Unless(
    lambda case: (
        case.settings.open_loop_weight_years == case.settings.simulation.assessor_weight_years
        or not case.settings.simulation.weights.sigma
    ),
    since="it acts only where noisy weights are averaged, without simulation.growth",
    remedy="give simulation.assessor_weight_years and simulation.weights.sigma",
    causes="simulation.assessor_weight_years simulation.weights.sigma simulation.growth "
    "simulation.density_dependent_growth",
)
CLASSES_ARE_ASSUMED = OnlyIf(
    lambda case: (
        case.settings.rule.sets_tac
        or case.settings.recruitment.delay
        or case.settings.method != DEFAULT
    ),
    since="a rule of type {settings.rule.name} sets no TAC from the year classes",
    remedy="choose one that does",
    causes="forecast.rule.type recruitment.delay",
)
UNDER_HARVEST_RATE = OnlyIf(
    lambda case: case.settings.rule.by_harvest_rate,
    since="the rule's type is {settings.rule.name}",
    remedy="choose a harvest-rate rule",
    causes="forecast.rule.type",
)
LENGTH_HAS_DECIMALS = Unless(
    lambda case: case.settings.reference == case.settings.reference_biomass,
    since="the reference biomass has no length with decimals",
    remedy="give one as reference_biomass.above_length",
    causes="reference_biomass reference_biomass.above_length",
)
