"""The block `tsa:` of the settings."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from muppy.schema.applies import Case, Conditions, OnlyIf, Unless
from muppy.schema.base import ByAge, Parameter, Section, parameter
from muppy.settings.conditions.ages import FISHED_AGES
from muppy.settings.conditions.observations import CAUSES_OF_AGES, fitted_ages
from muppy.settings.population import CURVE_KEYS

_BOUNDS = (0.002, 3.0)


def _has_polynomials(case: Case) -> bool:
    """By default there are some, unless all fished ages share one F."""
    if case.section.polynomials is None:
        return bool(case.settings.flat_from_age > case.settings.ages.fished[0])
    return bool(case.section.polynomials)


_WITH_POLYNOMIALS = OnlyIf(
    _has_polynomials,
    since="the selection has no polynomials",
    remedy="raise tsa.polynomials or selection.flat_from_age",
    causes=".polynomials selection.flat_from_age",
)
_WITH_F_SIGMA = Unless(
    lambda case: case.section.f_sigma.is_fixed_at(0),
    since="f_sigma is 0",
    remedy="give another f_sigma, or estimate it",
    causes=".f_sigma",
)


class TsaSurvey(Section):
    """How a survey's catchability varies, at all its ages together."""

    year_sigma: Parameter = parameter(0.0, False, _BOUNDS)
    drift_sigma: Parameter = parameter(0.0, False, _BOUNDS)


class Tsa(Section):
    """Time series analysis. Each σ is on the log scale."""

    polynomials: int | None = Field(
        None, ge=0, le=12, description="Of the selection. Default: 3, or as many as the ages allow."
    )
    level_sigma: Parameter = parameter(0.1, True, _BOUNDS)
    year_sigma: Parameter = parameter(0.0, False, _BOUNDS)
    selection_sigma: Annotated[Parameter, _WITH_POLYNOMIALS] = parameter(0.1, True, _BOUNDS)
    f_sigma: Parameter = parameter(0.1, True, _BOUNDS)
    f_sigma_pattern: Annotated[ByAge, _WITH_F_SIGMA, FISHED_AGES] = Field(
        1.0, description="From the first age in the catch."
    )
    n_sigma: Parameter = parameter(0.0, False, _BOUNDS)
    recruitment: Literal["constant", "random_walk"] = "constant"
    recruitment_sigma: Parameter = parameter(0.5, True, _BOUNDS)
    prior_sigma: float = Field(3.0, ge=0.1, le=30, description="Of the first year's state.")
    surveys: dict[str, TsaSurvey] = Field({}, description="By their names in 'surveys'.")


SECTION = Tsa
READS = (
    *CURVE_KEYS,
    "selection.flat_from_age",
    "fitting.max_iterations",
    "landings.sigma",
    "catch.sigma_pattern",
    "catch.sigma_multiplier",
    "catch.epsilon",
    "surveys.*.f_before",
    "surveys.*.m_before",
    "surveys.*.q_flat_from_age",
    "surveys.*.epsilon",
    "surveys.*.sigma_pattern",
    "surveys.*.sigma_multiplier",
    "surveys.*.correlation",
)


def _has_year_of_landings_alone(case: Case) -> bool:
    stock, n_fitted = case.facts.stock, case.settings.assessment_year - case.settings.years.first
    return bool(((np.nansum(stock.catch, axis=1) == 0) & (stock.landings > 0))[:n_fitted].any())


_LANDINGS_ARE_FITTED = OnlyIf(
    _has_year_of_landings_alone,
    since="TSA fits the landings only in years without catch at age, and there are none",
    remedy="use the default method",
    causes="method",
)
_SELECTION_HAS_A_SHAPE = Unless(
    lambda case: case.settings.block(Tsa).polynomials == 0,
    since="the selection has no polynomials",
    remedy="raise tsa.polynomials",
    causes="tsa.polynomials",
)
_SEVERAL_AGES = OnlyIf(
    lambda case: len(fitted_ages(case)) > 1,
    since="the survey has one value a year",
    remedy="fit it at several ages",
    causes=f"{CAUSES_OF_AGES} .kind",
)
_WITH_OLDER_AGES = Unless(
    lambda case: case.value > fitted_ages(case)[-1],
    since="the survey has no older age",
    remedy="give an age below the survey's last",
    causes=f"{CAUSES_OF_AGES} .kind",
)

CONDITIONS: Conditions = {
    "landings.sigma": [_LANDINGS_ARE_FITTED],
    "selection.flat_from_age": [_SELECTION_HAS_A_SHAPE],
    "surveys.*.q_flat_from_age": [_SEVERAL_AGES, _WITH_OLDER_AGES],
    "surveys.*.correlation": [_SEVERAL_AGES],
}
