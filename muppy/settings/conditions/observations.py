"""When the settings of a survey apply."""

from dataclasses import replace

from muppy.schema.applies import Case, OnlyEntries, OnlyIf, Unless
from muppy.schema.base import by_age
from muppy.settings.conditions.population import WITH_FORWARD_FIT, is_only_backward

CAUSES_OF_AGES = "ages.first ages.last surveys.*.first_age surveys.*.last_age surveys.*.data"
"""The keys that decide at which ages a survey by age is fitted."""


def survey_name(case: Case) -> str:
    """The name of the survey that the key is in."""
    return str(case.key[1])


def fitted_ages(case: Case) -> list[int]:
    """The ages at which the survey that the key is in is fitted."""
    return case.facts.survey_ages(survey_name(case))


def _ages_in_file(case: Case) -> list[int]:
    return case.facts.ages_in_survey_file(survey_name(case))


def _is_by_age(case: Case) -> bool:
    return bool(case.section.kind == "at_age")


# What is read of its file


def _is_below_the_model(case: Case) -> bool:
    first = case.settings.ages.first
    return bool(case.value < first and min(_ages_in_file(case), default=first) <= first)


def _is_above_the_model(case: Case) -> bool:
    last = case.settings.ages.last
    return bool(case.value > last and max(_ages_in_file(case), default=last) >= last)


FROM_FIRST_YEAR = Unless(
    lambda case: case.value < case.settings.years.first,
    since="the model begins in {settings.years.first}",
    remedy="lower years.first",
    causes="years.first",
)
TO_LAST_YEAR = Unless(
    lambda case: case.value > case.settings.years.last + case.section.in_assessment_year,
    since="surveys are fitted to {settings.years.last}, and a year further only with "
    "in_assessment_year",
    remedy="set that, or raise years.last",
    causes="years.last .in_assessment_year",
)
REACHES_ASSESSMENT_YEAR = OnlyIf(
    lambda case: (
        case.section.last_year is None or case.section.last_year > case.settings.years.last
    ),
    since="the survey's last_year is {section.last_year}",
    remedy="remove last_year, or set it to {settings.assessment_year}",
    causes="years.last .last_year",
)
FROM_FIRST_AGE = Unless(
    _is_below_the_model,
    since="the model begins at age {settings.ages.first}",
    remedy="lower ages.first",
    causes="ages.first",
)
TO_LAST_AGE = Unless(
    _is_above_the_model,
    since="the model ends at age {settings.ages.last}",
    remedy="raise ages.last",
    causes="ages.last",
)
LEAVES_OUT_OLDER_FISH = Unless(
    lambda case: case.value and not _is_by_age(case) and case.section.last_age is None,
    since="an index of kind {section.kind} holds the older fish anyway",
    remedy="set 'kind: at_age'",
    causes=".kind",
)
NOT_WHOLE_SSB = Unless(
    lambda case: case.section.kind == "ssb" and not _ages_in_file(case),
    since="an index of SSB is of the mature fish of all ages",
    remedy="choose another 'kind'",
    causes=".kind .data",
)
NOT_FBAR = Unless(
    lambda case: case.section.kind == "fbar",
    since="an index of F is of the ages of 'fbar'",
    remedy="choose another 'kind'",
    causes=".kind",
)
FILE_HAS_AGES = OnlyIf(
    lambda case: _is_by_age(case) or _ages_in_file(case),
    since="{section.data.file} has no ages",
    remedy="give the index by age",
    causes=".data",
)
NOT_TOTAL_NUMBERS = Unless(
    lambda case: case.section.kind == "total_numbers",
    since="the index is in numbers",
    remedy="choose a 'kind' of biomass",
    causes=".kind",
)

# Catchability


def _has_age_with_power(case: Case) -> bool:
    youngest, power = fitted_ages(case)[0], case.value
    is_covered = youngest <= power.free_to_age or youngest < (power.linear_from_age or 0)
    return _is_by_age(case) and is_covered


BY_AGE = OnlyIf(
    _is_by_age,
    since="an index of kind {section.kind} has one value a year, in proportion to the stock",
    remedy="set 'kind: at_age'",
    causes=".kind",
)
WITHOUT_LOGISTIC_Q = Unless(
    lambda case: case.section.q_logistic,
    since="q_logistic gives q at every age",
    remedy="remove q_logistic",
    causes=".q_logistic",
)
STEP_IN_FITTED_YEARS = OnlyIf(
    lambda case: case.value.after_year < case.facts.stock.surveys[survey_name(case)].last_year,
    since="no year after {value.after_year} of the survey is fitted",
    remedy="give an earlier 'after_year'",
    causes="years.last .last_year .in_assessment_year .data",
)
STEP_AT_FITTED_AGES = OnlyIf(
    lambda case: set(case.value.ages) & set(fitted_ages(case)),
    since="none of its ages is fitted in the survey",
    remedy="give ages of the survey",
    causes=CAUSES_OF_AGES,
)
AGE_IS_FITTED = OnlyIf(
    lambda case: case.value in fitted_ages(case),
    since="age {value} of the survey is not fitted",
    remedy="give an age of the survey",
    causes=CAUSES_OF_AGES,
)
POWER_AT_FITTED_AGES = OnlyIf(
    _has_age_with_power,
    since="it ends below the survey's first age",
    remedy="raise 'free_to_age'",
    causes=CAUSES_OF_AGES,
)
AGES_SHARE_A_POWER = OnlyIf(
    lambda case: case.section.free_to_age < min(case.value, fitted_ages(case)[-1]),
    since="each age up to {section.free_to_age} has its own power",
    remedy="lower 'free_to_age'",
    causes=".free_to_age",
)
POWERS_ARE_ESTIMATED = OnlyIf(
    lambda case: case.section.values is None,
    since="the powers are fixed by 'values'",
    remedy="remove those",
    causes=".values",
)

# Errors


def _pattern_cancels(case: Case) -> bool:
    """Bounds of the user's own may be meant to bind, and then the pattern's level counts."""
    pattern = by_age(case.value, fitted_ages(case), case.key)
    return len(set(pattern)) == 1 and case.is_default("sigma_multiplier")


def _has_free_sigma(case: Case) -> bool:
    return _is_by_age(case) and bool(case.section.sigma_free_by_age)


FITTED_AGES = OnlyEntries(
    fitted_ages,
    since="that age of the survey is not fitted",
    remedy="change the survey's first_age or last_age",
    causes=f"{CAUSES_OF_AGES} .kind",
)
SIGMA_IN_FORWARD_FIT = replace(
    WITH_FORWARD_FIT, condition=lambda case: _is_by_age(case) and is_only_backward(case)
)
SIGMA_FOLLOWS_PATTERN = Unless(
    _has_free_sigma,
    since="σ is free by age",
    remedy="set 'sigma_free_by_age: false'",
    causes=".sigma_free_by_age",
)
SIGMA_IS_A_MULTIPLE = replace(
    SIGMA_FOLLOWS_PATTERN,
    condition=lambda case: _has_free_sigma(case) and not case.settings.reweight,
    causes=".sigma_free_by_age reweight",
)
PATTERN_DOES_NOT_CANCEL = Unless(
    _pattern_cancels,
    since="it has one value, which the estimated sigma_multiplier makes up for",
    remedy="set 'sigma_multiplier: 1'",
    causes=f"{CAUSES_OF_AGES} .kind .sigma_multiplier",
)
SIGMA_IS_FREE = OnlyIf(
    lambda case: (
        case.section.sigma_free_by_age
        or case.settings.direction == "backward"
        or case.settings.reweight
    ),
    since="σ is a multiple of sigma_pattern",
    remedy="set 'sigma_free_by_age: true'",
    causes=".sigma_free_by_age direction reweight",
)
NORMAL_ERRORS = Unless(
    lambda case: case.section.heavy_tails,
    since="with heavy tails the ages are independent",
    remedy="set 'heavy_tails: false'",
    causes=".heavy_tails",
)
SEVERAL_AGES = OnlyIf(
    lambda case: len(fitted_ages(case)) > 1,
    since="the survey has one age",
    remedy="fit more of its ages",
    causes=CAUSES_OF_AGES,
)
CORRELATED = Unless(
    lambda case: case.section.correlation.is_fixed_at(0),
    since="the correlation is fixed at 0",
    remedy="give another 'correlation', or estimate it",
    causes=".correlation .correlation.estimate",
)
