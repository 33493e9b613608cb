"""Settings of the stock's dynamics and of the fishery."""

from math import exp
from typing import Literal, Self

from pydantic import Field, model_validator

from muppy.schema.base import (
    Age,
    ByAge,
    CalendarYear,
    Correlation,
    Count,
    NonNegative,
    Parameter,
    Positive,
    Section,
    parameter,
)


class NaturalMortality(Section):
    """M. With M by year in the data, the multiplier acts on what it adds to 'at_age'."""

    at_age: ByAge | None = None
    by_year: bool = Field(False, description="Take M from its column in 'data.catch_and_stock'.")
    multiplier: Parameter = parameter(1.0, False, (exp(-2), exp(2)))
    oldest: Parameter = parameter(None, False, (exp(-3), exp(-0.5)))


class Spawning(Section):
    """The shares of F and M that act before spawning, from the first spawning age."""

    f_before: ByAge = 0.0
    m_before: ByAge = 0.0


class Migration(Section):
    """An estimated number of fish that joins the stock on 1 January."""

    year: CalendarYear
    age: Age
    bounds: tuple[Positive, Positive] = (exp(1), exp(13))


class Selection(Section):
    """How F varies with age."""

    model: Literal["by_age", "logistic_age", "logistic_size", "random_walk"] = "by_age"
    period_ends: list[int] = Field([], description="0 or less counts back from the last year.")
    flat_from_age: Age | None = Field(None, description="Default: the two oldest ages share an F.")
    log_bounds: tuple[float, float] = Field((-5.0, 0.2), description="Of selection by age.")
    slope: Parameter = parameter(None, True)
    midpoint: Parameter = parameter(None, True)
    sigma: ByAge | None = Field(None, description="Of the random walk's yearly step in log F.")
    age_correlation: Correlation = Field(0.0, description="Of the random walk's steps.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model == "random_walk" and self.sigma is None:
            raise ValueError("the random walk needs 'sigma'")
        if self.log_bounds[0] >= self.log_bounds[1]:
            raise ValueError("the lower of 'log_bounds' must be below the upper one")
        return self


class Misreporting(Section):
    """One ratio of true to reported catch, up to a year."""

    last_year: CalendarYear
    ratio: Parameter = parameter(1.0, True, (exp(-1), exp(1)))


class PlusGroup(Section):
    """Years in which the catch at one age holds all older fish too."""

    age: Age
    first_year: CalendarYear | None = Field(None, description="Default: the first of all.")
    last_year: CalendarYear | None = Field(None, description="Default: the last of all.")


class Catch(Section):
    """The likelihood of catch at age."""

    sigma_pattern: ByAge = Field(0.2, description="From the first age in the catch.")
    sigma_multiplier: Parameter = parameter(1.0, True, (exp(-1), exp(1)))
    epsilon: NonNegative = Field(0.005, description="A share of the year's catch in numbers.")
    heavy_tails: bool = False
    weight: NonNegative = 1.0
    misreporting: Misreporting | None = None
    plus_groups: list[PlusGroup] = Field([], description="Where the data end below 'ages.last'.")


class Landings(Section):
    """The likelihood of total landings."""

    sigma: Positive = 0.1
    weight: NonNegative = 1.0


class SigmaBySsb(Section):
    """Recruitment σ divided by a power of relative SSB."""

    power: Parameter = parameter(0.0, True, (-1.0, 1.0))
    reference_ssb: Positive
    lowest: Positive = Field(0.2, description="Relative SSB is held above this.")
    highest: Positive = Field(2.0, description="Relative SSB is held below this.")


class ProductivityShift(Section):
    """Recruitment times e^(-drop) for the year classes born after a year."""

    after_year: CalendarYear
    drop: Parameter = parameter(0.0, True, (-1.0, 1.0))


class Recruitment(Section):
    """The stock-recruitment relation. Absent start values and bounds come from the data."""

    model: Literal["hockey_stick", "beverton_holt", "ricker", "constant"] = "hockey_stick"
    on_eggs: bool = Field(False, description="Use egg production in place of SSB.")
    r_max: Parameter = parameter(None, True)
    breakpoint: Parameter = parameter(None, True)
    sigma: Parameter = parameter(0.5, True, (0.05, 3.0))
    autocorrelation: Parameter = parameter(0.0, False, (0.01, 0.95))
    sigma_by_ssb: SigmaBySsb | None = None
    productivity_shift: ProductivityShift | None = None
    corner_width: float = Field(0.5, gt=0, le=2, description="Of the hockey stick.")
    delay: int = Field(0, ge=0, le=10, description="Years from birth to first observation.")
    weight: NonNegative = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        rho = self.autocorrelation
        if max(map(abs, rho.bounds or [0] if rho.estimate else [rho.value or 0])) >= 1:
            raise ValueError("'autocorrelation' and its bounds must be below 1")
        return self


class Fitting(Section):
    """The optimiser."""

    max_iterations: Count = Field(300, le=100_000)


CURVE_KEYS = tuple(
    f"recruitment.{key}"
    for key in (
        "model",
        "on_eggs",
        "r_max",
        "breakpoint",
        "sigma",
        "autocorrelation",
        "productivity_shift",
        "corner_width",
    )
)
"""The keys of the curve that is fitted after the year classes, for a method's `READS`."""
