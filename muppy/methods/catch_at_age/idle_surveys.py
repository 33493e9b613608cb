"""Idle keys of how the model fits a survey."""

import numpy as np

from muppy.checks.idle.rows import Case, Entries, Row, Table, is_default, is_fixed_at
from muppy.methods.catch_at_age.idle_model import ONLY_BACKWARD, is_only_backward
from muppy.methods.catch_at_age.observations import power_ages
from muppy.schema.base import by_age
from muppy.settings.observations import Survey

_AGES = "ages.first ages.last surveys.*.first_age surveys.*.last_age surveys.*.data"


def _survey(case: Case) -> Survey:
    survey: Survey = case.settings.surveys[case.name]
    return survey


def _ages(case: Case) -> list[int]:
    return list(map(int, case.stock.surveys[case.name].ages))


def _is_by_age(case: Case) -> bool:
    return _survey(case).kind == "at_age"


def _meets_backward_model(case: Case) -> bool:
    return bool(case.settings.direction == "backward" or case.settings.reweight)


def _pattern_cancels(case: Case) -> bool:
    """Bounds of the user's own may be meant to bind, and then the pattern's level counts."""
    pattern = by_age(_survey(case).sigma_pattern, _ages(case), (*case.key, "sigma_pattern"))
    return len(set(pattern)) == 1 and is_default(case.settings, (*case.key, "sigma_multiplier"))


def _has_gaps(case: Case) -> bool:
    first = case.settings.years.first
    return any(
        np.isnan(data.values[data.first_year - first : data.last_year - first + 1]).any()
        for name, data in case.stock.surveys.items()
        if case.settings.surveys[name].kind == "at_age"
        and not case.settings.surveys[name].heavy_tails
    )


SURVEYS: Table = (
    Row(
        "surveys.*",
        "q_flat_from_age q_logistic q_step power total_power sigma_free_by_age sigma_floor "
        "correlation correlation_form sampling_cv",
        lambda c: not _is_by_age(c),
        causes="surveys.*.kind",
        since="an index of kind {it.kind} has one value a year, in proportion to the stock",
        remedy="set 'kind: at_age'",
    ),
    Row(
        "surveys.*",
        "q_flat_from_age",
        lambda c: c.it.q_logistic,
        causes="surveys.*.q_logistic",
        since="q_logistic gives q at every age",
        remedy="remove q_logistic",
    ),
    Row(
        "surveys.*",
        "q_flat_from_age",
        lambda c: c.it.q_flat_from_age > _ages(c)[-1] or len(_ages(c)) == 1,
        causes=_AGES,
        since="the survey has no older age",
        remedy="give an age below the survey's last",
    ),
    Row(
        "surveys.*.q_step",
        "",
        lambda c: c.it.after_year >= c.stock.surveys[c.name].last_year,
        causes="years.last surveys.*.last_year surveys.*.in_assessment_year surveys.*.data",
        since="no year after {it.after_year} of the survey is fitted",
        remedy="give an earlier 'after_year'",
    ),
    Row(
        "surveys.*.q_step",
        "",
        lambda c: not set(c.it.ages) & set(_ages(c)),
        causes=_AGES,
        since="none of its ages is fitted in the survey",
        remedy="give ages of the survey",
    ),
    Row(
        "surveys.*.q_step.ages.*",
        "",
        lambda c: c.it not in _ages(c),
        causes=_AGES,
        since="age {it} of the survey is not fitted",
        remedy="give an age of the survey",
    ),
    Row(
        "surveys.*.q_step",
        "",
        lambda c: is_fixed_at(c.it.factor, 1),
        causes="surveys.*.q_step.factor surveys.*.q_step.factor.estimate",
        since="its factor is fixed at 1",
        remedy="give another 'factor', or estimate it",
    ),
    Row(
        "surveys.*",
        "power",
        lambda c: not len(power_ages(c.it, np.array(_ages(c)))[0]),
        causes=_AGES,
        since="it ends below the survey's first age",
        remedy="raise 'free_to_age'",
    ),
    Row(
        "surveys.*.power",
        "linear_from_age",
        lambda c: c.it.free_to_age >= min(c.it.linear_from_age, _ages(c)[-1]),
        causes="surveys.*.power.free_to_age",
        since="each age up to {it.free_to_age} has its own power",
        remedy="lower 'free_to_age'",
    ),
    Row(
        "surveys.*.power",
        "bounds",
        lambda c: c.it.values is not None,
        causes="surveys.*.power.values",
        since="the powers are fixed by 'values'",
        remedy="remove those",
    ),
    Row(
        "surveys.*.total_power",
        "",
        lambda c: is_fixed_at(c.it.power, 1),
        causes="surveys.*.total_power.power surveys.*.total_power.power.estimate",
        since="its power is fixed at 1",
        remedy="give another 'power', or estimate it",
    ),
    Row(
        "surveys.*",
        "sigma_pattern sigma_multiplier sigma_free_by_age",
        lambda c: _is_by_age(c) and is_only_backward(c),
        **ONLY_BACKWARD,
    ),
    Row(
        "surveys.*",
        "sigma_pattern",
        lambda c: _is_by_age(c) and c.it.sigma_free_by_age,
        causes="surveys.*.sigma_free_by_age",
        since="σ is free by age",
        remedy="set 'sigma_free_by_age: false'",
    ),
    Row(
        "surveys.*",
        "sigma_pattern",
        _pattern_cancels,
        causes=f"{_AGES} surveys.*.kind surveys.*.sigma_multiplier",
        since="it has one value, which the estimated sigma_multiplier makes up for",
        remedy="set 'sigma_multiplier: 1'",
    ),
    Row(
        "surveys.*",
        "sigma_multiplier",
        lambda c: _is_by_age(c) and c.it.sigma_free_by_age and not c.settings.reweight,
        causes="surveys.*.sigma_free_by_age reweight",
        since="σ is free by age",
        remedy="set 'sigma_free_by_age: false'",
    ),
    Row(
        "surveys.*",
        "sigma_floor",
        lambda c: not (c.it.sigma_free_by_age or _meets_backward_model(c)),
        causes="surveys.*.sigma_free_by_age direction reweight",
        since="σ is a multiple of sigma_pattern",
        remedy="set 'sigma_free_by_age: true'",
    ),
    Row(
        "surveys.*",
        "correlation correlation_form",
        lambda c: c.it.heavy_tails,
        causes="surveys.*.heavy_tails",
        since="with heavy tails the ages are independent",
        remedy="set 'heavy_tails: false'",
    ),
    Row(
        "surveys.*",
        "correlation correlation_form",
        lambda c: len(_ages(c)) == 1,
        causes=_AGES,
        since="the survey has one age",
        remedy="fit more of its ages",
    ),
    Row(
        "surveys.*",
        "correlation_form",
        lambda c: is_fixed_at(c.it.correlation, 0),
        causes="surveys.*.correlation surveys.*.correlation.estimate",
        since="the correlation is fixed at 0",
        remedy="give another 'correlation', or estimate it",
    ),
    Entries(
        "surveys.*",
        "epsilon sigma_pattern",
        _ages,
        causes=f"{_AGES} surveys.*.kind",
        since="that age of the survey is not fitted",
        remedy="change the survey's first_age or last_age",
    ),
    Row(
        "",
        "reweight",
        lambda c: all(survey.kind != "at_age" for survey in c.it.surveys.values()),
        causes="",
        since="no survey is by age",
        remedy="add one of kind at_age",
    ),
    Row(
        "muppet_slips",
        "reuse_survey_residuals",
        lambda c: not _has_gaps(c),
        causes="years.first years.last",
        since="no survey by age with normal errors has a missing cell",
        remedy="fit a survey that has one",
    ),
)
