"""What the rules share that follow lists of catches or F."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import Field

from muppy.model.projection import Decision, Errors, State, YearAhead
from muppy.numerics.arrays import Number
from muppy.rules.rule import Context, Given, Rule, RuleKeys
from muppy.schema.applies import Case, Each, Unless
from muppy.schema.base import NonNegative


def _is_for(case: Case, *years: int) -> bool:
    """Whether an entry of 'catches' is for one of these years, and is not the one that repeats."""
    position = int(case.key[-1])
    repeats = case.settings.rule.repeats_last_catch and position == len(case.section.catches) - 1
    return case.settings.assessment_year + position in years and not repeats


_AFTER_KNOWN_LANDINGS = Unless(
    lambda case: _is_for(
        case, *range(case.settings.assessment_year, case.settings.years.last_known + 1)
    ),
    since="the list begins in {settings.assessment_year}, and landings are known to "
    "{settings.years.last_known}",
    remedy="lower years.last_landings",
    causes="years.last years.last_landings",
)
_NOT_IN_INTERMEDIATE_YEAR = Unless(
    lambda case: (
        case.settings.forecast.intermediate and _is_for(case, case.settings.advice_year - 1)
    ),
    since="forecast.intermediate_year sets that year's fishery",
    remedy="remove that",
    causes="forecast.intermediate_year",
)


class CatchKeys(RuleKeys):
    """Lists run from the assessment year, and repeat their end."""

    catches: Annotated[
        list[NonNegative], Each(_AFTER_KNOWN_LANDINGS, _NOT_IN_INTERMEDIATE_YEAR)
    ] = Field([], description="Under an F rule: the first years' catch.")

    def catch_at(self, position: int) -> float | None:
        """The listed catch of a year, if the list reaches it."""
        return self.catches[position] if position < len(self.catches) else None


class FKeys(CatchKeys):
    """First any catches, and then F."""

    f: list[NonNegative] = Field([], description="F for the years that follow 'catches'.")

    def f_at(self, position: int, context: Context) -> float:
        """The listed F of a year. The list begins after the years that are fixed otherwise."""
        fixed = len(self.catches)
        if context.has_intermediate_year:
            fixed = max(fixed, context.known_years + 1)
        return self.f[min(max(position - fixed, 0), len(self.f) - 1)]


C = TypeVar("C", bound=CatchKeys)


def at_effort(effort: Number, state: State, year: YearAhead, errors: Errors) -> Decision:
    """The year's listed catch, or else this effort as the assessor's error makes it."""
    return Decision(
        catch=year.catch,
        tac=0.0,
        sets_tac=False,
        last_tac=state.last_tac,
        tac_left=state.tac_left,
        by_catch=year.has_catch > 0,
        effort=effort * errors.assessment,
        is_on_effort=True,
    )


class ListedRule(Rule[C]):
    """It sets no TAC, so it has no sum to explain."""

    sets_tac = False
    source: ClassVar[str]
    """What the forecast follows, as it stands in a sentence."""

    def explain(self, terms: Any, ssb: Mapping[int, float]) -> list[str]:
        return [f"From {self.source}; no harvest rule sets a TAC."]


class ListOfF(ListedRule[FKeys]):
    """Any first catches, and then a list of targets."""

    Keys = FKeys
    required_keys = ("f",)
    source = "the F values given"

    def given(self, position: int) -> Given:
        return Given(self.keys.f_at(position, self.context), self.keys.catch_at(position))

    @property
    def long_term_level(self) -> float:
        return self.keys.f[-1]
