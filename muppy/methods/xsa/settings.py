"""The block `xsa:` of the settings."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from muppy.schema.applies import Conditions, OnlyIf, Unless
from muppy.schema.base import Age, Count, NonNegative, Positive, Section
from muppy.settings.population import CURVE_KEYS

_CUSTOMARY_PASSES, _CUSTOMARY_TOLERANCE = 30, 1e-9
MOST_PASSES, FIXED_POINT = 5000, 1e-22

_USED = OnlyIf(
    lambda case: case.section.used, since="it is off", remedy="remove 'used'", causes=".used"
)
_WITH_REPLICATES = OnlyIf(
    lambda case: case.section.replicates,
    since="the bootstrap is off",
    remedy="set 'replicates' above 0",
    causes=".replicates",
)
_WITH_POWER = OnlyIf(
    lambda case: case.section.power_to_age in range(case.settings.ages.fished[0], 999),
    since="no age of the catch has a power",
    remedy="set xsa.power_to_age to one of them",
    causes=".power_to_age ages",
)
_WITH_OLDER_AGES = OnlyIf(
    lambda case: any(
        case.facts.survey_ages(name)[-1] > case.value for name in case.settings.surveys
    ),
    since="no survey has an older age",
    remedy="give an age below a survey's last",
    causes="ages.last",
)


class FShrinkage(Section):
    """Survivors are drawn towards those that a mean F would leave."""

    used: bool = True
    years: Annotated[Count, _USED] = Field(
        5, description="For the last year: the mean of this many before it."
    )
    ages: Annotated[Count, _USED] = Field(
        5, description="For the last true age: the mean of this many below it."
    )
    sigma: Annotated[Positive, _USED] = Field(
        0.5, description="The larger, the weaker the shrinkage."
    )


class Taper(Section):
    """A year that is d before the last has the weight (1 - (d / years)^power)^power."""

    used: bool = True
    years: Annotated[Count | None, _USED] = Field(
        None,
        description="Older years have no weight. Default: 20, and a series that keeps too little "
        "weight for a σ is then left out, and not refused.",
    )
    power: Annotated[NonNegative, _USED] = Field(
        3.0, description="0 gives all of those years full weight."
    )

    @property
    def span(self) -> int:
        """The years in force."""
        return self.years or 20


class Bootstrap(Section):
    """The residual bootstrap that gives the intervals."""

    replicates: int = Field(200, ge=0, le=10_000, description="0 for no intervals.")
    seed: Annotated[int, _WITH_REPLICATES] = Field(1, ge=0)


class Xsa(Section):
    """Extended survivors analysis."""

    power_to_age: Annotated[int | None, _WITH_POWER] = Field(
        None, description="Up to this age an index is a power of numbers. Default: at no age."
    )
    q_flat_from_age: Annotated[Age | None, _WITH_OLDER_AGES] = Field(
        None, description="Older ages borrow this age's q. Default: each age has its own."
    )
    min_sigma: NonNegative = Field(0.3, description="No index weighs as if its σ were less.")
    exact: bool = Field(False, description="Solve the catch equation, and not Pope's form of it.")
    f_shrinkage: FShrinkage = Field(default_factory=FShrinkage, description="false for none.")
    population_shrinkage: Annotated[bool, _WITH_POWER] = Field(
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
OWNS = ("surveys.*.duration", "surveys.*.shifted")
READS = (*CURVE_KEYS, "surveys.*.f_before", "surveys.*.m_before", "surveys.*.weight")

_NOT_SHIFTED = Unless(
    lambda case: case.section.in_assessment_year and case.section.shifted,
    since="XSA moves a survey of the assessment year to the end of the year before",
    remedy="set 'shifted: false'",
    causes="method .in_assessment_year .shifted",
)
_IN_ASSESSMENT_YEAR = OnlyIf(
    lambda case: case.section.in_assessment_year,
    since="the survey is not used in the assessment year",
    remedy="set 'in_assessment_year: true'",
    causes=".in_assessment_year",
)
_ZERO = OnlyIf(
    lambda case: case.value == 0,
    since="XSA weighs each survey by its own σ",
    remedy="set it to 0, which leaves the survey out",
    causes="method",
)

CONDITIONS: Conditions = {
    "surveys.*.f_before": [_NOT_SHIFTED],
    "surveys.*.m_before": [_NOT_SHIFTED],
    "surveys.*.duration": [_NOT_SHIFTED],
    "surveys.*.shifted": [_IN_ASSESSMENT_YEAR],
    "surveys.*.weight": [_ZERO],
}
