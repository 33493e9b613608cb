"""When the keys of the forecast, the harvest rule and Muppet's slips apply."""

# MERGE: put each marker on its field (settings/management.py, rules/, and settings/simulation.py
# for those that ask for the rule's type). Then delete this package, and `ADVICE` in
# checks/unused_settings.py.

import numpy as np

from muppy.advice.future import build_msy_points
from muppy.schema.applies import Case, Each, Marker, Unless
from muppy.settings.conditions.ages import MODEL_AGES
from muppy.settings.management import RATE_RULES, TAC_RULES
from muppy.stock import WEIGHTS_AND_MATURITY

_TYPE = {
    "causes": "forecast.rule.type",
    "since": "the rule's type is {settings.forecast.rule.type}",
}


def _type(case: Case) -> str:
    return str(case.settings.forecast.rule.type)


def _forecast_file_has_all(case: Case) -> bool:
    data = case.settings.data
    tables = data.with_separate_file | case.facts.quantities_in(data.catch_and_stock)
    return bool(tables - {"catch"} <= case.facts.quantities_in(data.forecast))


def _takes_recent_f(case: Case) -> bool:
    given = case.settings.forecast.intermediate
    return _type(case) == "status_quo" or bool(given and given.fbar == "recent")


def _is_for(case: Case, *years: int) -> bool:
    """Whether an entry of 'catches' is for one of these years, and is not the one that repeats."""
    rule, position = case.settings.forecast.rule, int(case.key[-1])
    repeats = rule.type == "catch" and position == len(rule.catches) - 1
    return case.settings.assessment_year + position in years and not repeats


def _has_gaps(case: Case) -> bool:
    first = case.settings.years.first
    return any(
        np.isnan(data.values[data.first_year - first : data.last_year - first + 1]).any()
        for name, data in case.facts.stock.surveys.items()
        if case.settings.surveys[name].kind == "at_age"
        and not case.settings.surveys[name].heavy_tails
    )


FBAR_HAS_AGES = Unless(
    lambda case: case.section.first_age == case.section.last_age,
    since="Fbar has one age",
    remedy="widen its ages",
    causes=".first_age .last_age",
)

_ROWS: tuple[tuple[str, str, Marker], ...] = (
    ("fbar", "weighted", FBAR_HAS_AGES),
    (
        "muppet_slips",
        "plus_group_ssb_weight_from_catch",
        Unless(
            lambda case: (
                not case.settings.ages.plus_group
                or case.settings.ages.last_in_data == case.settings.ages.last
            ),
            causes="ages.plus_group ages.last ages.last_in_data",
            since="no ages are merged into a plus group",
            remedy="set 'ages.plus_group: true' on data with older ages",
        ),
    ),
    (
        "muppet_slips",
        "whole_reference_length",
        Unless(
            lambda case: case.settings.reference == case.settings.reference_biomass,
            causes="reference_biomass reference_biomass.above_length",
            since="the reference biomass has no length with decimals",
            remedy="give one as reference_biomass.above_length",
        ),
    ),
    (
        "muppet_slips",
        "assessor_knows_weights",
        Unless(
            lambda case: (
                case.settings.open_loop_weight_years
                == case.settings.simulation.assessor_weight_years
                or not case.settings.simulation.weights.sigma
            ),
            causes="simulation.assessor_weight_years simulation.weights.sigma simulation.growth "
            "simulation.density_dependent_growth",
            since="it acts only where noisy weights are averaged, without simulation.growth",
            remedy="give simulation.assessor_weight_years and simulation.weights.sigma",
        ),
    ),
    (
        "muppet_slips",
        "skip_last_tag_row",
        Unless(
            lambda case: case.settings.tags is None,
            causes="tags",
            since="there are no tags",
            remedy="add 'tags'",
        ),
    ),
    (
        "muppet_slips",
        "unestimated_age_0",
        Unless(
            lambda case: (
                case.settings.ages.first
                or case.settings.recruitment.delay
                or not any(survey.in_assessment_year for survey in case.settings.surveys.values())
            ),
            causes="ages.first recruitment.delay",
            since="no survey estimates age 0 in the assessment year",
            remedy="fit one that has it, with in_assessment_year",
        ),
    ),
    (
        "muppet_slips",
        "reuse_survey_residuals",
        Unless(
            lambda case: not _has_gaps(case),
            causes="years.first years.last",
            since="no survey by age with normal errors has a missing cell",
            remedy="fit a survey that has one",
        ),
    ),
    (
        "forecast",
        "use_later_rows",
        Unless(
            lambda case: (
                case.facts.has_files
                and case.settings.data.forecast
                and _forecast_file_has_all(case)
            ),
            causes="data.forecast",
            since="data.forecast gives the coming years, in {settings.data.forecast.file}",
            remedy="add --set data.forecast=null, or remove that key",
        ),
    ),
    (
        "forecast",
        "use_later_rows",
        Unless(
            lambda case: case.facts.has_files and not any(map(len, case.facts.stock.future)),
            causes="years.last years.last_landings",
            since="the tables have no rows after {settings.years.last_known}",
            remedy="add the coming year's weights or maturity to them",
        ),
    ),
    ("forecast", "selection", MODEL_AGES),
    (
        "forecast",
        "biology_years",
        Unless(
            lambda case: (
                all(len(getattr(case.facts.stock.future, name)) for name in WEIGHTS_AND_MATURITY)
                and not case.settings.ages.plus_group
            ),
            causes="data.forecast forecast.use_later_rows",
            since="the coming years' weights and maturity are given, and their last row repeats",
            remedy="remove data.forecast and forecast.use_later_rows",
        ),
    ),
    (
        "forecast",
        "selection_years",
        Unless(
            lambda case: case.section.selection is not None and not _takes_recent_f(case),
            causes="forecast.selection forecast.rule.type",
            since="forecast.selection is given",
            remedy="remove that",
        ),
    ),
    (
        "forecast.rule",
        "catches",
        Unless(
            lambda case: case.section.type in RATE_RULES,
            **_TYPE,
            remedy="choose a rule on catch or F; or give this rule's 'last_tac' or 'next_tac'",
        ),
    ),
    (
        "forecast.rule",
        "catches",
        Each(
            Unless(
                lambda case: _is_for(
                    case, *range(case.settings.assessment_year, case.settings.years.last_known + 1)
                ),
                causes="years.last years.last_landings",
                since="the list begins in {settings.assessment_year}, and landings are known to "
                "{settings.years.last_known}",
                remedy="lower years.last_landings",
            )
        ),
    ),
    (
        "forecast.rule",
        "f",
        Unless(
            lambda case: case.section.type in ("status_quo", "catch", *RATE_RULES),
            **_TYPE,
            remedy="set 'type' to fbar, f_multiplier or target_f",
        ),
    ),
    (
        "forecast.rule",
        "harvest_rate max_harvest_rate upper_level tac_left next_tac",
        Unless(
            lambda case: case.section.type not in RATE_RULES,
            **_TYPE,
            remedy="set 'type' to harvest_rate or harvest_rate_next_year",
        ),
    ),
    (
        "forecast.rule",
        "b_trigger trigger_biomass stabiliser last_tac_weight",
        Unless(
            lambda case: case.section.type not in TAC_RULES,
            **_TYPE,
            remedy="set 'type: target_f', which lowers F below the trigger, or a harvest-rate rule",
        ),
    ),
    (
        "forecast.rule",
        "catches f b_trigger trigger_biomass stabiliser last_tac_weight",
        Unless(
            lambda case: case.section.type == "ices_msy",
            causes="forecast.rule.type",
            since="ices_msy takes its points from reference_points, and the first year's fishery "
            "from forecast.intermediate_year",
            remedy="give those instead, or set 'type: target_f'",
        ),
    ),
    (
        "forecast.rule",
        "trigger_year b_lim_year",
        Unless(
            lambda case: not build_msy_points(case.settings),
            causes="reference_points.f_msy reference_points.msy_b_trigger",
            since="it is for ICES' MSY rule, whose points are not given",
            remedy="give reference_points.f_msy and msy_b_trigger",
        ),
    ),
    (
        "forecast.rule",
        "b_lim_year",
        Unless(
            lambda case: not case.settings.reference_points.b_lim,
            causes="reference_points.b_lim",
            since="no B_lim is given",
            remedy="give reference_points.b_lim",
        ),
    ),
    (
        "forecast.rule",
        "catches",
        Each(
            Unless(
                lambda case: (
                    case.settings.forecast.intermediate
                    and _is_for(case, case.settings.advice_year - 1)
                ),
                causes="forecast.intermediate_year",
                since="forecast.intermediate_year sets that year's fishery",
                remedy="remove that",
            )
        ),
    ),
    (
        "forecast",
        "intermediate_year",
        Unless(
            lambda case: case.section.fishing_year == "autumn",
            causes="forecast.fishing_year",
            since="an autumn fishery's advice is for the year in which it is given",
            remedy="choose another 'fishing_year'",
        ),
    ),
    (
        "forecast",
        "seed",
        Unless(
            lambda case: not case.section.n_draws,
            causes="forecast.draws forecast.rule.type forecast.recruitment.resample",
            since="there is no stochastic forecast",
            remedy="give 'draws'",
        ),
    ),
    (
        "forecast.rule",
        "tac_left",
        Unless(
            lambda case: case.settings.forecast.fishing_year != "september",
            causes="forecast.fishing_year",
            since="with 'fishing_year: {settings.forecast.fishing_year}' no TAC runs past "
            "1 January",
            remedy="set 'forecast.fishing_year: september'",
        ),
    ),
    (
        "forecast.rule",
        "trigger_biomass",
        Unless(
            lambda case: not case.section.b_trigger,
            causes="forecast.rule.b_trigger",
            since="the rule has no trigger",
            remedy="give 'b_trigger'",
        ),
    ),
    (
        "forecast.rule",
        "stabiliser",
        Unless(
            lambda case: not case.section.last_tac_weight and case.section.stabiliser != "none",
            causes="forecast.rule.last_tac_weight",
            since="the last TAC has no weight",
            remedy="give 'last_tac_weight'",
        ),
    ),
    (
        "forecast.rule",
        "stabiliser",
        Unless(
            lambda case: (
                not case.section.b_trigger and case.section.stabiliser in ("steep", "abrupt")
            ),
            causes="forecast.rule.b_trigger",
            since="it differs from the default only near the trigger, and the rule has none",
            remedy="give 'b_trigger'",
        ),
    ),
    (
        "forecast.rule",
        "last_tac_weight",
        Unless(
            lambda case: case.section.stabiliser == "none",
            causes="forecast.rule.stabiliser",
            since="the stabiliser is none",
            remedy="choose another 'stabiliser'",
        ),
    ),
    (
        "simulation",
        "assessment.autocorrelation assessment.bias assessed_ssb",
        Unless(
            lambda case: _type(case) == "catch",
            causes="forecast.rule.type",
            since="a fixed catch does not depend on the assessment",
            remedy="choose another forecast.rule.type",
        ),
    ),
    (
        "simulation",
        "assessment.sigma",
        Unless(
            lambda case: _type(case) == "catch" and not case.settings.simulation.start_error,
            causes="forecast.rule.type",
            since="a fixed catch does not depend on the assessment",
            remedy="choose another forecast.rule.type",
        ),
    ),
    (
        "simulation",
        "assessor_weight_years",
        Unless(
            lambda case: case.closed_loop is False and _type(case) not in RATE_RULES,
            **_TYPE,
            remedy="choose a harvest-rate rule, or add --closed-loop",
        ),
    ),
    (
        "muppet_slips",
        "assessor_knows_weights",
        Unless(
            lambda case: _type(case) not in RATE_RULES, **_TYPE, remedy="choose a harvest-rate rule"
        ),
    ),
)

ADVICE: dict[str, list[Marker]] = {}
for _section, _names, _marker in _ROWS:
    for _name in _names.split():
        ADVICE.setdefault(f"{_section}.{_name}", []).append(_marker)
