"""Idle keys of the stock's dynamics and of the fishery."""

from muppy.checks.idle.data import FISHED_AGES
from muppy.methods.catch_at_age.dynamics import own_f_ages
from muppy.settings.idle import Case, Entries, Row, Table, is_fixed_at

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
        "catch.plus_groups.*",
        "",
        lambda c: (
            (c.it.last_year or 9999) < c.settings.years.first
            or (c.it.first_year or 0) > c.settings.years.last_known
        ),
        causes="years.first years.last years.last_landings",
        since="the catch is read from {settings.years.first} to {settings.years.last_known}",
        remedy="give years among these",
    ),
    Row(
        "catch.plus_groups.*",
        "",
        lambda c: c.it.age == c.settings.ages.last,
        causes="ages.last",
        since="{it.age} is the model's last age, which ages.plus_group speaks for",
        remedy="raise ages.last",
    ),
    Row(
        "recruitment",
        "breakpoint on_eggs",
        lambda c: c.it.model == "constant",
        causes="recruitment.model",
        since="constant recruitment does not depend on the spawning stock",
        remedy="choose another recruitment.model",
    ),
    Row(
        "recruitment",
        "corner_width",
        lambda c: c.it.model != "hockey_stick",
        causes="recruitment.model",
        since="recruitment.model is {it.model}",
        remedy="set 'model: hockey_stick'",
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
        "recruitment.productivity_shift",
        "",
        lambda c: is_fixed_at(c.it.drop, 0),
        causes="recruitment.productivity_shift.drop recruitment.productivity_shift.drop.estimate",
        since="its drop is fixed at 0",
        remedy="give another 'drop', or estimate it",
    ),
    Row(
        "recruitment.productivity_shift",
        "",
        lambda c: not c.it.drop.value and c.it.after_year > c.settings.years.last,
        causes="years.last",
        since="no year class after {it.after_year} is fitted, and its drop stays at 0",
        remedy="give an earlier 'after_year', or a number as 'drop'",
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
        "plus_group_ssb_weight_from_catch",
        lambda c: (
            not c.settings.ages.plus_group or c.settings.ages.last_in_data == c.settings.ages.last
        ),
        causes="ages.plus_group ages.last ages.last_in_data",
        since="no ages are merged into a plus group",
        remedy="set 'ages.plus_group: true' on data with older ages",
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
    Row(
        "muppet_slips",
        "whole_reference_length",
        lambda c: c.settings.reference == c.settings.reference_biomass,
        causes="reference_biomass reference_biomass.above_length",
        since="the reference biomass has no length with decimals",
        remedy="give one as reference_biomass.above_length",
    ),
    Row(
        "muppet_slips",
        "assessor_knows_weights",
        lambda c: (
            c.settings.open_loop_weight_years == c.settings.simulation.assessor_weight_years
            or not c.settings.simulation.weights.sigma
        ),
        causes="simulation.assessor_weight_years simulation.weights.sigma simulation.growth "
        "simulation.density_dependent_growth",
        since="it acts only where noisy weights are averaged, without simulation.growth",
        remedy="give simulation.assessor_weight_years and simulation.weights.sigma",
    ),
    Row(
        "muppet_tables",
        "catchable_selection catchable_mid_year",
        lambda c: c.it.catchable_length,
        causes="muppet_tables.catchable_length",
        since="catchable_length is given",
        remedy="remove that",
    ),
)
