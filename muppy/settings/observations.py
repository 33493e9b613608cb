"""Settings of surveys and tags."""

from math import exp
from typing import Literal, Self

from pydantic import Field, model_validator

from muppy.schema.base import (
    Age,
    ByAge,
    CalendarYear,
    Count,
    NonNegative,
    Parameter,
    Positive,
    Section,
    Share,
    Source,
    parameter,
)


class LogisticCatchability(Section):
    """q rising with age along a logistic curve."""

    slope: Parameter = parameter(1.0, True, (0.1, 3.0))
    age50: Parameter = parameter(3.0, True, (-2.0, 12.0))


class Step(Section):
    """A factor on q at some ages after a year."""

    after_year: CalendarYear
    ages: list[Age]
    factor: Parameter = parameter(1.0, True, (exp(-1), exp(1)))


class Power(Section):
    """The index as a power of numbers."""

    free_to_age: int = Field(description="Each age up to this has its own power.")
    linear_from_age: int | None = Field(None, description="Ages below it share the last power.")
    bounds: tuple[Positive, Positive] = (0.8, 3.0)
    values: ByAge | None = Field(None, description="Fixes the powers. Default: estimated.")


class TotalPower(Section):
    """A power on the year's total index."""

    of: Literal["numbers", "biomass"] = "numbers"
    power: Parameter = parameter(1.0, True, (0.5, 2.0))


FISHERY_KINDS = ("catch_index", "catch", "landings", "fbar")
"""These measure the fishery, and not the stock."""


class Survey(Section):
    """One survey."""

    data: Source
    kind: Literal[
        "at_age",
        "ssb",
        "total_biomass",
        "fishable_biomass",
        "total_numbers",
        "catch_index",
        "catch",
        "landings",
        "fbar",
    ] = "at_age"
    first_year: CalendarYear | None = Field(None, description="Default: as the data.")
    last_year: CalendarYear | None = Field(None, description="Default: as the data.")
    first_age: Age | None = Field(None, description="Default: as the data.")
    last_age: Age | None = Field(None, description="Default: as the data.")
    plus_group: bool | None = Field(
        None,
        description="Whether its last age holds all older fish. Default: as its header.",
    )
    in_assessment_year: bool = Field(False, description="Whether it is ready in time for that.")
    f_before: Share = Field(0.0, description="The share of the year's F before the survey.")
    m_before: Share = Field(0.0, description="The share of the year's M before the survey.")
    duration: Share = Field(0.0, description="For XSA: the season's length, around that middle.")
    shifted: bool = Field(
        True,
        description="For XSA: with in_assessment_year, count it at the end of the year before.",
    )
    q_flat_from_age: Age | None = Field(None, description="Default: each age has its own q.")
    q_logistic: LogisticCatchability | None = None
    q_step: Step | None = None
    power: Power | None = None
    total_power: TotalPower | None = None
    epsilon: ByAge = Field(0.0, description="Added to index and prediction before the log.")
    sigma_pattern: ByAge = 1.0
    sigma_multiplier: Parameter = parameter(None, True, (exp(-5), exp(3)))
    sigma_free_by_age: bool = Field(False, description="Always so in the backward model.")
    sigma_floor: float = Field(exp(-3), gt=0, lt=exp(1), description="For σ free by age.")
    sampling_cv: bool = Field(False, description="Add the data's CV column to σ.")
    own_weights: bool = Field(False, description="The data have a column of mean weights.")
    correlation: Parameter = parameter(0.5, True, (0.0005, 0.95))
    correlation_form: Literal["by_age", "by_root_age", "young_apart"] = "by_age"
    heavy_tails: bool = False
    additions: Source | None = Field(None, description="Amounts to add to the index.")
    absent_rows: Literal["zero", "missing"] | None = Field(
        None, description="In a year that has other rows. Default: zero, with a warning."
    )
    weight: NonNegative = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        kappa = self.correlation
        if not all(
            0 <= k < 1 for k in (kappa.bounds or [] if kappa.estimate else [kappa.value or 0])
        ):
            raise ValueError("'correlation' and its bounds must be from 0 to below 1")
        return self


class Tags(Section):
    """Releases and recaptures. A last year below 1900 counts from the last fitted year."""

    data: Source
    likelihood: Literal["negative_binomial", "pooled_lognormal", "pooled_negative_binomial"] = (
        "negative_binomial"
    )
    rows: Count | None = Field(None, description="Read only this many rows.")
    release_years: tuple[int, int] = (0, 0)
    recapture_years: tuple[int, int] = (0, 0)
    release_ages: tuple[int, int] = (0, 200)
    loss: Parameter = parameter(None, True, (exp(-3), exp(-1)))
    weight: NonNegative = 1.0
