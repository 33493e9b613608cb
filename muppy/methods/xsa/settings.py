"""The block `xsa:` of the settings."""

from typing import Any

from pydantic import Field, model_validator

from muppy.schema.base import Age, Count, NonNegative, Positive, Section

_CUSTOMARY_PASSES, _CUSTOMARY_TOLERANCE = 30, 1e-9
MOST_PASSES, FIXED_POINT = 5000, 1e-22


class FShrinkage(Section):
    """Survivors are drawn towards those that a mean F would leave."""

    used: bool = True
    years: Count = Field(5, description="For the last year: the mean of this many before it.")
    ages: Count = Field(5, description="For the last true age: the mean of this many below it.")
    sigma: Positive = Field(0.5, description="The larger, the weaker the shrinkage.")


class Taper(Section):
    """A year that is d before the last has the weight (1 - (d / years)^power)^power."""

    used: bool = True
    years: Count | None = Field(
        None,
        description="Older years have no weight. Default: 20, and a series that keeps too little "
        "weight for a σ is then left out, and not refused.",
    )
    power: NonNegative = Field(3.0, description="0 gives all of those years full weight.")

    @property
    def span(self) -> int:
        """The years in force."""
        return self.years or 20


class Bootstrap(Section):
    """The residual bootstrap that gives the intervals."""

    replicates: int = Field(200, ge=0, le=10_000, description="0 for no intervals.")
    seed: int = Field(1, ge=0)


class Xsa(Section):
    """Extended survivors analysis."""

    power_to_age: int | None = Field(
        None, description="Up to this age an index is a power of numbers. Default: at no age."
    )
    q_flat_from_age: Age | None = Field(
        None, description="Older ages borrow this age's q. Default: each age has its own."
    )
    min_sigma: NonNegative = Field(0.3, description="No index weighs as if its σ were less.")
    exact: bool = Field(False, description="Solve the catch equation, and not Pope's form of it.")
    f_shrinkage: FShrinkage = Field(default_factory=FShrinkage, description="false for none.")
    population_shrinkage: bool = Field(
        True, description="Draw the ages with a power towards their mean numbers."
    )
    taper: Taper = Field(default_factory=Taper, description="false for none.")
    max_passes: int = Field(MOST_PASSES, ge=1, le=100_000, description="30 is customary.")
    tolerance: Positive | None = Field(
        None,
        description="Of the mean squared change in the last year's F over two passes. Default: "
        "1e-22, or the customary 1e-9 with at most 30 passes.",
    )
    bootstrap: Bootstrap = Field(default_factory=Bootstrap)

    @model_validator(mode="before")
    @classmethod
    def _read_switches(cls, given: Any) -> Any:
        """`taper: false` is short for `taper: {used: false}`."""
        if not isinstance(given, dict):
            return given
        switches = {
            name: {"used": given[name] is True}
            for name in ("f_shrinkage", "taper")
            if isinstance(given.get(name), bool) or given.get(name) in ("off", "none")
        }
        return given | switches

    @property
    def stopping_tolerance(self) -> float:
        """The tolerance in force."""
        is_customary = self.max_passes <= _CUSTOMARY_PASSES
        return self.tolerance or (_CUSTOMARY_TOLERANCE if is_customary else FIXED_POINT)


SECTION = Xsa
