"""What every harvest rule offers to the rest of muppy."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import Field

from muppy.errors import SettingError
from muppy.model import population
from muppy.model.fishing_year import AUTUMN_SHARE
from muppy.model.projection import Control, Decision, State, YearAhead
from muppy.schema.agreed_points import ReferencePoints
from muppy.schema.base import CalendarYear, NonNegative, Section
from muppy.schema.biomass import Biomass


class RuleKeys(Section):
    """The keys of `forecast.rule` that act under every rule. Each rule adds those that it reads."""

    type: str = ""
    last_tac: NonNegative | None = None
    tacs: dict[CalendarYear, NonNegative] = Field({}, description="By the year each began in.")


K = TypeVar("K", bound=RuleKeys)


class Context(NamedTuple):
    """What a rule knows of the settings besides its own keys."""

    assessment_year: int
    known_years: int  # how many years from that one on have known landings
    fishing_year: str
    has_intermediate_year: bool  # whether the settings fix the fishery of the first unknown year
    last_tac: float | None
    points: ReferencePoints
    reference_biomass: Biomass
    ages: range
    first_fished_age: int

    @property
    def first_year(self) -> int:
        """The year in which the rule first acts."""
        return self.assessment_year + self.known_years


class Given(NamedTuple):
    """What the settings fix for one year of the forecast."""

    target: float = 0.0  # the harvest rate, F or multiplier that the rule aims at
    catch: float | None = None
    tac: float | None = None  # in place of the one that the rule would set


class Level(Enum):
    """What a rule's target measures. A simulation tries the rule at several levels of it."""

    HARVEST_RATE = auto()
    FBAR = auto()
    F_MULTIPLIER = auto()


class Rule(ABC, Generic[K]):
    """A harvest rule under one set of settings.

    A subclass names its keys, gives the `Control` that decides each year, and explains a decision
    from the terms that it recorded. All else has a default.
    """

    Keys: ClassVar[type[RuleKeys]]
    """The keys that it reads. The others are reported as unused."""
    required_keys: ClassVar[tuple[str, ...]] = ()
    exclusive_keys: ClassVar[tuple[str, ...]] = ()
    """Those that are refused under any other rule, which would seem to obey them."""
    points_read: ClassVar[tuple[str, ...]] = ()
    """The agreed reference points that it needs."""
    level: ClassVar[Level | None] = Level.FBAR
    """None if it has no target, and so does not depend on the assessment."""
    sets_tac: ClassVar[bool] = True
    advises_f: ClassVar[bool] = False
    """Whether its advice is an F, which all draws share and which goes on until next spawning."""
    same_as_option: ClassVar[str | None] = None
    """The row of the catch options that repeats the rule's own."""
    usual_draws: ClassVar[int] = 0
    """Those of the stochastic forecast, unless the settings say."""
    assumes_recent_f: ClassVar[bool] = False
    """Whether the intermediate year has the recent F, unless the settings say."""
    keeps_recent_f: ClassVar[bool] = False
    """Whether every year has the recent F."""
    fishery_basis: ClassVar[str] = "{selection}, at the catch that the TAC allows"
    """What it makes of the intermediate year, for the table of assumptions."""
    repeats_last_catch: ClassVar[bool] = False
    """Whether the last of its listed catches stands for all later years."""
    muppet_outputs: ClassVar[tuple[str, ...]] = ()
    """The columns and files that Muppet writes under this rule alone."""

    def __init__(self, keys: K, context: Context) -> None:
        self.keys, self.context = keys, context

    @abstractmethod
    def control(self) -> Control:
        """The rule's constants as arrays, with the decision that it makes each year."""

    @abstractmethod
    def given(self, position: int) -> Given:
        """What is fixed for the year at this position; the assessment year is at 0."""

    @abstractmethod
    def explain(self, terms: Any, ssb: Mapping[int, float]) -> list[str]:
        """The arithmetic behind the first advice, in sentences.

        Args:
            terms: Those of the `Decision`. Every figure in the sum must be taken from them.
            ssb: That of the tables by year, for a rule that reads another.
        """

    @classmethod
    def check_keys(cls, keys: K) -> None:
        """Raise a ValueError for keys that the rule cannot work with."""
        for name in cls.required_keys:
            if getattr(keys, name) in (None, []):
                raise ValueError(f"a rule of type {keys.type} needs '{name}'")

    def contradictions(self) -> Iterator[SettingError]:
        """What the rule cannot work with in the rest of the settings."""
        for name in self.points_read:
            if getattr(self.context.points, name) is None:
                yield SettingError(
                    "forecast.rule.type",
                    f"{self.name} needs reference_points.{name}. Give the agreed value, or find "
                    "one with `muppy refpoints` under another rule.",
                )

    @property
    def name(self) -> str:
        """As the settings write it, for messages."""
        return self.keys.type

    @property
    def by_harvest_rate(self) -> bool:
        """Whether fishing pressure is judged by the harvest rate, and not by F."""
        return self.level is Level.HARVEST_RATE

    @property
    def biomass_offset(self) -> int:
        """The years from the start of a TAC's period to the biomass that it is a share of."""
        return 0

    @property
    def gives_advice(self) -> bool:
        """False if its forecast is a mere projection."""
        return self.sets_tac or any(dict(self.context.points).values())

    @property
    def plan(self) -> dict[str, float]:
        """The points of a management plan that are the rule's own, such as b_trigger."""
        return {}

    @property
    def b_trigger(self) -> float:
        """The biomass below which it lowers the fishing pressure, or 0."""
        return 0.0

    def trigger_biomass(self) -> population.Biomass | None:
        """How that biomass is summed; None for SSB."""
        return None

    def pressure_at(self, trigger_biomass: float) -> float:
        """Its harvest rate or F at a trigger biomass, if the last TAC was at the full level."""
        return self.long_term_level

    @property
    def tac_left(self) -> float:
        """What the TAC in force leaves to be caught, on 1 January of the rule's first year."""
        return (1 - AUTUMN_SHARE) * (self.context.last_tac or 0.0)

    def catch_before_september(self, catch: float, tac: float) -> float:
        """The part of a year's `catch` that is taken before the `tac` set in that year begins."""
        return (1 - AUTUMN_SHARE) * catch

    def rolled_over(self, state: State, year: YearAhead) -> Decision:
        """The decision in a year without an assessment: the last TAC stands for another year."""
        tac = state.last_tac
        return Decision(year.catch if year.has_catch else tac, tac, True, tac, tac)

    @property
    def long_term_level(self) -> float:
        """The target that it ends with."""
        return 0.0

    def trial_levels(self, rates: Sequence[float], fbars: Sequence[float]) -> list[float]:
        """Those to simulate it at, of the ones asked for. With none it runs as it is given."""
        return sorted(set(fbars)) if self.level else []

    def keys_for_trials(self, fbars: Sequence[float]) -> dict[str, Any]:
        """The changes to its keys that let it aim at these levels."""
        return {}

    def keys_without_trigger(self) -> dict[str, Any]:
        """The changes to its keys that hold its level at any biomass."""
        return {}

    def points_without_trigger(self) -> dict[str, float]:
        """Those to the reference points, for a rule that takes its trigger from them."""
        return {}

    @property
    def highest_level(self) -> float | None:
        """Its own cap on the level, if it has one."""
        return None
