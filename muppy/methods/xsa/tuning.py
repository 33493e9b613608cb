"""The catch and the indices as XSA sees them, with an account of what it leaves out."""

from typing import NamedTuple, Self

import numpy as np

from muppy.errors import SettingError
from muppy.methods.xsa.settings import Xsa
from muppy.notices import Code, Notice, cell
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_INSTANT = 1e-5  # the length that FLXSA gives a season without one


class Season(NamedTuple):
    """When an index is taken: the shares of F and M before its middle, and its length."""

    f_before: float | np.ndarray
    m_before: float | np.ndarray
    duration: float | np.ndarray

    def log_share(self, f: np.ndarray, m: np.ndarray) -> np.ndarray:
        """ln g, with g = (e^(−αZ) − e^(−βZ)) / ((β − α)Z): mean numbers over those of 1 January."""
        half = np.maximum(self.duration * (f + m) / 2, 1e-100)
        return np.log(np.sinh(half) / half) - self.f_before * f - self.m_before * m


class Series(NamedTuple):
    """One fleet at one age."""

    fleet: str
    age: int  # as XSA has it
    shift: int  # 1 if the survey's own years and ages are one higher
    q_age: int  # the age that supplies its catchability
    has_power: bool
    season: Season
    rows: np.ndarray  # of its observations
    values: np.ndarray


class Observations(NamedTuple):
    """Each field is (observations,)."""

    series: np.ndarray
    row: np.ndarray
    column: np.ndarray
    cohort: np.ndarray
    taper: np.ndarray
    log_index: np.ndarray  # or (replicates, observations)
    season: Season


class Tuning(NamedTuple):
    """Tables are (years, true ages). Numbers are in the files' unit, as FLXSA's start needs."""

    control: Xsa
    years: np.ndarray
    ages: np.ndarray
    catch: np.ndarray
    m: np.ndarray
    taper: np.ndarray  # (years,)
    series: list[Series]
    observations: Observations
    left_out: list[str]
    warnings: list[Notice]

    @property
    def last_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Each cohort's last row and column: down the last true age, then along the last year."""
        n_years, n_ages = self.catch.shape
        cohorts = np.arange(n_years + n_ages - 1)
        return np.minimum(cohorts, n_years - 1), np.minimum(cohorts[::-1], n_ages - 1)

    @property
    def power_ages(self) -> np.ndarray:
        """(true ages,) true up to `power_to_age`."""
        return self.ages <= (-1 if self.control.power_to_age is None else self.control.power_to_age)

    def weighted_only(self) -> Self:
        """Without the observations outside the taper, which change no estimate."""
        *fields, season = self.observations
        kept = self.observations.taper > 0
        season = Season(*(np.asarray(part)[kept] for part in season))
        series, row, column, cohort, taper, log_index = (field[kept] for field in fields)
        return self._replace(
            observations=Observations(series, row, column, cohort, taper, log_index, season)
        )


def year_weights(control: Xsa, n_years: int) -> np.ndarray:
    """t = (1 − (d/R)^p)^p for the year d before the last, and 0 from d = R on."""
    if not control.taper.used:
        return np.ones(n_years)
    age, power = np.minimum(np.arange(n_years)[::-1] / control.taper.span, 1), control.taper.power
    return np.where(age < 1, (1 - age**power) ** power, 0.0)


def shift_of(settings: Settings, fleet: str) -> int:
    """1 for an early survey of year T, which counts at the end of the year before."""
    given = settings.surveys[fleet]
    return int(given.in_assessment_year and given.shifted)


def season_of(settings: Settings, fleet: str) -> Season:
    """A fleet's season, within the year that XSA has it in."""
    given = settings.surveys[fleet]
    if shift_of(settings, fleet):
        given = given.model_copy(update={"f_before": 1.0, "m_before": 1.0, "duration": 0.0})
    if abs(given.m_before - 0.5) + given.duration / 2 > 0.5 + _INSTANT:
        raise SettingError(
            ("surveys", fleet, "duration"),
            f"a season of {given.duration:g} around {given.m_before:g} leaves the year. Set "
            "'f_before' and 'm_before' to its middle.",
        )
    added = _INSTANT if given.m_before and not given.duration else 0.0
    return Season(given.f_before + added / 2, given.m_before + added / 2, given.duration + added)


def _fleet(
    fleet: str, settings: Settings, stock: Stock, ages: np.ndarray, taper: np.ndarray
) -> tuple[list[Series], dict[str, int]]:
    """A fleet's series, and how many of its values each reason leaves out."""
    data, control, shift = stock.surveys[fleet], settings.block(Xsa), shift_of(settings, fleet)
    values = data.values[: len(taper) + settings.surveys[fleet].in_assessment_year]
    rows, model_ages = np.arange(len(values))[:, None] - shift, data.ages - shift
    in_ages = np.isin(model_ages, ages) & (data.ages <= ages[-1])
    flat = ages[-1] if control.q_flat_from_age is None else control.q_flat_from_age
    if in_ages.any() and model_ages[in_ages][0] > flat:
        raise SettingError(
            "xsa.q_flat_from_age",
            f"survey {fleet} starts at age {model_ages[in_ages][0]}, so it has no q at age {flat} "
            "to borrow. Raise it to that age.",
        )
    in_years = (rows >= 0) & (rows < len(taper))
    weights = (values > 0) * in_years * taper[np.clip(rows, 0, len(taper) - 1)]
    has_weight = weights > 0
    # A taper that the user chose must suit the data. The default one is not to stop a first try.
    is_usable = (weights.sum(axis=0) > 1) | bool(control.taper.years or not control.taper.used)
    counts = dict(zip(model_ages.tolist(), has_weight.sum(axis=0) * is_usable, strict=True))
    has_q = np.array(
        [count > 0 and counts.get(min(age, flat), 0) > 1 for age, count in counts.items()]
    )
    reasons = {
        f"outside the ages {ages[0] + shift} to {ages[-1]}": ~in_ages,
        "in the first year" if shift else "in the assessment year": ~in_years,
        "of 0": values == 0,
        "at ages with too few years inside the taper": ~has_q,
    }
    used, lost = ~np.isnan(values), {}
    for reason, cells in reasons.items():
        lost[reason], used = int((used & cells).sum()), used & ~cells
    lost["before the taper's years"] = int((used & ~has_weight).sum())
    power_to = -1 if control.power_to_age is None else control.power_to_age
    season = season_of(settings, fleet)
    series = [
        Series(
            fleet,
            age,
            shift,
            min(age, flat),
            age <= power_to,
            season,
            rows[is_used, 0],
            index[is_used],
        )
        for age, is_used, index in zip(model_ages.tolist(), used.T, values.T, strict=True)
        if is_used.any()
    ]
    return series, lost


def _observations(series: list[Series], ages: np.ndarray, taper: np.ndarray) -> Observations:
    number = np.repeat(np.arange(len(series)), [len(line.rows) for line in series])
    row = np.concatenate([line.rows for line in series])
    column = np.array([line.age - ages[0] for line in series])[number]
    log_index = np.log(np.concatenate([line.values for line in series]))
    season = Season(*np.array([line.season for line in series])[number].T)
    cohort = row - column + len(ages) - 1
    return Observations(number, row, column, cohort, taper[row], log_index, season)


def _catch(settings: Settings, stock: Stock, n_years: int) -> np.ndarray:
    """(years, fished ages) in the files' unit."""
    fished = np.array(settings.ages.fished)
    catch = stock.catch[:n_years, fished - stock.ages[0]]
    for row, column in np.argwhere(np.isnan(catch))[:1]:
        raise SettingError(
            "data",
            f"XSA needs the catch of every year and age, and that of age {fished[column]} in "
            f"{stock.years[row]} is missing. Give it, start after that year, or end the ages in a "
            "younger plus group.",
        )
    return catch / settings.units.to_thousands


def build_tuning(settings: Settings, stock: Stock) -> Tuning:
    """XSA runs on the ages of the catch, but for a plus group."""
    control, n_years = settings.block(Xsa), settings.assessment_year - settings.years.first
    ages = np.array(settings.ages.fished[: -1 if settings.ages.plus_group else None])
    if len(ages) < 2:
        raise SettingError("ages", "XSA needs the catch of two ages besides any plus group.")
    taper, series, left_out, warnings = year_weights(control, n_years), [], [], []
    for fleet, given in settings.surveys.items():
        if given.weight == 0:
            continue
        key, has_ages = f"surveys.{fleet}", given.kind == "at_age"
        of_fleet, lost = _fleet(fleet, settings, stock, ages, taper) if has_ages else ([], {})
        series += of_fleet
        said = ", ".join(f"{count} {reason}" for reason, count in lost.items() if count)
        if not of_fleet:
            why = f"Its values are: {said}" if has_ages else "It has no ages"
            text = f"XSA leaves out all of survey {fleet}. {why}."
            warnings.append(Notice(Code.DATA_LEFT_OUT, text, key))
        elif said:
            left_out.append(f"Values of survey {fleet} that XSA gives no weight: {said}.")
        if of_fleet and lost.get("in the assessment year"):
            text = (
                f"XSA leaves out survey {fleet} of {settings.assessment_year}. If it is early in "
                f"the year, set {key}.shifted to true; or else set in_assessment_year to false."
            )
            warnings.append(Notice(Code.DATA_LEFT_OUT, text, cell(key, settings.assessment_year)))
        if of_fleet and stock.surveys[fleet].plus_group:
            text = (
                f"XSA takes the plus group of survey {fleet} for a single age. To leave it out, "
                "lower its 'last_age' and set its 'plus_group' to false."
            )
            warnings.append(Notice(Code.PLUS_GROUP, text, f"{key}.plus_group"))
    if not series:
        raise SettingError(
            "surveys",
            "XSA needs a survey at age, with two years inside the taper at an age of the catch.",
        )
    return Tuning(
        control=control,
        years=stock.years[:n_years],
        ages=ages,
        catch=_catch(settings, stock, n_years)[:, : len(ages)],
        m=stock.biology.natural_mortality[:n_years, ages - stock.ages[0]],
        taper=taper,
        series=series,
        observations=_observations(series, ages, taper),
        left_out=left_out,
        warnings=warnings,
    )
