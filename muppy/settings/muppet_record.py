"""Muppet's list of parameters, and what a control file says of it that the settings do not keep."""

from dataclasses import dataclass, field
from math import log
from pathlib import Path

import numpy as np

Named = dict[str, np.ndarray]
"""Values by Muppet's names, on Muppet's scales."""

MEAN_OF = {
    "lnRecr": "lnMeanRecr",
    "lnInitialpop": "lnMeanInitialpop",
    "lnEffort": "lnMeanEffort",
    "logSurvivors": "meanlogSurvivors",
}
"""Muppet splits these logs into a mean and deviations that sum to 0."""


@dataclass
class MuppetRecord:
    """Muppet declares every parameter, used or not, and its files list them all."""

    years: int = 0
    recruit_years: int = 0
    ages: range = range(0)
    selected_ages: int = 0
    periods: int = 1
    migrations: int = 0
    tag_series: int = 0
    first_ages: list[int] = field(default_factory=list)  # these three have one for each survey
    last_q_ages: list[int] = field(default_factory=list)
    last_power_ages: list[int] = field(default_factory=list)
    log_sigma_floor: float = -3.0
    log_ssb_sigma_floor: float = -1.6
    survey_weight: float = 1.0  # of all surveys together
    given: dict[str, float] = field(default_factory=dict)
    estimated: set[str] = field(default_factory=set)  # by their phase, even if nothing uses them
    unpinned_powers: dict[str, dict[str, int]] = field(default_factory=dict)  # by survey
    pin_switch: str | None = None  # the place where it is 1
    pin: Path | None = None
    start: Named = field(default_factory=dict)  # from the pin file

    @property
    def first_survey_age(self) -> int:
        """The age of the first column of the tables of q and of powers."""
        return min(self.first_ages, default=0)

    def declare(self, name: str, estimated: bool, value: float | None = None) -> bool:
        """Note whether a parameter is estimated, which is returned, and its given value."""
        if estimated:
            self.estimated.add(name)
        if value is not None:
            self.given[name] = value
        return estimated

    def defaults(self) -> Named:
        """Every parameter that has cells, in Muppet's order, with the value that it has unused."""
        n_surveys, n_ages = len(self.first_ages), len(self.ages)

        def by_survey(last_ages: list[int]) -> tuple[int, int]:
            return n_surveys, max(last_ages, default=0) - self.first_survey_age + 1

        def each(stem: str, count: int, value: float) -> dict[str, tuple[float]]:
            return {f"{stem}[{n + 1}]": (value,) for n in range(count)}

        rows: dict[str, tuple[float, *tuple[int, ...]]] = {
            "logSurveyQchange": (0,),
            "logMisreportingRatio": (0,),
            "logFoldestmult": (0,),
            "logMoldest": (-1.6,),
            "logMmultiplier": (0,),
            "lnMigrationAbundance": (7, self.migrations),
            "lnMeanRecr": (15,),
            "lnRecr": (0, self.recruit_years),
            "lnMeanInitialpop": (15,),
            "lnInitialpop": (0, n_ages - 1),
            "EstimatedSelection": (-2.4, self.selected_ages, self.periods),
            "Catchlogitslope": (1,),
            "Catchlogitage50": (5,),
            "selslope": (2.6,),
            "fullselwt": (1750,),
            "logSigmaCmultiplier": (0,),
            "AbundanceMultiplier": (0,),
            "lnMeanEffort": (0,),
            "lnEffort": (0, self.years),
            "meanlogSurvivors": (13,),
            "logSurvivors": (0, n_ages - 1 - (0 in self.ages)),
            "SurveyPowerest": (1, *by_survey(self.last_power_ages)),
            **each("surveytotalpow", n_surveys, 1),
            "SigmaSurveypar": (log(0.25), n_surveys),
            "SurveylnQest": (-10, *by_survey(self.last_q_ages)),
            "surveylogitslope": (2, n_surveys),
            "surveylogitage50": (1, n_surveys),
            **each("Surveycorr", n_surveys, 0),
            "logSigmaSurvey": (self.log_sigma_floor + 0.2, n_surveys, n_ages),
            "logSigmaSurveybio": (self.log_ssb_sigma_floor + 0.2, n_surveys),
            **each("estSSBRecParameters", 6, 0),
            "logTagmort": (0, self.tag_series),
            "logTagdispersion": (0, self.tag_series),
            "logTagloss": (0, self.tag_series),
        }
        tables = {
            name: np.full(row[1:], self.given.get(name, row[0]), float)
            for name, row in rows.items()
            if min(row[1:], default=1) > 0
        }
        if n_surveys:  # Muppet sets all rows but the last, which stays in the middle of its range
            tables["logSigmaSurvey"][-1] = (self.log_sigma_floor + 1) / 2
        return tables


def logged(value: float) -> float:
    """The log of a given value. One of 0 gets a finite log, which every reader can parse."""
    return log(max(value, 1e-300))
