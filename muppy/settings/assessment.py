"""The settings of an assessment as a whole, and the checks that span its sections."""

from typing import TYPE_CHECKING, Literal, Self, TypeAlias, TypeVar

from pydantic import Field, create_model, model_validator

from muppy import limits
from muppy.errors import Key, SettingError
from muppy.registry import DEFAULT, METHODS, method_sections
from muppy.settings.base import Accepted, Section, by_age
from muppy.settings.data import Ages, Data, Units, Years
from muppy.settings.management import (
    TAC_RULES,
    Biomass,
    Fbar,
    Forecast,
    MuppetSlips,
    ReferencePoints,
    Report,
)
from muppy.settings.muppet_tables import MuppetTables
from muppy.settings.observations import FISHERY_KINDS, Survey, Tags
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

S = TypeVar("S", bound=Section)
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
    reweight: bool = Field(False, description="Take survey σ patterns from the backward model.")
    natural_mortality: NaturalMortality = Field(default_factory=NaturalMortality)
    spawning: Spawning = Field(default_factory=Spawning)
    migrations: list[Migration] = Field([], max_length=limits.PARAMETERS)
    selection: Selection = Field(default_factory=Selection)
    catch: Catch = Field(default_factory=Catch)
    landings: Landings = Field(default_factory=Landings)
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
    def gives_advice(self) -> bool:
        """False for a mere projection, which has no rule, or neither a TAC nor reference points."""
        kind, points = self.forecast.rule.type, dict(self.reference_points).values()
        return kind in TAC_RULES or (kind != "status_quo" and any(points))

    def year_of(self, year: int) -> int:
        """A year of the settings, where 0 or less counts back from the last fitted one."""
        return year if year > 0 else self.years.last + year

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
        """The block of the method in use, with its defaults if none is written."""
        return getattr(self, self.method) or section()

    def changed(self, **sections: object) -> "Settings":
        """A copy with sections replaced; a dict changes only those keys of its section."""
        updates = {
            name: getattr(self, name).model_copy(update=value)
            if isinstance(value, dict) and isinstance(getattr(self, name), Section)
            else value
            for name, value in sections.items()
        }
        return self.model_copy(update=updates)


def _check_tacs(settings: Settings) -> None:
    rule, year = settings.forecast.rule, settings.tac_year
    if not rule.tacs:
        return
    period = {
        "calendar": f"the calendar year {year}",
        "september": f"the fishing year from September {year} to August {year + 1}",
        "autumn": f"the fishery that began in the autumn of {year}",
    }[settings.forecast.fishing_year]
    if year not in rule.tacs:
        raise SettingError(
            "forecast.rule.tacs",
            f"the TAC in force is missing. Add '{year}: KT', the TAC for {period}.",
        )
    if rule.last_tac not in (None, rule.tacs[year]):
        raise SettingError(
            "forecast.rule.last_tac",
            f"it is {rule.last_tac:g}, but 'tacs' has {rule.tacs[year]:g} for {period}. Remove "
            "'last_tac', and keep the TACs in 'tacs'.",
        )


def _check_rule(settings: Settings) -> None:
    forecast, rule = settings.forecast, settings.forecast.rule
    if rule.type == "target_f" and not (rule.catches or forecast.intermediate):
        raise SettingError(
            "forecast.rule",
            "a rule of type target_f needs 'catches', or forecast.intermediate_year.",
        )
    if forecast.advice and settings.last_advice is None:
        raise SettingError(
            "forecast.advice",
            f"the last advice is missing. Add '{settings.tac_year}: KT', for the TAC in force.",
        )
    if rule.type != "ices_msy":
        return
    if forecast.fishing_year == "autumn":
        raise SettingError(
            "forecast.fishing_year",
            "ices_msy advises for the coming year. Choose calendar or september, or another rule.",
        )
    for name in ("f_msy", "msy_b_trigger"):
        if getattr(settings.reference_points, name) is None:
            raise SettingError(
                "forecast.rule.type",
                f"ices_msy needs reference_points.{name}. Give the agreed value, or find one with "
                "`muppy refpoints` under another rule.",
            )


def _check_recruits(settings: Settings) -> None:
    given, key = settings.forecast.recruitment, ("forecast", "recruitment")
    if given.span:
        first, last = map(settings.year_of, given.span)
        if not settings.years.first <= first <= min(last, settings.years.last):
            raise SettingError(
                (*key, "resample" if given.resample else "geometric_mean"),
                f"{first} to {last} is no span of the fitted years. Give [first, last], from "
                f"{settings.years.first} to {settings.years.last}.",
            )
    earliest = max(settings.assessment_year - len(settings.ages.all) + 2, settings.years.first)
    for year in given.numbers:
        if year < earliest:
            raise SettingError(
                (*key, year),
                f"only the recruits of {earliest} and later can be replaced, since older ones are "
                f"not a year class of their own in {settings.assessment_year}. Remove {year}.",
            )


if not TYPE_CHECKING:  # each method's own block, such as 'xsa', joins the keys above
    Settings = create_model(
        "Settings",
        __base__=Settings,
        __doc__=Settings.__doc__,
        __module__=__name__,
        **{name: (section | None, None) for name, section in method_sections().items()},
    )


def check_consistency(settings: Settings) -> None:
    """Refuse settings whose sections contradict each other."""
    ages = settings.ages
    trigger = settings.forecast.rule.trigger_biomass
    named_ages: dict[Key, tuple[int | None, range]] = {
        ("fbar", "first_age"): (settings.fbar.first_age, ages.all),
        ("fbar", "last_age"): (
            settings.fbar.last_age,
            range(max(settings.fbar.first_age, ages.fished[0]), ages.last + 1),
        ),
        ("reference_biomass", "from_age"): (settings.reference_biomass.from_age, ages.all),
        ("selection", "flat_from_age"): (settings.selection.flat_from_age, ages.fished),
        ("report", "recruitment_age"): (settings.report.recruitment_age, ages.all),
        ("forecast", "rule", "trigger_biomass"): (trigger.from_age if trigger else None, ages.all),
    }
    for number, migration in enumerate(settings.migrations):
        named_ages["migrations", number, "age"] = (migration.age, ages.all)
        if migration.year < settings.years.first:
            raise SettingError(("migrations", number), "it is dated before the first year.")
    for key, (age, allowed) in named_ages.items():
        if age is not None and age not in allowed:
            raise SettingError(key, f"{age} is outside the ages {allowed.start} to {ages.last}.")

    for name, survey in settings.surveys.items():
        if survey.kind in FISHERY_KINDS and settings.method == DEFAULT:
            problem = (
                f"the default method has no index of {survey.kind}. Set 'method: state_space'."
            )
            raise SettingError(("surveys", name, "kind"), problem)

    _check_tacs(settings)
    _check_rule(settings)
    _check_recruits(settings)
    if settings.period_ends != sorted(settings.period_ends):
        raise SettingError("selection.period_ends", "the years must be in rising order.")
    if settings.natural_mortality.at_age is None and not settings.m_by_year:
        raise SettingError(
            "natural_mortality",
            "M is not given. Add 'natural_mortality: {at_age: 0.2}' or a table.",
        )
    for name in ("f_before", "m_before"):
        key = ("spawning", name)
        if by_age(getattr(settings.spawning, name), ages.spawning, key).max() > 1:
            raise SettingError(key, "a share cannot be above 1.")
    if (settings.direction == "backward" or settings.reweight) and not settings.surveys:
        raise SettingError("surveys", "the backward model needs at least one survey.")
    if settings.direction == "backward" and settings.reweight:
        raise SettingError("reweight", "it ends in a forward fit. Set 'direction: forward'.")
