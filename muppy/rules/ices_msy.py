"""ICES' MSY rule: F_MSY, reduced below MSY B_trigger, and further where B_lim is at stake."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from muppy.errors import SettingError
from muppy.model import decisions, population
from muppy.model.advice_year import AdviceYear
from muppy.model.projection import (
    Constants,
    Decision,
    Errors,
    State,
    YearAhead,
    effort_for,
    next_stock,
)
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use
from muppy.numerics.roots import newton_root
from muppy.rounding import amount
from muppy.rules.next_catch import NextCatchRule, setting_next_catch, this_years_catch
from muppy.rules.rule import Given, RuleKeys
from muppy.schema.agreed_points import ReferencePoints
from muppy.schema.applies import OnlyIf

MSY_APPROACH = "MSY approach"
"""Its row in the catch options, which is there under any rule if its points are given."""


_WITH_POINTS = OnlyIf(
    lambda case: msy_control(
        case.section, case.settings.reference_points, case.settings.forecast.fishing_year
    ),
    since="it is for ICES' MSY rule, whose points are not given",
    remedy="give reference_points.f_msy and msy_b_trigger",
    causes="reference_points.f_msy reference_points.msy_b_trigger",
)
_WITH_B_LIM = OnlyIf(
    lambda case: case.settings.reference_points.b_lim,
    since="no B_lim is given",
    remedy="give reference_points.b_lim",
    causes="reference_points.b_lim",
)


class MsyKeys(RuleKeys):
    """The two choices that differ between stock annexes."""

    trigger_year: Annotated[Literal["advice", "intermediate"], _WITH_POINTS] = Field(
        "advice", description="Under ices_msy: the year whose SSB the rule reads."
    )
    b_lim_year: Annotated[Literal["next", "advice", "none"], _WITH_POINTS, _WITH_B_LIM] = Field(
        "next", description="Under ices_msy: the year whose SSB must reach B_lim."
    )


def reduced(f: Number, ssb: Number, trigger: Number) -> Array:
    """F·min(1, SSB / MSY B_trigger)."""
    return f * xp.minimum(ssb / trigger, 1.0)


class Terms(NamedTuple):
    """From F_MSY to the advised F."""

    f_msy: Number
    ssb: Array  # that the rule read
    reduced_f: Array
    advised_f: Array  # lower still, if B_lim asks for that
    effort: Array  # that gives the advised F


class MsyControl(NamedTuple):
    """The rule's constants. F_MSY is each year's target."""

    fishing_year: str
    trigger: Number
    b_lim: Number | None  # None if the rule has no clause for it
    reads_earlier_ssb: bool  # the intermediate year's, and not the advice year's
    protects_own_year: bool  # B_lim is for the advice year's SSB, and not the next one

    def advise(self, year: AdviceYear, f_msy: Number, earlier_ssb: Array) -> Terms:
        """The F of an advice year. It rests on that year's SSB at that same F, or the earlier."""
        full = year.effort_for_fbar(f_msy)

        def read(effort: Array) -> Array:
            return earlier_ssb if self.reads_earlier_ssb else year.ssb(effort)

        if self.reads_earlier_ssb or year.year.biology.f_before_spawning is None:
            effort = reduced(full, read(0 * full), self.trigger)
        else:
            effort = newton_root(lambda effort: full * read(effort) / self.trigger - effort, full)
        ssb, advised = read(effort), effort
        if self.b_lim is not None:
            protected = year.ssb if self.protects_own_year else year.next_ssb
            lowered = year.effort_leaving(protected, self.b_lim, effort)
            advised = xp.where(ssb < self.b_lim, lowered, effort)
        return Terms(f_msy, ssb, year.fbar(effort), year.fbar(advised), advised)

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        catch = this_years_catch(state, year)
        if constants.needs_derivatives:  # a fit needs only this year's catch, which is already set
            return Decision(catch, 0.0, False, state.last_tac, state.tac_left)
        seen = decisions.as_seen(state, errors)
        f = (
            effort_for(constants, catch, seen.numbers, year.biology)[..., None]
            * constants.selection
        )
        coming = year.following or year._replace(biology=year.next_biology)
        ahead = AdviceYear(constants, next_stock(constants, seen, year, f), coming)
        ssb = population.spawning_biomass(seen.numbers, f, year.biology)
        terms = self.advise(ahead, year.target, ssb)
        return setting_next_catch(
            state,
            year,
            ahead.catch(terms.effort),
            fishing_year=self.fishing_year,
            waits=year.is_observed > 0,
            trigger=terms.ssb,
            terms=terms,
        )


def msy_control(keys: MsyKeys, points: ReferencePoints, fishing_year: str) -> MsyControl | None:
    """The rule's constants if its points are given, whether or not it is the forecast's rule."""
    if points.f_msy is None or points.msy_b_trigger is None:
        return None
    return MsyControl(
        fishing_year,
        trigger=points.msy_b_trigger,
        b_lim=None if keys.b_lim_year == "none" else points.b_lim,
        reads_earlier_ssb=keys.trigger_year == "intermediate",
        protects_own_year=keys.b_lim_year == "advice",
    )


class IcesMsy(NextCatchRule[MsyKeys]):
    """It takes its points from `reference_points`, and has no stabiliser."""

    Keys = MsyKeys
    points_read = ("f_msy", "msy_b_trigger")
    advises_f = True
    same_as_option = MSY_APPROACH
    usual_draws = 1000
    assumes_recent_f = True

    def control(self) -> MsyControl:
        return in_use(msy_control(self.keys, self.context.points, self.context.fishing_year))

    def given(self, position: int) -> Given:
        return Given(self.long_term_level)

    def explain(self, terms: Terms, ssb: Mapping[int, float]) -> list[str]:
        year, control, b_lim = (
            self.context.first_year + 1,
            self.control(),
            self.context.points.b_lim,
        )
        read, trigger = amount(float(terms.ssb)), f"MSY Btrigger = {control.trigger:g} kt"
        verdict = f"not below {trigger}, so F = Fmsy = {terms.f_msy:g}"
        if terms.ssb < control.trigger:
            sum_ = f"{terms.f_msy:g} x {read} / {control.trigger:g} = {terms.reduced_f:.4g}"
            verdict = f"below {trigger}, so F = {sum_}"
        read_in = year - 1 if control.reads_earlier_ssb else year
        lines = [f"ICES' MSY approach. SSB in {read_in} is {read} kt, {verdict}."]
        if terms.advised_f < terms.reduced_f * (1 - 1e-6):
            protected = year if control.protects_own_year else year + 1
            action = f"so it is lowered to {terms.advised_f:.4g}"
            lines.append(
                f"That F would leave SSB in {protected} below Blim = {b_lim:g} kt, "
                f"{action if terms.advised_f else 'and so would F = 0'}."
            )
        elif b_lim is None:
            lines.append("No Blim is given, so the advice is not checked against it.")
        if control.fishing_year == "september":
            lines.append(
                f"The TAC is a third of the catch in {year - 1} and two thirds of that in {year}."
            )
        return lines

    def contradictions(self) -> Iterator[SettingError]:
        if self.context.fishing_year == "autumn":
            yield SettingError(
                "forecast.fishing_year",
                f"{self.name} advises for the coming year. Choose calendar or september, or "
                "another rule.",
            )
        yield from super().contradictions()

    @property
    def b_trigger(self) -> float:
        return self.context.points.msy_b_trigger or 0.0

    def pressure_at(self, trigger_biomass: float) -> float:
        return float(reduced(self.long_term_level, trigger_biomass, self.b_trigger))

    @property
    def long_term_level(self) -> float:
        return self.context.points.f_msy or 0.0

    def trial_levels(self, rates: Sequence[float], fbars: Sequence[float]) -> list[float]:
        return sorted(set(fbars)) or [self.long_term_level]

    def keys_without_trigger(self) -> dict[str, Any]:
        return {"b_lim_year": "none"}

    def points_without_trigger(self) -> dict[str, float]:
        return {"msy_b_trigger": 1e-9}  # a gram, since SSB is divided by it


RULE = IcesMsy
