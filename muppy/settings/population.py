"""Settings of the stock's dynamics and of the fishery."""

from math import exp
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from muppy.schema.applies import Each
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
from muppy.settings.conditions import population as when
from muppy.settings.conditions.ages import FISHED_AGES, MODEL_AGES, SPAWNING_AGES


class NaturalMortality(Section):
    """M. With M by year in the data, the multiplier acts on what it adds to 'at_age'."""

    at_age: Annotated[ByAge | None, when.WITHOUT_M_FILE, when.WITHOUT_M_COLUMN, MODEL_AGES] = None
    by_year: Annotated[bool, when.M_COLUMN_COMES_FIRST] = Field(
        False, description="Take M from its column in 'data.catch_and_stock'."
    )
    multiplier: Parameter = parameter(1.0, False, (exp(-2), exp(2)))
    oldest: Parameter = parameter(None, False, (exp(-3), exp(-0.5)))


class Spawning(Section):
    """The shares of F and M that act before spawning, from the first spawning age."""

    f_before: Annotated[
        ByAge,
        when.without_file("f_before_spawning"),
        when.without_column("f_before_spawning"),
        SPAWNING_AGES,
    ] = 0.0
    m_before: Annotated[
        ByAge,
        when.without_file("m_before_spawning"),
        when.without_column("m_before_spawning"),
        SPAWNING_AGES,
    ] = 0.0


class Migration(Section):
    """An estimated number of fish that joins the stock on 1 January."""

    year: CalendarYear
    age: Age
    bounds: tuple[Positive, Positive] = (exp(1), exp(13))


class Selection(Section):
    """How F varies with age."""

    model: Literal["by_age", "logistic_age", "logistic_size", "random_walk"] = "by_age"
    period_ends: Annotated[list[int], when.SELECTION_BY_AGE, when.F_VARIES_BY_AGE] = Field(
        [], description="0 or less counts back from the last year."
    )
    flat_from_age: Annotated[Age | None, when.SELECTION_WITHOUT_CURVE] = Field(
        None, description="Default: the two oldest ages share an F."
    )
    log_bounds: Annotated[tuple[float, float], when.SELECTION_BY_AGE, when.F_VARIES_BY_AGE] = Field(
        (-5.0, 0.2), description="Of selection by age."
    )
    slope: Annotated[Parameter, when.SELECTION_CURVE] = parameter(None, True)
    midpoint: Annotated[Parameter, when.SELECTION_CURVE] = parameter(None, True)
    sigma: Annotated[ByAge | None, when.RANDOM_WALK, when.AGES_WITH_SEPARATE_F] = Field(
        None, description="Of the random walk's yearly step in log F."
    )
    age_correlation: Annotated[Correlation, when.RANDOM_WALK, when.F_VARIES_BY_AGE] = Field(
        0.0, description="Of the random walk's steps."
    )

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

    sigma_pattern: Annotated[ByAge, when.WITH_FORWARD_FIT, FISHED_AGES] = Field(
        0.2, description="From the first age in the catch."
    )
    sigma_multiplier: Annotated[Parameter, when.WITH_FORWARD_FIT] = parameter(
        1.0, True, (exp(-1), exp(1))
    )
    epsilon: Annotated[NonNegative, when.WITH_FORWARD_FIT] = Field(
        0.005, description="A share of the year's catch in numbers."
    )
    heavy_tails: Annotated[bool, when.WITH_FORWARD_FIT] = False
    weight: Annotated[NonNegative, when.WITH_FORWARD_FIT] = 1.0
    misreporting: Annotated[
        Misreporting | None, when.ENDS_AFTER_FIRST_YEAR, when.not_fixed_at("ratio", 1)
    ] = None
    plus_groups: Annotated[list[PlusGroup], Each(when.IN_CATCH_YEARS, when.BELOW_LAST_AGE)] = Field(
        [], description="Where the data end below 'ages.last'."
    )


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
    on_eggs: Annotated[bool, when.DEPENDS_ON_SPAWNERS] = Field(
        False, description="Use egg production in place of SSB."
    )
    r_max: Parameter = parameter(None, True)
    breakpoint: Annotated[Parameter, when.DEPENDS_ON_SPAWNERS] = parameter(None, True)
    sigma: Parameter = parameter(0.5, True, (0.05, 3.0))
    autocorrelation: Parameter = parameter(0.0, False, (0.01, 0.95))
    sigma_by_ssb: Annotated[SigmaBySsb | None, when.not_fixed_at("power", 0)] = None
    productivity_shift: Annotated[
        ProductivityShift | None, when.not_fixed_at("drop", 0), when.SHIFT_IS_FITTED_OR_GIVEN
    ] = None
    corner_width: Annotated[float, when.HOCKEY_STICK] = Field(
        0.5, gt=0, le=2, description="Of the hockey stick."
    )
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
