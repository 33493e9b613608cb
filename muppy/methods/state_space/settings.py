"""The block `state_space:` of the settings."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import Field

from muppy import limits
from muppy.schema.age_groups import AgeGroup, Groups, ages_in
from muppy.schema.applies import Case, Conditions, Each, OnlyIf, Unless
from muppy.schema.base import ByAge, CalendarYear, Section, Source
from muppy.settings.conditions.ages import MODEL_AGES
from muppy.settings.conditions.observations import fitted_ages, survey_name
from muppy.settings.population import CURVE_KEYS

Tails = Annotated[float, Field(ge=0, lt=1)]
"""The share of Student's t₃ in a mixture with the normal."""


WITH_THE_CATCHS_ERRORS = ("catch", "landings")
WITH_POWER = ("at_age", "ssb", "fishable_biomass")
_WITH_TIMING = ("at_age", "total_biomass", "total_numbers", "fishable_biomass")
"""Each of the three lists kinds of survey."""


def _of_fleet(condition: Callable[[Case, Any], object]) -> Callable[[Case], object]:
    """A condition on the `FleetFacts` of the fleet that the key is in. Without any it is false."""
    return lambda case: (fleet := case.facts.method.fleet_at(case.key)) and condition(case, fleet)


# A fleet's errors


def _needs_no_sigma(case: Case, fleet: Any) -> bool:
    """An index of the catch in weight takes the σ of the catch at age, whatever its weights."""
    kinds = {survey.kind for survey in case.settings.surveys.values()}
    is_lent = not fleet.kind and not kinds.isdisjoint(WITH_THE_CATCHS_ERRORS)
    return case.section.weights_are == "variances" and fleet.weighs_every_value and not is_lent


_BY_AGE = Unless(
    _of_fleet(lambda case, fleet: fleet.kind not in (None, "at_age")),
    since="an index without ages has one normal error a year",
    remedy="choose another 'kind' for the survey",
    causes="surveys",
)
_NOT_CATCH_IN_WEIGHT = Unless(
    _of_fleet(lambda case, fleet: fleet.kind in WITH_THE_CATCHS_ERRORS),
    since="the catch or landings in weight have no q, and take the σ of the catch at age",
    remedy="choose another 'kind' for the survey",
    causes="surveys",
)
_KIND_WITH_POWER = Unless(
    _of_fleet(lambda case, fleet: fleet.kind not in WITH_POWER),
    since=f"only the kinds {', '.join(WITH_POWER)} have a power",
    remedy="choose another 'kind' for the survey",
    causes="surveys",
)
_SEVERAL_AGES = Unless(
    _of_fleet(lambda case, fleet: fleet.n_ages == 1),
    since="the fleet has one value a year",
    remedy="give it two ages or more",
    causes="ages",
)
_BY_DISTANCE = OnlyIf(
    lambda case: case.section.correlation == "by_distance",
    since="the correlation is '{section.correlation}'",
    remedy="set 'correlation: by_distance'",
    causes=".correlation",
)
_WITH_WEIGHTS = OnlyIf(
    lambda case: case.section.weights,
    since="there are no weights",
    remedy="name their table in 'weights'",
    causes=".weights",
)
_NEEDS_SIGMA = Unless(
    _of_fleet(_needs_no_sigma),
    since="every value has its variance in 'weights'",
    remedy="set 'weights_are: relative'",
    causes=".weights .weights_are",
)
_WITH_UNWEIGHTED_CELL = Unless(
    _of_fleet(lambda case, fleet: fleet.weighs_every_cell),
    since="every value has a weight, which comes first",
    remedy="empty those cells of 'weights'",
    causes=".weights",
)

# Factors on some cells


def _misses_year(field: str, *, unweighted: bool) -> Callable[[Case], object]:
    """Whether a year of an entry of this field has no cell to act on."""
    return _of_fleet(
        lambda case, fleet: (
            case.section_key[-2] == field
            and case.value not in fleet.years_met(case.section, unweighted=unweighted)
        )
    )


_MEETS_CATCH = Unless(
    _of_fleet(lambda case, fleet: not fleet.years_met(case.value, unweighted=False)),
    since="the fleet has no catch in those years and ages",
    remedy="name years and ages that are fitted",
    causes="years ages",
)
_MEETS_UNWEIGHTED_VALUE = Unless(
    _of_fleet(lambda case, fleet: not fleet.years_met(case.value, unweighted=True)),
    since="the fleet has no value without a weight in those years and ages",
    remedy="name years and ages that are fitted",
    causes="years ages",
)
_YEAR_WITH_CATCH = Unless(
    _misses_year("scaling", unweighted=False),
    since="the fleet has no catch at those ages in {value}",
    remedy="name a year that is fitted",
    causes="years ages",
)
_YEAR_WITHOUT_WEIGHT = Unless(
    _misses_year("extra_sigma", unweighted=True),
    since="the fleet has no value without a weight at those ages in {value}",
    remedy="name a year that is fitted",
    causes="years ages",
)

# A fishery's F

_CAUSES_OF_F_GROUPS = "ages selection.flat_from_age .f_groups"
_SEVERAL_FS = Unless(
    _of_fleet(lambda case, fleet: len(fleet.first_ages) == 1),
    since="all ages share one F",
    remedy="give two 'f_groups' or more",
    causes=_CAUSES_OF_F_GROUPS,
)
_DIFFERS_FROM_DISTANCE = Unless(
    _of_fleet(lambda case, fleet: case.value == "equal" and len(fleet.first_ages) == 2),
    since="two groups of F have only one correlation anyway",
    remedy="give three 'f_groups' or more",
    causes=_CAUSES_OF_F_GROUPS,
)
_BEGINS_AN_F = Unless(
    _of_fleet(lambda case, fleet: ages_in(case.value).isdisjoint(fleet.first_ages)),
    since="each F has the σ of its youngest age, and none begins at {value}",
    remedy="split 'f_groups' there too",
    causes=_CAUSES_OF_F_GROUPS,
)
_ONE_OF_FLEETS = OnlyIf(
    lambda case: case.key[1] == "fleets",
    since="a single fleet has the stock's catch",
    remedy="name the file in data.catch",
)
_WITHOUT_FLEETS = Unless(
    lambda case: case.section.fleets,
    since="'fleets' takes its place",
    remedy="move its keys to each fleet",
    causes=".fleets",
)

# The rest of the model

_CONSTANT_RECRUITMENT = OnlyIf(
    lambda case: case.section.recruitment == "constant",
    since="state_space.recruitment is {section.recruitment}",
    remedy="set that to constant",
    causes=".recruitment",
)
_SPLITS_RECRUITS = OnlyIf(  # the first year's recruits have no mean
    lambda case: case.settings.years.first < case.value < case.facts.method.last_observed_year,
    since="all recruits that are fitted lie on one side of {value}",
    remedy="give a year after the first and before the last",
    causes="years",
)
_NOT_MATURITY = Unless(
    lambda case: case.section_key[-1] == "maturity",
    since="maturity has one precision for all ages",
    remedy="put it under a table of weights or of M",
)
_STOCHASTIC = Unless(
    lambda case: case.section.deterministic,
    since="the forecast is deterministic",
    remedy="remove 'deterministic'",
    causes=".deterministic",
)
_NOT_HELD = Unless(
    lambda case: case.key[-1] in case.section.hold,
    since="that parameter is held",
    remedy="remove it from state_space.hold",
    causes=".hold",
)


class Cells(Section):
    """Observations that share a factor."""

    years: Annotated[list[CalendarYear], Each(_YEAR_WITH_CATCH, _YEAR_WITHOUT_WEIGHT)] = Field(
        min_length=1
    )
    ages: AgeGroup = "0+"
    name: str | None = Field(None, description="Those of one name share it. Default: their own.")


class Errors(Section):
    """How a fleet's observations scatter."""

    sigma_groups: Annotated[Groups | None, _NOT_CATCH_IN_WEIGHT, _NEEDS_SIGMA] = Field(
        None, description="Default: one σ."
    )
    correlation: Annotated[Literal["none", "by_distance", "free"], _BY_AGE, _SEVERAL_AGES] = "none"
    distance_groups: Annotated[Groups | None, _BY_AGE, _SEVERAL_AGES, _BY_DISTANCE] = Field(
        None, description="Each step to the next age, by the age below it. Default: one distance."
    )
    weights: Source | None = Field(None, description="By year and age; an empty cell has none.")
    weights_are: Annotated[Literal["relative", "variances"], _WITH_WEIGHTS] = "relative"
    extra_sigma: Annotated[list[Cells], Each(_MEETS_UNWEIGHTED_VALUE)] = Field(
        [], description="Each is a factor on σ."
    )
    link_groups: Annotated[Groups, _BY_AGE, _WITH_UNWEIGHTED_CELL] = Field(
        [], description="Ages whose variance follows the prediction."
    )
    heavy_tails: Annotated[Tails, _BY_AGE] = 0.0


class CatchFleet(Errors):
    """A fishery, with its F."""

    data: Annotated[Source | None, _ONE_OF_FLEETS] = Field(
        None, description="Its catch at age, for one of 'fleets'."
    )
    f_groups: Groups | None = Field(
        None, description="Ages that share an F. Default: those from selection.flat_from_age."
    )
    f_sigma_groups: Annotated[Groups | None, Each(_BEGINS_AN_F)] = Field(
        None, description="Default: one σ of F's yearly step."
    )
    f_correlation: Annotated[
        Literal["by_distance", "equal", "none"], _SEVERAL_FS, _DIFFERS_FROM_DISTANCE
    ] = "by_distance"
    scaling: Annotated[list[Cells], Each(_MEETS_CATCH)] = Field(
        [], description="Each is a ratio of true to reported catch."
    )


class Index(Errors):
    """A survey."""

    q_groups: Annotated[Groups | None, _NOT_CATCH_IN_WEIGHT] = Field(
        None, description="Default: by age up to its q_flat_from_age, or the last two share."
    )
    power_groups: Annotated[Groups, _KIND_WITH_POWER] = Field(
        [], description="Ages whose index is a power of numbers."
    )


class Smoothing(Section):
    """A table of biology as random effects."""

    data: Source = Field(description="The table as observed, which may have gaps.")
    mean_groups: Groups | None = Field(None, description="Default: each age has its own mean.")
    sigma_groups: Annotated[Groups | None, _NOT_MATURITY] = Field(
        None, description="Not for maturity. Default: one σ."
    )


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
    draws: Annotated[int, _STOCHASTIC] = Field(1000, ge=2, le=limits.DRAWS)
    seed: Annotated[int, _STOCHASTIC] = Field(1, ge=0)
    biology_years: int = Field(5, ge=1, description="The last years, whose mean fills later ones.")
    recruitment_years: int = Field(10, ge=1, description="The last years, to draw recruits from.")


class StateSpace(Section):
    """The state-space model."""

    catch: Annotated[CatchFleet, _WITHOUT_FLEETS] = Field(default_factory=CatchFleet)
    fleets: dict[str, CatchFleet] = Field(
        {}, max_length=limits.SURVEYS, description="Several fisheries, in place of 'catch'."
    )
    surveys: dict[str, Index] = Field({}, max_length=limits.SURVEYS)
    recruitment: Literal["random_walk", "ricker", "beverton_holt", "hockey_stick", "constant"] = (
        "random_walk"
    )
    recruitment_breaks: Annotated[
        list[CalendarYear], _CONSTANT_RECRUITMENT, Each(_SPLITS_RECRUITS)
    ] = Field([], description="For 'constant': the last year of each level but the final one.")
    n_sigma_groups: Groups | None = Field(None, description="Default: recruits, and the rest.")
    f_heavy_tails: Tails = 0.0
    n_heavy_tails: Annotated[ByAge, MODEL_AGES] = 0.0
    smooth: Smoothed = Field(default_factory=Smoothed)
    start: Annotated[dict[str, float], Each(_NOT_HELD)] = Field(
        {}, description="Start values, by the parameters' names."
    )
    hold: dict[str, float] = Field({}, description="Parameters that are not estimated.")
    forecast: StochasticForecast | None = None


SECTION = StateSpace
READS = (
    *CURVE_KEYS,
    "selection.flat_from_age",
    "fitting.max_iterations",
    "surveys.*.f_before",
    "surveys.*.m_before",
    "surveys.*.q_flat_from_age",
    "tags.data",
    "tags.rows",
    "tags.release_years",
    "tags.recapture_years",
    "tags.release_ages",
)
KEEPS_UNUSED_KEYS = True  # its groups and lists name parameters, which 'start' and 'hold' refer to


def _has_q_groups(case: Case) -> bool:
    index = case.settings.block(StateSpace).surveys.get(survey_name(case))
    return index is not None and index.q_groups is not None


def _all_have_f_groups(case: Case) -> bool:
    block = case.settings.block(StateSpace)
    return all(fleet.f_groups is not None for fleet in block.fleets.values() or [block.catch])


_KIND_WITH_TIMING = OnlyIf(
    lambda case: case.section.kind in _WITH_TIMING,
    since="the state-space model has no timing for an index of kind {section.kind}",
    remedy="choose another 'kind'",
    causes="method .kind",
)
_SURVEY_HAS_AGES = OnlyIf(
    lambda case: len(fitted_ages(case)) > 1,
    since="the survey has one value a year",
    remedy="give it two ages or more",
    causes="ages .kind .first_age .last_age",
)
_WITHOUT_Q_GROUPS = Unless(
    _has_q_groups,
    since="its q_groups in state_space come first",
    remedy="remove those",
    causes="method state_space.surveys",
)
_WITHOUT_F_GROUPS = Unless(
    _all_have_f_groups,
    since="the f_groups in state_space come first",
    remedy="remove those",
    causes="method state_space.catch.f_groups state_space.fleets",
)

CONDITIONS: Conditions = {
    "selection.flat_from_age": [_WITHOUT_F_GROUPS],
    "surveys.*.f_before": [_KIND_WITH_TIMING],
    "surveys.*.m_before": [_KIND_WITH_TIMING],
    "surveys.*.q_flat_from_age": [_SURVEY_HAS_AGES, _WITHOUT_Q_GROUPS],
}
