"""Idle keys of how a survey is read, under any method that fits one."""

from muppy.checks.idle.rows import Case, Row, Table
from muppy.readers.age_tables import AgeTable
from muppy.readers.survey_tables import survey_tables


def _file(case: Case) -> AgeTable:
    return survey_tables(case.it, case.settings)["index"]


def _reaches_last_age(case: Case) -> bool:
    table = _file(case)
    return not table.has_ages or bool(table.ages.max() >= case.settings.ages.last)


SURVEYS: Table = (
    Row(
        "surveys.*",
        "plus_group",
        lambda c: c.it.plus_group and c.it.kind != "at_age" and c.it.last_age is None,
        causes="surveys.*.kind",
        since="an index of kind {it.kind} holds the older fish anyway",
        remedy="set 'kind: at_age'",
    ),
    Row(
        "surveys.*",
        "first_age last_age plus_group",
        lambda c: c.it.kind == "ssb" and not _file(c).has_ages,
        causes="surveys.*.kind surveys.*.data",
        since="an index of SSB is of the mature fish of all ages",
        remedy="choose another 'kind'",
    ),
    Row(
        "surveys.*",
        "first_age last_age plus_group",
        lambda c: c.it.kind == "fbar",
        causes="surveys.*.kind",
        since="an index of F is of the ages of 'fbar'",
        remedy="choose another 'kind'",
    ),
    Row(
        "surveys.*",
        "additions absent_rows own_weights",
        lambda c: c.it.kind != "at_age" and not _file(c).has_ages,
        causes="surveys.*.data",
        since="{it.data.file} has no ages",
        remedy="give the index by age",
    ),
    Row(
        "surveys.*",
        "first_year",
        lambda c: c.it.first_year < c.settings.years.first,
        causes="years.first",
        since="the model begins in {settings.years.first}",
        remedy="lower years.first",
    ),
    Row(
        "surveys.*",
        "last_year",
        lambda c: c.it.last_year > c.settings.years.last + c.it.in_assessment_year,
        causes="years.last surveys.*.in_assessment_year",
        since="surveys are fitted to {settings.years.last}, and a year further only with "
        "in_assessment_year",
        remedy="set that, or raise years.last",
    ),
    Row(
        "surveys.*",
        "in_assessment_year",
        lambda c: c.it.last_year is not None and c.it.last_year <= c.settings.years.last,
        causes="years.last surveys.*.last_year",
        since="the survey's last_year is {it.last_year}",
        remedy="remove last_year, or set it to {settings.assessment_year}",
    ),
    Row(
        "surveys.*",
        "first_age",
        lambda c: c.it.first_age < c.settings.ages.first >= _file(c).ages.min(),
        causes="ages.first",
        since="the model begins at age {settings.ages.first}",
        remedy="lower ages.first",
    ),
    Row(
        "surveys.*",
        "last_age",
        lambda c: c.it.last_age > c.settings.ages.last and _reaches_last_age(c),
        causes="ages.last",
        since="the model ends at age {settings.ages.last}",
        remedy="raise ages.last",
    ),
    Row(
        "surveys.*",
        "own_weights",
        lambda c: c.it.kind == "total_numbers",
        causes="surveys.*.kind",
        since="the index is in numbers",
        remedy="choose a 'kind' of biomass",
    ),
)
