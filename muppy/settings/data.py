"""Settings that say what the data are and where they lie."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from muppy import limits
from muppy.schema.applies import OnlyIf, Unless
from muppy.schema.base import Age, CalendarYear, Section, Source

QUANTITIES = (
    "catch",
    "catch_weights",
    "stock_weights",
    "ssb_weights",
    "maturity",
    "natural_mortality",
    "f_before_spawning",
    "m_before_spawning",
)
"""The tables by year and age that have a file each, or a column in 'data.catch_and_stock'."""

_WITH_PLUS_GROUP = OnlyIf(
    lambda case: case.section.plus_group,
    since="there is no plus group",
    remedy="set 'ages.plus_group: true'",
    causes=".plus_group",
)
_WITH_LANDINGS = OnlyIf(
    lambda case: case.settings.data and case.settings.data.landings,
    since="there is no landings file, and settings are always in thousand tonnes",
    remedy="name a file as data.landings",
    causes="data.landings",
)
_SUPPLIES_A_TABLE = Unless(
    lambda case: (
        case.section.catch
        and case.facts.quantities_in(case.value) <= case.section.with_separate_file
    ),
    since="each of its columns has a file of its own under 'data', which comes first",
    remedy="remove one of those",
    causes=" ".join(f".{name}" for name in QUANTITIES),
)
_WITH_DISCARDS = OnlyIf(
    lambda case: case.section.landed_fraction,
    since="nothing says how much of the catch is landed",
    remedy="name a file as data.landed_fraction",
    causes=".landed_fraction",
)


class Years(Section):
    """The years of the assessment."""

    first: CalendarYear
    last: CalendarYear = Field(description="The last year whose catch at age is fitted.")
    last_landings: CalendarYear | None = Field(None, description="If later than 'last'.")

    @property
    def last_known(self) -> int:
        """L_d, the last year with known landings."""
        return self.last_landings or self.last

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last < self.first + 2:
            raise ValueError("'last' must be at least two years after 'first'")
        if self.last_known < self.last:
            raise ValueError("'last_landings' cannot be before 'last'")
        if self.last_known - self.first >= limits.YEARS:
            raise ValueError(f"muppy takes at most {limits.YEARS} years")
        return self


class Ages(Section):
    """The ages of the model."""

    first: Age = Field(description="The age at which fish enter the model.")
    last: Age
    plus_group: bool = Field(False, description="Whether the last age holds all older fish.")
    first_catch: Age | None = Field(None, description="Default: 'first'.")
    first_spawning: Age | None = Field(None, description="Default: 'first', but not 0.")
    last_in_data: Annotated[Age | None, _WITH_PLUS_GROUP] = Field(
        None, description="Older rows stay out of the plus group."
    )

    @property
    def all(self) -> range:
        """Every age of the model."""
        return range(self.first, self.last + 1)

    @property
    def fished(self) -> range:
        """The ages in the catch."""
        return range(self.first if self.first_catch is None else self.first_catch, self.last + 1)

    @property
    def spawning(self) -> range:
        """The ages in the spawning stock."""
        return range(max(self.first, self.first_spawning or 1), self.last + 1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 3 <= len(self.all) <= limits.AGES:
            raise ValueError(f"from 'first' to 'last' there must be 3 to {limits.AGES} ages")
        for name in ("first_catch", "first_spawning"):
            if getattr(self, name) is not None and getattr(self, name) not in self.all:
                raise ValueError(f"'{name}' must lie between 'first' and 'last'")
        if self.last_in_data is not None and self.last_in_data < self.last:
            raise ValueError("'last_in_data' cannot be below 'last'")
        return self


class Units(Section):
    """The units of the data files. Settings and results are in thousands, grams and kt."""

    weight: Literal["g", "kg"] = "g"
    numbers: Literal["numbers", "thousands", "millions"] = "thousands"
    landings: Annotated[Literal["t", "kt"], _WITH_LANDINGS] = "kt"

    @property
    def to_grams(self) -> float:
        """The factor from a file's weights to grams."""
        return {"g": 1.0, "kg": 1e3}[self.weight]

    @property
    def to_thousands(self) -> float:
        """The factor from a file's numbers to thousands."""
        return {"numbers": 1e-3, "thousands": 1.0, "millions": 1e3}[self.numbers]

    @property
    def to_kilotonnes(self) -> float:
        """The factor from a file's landings to thousand tonnes."""
        return {"t": 1e-3, "kt": 1.0}[self.landings]


class Data(Section):
    """The files with catch and biology. A quantity's own file comes before 'catch_and_stock'."""

    catch_and_stock: Annotated[Source | None, _SUPPLIES_A_TABLE] = Field(
        None, description="Many quantities by year and age."
    )
    catch: Source | None = None
    catch_weights: Source | None = None
    stock_weights: Source | None = Field(None, description="Default: the catch weights.")
    ssb_weights: Source | None = Field(None, description="Default: the stock weights.")
    maturity: Source | None = None
    natural_mortality: Source | None = Field(None, description="Implies M by year.")
    f_before_spawning: Source | None = None
    m_before_spawning: Source | None = None
    landed_fraction: Source | None = Field(None, description="Of the catch, by number.")
    landings_weights: Annotated[Source | None, _WITH_DISCARDS] = Field(
        None, description="Default: from the catch weights."
    )
    discard_weights: Annotated[Source | None, _WITH_DISCARDS] = Field(
        None, description="Default: from the catch weights."
    )
    landings: Source | None = Field(None, description="For years without catch at age, and checks.")
    forecast: Source | None = Field(None, description="Weights and maturity of the coming years.")
    oldest_numbers: Source | None = Field(None, description="For the backward model.")
    oldest_f: Source | None = Field(None, description="For the backward model.")
    numbers: Source | None = Field(None, description="N on 1 January, for 'method: given'.")
    fishing_mortality: Source | None = Field(None, description="F, for 'method: given'.")
    layout: Literal["named", "muppet"] = Field(
        "named", description="'muppet' takes columns by position and a negative weight as 0."
    )

    @property
    def with_separate_file(self) -> set[str]:
        """The quantities that have a file to themselves."""
        return {name for name in QUANTITIES if getattr(self, name)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.oldest_numbers is None) != (self.oldest_f is None):
            raise ValueError("give both 'oldest_numbers' and 'oldest_f', or neither")
        return self
