"""The settings of an assessment as a whole."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias, TypeVar

from pydantic import Field, create_model, model_validator

from muppy import limits
from muppy.methods import DEFAULT, METHODS
from muppy.rules.rule import Context, Rule
from muppy.schema.agreed_points import ReferencePoints
from muppy.schema.applies import Each
from muppy.schema.base import Accepted, Section
from muppy.schema.biomass import Biomass
from muppy.settings.conditions import population as when
from muppy.settings.data import Ages, Data, Units, Years
from muppy.settings.management import Fbar, Forecast, MuppetSlips, Report
from muppy.settings.methods import method_sections
from muppy.settings.muppet_tables import MuppetTables
from muppy.settings.observations import Survey, Tags
from muppy.settings.population import (
    Catch,
    Fitting,
    Landings,
    Migration,
    NaturalMortality,
    Recruitment,
    Selection,
    Spawning,
)
from muppy.settings.refpoints import Refpoints
from muppy.settings.simulation import Simulation
from muppy.settings.unread import as_read
from muppy.stock import Averaging

S = TypeVar("S", bound=Section)

OUTSIDE_THE_FIT = (
    "name",
    "accept_warnings",
    "data",
    "units",
    "report",
    "reference_points",
    "refpoints",
    "simulation",
    "muppet_tables",
)
"""The keys that shape only what follows a fit, or reach it through the values that are read."""
if TYPE_CHECKING:
    MethodName: TypeAlias = str
else:
    MethodName = Literal[METHODS]


class Settings(Section):
    """An assessment with its forecast."""

    format_version: Literal[1] = 1
    name: str = "Stock"
    method: MethodName = DEFAULT
    years: Years
    ages: Ages
    data: Data
    units: Units = Field(default_factory=Units)
    direction: Literal["forward", "backward"] = "forward"
    reweight: Annotated[bool, when.WITH_SURVEY_BY_AGE] = Field(
        False, description="Take survey σ patterns from the backward model."
    )
    natural_mortality: NaturalMortality = Field(default_factory=NaturalMortality)
    spawning: Spawning = Field(default_factory=Spawning)
    migrations: Annotated[list[Migration], when.WITH_FORWARD_FIT, Each(when.IN_FITTED_YEAR)] = (
        Field([], max_length=limits.PARAMETERS)
    )
    selection: Annotated[Selection, when.WITH_FORWARD_FIT] = Field(default_factory=Selection)
    catch: Catch = Field(default_factory=Catch)
    landings: Annotated[Landings, when.WITH_FORWARD_FIT] = Field(default_factory=Landings)
    recruitment: Recruitment = Field(default_factory=Recruitment)
    surveys: dict[str, Survey] = Field({}, max_length=limits.SURVEYS)
    tags: Tags | None = None
    fbar: Fbar
    reference_biomass: Biomass = Field(default_factory=Biomass)
    forecast: Forecast = Field(default_factory=Forecast)
    reference_points: ReferencePoints = Field(default_factory=ReferencePoints)
    refpoints: Refpoints = Field(default_factory=Refpoints)
    report: Report = Field(default_factory=Report)
    simulation: Simulation = Field(default_factory=Simulation)
    fitting: Fitting = Field(default_factory=Fitting)
    accept_warnings: list[Accepted] = Field([], description="Codes or cells that are as meant.")
    muppet_slips: MuppetSlips = Field(default_factory=MuppetSlips)
    muppet_tables: MuppetTables = Field(default_factory=MuppetTables)

    @model_validator(mode="after")
    def _as_read(self) -> Self:
        return as_read(self, self.method)

    @property
    def assessment_year(self) -> int:
        """T, the year after the last fitted one."""
        return self.years.last + 1

    @property
    def tac_year(self) -> int:
        """The year in which the TAC in force began, which is its key in 'tacs'."""
        return self.years.last_known + (self.forecast.fishing_year == "calendar")

    @property
    def last_tac(self) -> float | None:
        """The TAC in force when the rule first acts."""
        rule = self.forecast.rule
        if not rule.tacs or rule.last_tac is not None:
            return rule.tacs.get(self.tac_year, rule.last_tac)
        # A user's settings must have the very year. Those of a peel or a simulated year need not.
        return rule.tacs[min(rule.tacs, key=lambda year: abs(year - self.tac_year))]

    @property
    def last_advice(self) -> float | None:
        """What was advised for the period of the TAC in force."""
        return self.forecast.advice.get(self.tac_year)

    @property
    def advice_year(self) -> int:
        """The calendar year that the catch options are for."""
        return self.years.last_known + 1 + (self.forecast.fishing_year != "autumn")

    @property
    def rule(self) -> Rule[Any]:
        """The harvest rule of the forecast."""
        context = Context(
            assessment_year=self.assessment_year,
            known_years=self.years.last_known - self.years.last,
            fishing_year=self.forecast.fishing_year,
            has_intermediate_year=self.forecast.intermediate is not None,
            last_tac=self.last_tac,
            points=self.reference_points,
            reference_biomass=self.reference,
            ages=self.ages.all,
            first_fished_age=self.ages.fished[0],
        )
        return self.forecast.rule.definition(self.forecast.rule, context)

    @property
    def gives_advice(self) -> bool:
        """False for a mere projection, which has no rule, or neither a TAC nor reference points."""
        return self.rule.gives_advice

    def year_of(self, year: int) -> int:
        """A year of the settings, where 0 or less counts back from the last fitted one."""
        return year if year > 0 else self.years.last + year

    @property
    def averaging(self) -> Averaging:
        """A table of the forecast repeats its last row. The data's tables go on with a mean."""
        has_later_rows = self.forecast.use_later_rows and self.data.forecast is None
        return Averaging(self.forecast.biology_years, repeats_given_rows=not has_later_rows)

    @property
    def m_by_year(self) -> bool:
        """Whether M comes from a table."""
        return self.natural_mortality.by_year or self.data.natural_mortality is not None

    @property
    def recruitment_age(self) -> int:
        """The age at which recruitment is reported."""
        given = self.report.recruitment_age
        return self.ages.fished[0] if given is None else given

    @property
    def harvest_rate_by_fishing_year(self) -> bool:
        """Whether the harvest rate takes its catch from September to August."""
        if self.report.harvest_rate_year is None:
            return self.forecast.fishing_year == "september"
        return self.report.harvest_rate_year == "fishing"

    @property
    def harvest_rate_offset(self) -> int:
        """The years from a harvest rate's year to its biomass, which the rule chooses.

        It is 0 if `report.harvest_rate_year` asks for another year than the rule's.
        """
        by_september = self.forecast.fishing_year == "september"
        is_the_rules = self.report.harvest_rate_year in (None, "fishing" if by_september else None)
        return self.rule.biomass_offset if is_the_rules else 0

    @property
    def period_ends(self) -> list[int]:
        """The last year of each selection period but the final one."""
        return [self.year_of(end) for end in self.selection.period_ends]

    @property
    def flat_from_age(self) -> int:
        """The youngest of the ages that share one F."""
        given = self.selection.flat_from_age
        return max(self.ages.last - 1, self.ages.fished[0]) if given is None else given

    @property
    def selects_by_size(self) -> bool:
        """Whether the fit has a selection curve on stock weights."""
        return self.direction == "forward" and self.selection.model == "logistic_size"

    @property
    def reference(self) -> Biomass:
        """The reference biomass as it is summed."""
        given = self.reference_biomass
        if given.above_length and self.muppet_slips.whole_reference_length:
            return given.model_copy(update={"above_length": max(given.above_length // 1, 1.0)})
        return given

    @property
    def open_loop_weight_years(self) -> int:
        """The years over which the assessor of an open loop averages the weights."""
        is_ignored = self.muppet_slips.assessor_knows_weights and not self.simulation.growth
        return 0 if is_ignored else self.simulation.assessor_weight_years

    def block(self, section: type[S]) -> S:
        """The block of the method in use, with its defaults if none is written.

        Args:
            section: The class of that block, which is the SECTION of the method's settings.py.
        """
        return getattr(self, self.method) or section()

    def with_rule_keys(self, keys: Mapping[str, Any]) -> "Settings":
        """A copy with these keys of forecast.rule changed."""
        return self.changed(forecast={"rule": self.forecast.rule.model_copy(update=keys)})

    def changed(self, **sections: object) -> "Settings":
        """A copy with some sections changed. It is not validated again.

        Args:
            **sections: By name, each as a whole; or as a dict, which changes only those keys.
        """
        updates = {
            name: getattr(self, name).model_copy(update=value)
            if isinstance(value, dict) and isinstance(getattr(self, name), Section)
            else value
            for name, value in sections.items()
        }
        return self.model_copy(update=updates)


if not TYPE_CHECKING:  # each method's own block, such as 'xsa', joins the keys above
    Settings = create_model(
        "Settings",
        __base__=Settings,
        __doc__=Settings.__doc__,
        __module__=__name__,
        **{name: (section | None, None) for name, section in method_sections().items()},
    )
