"""Idle keys of the model's dynamics and of its fishery."""

from muppy.checks.idle.rows import FISHED_AGES, Case, Entries, Row, Table, is_fixed_at
from muppy.methods.catch_at_age.dynamics import own_f_ages

ONLY_BACKWARD = {
    "causes": "direction data.oldest_numbers",
    "since": "the backward model has its oldest ages from data.oldest_numbers, and so needs no "
    "forward fit",
    "remedy": "set 'direction: forward', or remove data.oldest_numbers and data.oldest_f",
}
_FORM = {"causes": "selection.model", "since": "selection.model is {it.model}"}


def is_only_backward(case: Case) -> bool:
    """Without files of the oldest ages, a forward fit supplies them, and its keys act."""
    return bool(case.settings.direction == "backward" and case.settings.data.oldest_numbers)


MODEL: Table = (
    Row(
        "data",
        "oldest_numbers oldest_f",
        lambda c: c.settings.direction != "backward",
        causes="direction",
        since="only the backward model reads it",
        remedy="set 'direction: backward'",
    ),
    Row("", "selection catch.weight landings migrations", is_only_backward, **ONLY_BACKWARD),
    Row(
        "catch",
        "sigma_pattern sigma_multiplier epsilon heavy_tails",
        is_only_backward,
        **ONLY_BACKWARD,
    ),
    Row(
        "migrations.*",
        "",
        lambda c: c.it.year > c.settings.years.last,
        causes="years.last",
        since="{it.year} is after the last fitted year, {settings.years.last}",
        remedy="give a fitted year",
    ),
    Row(
        "selection",
        "period_ends log_bounds",
        lambda c: c.it.model != "by_age",
        **_FORM,
        remedy="set 'model: by_age'",
    ),
    Row(
        "selection",
        "flat_from_age",
        lambda c: c.it.model not in ("by_age", "random_walk"),
        **_FORM,
        remedy="set 'model' to by_age or random_walk",
    ),
    Row(
        "selection",
        "slope midpoint",
        lambda c: c.it.model in ("by_age", "random_walk"),
        **_FORM,
        remedy="set 'model' to logistic_age or logistic_size",
    ),
    Row(
        "selection",
        "sigma age_correlation",
        lambda c: c.it.model != "random_walk",
        **_FORM,
        remedy="set 'model: random_walk'",
    ),
    Row(
        "selection",
        "period_ends log_bounds age_correlation",
        lambda c: c.settings.flat_from_age == c.settings.ages.fished[0],
        causes="selection.flat_from_age ages.first_catch",
        since="all fished ages share one F",
        remedy="raise selection.flat_from_age",
    ),
    Entries(
        "selection",
        "sigma",
        lambda c: own_f_ages(c.settings)[0].tolist(),
        causes="selection.flat_from_age ages.first ages.first_catch ages.last",
        since="the ages with an F of their own are {settings.ages.fished.start} to "
        "{settings.flat_from_age}",
    ),
    Entries(
        "catch",
        "sigma_pattern",
        lambda c: c.settings.ages.fished,
        **FISHED_AGES,
    ),
    Row(
        "catch.misreporting",
        "",
        lambda c: c.it.last_year < c.settings.years.first,
        causes="years.first",
        since="it ends in {it.last_year}, before the first year",
        remedy="give a 'last_year' from {settings.years.first} on",
    ),
    Row(
        "catch.misreporting",
        "",
        lambda c: is_fixed_at(c.it.ratio, 1),
        causes="catch.misreporting.ratio catch.misreporting.ratio.estimate",
        since="its ratio is fixed at 1",
        remedy="give another 'ratio', or estimate it",
    ),
    Row(
        "recruitment.sigma_by_ssb",
        "",
        lambda c: is_fixed_at(c.it.power, 0),
        causes="recruitment.sigma_by_ssb.power recruitment.sigma_by_ssb.power.estimate",
        since="its power is fixed at 0",
        remedy="give another 'power', or estimate it",
    ),
    Row(
        "muppet_slips",
        "skip_last_tag_row",
        lambda c: c.settings.tags is None,
        causes="tags",
        since="there are no tags",
        remedy="add 'tags'",
    ),
    Row(
        "muppet_slips",
        "unestimated_age_0",
        lambda c: (
            c.settings.ages.first
            or c.settings.recruitment.delay
            or not any(survey.in_assessment_year for survey in c.settings.surveys.values())
        ),
        causes="ages.first recruitment.delay",
        since="no survey estimates age 0 in the assessment year",
        remedy="fit one that has it, with in_assessment_year",
    ),
)
