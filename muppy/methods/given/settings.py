"""Settings of `method: given`, besides its tables under 'data'."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from muppy.schema.base import Section, Share, Source

HIGHEST_CV = 5.0
Cv = Annotated[float, Field(ge=0, le=HIGHEST_CV)]


class Given(Section):
    """The uncertainty of another program's N and F."""

    numbers_cv: Cv | Source | None = Field(None, description="One, or a table by year and age.")
    f_cv: Cv | Source | None = Field(None, description="One, or a table by year and age.")
    correlation: Share = Field(1.0, description="Between the ages' errors, where CVs give them.")
    numbers_replicates: Source | None = Field(None, description="With a column 'iter'.")
    f_replicates: Source | None = Field(None, description="With a column 'iter'.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("numbers", "f"):
            if getattr(self, f"{name}_cv") and getattr(self, f"{name}_replicates"):
                raise ValueError(f"give '{name}_cv' or '{name}_replicates', but not both")
        return self


SECTION = Given
