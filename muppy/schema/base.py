"""The kinds of value that all settings are built from."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args, get_origin

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from muppy.errors import Key, SettingError, nearest
from muppy.notices import Code
from muppy.schema.applies import OnlyIf

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
Age = Annotated[int, Field(ge=0, le=200)]
CalendarYear = Annotated[int, Field(ge=0, le=9998)]
Count = Annotated[int, Field(ge=1)]

ByAge: TypeAlias = NonNegative | list[NonNegative] | dict[int, NonNegative]
"""One value for all ages, a list with one for each age, or a mapping from age to value."""


def _acceptable(entry: str) -> str:
    """A word with hyphens is meant as a code, since subjects are keys and tables."""
    code = entry.partition(":")[0]
    if "-" in code and not set(code) & set("./") and code not in set(Code):
        raise ValueError(f"no warning has the code '{code}'. {nearest(code, Code)[:-1]}")
    return entry


Accepted = Annotated[str, Field(min_length=1), AfterValidator(_acceptable)]
"""A warning's code, its subject, or "code:subject"."""


class Section(BaseModel):
    """A block of settings, which refuses keys that it does not know."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _read_shorthand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        values = dict(given)
        for name, field in cls.model_fields.items():
            if name not in values:
                continue
            if isinstance(values[name], bool) and field.annotation not in (bool, bool | None):
                # Python would take true for 1, and a phase-like switch would pass unseen.
                raise ValueError(f"'{name}' takes a value, not true or false")
            if isinstance(word := values[name], str) and get_origin(field.annotation) is Literal:
                choices = {str(choice): choice for choice in get_args(field.annotation)}
                values[name] = choices.get(word.lower(), word)
            if isinstance(field.default, Parameter):
                values[name] = _over_default(values[name], field.default)
        return values


_ESTIMATED = OnlyIf(
    lambda case: case.section.estimate,
    since="the parameter is fixed",
    remedy="add 'estimate: true'",
    causes=". .estimate",
)


class Parameter(Section):
    """A number holds the parameter fixed, 'estimate' frees it, and a mapping says more."""

    value: float | None = Field(None, description="Fixed value, or start value if estimated.")
    estimate: bool = False
    bounds: Annotated[tuple[float, float] | None, _ESTIMATED] = Field(
        None, description="On the natural scale."
    )

    def is_fixed_at(self, neutral: float) -> bool:
        """Whether it is held at the value that leaves the model as it is without it."""
        return not self.estimate and self.value in (neutral, None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.estimate and self.bounds and self.bounds[0] >= self.bounds[1]:
            raise ValueError("the lower bound must be below the upper one")
        return self


def parameter(
    value: float | None, estimate: bool = False, bounds: tuple[float, float] | None = None
) -> Parameter:
    """A parameter's default."""
    return Parameter.model_construct(value=value, estimate=estimate, bounds=bounds)


def _over_default(given: Any, default: Parameter) -> Any:
    if given == "estimate":
        given = {"estimate": True}
    elif isinstance(given, int | float):
        given = {"value": given, "estimate": False}
    return dict(default) | given if isinstance(given, dict) else given


_WITH_SIGMA = OnlyIf(
    lambda case: case.section.sigma, since="its σ is 0", remedy="give 'sigma'", causes=".sigma"
)


class Noise(Section):
    """An AR(1) series on the log scale."""

    sigma: NonNegative = 0.0
    autocorrelation: Annotated[Correlation, _WITH_SIGMA] = 0.0


class Source(Section):
    """A table: a file name, or a mapping that says more about the file."""

    file: str = Field(min_length=1, description="Relative to the settings file that names it.")
    sheet: str | None = Field(None, description="Needed if a workbook has several sheets.")
    column: str | None = Field(None, description="The column of values, if its name is unusual.")
    decimal: Literal[".", ","] | None = Field(None, description="Needed if 1,234 is ambiguous.")
    effort: Literal["divide", "ignore"] | None = Field(
        None, description="Whether an index is to be divided by its column of effort."
    )
    _cells: Any = None

    @property
    def cells(self) -> Any:
        """Those of a data frame, for which `file` is only a name; or None."""
        return self._cells

    def holding(self, cells: Any) -> Self:
        """Make it stand for a data frame."""
        self._cells = cells
        return self

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


def by_age(value: ByAge, ages: Sequence[int] | np.ndarray, key: Key | str) -> np.ndarray:
    """A setting's value at each of these ages.

    Args:
        value: One number for all ages, a list with one for each, or a mapping from age.
        ages: Those in use, in rising order. A mapping may have more.
        key: The setting's, for the error.

    Raises:
        SettingError: If a list has another length, or a mapping lacks an age.
    """
    span = f"ages {ages[0]} to {ages[-1]}" if len(ages) else "no ages"
    if isinstance(value, dict):
        absent = [str(age) for age in ages if age not in value]
        if absent:
            raise SettingError(key, f"no value for age {', '.join(absent)}. Give {span}.")
        return np.array([value[age] for age in ages], float)
    if isinstance(value, list) and len(value) != len(ages):
        raise SettingError(
            key,
            f"{len(value)} values for {span}. Give {len(ages)} values, one number for all, or a "
            "mapping from age to value.",
        )
    return np.broadcast_to(np.array(value, float), len(ages)).copy()
