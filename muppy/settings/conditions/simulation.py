"""When the settings of the simulation, and of growth within it, apply."""

from dataclasses import replace

from muppy.schema.applies import Each, OnlyEntries, OnlyIf, Unless

AUTOCORRELATION_IS_FIXED = Unless(
    lambda case: case.settings.recruitment.autocorrelation.estimate,
    since="recruitment.autocorrelation is estimated, and each draw has its own",
    remedy="fix that at a number",
    causes="recruitment.autocorrelation recruitment.autocorrelation.estimate",
)
WITH_RECRUITMENT_NOISE = OnlyIf(
    lambda case: case.section.recruitment_noise,
    since="recruitment has no noise",
    remedy="set 'recruitment_noise: true'",
    causes=".recruitment_noise",
)
WITH_ASSESSMENT_ERROR = OnlyIf(
    lambda case: case.section.assessment.sigma,
    since="the assessment error's σ is 0",
    remedy="give simulation.assessment.sigma",
    causes=".assessment.sigma",
)
WEIGHTS_ARE_UNCERTAIN = Unless(
    lambda case: case.closed_loop is False and not case.section.weights.sigma,
    since="the weights have no noise",
    remedy="give simulation.weights.sigma",
    causes=".weights.sigma",
)
CLOSED_LOOP = Unless(
    lambda case: case.closed_loop is False,
    since="an open loop has no data and no assessments",
    remedy="add --closed-loop",
)
OPEN_LOOP = Unless(
    lambda case: case.closed_loop,
    since="the closed loop's errors come from its own assessments",
    remedy="leave out --closed-loop",
)
OPEN_LOOP_OR_START_ERROR = replace(
    OPEN_LOOP, condition=lambda case: case.closed_loop and not case.section.start_error
)
RULE_READS_ASSESSMENT = OnlyIf(
    lambda case: case.settings.rule.level,
    since="a fixed catch does not depend on the assessment",
    remedy="choose another forecast.rule.type",
    causes="forecast.rule.type",
)
RULE_READS_WEIGHTS = Unless(
    lambda case: case.closed_loop is False and not case.settings.rule.by_harvest_rate,
    since="the rule's type is {settings.rule.name}",
    remedy="choose a harvest-rate rule, or add --closed-loop",
    causes="forecast.rule.type",
)
ASSESSMENT_ERROR_ACTS = Each(
    replace(
        RULE_READS_ASSESSMENT,
        condition=lambda case: (
            case.settings.rule.level or (case.key[-1] == "sigma" and case.section.start_error)
        ),
    )
)

ERROR_OR_TAC = OnlyIf(
    lambda case: case.section.sigma or case.section.bias or case.settings.rule.sets_tac,
    since="the assessment has no error",
    remedy="give simulation.assessment.sigma",
    causes=".sigma .bias forecast.rule.type",
)

# Growth

WITHOUT_GROWTH = Unless(
    lambda case: case.section.growth,
    since="density-dependent growth replaces that noise",
    remedy="remove simulation.growth",
    causes=".growth .density_dependent_growth",
)
SELECTION_BY_SIZE = OnlyIf(
    lambda case: case.settings.selects_by_size,
    since="selection is not by size",
    remedy="fit the forward model with 'selection.model: logistic_size'",
    causes="selection.model direction",
)
WITH_CROWDING = OnlyIf(
    lambda case: case.section.drop_per_million,
    since="the start weight does not fall with numbers",
    remedy="give 'drop_per_million'",
    causes=".drop_per_million",
)
FALLS_WITH_BIOMASS = OnlyIf(
    lambda case: case.section.drop_per_kt,
    since="growth does not fall with biomass",
    remedy="give a 'drop_per_kt' above 0",
    causes=".drop_per_kt",
)
AGES_BELOW_START = OnlyEntries(
    lambda case: range(case.settings.ages.first, case.section.start.age),
    since="only the model's ages below {section.start.age} are read",
    remedy="change these",
    causes="ages.first .start.age",
)
