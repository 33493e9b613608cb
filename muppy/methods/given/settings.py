"""Settings of `method: given`, besides its tables under 'data'."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from muppy.schema.applies import OnlyIf
from muppy.schema.base import Section, Share, Source
from muppy.settings.population import CURVE_KEYS

HIGHEST_CV = 5.0
Cv = Annotated[float, Field(ge=0, le=HIGHEST_CV)]

_WITH_CV = OnlyIf(
    lambda case: case.section.numbers_cv or case.section.f_cv,
    since="no CV is given",
    remedy="give given.numbers_cv or given.f_cv",
    causes=".numbers_cv .f_cv",
)


class Given(Section):
    """The uncertainty of another program's N and F."""

    numbers_cv: Cv | Source | None = Field(None, description="One, or a table by year and age.")
    f_cv: Cv | Source | None = Field(None, description="One, or a table by year and age.")
    correlation: Annotated[Share, _WITH_CV] = Field(
        1.0, description="Between the ages' errors, where CVs give them."
    )
    numbers_replicates: Source | None = Field(None, description="With a column 'iter'.")
    f_replicates: Source | None = Field(None, description="With a column 'iter'.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("numbers", "f"):
            if getattr(self, f"{name}_cv") and getattr(self, f"{name}_replicates"):
                raise ValueError(f"give '{name}_cv' or '{name}_replicates', but not both")
        return self


SECTION = Given
OWNS = ("data.numbers", "data.fishing_mortality")
READS = CURVE_KEYS
