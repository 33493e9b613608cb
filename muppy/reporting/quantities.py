"""Each quantity's label, unit and rounding, under the name of its column in the CSV files.

To add a yearly series, work it out in `advice.summary.yearly_series` and name it here, in
`STOCK_SERIES` or `FISHERY_SERIES`. It then shows on the terminal and in every form of the report.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, Self

from muppy.advice.catch_parts import SPLIT, fbar_name
from muppy.rounding import (
    Rounding,
    amount,
    change,
    general,
    ices,
    p_value,
    percent,
    relative_change,
    three_decimals,
    tonnes,
    whole,
)
from muppy.settings.assessment import Settings

KT, THOUSANDS, PER_YEAR, LOG = "kt", "thousands", "per year", "log"


class Quantity(NamedTuple):
    """What a column holds. `brief` is its heading on the terminal, if `label` is too long there."""

    label: str
    unit: str = ""
    rounding: Rounding = general
    brief: str = ""

    def called(self, label: str, brief: str = "") -> Self:
        """The same unit and rounding under another label."""
        return self._replace(label=label, brief=brief)

    def in_year(self, year: int) -> Self:
        """Such as SSB 2023."""
        return self.called(f"{self.label} {year}", self.brief and f"{self.brief} {year}")

    def on_advice_sheet(self) -> Self:
        """As ICES prints it: in whole tonnes, and with the per cent sign as the unit."""
        if self.unit == KT:
            return self._replace(unit="t", rounding=tonnes)
        if self.rounding.percent_sign:
            return self._replace(unit="%", rounding=replace(self.rounding, percent_sign=False))
        return self


STOCK_SERIES = {
    "recruitment": Quantity("Recruitment", THOUSANDS, whole),
    "ssb": Quantity("SSB", KT, amount),
    "ref_biomass": Quantity("Reference biomass", KT, amount, "Ref. biomass"),
}
"""The summary's series that are known up to the assessment year, in the report's order."""

FISHERY_SERIES = {
    "catch": Quantity("Catch", KT, amount),
    "fbar": Quantity("Fbar", PER_YEAR, ices),
    "harvest_rate": Quantity("Harvest rate", PER_YEAR, ices),
}
"""The summary's series that are known up to the year before."""

REFERENCE_POINTS = {
    "b_lim": Quantity("Blim", KT, amount),
    "b_pa": Quantity("Bpa", KT, amount),
    "b_trigger": Quantity("Btrigger", KT, amount),
    "msy_b_trigger": Quantity("MSY Btrigger", KT, amount),
    "hr_msy": Quantity("HRmsy", PER_YEAR),
    "hr_pa": Quantity("HRpa", PER_YEAR),
    "hr_lim": Quantity("HRlim", PER_YEAR),
    "f_msy": Quantity("Fmsy", PER_YEAR),
    "f_pa": Quantity("Fpa", PER_YEAR),
    "f_lim": Quantity("Flim", PER_YEAR),
    "f_msy_lower": Quantity("Fmsy lower", PER_YEAR),
    "f_msy_upper": Quantity("Fmsy upper", PER_YEAR),
}
"""By their keys in the settings. An agreed F or rate is shown as it was given."""

QUANTITIES = {
    **STOCK_SERIES,
    **FISHERY_SERIES,
    **REFERENCE_POINTS,
    # The stock and the advice
    "year": Quantity("Year", "", whole),
    "age": Quantity("Age", "", whole),
    "numbers": Quantity("N", THOUSANDS, whole),
    "fishing_mortality": Quantity("F", PER_YEAR, three_decimals),
    "total_biomass": Quantity("Total biomass", KT, amount),
    "tsb": Quantity("Total biomass", KT, amount),
    "landings": Quantity("Landings", KT, amount),
    "discards": Quantity("Discards", KT, amount),
    "tac": Quantity("TAC", KT, amount),
    "advice": Quantity("Advice", KT, amount),
    "advice_year_catch": Quantity("Catch", KT, amount),
    "catch_cv": Quantity("CV of catch", "", percent, "CV(catch)"),
    "fbar_cv": Quantity("CV of F", "", percent, "CV(F)"),
    "ssb_change_percent": Quantity("SSB change", "", change),
    "tac_change_percent": Quantity("TAC change", "", change),
    "advice_change_percent": Quantity("Advice change", "", change),
    "p_below_blim": Quantity("Risk", "", percent, "P(SSB<Blim)"),
    "p_below_blim_at_catch": Quantity("Risk at the catch", "", percent, "Risk at catch"),
    "assumed_share_of_catch": Quantity("Assumed share of catch", "", percent),
    "assumed_share_of_ssb": Quantity("Assumed share of SSB", "", percent),
    "assumed_share_of_harvest_rate": Quantity("Assumed share of harvest rate", "", percent),
    "ssb_weights": Quantity("SSB weights"),
    "f_before_spawning": Quantity("F before spawning"),
    "m_before_spawning": Quantity("M before spawning"),
    # The fit, and the methods' tables
    "objective": Quantity("Objective", "", three_decimals),
    "parameters.name": Quantity("Parameter"),
    "std_error": Quantity("Standard error"),
    "survivors": Quantity("Survivors", THOUSANDS, whole),
    "internal_se": Quantity("Internal standard error", LOG, three_decimals, "Internal SE"),
    "external_se": Quantity("External standard error", LOG, three_decimals, "External SE"),
    "weight": Quantity("Weight", "", three_decimals),
    "estimates": Quantity("Number of estimates", "", whole, "Estimates"),
    "lo": Quantity("2.5% point"),
    "hi": Quantity("97.5% point"),
    "q": Quantity("Catchability q", brief="q"),
    "sigma": Quantity("Standard error", LOG, three_decimals, "SE"),
    # Retros, comparisons and ensembles
    "assessment_year": Quantity("Assessment year", "", whole, "Assessment"),
    "rho": Quantity("Mohn's rho", "", three_decimals),
    "autocorrelation": Quantity("Autocorrelation", "", three_decimals),
    "assessment_error.bias": Quantity("Bias", "", three_decimals),
    "assessment_error.cv": Quantity("CV", "", three_decimals),
    "data_group": Quantity("Data set", "", whole, "Data"),
    "aic": Quantity("AIC", "", three_decimals),
    "delta_aic": Quantity("ΔAIC", "", three_decimals, "dAIC"),
    "change_percent": Quantity("Change", "", change),
    # Diagnostics
    "terminal_bias": Quantity("Bias, last year", "", relative_change),
    "terminal_spread": Quantity("Spread, last year", "", percent),
    "terminal_coverage": Quantity("Coverage, last year", "", percent),
    "coverage": Quantity("Coverage", "", percent),
    "bias": Quantity("Bias", "", relative_change),
    "cv": Quantity("CV", "", percent),
    "profile": Quantity("Quantity held", brief="Held"),
    "error": Quantity("Error of the model", LOG, three_decimals, "Error"),
    "naive_error": Quantity("Error of the last value", LOG, three_decimals, "Naive error"),
    "mean_error": Quantity("Error of the mean", LOG, three_decimals, "Error of mean"),
    "mase": Quantity("MASE against the last value", "", three_decimals, "MASE"),
    "mase_of_mean": Quantity("MASE against the mean", "", three_decimals, "MASE of mean"),
    "change": Quantity("Form of change", brief="Change"),
    "q_ratio": Quantity("Ratio of q", "", three_decimals),
    "gain": Quantity("Gain in the objective", "", three_decimals, "Gain"),
    "inflation": Quantity("Variance inflation", "", three_decimals, "Inflation"),
    "p": Quantity("p-value", "", p_value, "p"),
    "n": Quantity("Number of values", "", whole, "n"),
    "mean": Quantity("Mean", "", three_decimals),
    "sd": Quantity("Standard deviation", "", three_decimals, "SD"),
    "runs": Quantity("Runs of one sign", "", whole, "Runs"),
    "r": Quantity("Correlation", "", three_decimals, "r"),
    "r_squared": Quantity("R²", "", three_decimals, "R squared"),
    "sum_of_products": Quantity("Sum of products", KT, amount),
    "ratio": Quantity("Ratio", "", three_decimals),
    # Reference points and simulations
    "msy_curves.weight": Quantity("Share of draws", "", percent, "Draws"),
    "msy_curves.a": Quantity("Parameter a", brief="a"),
    "msy_curves.b": Quantity("Parameter b", brief="b"),
    "msy_curves.sigma": Quantity("Sigma", "", three_decimals),
    "log_likelihood": Quantity("Log likelihood", "", three_decimals),
    "monte_carlo_error": Quantity("Monte Carlo error", brief="Error"),
    "target_f": Quantity("Target F", PER_YEAR, general, "F"),
    "long_term.harvest_rate": Quantity("Harvest rate", PER_YEAR, general, "Rate"),
    "risk1": Quantity("Risk 1", "", three_decimals),
    "risk2": Quantity("Risk 2", "", three_decimals),
    "risk3": Quantity("Risk 3", "", three_decimals),
    "mean_abs_catch_change": Quantity("Change in catch", KT, amount, "Change"),
}
"""A name that means something else in one file stands a second time, as "file.name"."""


def in_words(name: str) -> str:
    """The label of a name that is not registered."""
    return name[:1].upper() + name[1:].replace("_", " ")


class Quantities(NamedTuple):
    """The registry as it reads for one stock, which may say B4+ for the reference biomass.

    What is left out keeps its general label, as where several stocks or models stand together.
    """

    ref_biomass: str | None = None
    fbar: str | None = None
    recruitment_age: int | None = None

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """With the labels that these settings give."""
        return cls(
            ref_biomass=settings.reference.label(settings.ages.fished[0]),
            fbar=f"F{settings.fbar.first_age}-{settings.fbar.last_age}",
            recruitment_age=settings.recruitment_age,
        )

    def get(self, name: str, file: str = "") -> Quantity:
        """The quantity in a column.

        Args:
            name: The column's name. It may be a registered one with an ending: `_cv`, `_lo`,
                `_hi`, `_change`, or a percentile such as `_p05`.
            file: The name of its CSV file, without the ending.

        Returns:
            The registered quantity. Any other name is its own label, with four figures.
        """
        if name == "recruitment" and (age := self.recruitment_age) is not None:
            return QUANTITIES[name].called(f"Recruitment (age {age})", f"Recruits({age})")
        found = QUANTITIES.get(f"{file}.{name}") or self._registered(name) or self._derived(name)
        return found or Quantity(in_words(name))

    def _registered(self, name: str) -> Quantity | None:
        label = {"ref_biomass": self.ref_biomass, "fbar": self.fbar}.get(name)
        if label:
            return QUANTITIES[name].called(label)
        return QUANTITIES.get(name)

    def _derived(self, name: str) -> Quantity | None:
        stem, _, ending = name.rpartition("_")
        if not (base := self._registered(stem)):
            return None
        label, brief = base.label, base.brief or base.label
        return {
            "cv": Quantity(f"CV of {label}", "", percent, f"CV({brief})"),
            "lo": base.called(f"{label} low"),
            "hi": base.called(f"{label} high"),
            "change": Quantity(f"Change in {label}", "", relative_change, f"{brief} change"),
            "p05": base.called(f"{label}, 5% point", f"{brief} 5%"),
            "p50": base,
            "p95": base.called(f"{label}, 95% point", f"{brief} 95%"),
        }.get(ending)


def part_quantities(columns: Iterable[str]) -> dict[str, dict[str, Quantity]]:
    """The landings, discards and fleets among a table's columns, under "catch" and "fbar"."""
    columns = list(columns)

    def is_fleet(name: str) -> bool:
        is_spread = name in ("catch_cv", "catch_lo", "catch_hi")
        return name.startswith("catch_") and fbar_name(name) in columns and not is_spread

    parts = {
        name: name.removeprefix("catch_") for name in columns if name in SPLIT or is_fleet(name)
    }
    catch, fbar = FISHERY_SERIES["catch"], FISHERY_SERIES["fbar"]
    return {
        "catch": {
            name: QUANTITIES[name] if name in SPLIT else catch.called(part)
            for name, part in parts.items()
        },
        "fbar": {fbar_name(name): fbar.called(f"F {part}") for name, part in parts.items()},
    }
