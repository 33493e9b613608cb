"""Settings of surveys and tags."""

from math import exp
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from muppy.schema.applies import Each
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
from muppy.settings.conditions import observations as when
from muppy.settings.conditions.population import not_fixed_at


class LogisticCatchability(Section):
    """q rising with age along a logistic curve."""

    slope: Parameter = parameter(1.0, True, (0.1, 3.0))
    age50: Parameter = parameter(3.0, True, (-2.0, 12.0))


class Step(Section):
    """A factor on q at some ages after a year."""

    after_year: CalendarYear
    ages: Annotated[list[Age], Each(when.AGE_IS_FITTED)]
    factor: Parameter = parameter(1.0, True, (exp(-1), exp(1)))


class Power(Section):
    """The index as a power of numbers."""

    free_to_age: int = Field(description="Each age up to this has its own power.")
    linear_from_age: Annotated[int | None, when.AGES_SHARE_A_POWER] = Field(
        None, description="Ages below it share the last power."
    )
    bounds: Annotated[tuple[Positive, Positive], when.POWERS_ARE_ESTIMATED] = (0.8, 3.0)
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
    first_year: Annotated[CalendarYear | None, when.FROM_FIRST_YEAR] = Field(
        None, description="Default: as the data."
    )
    last_year: Annotated[CalendarYear | None, when.TO_LAST_YEAR] = Field(
        None, description="Default: as the data."
    )
    first_age: Annotated[Age | None, when.NOT_WHOLE_SSB, when.NOT_FBAR, when.FROM_FIRST_AGE] = (
        Field(None, description="Default: as the data.")
    )
    last_age: Annotated[Age | None, when.NOT_WHOLE_SSB, when.NOT_FBAR, when.TO_LAST_AGE] = Field(
        None, description="Default: as the data."
    )
    plus_group: Annotated[
        bool | None, when.LEAVES_OUT_OLDER_FISH, when.NOT_WHOLE_SSB, when.NOT_FBAR
    ] = Field(
        None,
        description="Whether its last age holds all older fish. Default: as its header.",
    )
    in_assessment_year: Annotated[bool, when.REACHES_ASSESSMENT_YEAR] = Field(
        False, description="Whether it is ready in time for that."
    )
    f_before: Share = Field(0.0, description="The share of the year's F before the survey.")
    m_before: Share = Field(0.0, description="The share of the year's M before the survey.")
    duration: Share = Field(0.0, description="For XSA: the season's length, around that middle.")
    shifted: bool = Field(
        True,
        description="For XSA: with in_assessment_year, count it at the end of the year before.",
    )
    q_flat_from_age: Annotated[Age | None, when.WITHOUT_LOGISTIC_Q] = Field(
        None, description="Default: each age has its own q."
    )
    q_logistic: Annotated[LogisticCatchability | None, when.BY_AGE] = None
    q_step: Annotated[
        Step | None,
        when.BY_AGE,
        when.STEP_IN_FITTED_YEARS,
        when.STEP_AT_FITTED_AGES,
        not_fixed_at("factor", 1),
    ] = None
    power: Annotated[Power | None, when.BY_AGE, when.POWER_AT_FITTED_AGES] = None
    total_power: Annotated[TotalPower | None, when.BY_AGE, not_fixed_at("power", 1)] = None
    epsilon: Annotated[ByAge, when.FITTED_AGES] = Field(
        0.0, description="Added to index and prediction before the log."
    )
    sigma_pattern: Annotated[
        ByAge,
        when.SIGMA_IN_FORWARD_FIT,
        when.SIGMA_FOLLOWS_PATTERN,
        when.PATTERN_DOES_NOT_CANCEL,
        when.FITTED_AGES,
    ] = 1.0
    sigma_multiplier: Annotated[Parameter, when.SIGMA_IN_FORWARD_FIT, when.SIGMA_IS_A_MULTIPLE] = (
        parameter(None, True, (exp(-5), exp(3)))
    )
    sigma_free_by_age: Annotated[bool, when.BY_AGE, when.SIGMA_IN_FORWARD_FIT] = Field(
        False, description="Always so in the backward model."
    )
    sigma_floor: Annotated[float, when.BY_AGE, when.SIGMA_IS_FREE] = Field(
        exp(-3), gt=0, lt=exp(1), description="For σ free by age."
    )
    sampling_cv: Annotated[bool, when.BY_AGE] = Field(
        False, description="Add the data's CV column to σ."
    )
    own_weights: Annotated[bool, when.FILE_HAS_AGES, when.NOT_TOTAL_NUMBERS] = Field(
        False, description="The data have a column of mean weights."
    )
    correlation: Annotated[Parameter, when.NORMAL_ERRORS] = parameter(0.5, True, (0.0005, 0.95))
    correlation_form: Annotated[
        Literal["by_age", "by_root_age", "young_apart"],
        when.BY_AGE,
        when.NORMAL_ERRORS,
        when.SEVERAL_AGES,
        when.CORRELATED,
    ] = "by_age"
    heavy_tails: bool = False
    additions: Annotated[Source | None, when.FILE_HAS_AGES] = Field(
        None, description="Amounts to add to the index."
    )
    absent_rows: Annotated[Literal["zero", "missing"] | None, when.FILE_HAS_AGES] = Field(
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
