"""When the keys that TSA reads are without effect."""

import numpy as np

from muppy.checks.idle.rows import FISHED_AGES, Case, Entries, Row, Table, is_default, is_fixed_at
from muppy.methods.tsa.setup import selection_basis
from muppy.schema.base import by_age
from muppy.settings.population import CURVE_KEYS

_AGES = "ages.first ages.last surveys.*.first_age surveys.*.last_age surveys.*.data surveys.*.kind"


def _ages(case: Case) -> list[int]:
    return list(map(int, case.stock.surveys[case.name].ages))


def _has_only_landings(case: Case) -> bool:
    rows = slice(case.settings.assessment_year - case.settings.years.first)
    return bool(
        ((np.nansum(case.stock.catch, axis=1) == 0) & (case.stock.landings > 0))[rows].any()
    )


def _pattern_cancels(case: Case) -> bool:
    pattern = by_age(case.it.sigma_pattern, _ages(case), (*case.key, "sigma_pattern"))
    return len(set(pattern)) == 1 and is_default(case.settings, (*case.key, "sigma_multiplier"))


IDLE: Table = (
    Row(
        "landings",
        "sigma",
        lambda c: not _has_only_landings(c),
        "method",
        "TSA fits the landings only in years without catch at age, and there are none",
        "use the default method",
    ),
    Row(
        "surveys.*",
        "q_flat_from_age correlation",
        lambda c: len(_ages(c)) == 1,
        _AGES,
        "the survey has one value a year",
        "fit it at several ages",
    ),
    Row(
        "surveys.*",
        "q_flat_from_age",
        lambda c: len(_ages(c)) > 1 and c.it.q_flat_from_age > _ages(c)[-1],
        _AGES,
        "the survey has no older age",
        "give an age below the survey's last",
    ),
    Row(
        "surveys.*",
        "sigma_pattern",
        _pattern_cancels,
        f"{_AGES} surveys.*.sigma_multiplier",
        "it has one value, which the estimated sigma_multiplier makes up for",
        "set 'sigma_multiplier: 1'",
    ),
    Entries(
        "surveys.*",
        "epsilon sigma_pattern",
        _ages,
        _AGES,
        "that age of the survey is not fitted",
        "change the survey's first_age or last_age",
    ),
    Entries("catch", "sigma_pattern", lambda c: c.settings.ages.fished, **FISHED_AGES),
    Entries("tsa", "f_sigma_pattern", lambda c: c.settings.ages.fished, **FISHED_AGES),
    Row(
        "tsa",
        "f_sigma_pattern",
        lambda c: is_fixed_at(c.it.f_sigma, 0),
        "tsa.f_sigma",
        "f_sigma is 0",
        "give another f_sigma, or estimate it",
    ),
    Row(
        "tsa",
        "selection_sigma",
        lambda c: c.it.polynomials in (0, None) and selection_basis(c.settings).shape[1] == 1,
        "tsa.polynomials selection.flat_from_age",
        "the selection has no polynomials",
        "raise tsa.polynomials or selection.flat_from_age",
    ),
    Row(
        "",
        "selection.flat_from_age",
        lambda c: c.it.tsa and c.it.tsa.polynomials == 0,
        "tsa.polynomials",
        "the selection has no polynomials",
        "raise tsa.polynomials",
    ),
)

_OF_A_SURVEY = (
    "f_before m_before q_flat_from_age epsilon sigma_pattern sigma_multiplier correlation"
)
READS = (
    *CURVE_KEYS,
    "selection.flat_from_age",
    "fitting.max_iterations",
    "landings.sigma",
    *(f"catch.{key}" for key in ("sigma_pattern", "sigma_multiplier", "epsilon")),
    *(f"surveys.*.{key}" for key in _OF_A_SURVEY.split()),
)
