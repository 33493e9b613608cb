"""Idle keys of the catch, the recruitment curve and Muppet's ways, under any method."""

from muppy.checks.idle.rows import Row, Table, is_fixed_at

MODEL: Table = (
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
