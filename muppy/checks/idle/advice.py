"""Idle keys of the forecast, the harvest rule and the simulation."""

from muppy.advice.future import all_years, build_msy_points
from muppy.checks.idle.data import columns_of, with_own_file
from muppy.checks.idle.rows import MODEL_AGES, Case, Entries, Row, Table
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
    tables = with_own_file(case) | columns_of(data.catch_and_stock, case)
    return tables - {"catch"} <= columns_of(data.forecast, case)


def _takes_recent_f(case: Case) -> bool:
    given = case.settings.forecast.intermediate
    return _type(case) == "status_quo" or bool(given and given.fbar == "recent")


def _is_for(case: Case, *years: int) -> bool:
    """Whether an entry of 'catches' is for one of these years, and is not the one that repeats."""
    rule, position = case.settings.forecast.rule, int(case.key[-1])
    repeats = rule.type == "catch" and position == len(rule.catches) - 1
    return case.settings.assessment_year + position in years and not repeats


LATER_ROWS: Table = (
    Row(
        "forecast",
        "use_later_rows",
        lambda c: c.settings.data.forecast and _forecast_file_has_all(c),
        causes="data.forecast",
        since="data.forecast gives the coming years, in {settings.data.forecast.file}",
        remedy="add --set data.forecast=null, or remove that key",
    ),
    Row(
        "forecast",
        "use_later_rows",
        lambda c: not any(map(len, c.stock.future)),
        causes="years.last years.last_landings",
        since="the tables have no rows after {settings.years.last_known}",
        remedy="add the coming year's weights or maturity to them",
    ),
)
"""Rows that read the data files, which a stored fit may have lost."""

FORECAST: Table = (
    Entries("forecast", "selection", lambda c: c.settings.ages.all, **MODEL_AGES),
    Row(
        "forecast",
        "biology_years",
        lambda c: (
            all(len(getattr(c.stock.future, name)) for name in WEIGHTS_AND_MATURITY)
            and not c.settings.ages.plus_group
        ),
        causes="data.forecast forecast.use_later_rows",
        since="the coming years' weights and maturity are given, and their last row repeats",
        remedy="remove data.forecast and forecast.use_later_rows",
    ),
)

RULE: Table = (
    Row(
        "forecast",
        "selection_years",
        lambda c: c.it.selection is not None and not _takes_recent_f(c),
        causes="forecast.selection forecast.rule.type",
        since="forecast.selection is given",
        remedy="remove that",
    ),
    Row(
        "forecast.rule",
        "catches",
        lambda c: c.it.type in RATE_RULES,
        **_TYPE,
        remedy="choose a rule on catch or F; or give this rule's 'last_tac' or 'next_tac'",
    ),
    Row(
        "forecast.rule.catches.*",
        "",
        lambda c: _is_for(c, *range(c.settings.assessment_year, c.settings.years.last_known + 1)),
        causes="years.last years.last_landings",
        since="the list begins in {settings.assessment_year}, and landings are known to "
        "{settings.years.last_known}",
        remedy="lower years.last_landings",
    ),
    Row(
        "forecast.rule",
        "f",
        lambda c: c.it.type in ("status_quo", "catch", *RATE_RULES),
        **_TYPE,
        remedy="set 'type' to fbar, f_multiplier or target_f",
    ),
    Row(
        "forecast.rule",
        "harvest_rate max_harvest_rate upper_level tac_left next_tac",
        lambda c: c.it.type not in RATE_RULES,
        **_TYPE,
        remedy="set 'type' to harvest_rate or harvest_rate_next_year",
    ),
    Row(
        "forecast.rule",
        "b_trigger trigger_biomass stabiliser last_tac_weight",
        lambda c: c.it.type not in TAC_RULES,
        **_TYPE,
        remedy="set 'type: target_f', which lowers F below the trigger, or a harvest-rate rule",
    ),
    Row(
        "forecast.rule",
        "catches f b_trigger trigger_biomass stabiliser last_tac_weight",
        lambda c: c.it.type == "ices_msy",
        causes="forecast.rule.type",
        since="ices_msy takes its points from reference_points, and the first year's fishery "
        "from forecast.intermediate_year",
        remedy="give those instead, or set 'type: target_f'",
    ),
    Row(
        "forecast.rule",
        "trigger_year b_lim_year",
        lambda c: not build_msy_points(c.settings),
        causes="reference_points.f_msy reference_points.msy_b_trigger",
        since="it is for ICES' MSY rule, whose points are not given",
        remedy="give reference_points.f_msy and msy_b_trigger",
    ),
    Row(
        "forecast.rule",
        "b_lim_year",
        lambda c: not c.settings.reference_points.b_lim,
        causes="reference_points.b_lim",
        since="no B_lim is given",
        remedy="give reference_points.b_lim",
    ),
    Row(
        "forecast.rule.catches.*",
        "",
        lambda c: c.settings.forecast.intermediate and _is_for(c, c.settings.advice_year - 1),
        causes="forecast.intermediate_year",
        since="forecast.intermediate_year sets that year's fishery",
        remedy="remove that",
    ),
    Row(
        "forecast",
        "intermediate_year",
        lambda c: c.it.fishing_year == "autumn",
        causes="forecast.fishing_year",
        since="an autumn fishery's advice is for the year in which it is given",
        remedy="choose another 'fishing_year'",
    ),
    Entries(
        "forecast.recruitment",
        "numbers",
        lambda c: range(max(all_years(c.settings)[-1], c.settings.advice_year + 1) + 1),
        causes="forecast.years",
        since="the forecast ends before that year",
        remedy="raise forecast.years",
    ),
    Row(
        "forecast",
        "seed",
        lambda c: not c.it.n_draws,
        causes="forecast.draws forecast.rule.type forecast.recruitment.resample",
        since="there is no stochastic forecast",
        remedy="give 'draws'",
    ),
    Row(
        "forecast.scenarios",
        "tac_changes",
        lambda c: not c.settings.last_tac,
        causes="forecast.rule.last_tac forecast.rule.tacs",
        since="there is no last TAC to change",
        remedy="give forecast.rule.tacs",
    ),
    Row(
        "forecast.rule",
        "tac_left",
        lambda c: c.settings.forecast.fishing_year != "september",
        causes="forecast.fishing_year",
        since="with 'fishing_year: {settings.forecast.fishing_year}' no TAC runs past 1 January",
        remedy="set 'forecast.fishing_year: september'",
    ),
    Row(
        "forecast.rule",
        "trigger_biomass",
        lambda c: not c.it.b_trigger,
        causes="forecast.rule.b_trigger",
        since="the rule has no trigger",
        remedy="give 'b_trigger'",
    ),
    Row(
        "forecast.rule",
        "stabiliser",
        lambda c: not c.it.last_tac_weight and c.it.stabiliser != "none",
        causes="forecast.rule.last_tac_weight",
        since="the last TAC has no weight",
        remedy="give 'last_tac_weight'",
    ),
    Row(
        "forecast.rule",
        "stabiliser",
        lambda c: not c.it.b_trigger and c.it.stabiliser in ("steep", "abrupt"),
        causes="forecast.rule.b_trigger",
        since="it differs from the default only near the trigger, and the rule has none",
        remedy="give 'b_trigger'",
    ),
    Row(
        "forecast.rule",
        "last_tac_weight",
        lambda c: c.it.stabiliser == "none",
        causes="forecast.rule.stabiliser",
        since="the stabiliser is none",
        remedy="choose another 'stabiliser'",
    ),
    Row(
        "simulation",
        "assessment.autocorrelation assessment.bias assessed_ssb",
        lambda c: _type(c) == "catch",
        causes="forecast.rule.type",
        since="a fixed catch does not depend on the assessment",
        remedy="choose another forecast.rule.type",
    ),
    Row(
        "simulation",
        "assessment.sigma",
        lambda c: _type(c) == "catch" and not c.it.start_error,
        causes="forecast.rule.type",
        since="a fixed catch does not depend on the assessment",
        remedy="choose another forecast.rule.type",
    ),
    Row(
        "simulation",
        "assessor_weight_years",
        lambda c: c.closed_loop is False and _type(c) not in RATE_RULES,
        **_TYPE,
        remedy="choose a harvest-rate rule, or add --closed-loop",
    ),
    Row(
        "muppet_slips",
        "assessor_knows_weights",
        lambda c: _type(c) not in RATE_RULES,
        **_TYPE,
        remedy="choose a harvest-rate rule",
    ),
)
"""Rows that depend on the rule. A key acts if it does so under any of 'simulation.rules'."""

_NOISES = (
    "assessment",
    "implementation",
    "weights",
    "growth.start.noise",
    "growth.catch_weights.noise",
    "growth.selection_noise",
)
_OWN_ERRORS = {
    "causes": "",
    "since": "the closed loop's errors come from its own assessments",
    "remedy": "leave out --closed-loop",
}

SIMULATION: Table = (
    Row(
        "simulation",
        "recruitment_autocorrelation",
        lambda c: c.settings.recruitment.autocorrelation.estimate,
        causes="recruitment.autocorrelation recruitment.autocorrelation.estimate",
        since="recruitment.autocorrelation is estimated, and each draw has its own",
        remedy="fix that at a number",
    ),
    Row(
        "simulation",
        "recruitment_autocorrelation",
        lambda c: not c.it.recruitment_noise,
        causes="simulation.recruitment_noise",
        since="recruitment has no noise",
        remedy="set 'recruitment_noise: true'",
    ),
    *(
        Row(
            f"simulation.{noise}",
            "autocorrelation",
            lambda c: not c.it.sigma,
            causes=f"simulation.{noise}.sigma",
            since="its σ is 0",
            remedy="give 'sigma'",
        )
        for noise in _NOISES
    ),
    Row(
        "simulation",
        "maturity_noise",
        lambda c: c.it.growth,
        causes="simulation.growth simulation.density_dependent_growth",
        since="density-dependent growth replaces that noise",
        remedy="remove simulation.growth",
    ),
    Row(
        "simulation.growth",
        "selection_noise",
        lambda c: not c.settings.selects_by_size,
        causes="selection.model direction",
        since="selection is not by size",
        remedy="fit the forward model with 'selection.model: logistic_size'",
    ),
    Row(
        "simulation.growth.start",
        "crowding_to_age noise",
        lambda c: not c.it.drop_per_million,
        causes="simulation.growth.start.drop_per_million",
        since="the start weight does not fall with numbers",
        remedy="give 'drop_per_million'",
    ),
    Row(
        "simulation.growth.density",
        "from_age",
        lambda c: not c.it.drop_per_kt,
        causes="simulation.growth.density.drop_per_kt",
        since="growth does not fall with biomass",
        remedy="give a 'drop_per_kt' above 0",
    ),
    Entries(
        "simulation.growth",
        "younger_weights",
        lambda c: range(c.settings.ages.first, c.it.start.age),
        causes="ages.first simulation.growth.start.age",
        since="only the model's ages below {it.start.age} are read",
    ),
    Row(
        "simulation",
        "start_error assessed_ssb",
        lambda c: not c.it.assessment.sigma,
        causes="simulation.assessment.sigma",
        since="the assessment error's σ is 0",
        remedy="give simulation.assessment.sigma",
    ),
    Row(
        "simulation",
        "assessor_weight_years",
        lambda c: c.closed_loop is False and not c.it.weights.sigma,
        causes="simulation.weights.sigma",
        since="the weights have no noise",
        remedy="give simulation.weights.sigma",
    ),
    Row(
        "simulation",
        "assessor faults",
        lambda c: c.closed_loop is False,
        causes="",
        since="an open loop has no data and no assessments",
        remedy="add --closed-loop",
    ),
    Row("simulation", "assessed_ssb", lambda c: c.closed_loop, **_OWN_ERRORS),
    Row(
        "simulation",
        "assessment",
        lambda c: c.closed_loop and not c.it.start_error,
        **_OWN_ERRORS,
    ),
)
