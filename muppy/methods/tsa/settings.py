"""The block `tsa:` of the settings."""

from typing import Literal

from pydantic import Field

from muppy.schema.base import ByAge, Parameter, Section, parameter

_BOUNDS = (0.002, 3.0)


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
    year_sigma: Parameter = parameter(0.1, True, _BOUNDS)
    selection_sigma: Parameter = parameter(0.1, True, _BOUNDS)
    f_sigma: Parameter = parameter(0.1, True, _BOUNDS)
    f_sigma_pattern: ByAge = Field(1.0, description="From the first age in the catch.")
    n_sigma: Parameter = parameter(0.0, False, _BOUNDS)
    recruitment: Literal["constant", "random_walk"] = "constant"
    recruitment_sigma: Parameter = parameter(0.5, True, _BOUNDS)
    prior_sigma: float = Field(3.0, ge=0.1, le=30, description="Of the first year's state.")
    surveys: dict[str, TsaSurvey] = Field({}, description="By their names in 'surveys'.")


SECTION = Tsa
