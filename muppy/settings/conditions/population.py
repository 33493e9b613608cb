"""When the settings of the stock's dynamics and of the fishery apply."""

from muppy.schema.applies import Case, Marker, OnlyEntries, OnlyIf, Unless


def _has_file(case: Case, quantity: str) -> bool:
    """Whether a quantity has a file to itself. A VPA of a given stock has no data at all."""
    return bool(case.settings.data and getattr(case.settings.data, quantity))


def _is_in_combined_file(case: Case, quantity: str) -> bool:
    data = case.settings.data
    return data is not None and quantity in case.facts.quantities_in(data.catch_and_stock)


def not_fixed_at(name: str, neutral: float) -> Marker:
    """For a block that does nothing while its parameter of this name is held at this value."""
    return Unless(
        lambda case: getattr(case.value, name).is_fixed_at(neutral),
        since=f"its {name} is fixed at {neutral:g}",
        remedy=f"give another '{name}', or estimate it",
    )


# Natural mortality and spawning

WITHOUT_M_FILE = Unless(
    lambda case: _has_file(case, "natural_mortality") and case.section.multiplier.is_fixed_at(1),
    since="data.natural_mortality gives M by year, in {settings.data.natural_mortality.file}",
    remedy="add --set data.natural_mortality=null, or remove that key",
    causes="data.natural_mortality",
)
WITHOUT_M_COLUMN = Unless(
    lambda case: (
        case.settings.data and case.section.by_year and case.section.multiplier.is_fixed_at(1)
    ),
    since="natural_mortality.by_year takes M from data.catch_and_stock",
    remedy="set 'by_year: false'",
    causes=".by_year",
)
M_COLUMN_COMES_FIRST = Unless(
    lambda case: _has_file(case, "natural_mortality") and case.settings.data.layout == "named",
    since="data.natural_mortality comes before the column in data.catch_and_stock",
    remedy="remove data.natural_mortality",
    causes="data.natural_mortality",
)


def without_file(quantity: str) -> Marker:
    """For a value by age that gives way to a file of this quantity."""
    return Unless(
        lambda case: _has_file(case, quantity),
        since=f"data.{quantity} gives it by year, in {{settings.data.{quantity}.file}}",
        remedy=f"add --set data.{quantity}=null, or remove that key",
        causes=f"data.{quantity}",
    )


def without_column(quantity: str) -> Marker:
    """For a value by age that gives way to a column of this quantity."""
    return Unless(
        lambda case: _is_in_combined_file(case, quantity),
        since="data.catch_and_stock gives it by year, in {settings.data.catch_and_stock.file}",
        remedy="remove that column",
        causes="data.catch_and_stock",
    )


# The direction of the fit


def is_only_backward(case: Case) -> bool:
    """Without files of the oldest ages, a forward fit supplies them, and its keys act."""
    return bool(case.settings.direction == "backward" and case.settings.data.oldest_numbers)


WITH_FORWARD_FIT = Unless(
    is_only_backward,
    since="the backward model has its oldest ages from data.oldest_numbers, and so needs no "
    "forward fit",
    remedy="set 'direction: forward', or remove data.oldest_numbers and data.oldest_f",
    causes="direction data.oldest_numbers",
)
WITH_SURVEY_BY_AGE = OnlyIf(
    lambda case: any(survey.kind == "at_age" for survey in case.settings.surveys.values()),
    since="no survey is by age",
    remedy="add one of kind at_age",
)
IN_FITTED_YEAR = Unless(
    lambda case: case.value.year > case.settings.years.last,
    since="{value.year} is after the last fitted year, {settings.years.last}",
    remedy="give a fitted year",
    causes="years.last",
)

# Selection


def selection_is(*models: str) -> Marker:
    """For a key of these forms of selection."""
    choice = f"'model: {models[0]}'" if len(models) == 1 else f"'model' to {' or '.join(models)}"
    return OnlyIf(
        lambda case: case.section.model in models,
        since="selection.model is {section.model}",
        remedy=f"set {choice}",
        causes=".model",
    )


def _ages_with_separate_f(case: Case) -> range:
    """The ages that share one F are the reference of selection, but have a walk like the rest."""
    last = case.settings.flat_from_age
    return range(case.settings.ages.fished[0], last + (case.section.model == "random_walk"))


SELECTION_BY_AGE = selection_is("by_age")
RANDOM_WALK = selection_is("random_walk")
SELECTION_WITHOUT_CURVE = selection_is("by_age", "random_walk")
SELECTION_CURVE = Unless(
    lambda case: case.section.model in ("by_age", "random_walk"),
    since="selection.model is {section.model}",
    remedy="set 'model' to logistic_age or logistic_size",
    causes=".model",
)
F_VARIES_BY_AGE = Unless(
    lambda case: case.settings.flat_from_age == case.settings.ages.fished[0],
    since="all fished ages share one F",
    remedy="raise selection.flat_from_age",
    causes=".flat_from_age ages.first_catch",
)
AGES_WITH_SEPARATE_F = OnlyEntries(
    _ages_with_separate_f,
    since="the ages with an F of their own are {settings.ages.fished.start} to "
    "{settings.flat_from_age}",
    remedy="change these",
    causes=".flat_from_age ages.first ages.first_catch ages.last",
)

# The catch


def _is_outside_catch_years(case: Case) -> bool:
    group, years = case.value, case.settings.years
    ends_before = bool(group.last_year) and group.last_year < years.first
    return ends_before or (group.first_year or 0) > years.last_known


ENDS_AFTER_FIRST_YEAR = Unless(
    lambda case: case.value.last_year < case.settings.years.first,
    since="it ends in {value.last_year}, before the first year",
    remedy="give a 'last_year' from {settings.years.first} on",
    causes="years.first",
)
IN_CATCH_YEARS = Unless(
    _is_outside_catch_years,
    since="the catch is read from {settings.years.first} to {settings.years.last_known}",
    remedy="give years among these",
    causes="years.first years.last years.last_landings",
)
BELOW_LAST_AGE = Unless(
    lambda case: case.value.age == case.settings.ages.last,
    since="{value.age} is the model's last age, which ages.plus_group speaks for",
    remedy="raise ages.last",
    causes="ages.last",
)

# Recruitment

DEPENDS_ON_SPAWNERS = Unless(
    lambda case: case.section.model == "constant",
    since="constant recruitment does not depend on the spawning stock",
    remedy="choose another recruitment.model",
    causes=".model",
)
HOCKEY_STICK = OnlyIf(
    lambda case: case.section.model == "hockey_stick",
    since="recruitment.model is {section.model}",
    remedy="set 'model: hockey_stick'",
    causes=".model",
)
SHIFT_IS_FITTED_OR_GIVEN = Unless(
    lambda case: not case.value.drop.value and case.value.after_year > case.settings.years.last,
    since="no year class after {value.after_year} is fitted, and its drop stays at 0",
    remedy="give an earlier 'after_year', or a number as 'drop'",
    causes="years.last",
)
