"""The block `state_space:` of the settings."""

from typing import Annotated, Literal

from pydantic import Field

from muppy import limits
from muppy.schema.age_groups import AgeGroup, Groups
from muppy.schema.base import ByAge, CalendarYear, Section, Source

Tails = Annotated[float, Field(ge=0, lt=1)]
"""The share of Student's t₃ in a mixture with the normal."""


class Cells(Section):
    """Observations that share a factor."""

    years: list[CalendarYear] = Field(min_length=1)
    ages: AgeGroup = "0+"
    name: str | None = Field(None, description="Those of one name share it. Default: their own.")


class Errors(Section):
    """How a fleet's observations scatter."""

    sigma_groups: Groups | None = Field(None, description="Default: one σ.")
    correlation: Literal["none", "by_distance", "free"] = "none"
    distance_groups: Groups | None = Field(
        None, description="Each step to the next age, by the age below it. Default: one distance."
    )
    weights: Source | None = Field(None, description="By year and age; an empty cell has none.")
    weights_are: Literal["relative", "variances"] = "relative"
    extra_sigma: list[Cells] = Field([], description="Each is a factor on σ.")
    link_groups: Groups = Field([], description="Ages whose variance follows the prediction.")
    heavy_tails: Tails = 0.0


class CatchFleet(Errors):
    """A fishery, with its F."""

    data: Source | None = Field(None, description="Its catch at age, for one of 'fleets'.")
    f_groups: Groups | None = Field(
        None, description="Ages that share an F. Default: those from selection.flat_from_age."
    )
    f_sigma_groups: Groups | None = Field(None, description="Default: one σ of F's yearly step.")
    f_correlation: Literal["by_distance", "equal", "none"] = "by_distance"
    scaling: list[Cells] = Field([], description="Each is a ratio of true to reported catch.")


class Index(Errors):
    """A survey."""

    q_groups: Groups | None = Field(
        None, description="Default: by age up to its q_flat_from_age, or the last two share."
    )
    power_groups: Groups = Field([], description="Ages whose index is a power of numbers.")


class Smoothing(Section):
    """A table of biology as random effects."""

    data: Source = Field(description="The table as observed, which may have gaps.")
    mean_groups: Groups | None = Field(None, description="Default: each age has its own mean.")
    sigma_groups: Groups | None = Field(None, description="Not for maturity. Default: one σ.")


class Smoothed(Section):
    """The tables of biology that are smoothed."""

    stock_weights: Smoothing | None = None
    catch_weights: Smoothing | None = None
    maturity: Smoothing | None = None
    natural_mortality: Smoothing | None = None


Targets = dict[CalendarYear, Annotated[float, Field(ge=0)]]


class StochasticForecast(Section):
    """SAM's forecast, beside muppy's own. A year without a target keeps the F of the one before."""

    f_factors: Targets = Field({}, description="By year: a factor on F, which carries forward.")
    fbars: Targets = Field({}, description="By year: the median Fbar.")
    catches: Targets = Field({}, description="By year: the median catch (kt).")
    deterministic: bool = Field(False, description="No noise, and the mean of the recruits.")
    draws: int = Field(1000, ge=2, le=limits.DRAWS)
    seed: int = Field(1, ge=0)
    biology_years: int = Field(5, ge=1, description="The last years, whose mean fills later ones.")
    recruitment_years: int = Field(10, ge=1, description="The last years, to draw recruits from.")


class StateSpace(Section):
    """The state-space model."""

    catch: CatchFleet = Field(default_factory=CatchFleet)
    fleets: dict[str, CatchFleet] = Field(
        {}, max_length=limits.SURVEYS, description="Several fisheries, in place of 'catch'."
    )
    surveys: dict[str, Index] = Field({}, max_length=limits.SURVEYS)
    recruitment: Literal["random_walk", "ricker", "beverton_holt", "hockey_stick", "constant"] = (
        "random_walk"
    )
    recruitment_breaks: list[CalendarYear] = Field(
        [], description="For 'constant': the last year of each level but the final one."
    )
    n_sigma_groups: Groups | None = Field(None, description="Default: recruits, and the rest.")
    f_heavy_tails: Tails = 0.0
    n_heavy_tails: ByAge = 0.0
    smooth: Smoothed = Field(default_factory=Smoothed)
    start: dict[str, float] = Field({}, description="Start values, by the parameters' names.")
    hold: dict[str, float] = Field({}, description="Parameters that are not estimated.")
    forecast: StochasticForecast | None = None


SECTION = StateSpace
