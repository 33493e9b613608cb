"""Surveys and tags, as the model's arrays."""

import numpy as np

from muppy.advice.forecast import survey_weights
from muppy.errors import SettingError
from muppy.methods.catch_at_age.dynamics import open_years, positive
from muppy.methods.catch_at_age.equations.surveys import Survey
from muppy.methods.catch_at_age.equations.tags import Tags
from muppy.model.grid import Grid, groups, picker
from muppy.readers.tag_tables import unused_tag_rows
from muppy.schema.base import by_age
from muppy.settings import observations
from muppy.settings.assessment import Settings
from muppy.stock import Stock, SurveyData, TagData


def q_ages(given: observations.Survey, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ages with a q of their own, and the ages (own, n) that each applies to."""
    flat_from = ages[-1] if given.q_flat_from_age is None else given.q_flat_from_age
    return groups(np.minimum(ages, ages[0] if given.q_logistic else max(flat_from, ages[0])))


def power_ages(given: observations.Survey, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ages with a power of their own, and the ages (own, n) that each applies to."""
    if given.power is None or given.kind != "at_age":
        return groups(np.full(len(ages), -1))
    last, linear_from = given.power.free_to_age, given.power.linear_from_age or 0
    has_power = (ages <= last) | (ages < linear_from)
    return groups(np.where(has_power, np.minimum(ages, max(last, ages[0])), -1))


def age_distances(form: str, n_ages: int) -> np.ndarray:
    """D(i, j), with i and j counted from 1 at the survey's first age."""
    order = np.arange(1.0, n_ages + 1)
    position = order if form == "by_age" else order**0.25 / (4**0.25 - 3**0.25)
    distance = abs(np.subtract.outer(position, position))
    if form == "young_apart":
        distance[(np.minimum.outer(order, order) < 3) & (distance > 0)] = 40
    return distance


def _with_correlation(survey: Survey, given: observations.Survey) -> Survey:
    n_ages, kappa = survey.values.shape[1], given.correlation
    if n_ages == 1 or given.heavy_tails or not (kappa.estimate or kappa.value):
        return survey
    distance = age_distances(given.correlation_form, n_ages)
    if given.correlation_form == "young_apart":
        return survey._replace(distance=distance)
    # The other forms are distances along a line, so each age depends on the rest only through
    # the nearest younger age that is counted.
    columns = np.arange(n_ages)
    latest = np.maximum.accumulate(np.where(survey.counted > 0, columns, -1), axis=1)
    previous = np.column_stack([np.full(len(latest), -1), latest[:, :-1]])
    picks = np.equal.outer(previous, columns).astype(float)
    return survey._replace(previous_age=picks, distance=(picks * distance).sum(axis=-1))


def _with_stand_ins(survey: Survey, in_use: np.ndarray) -> Survey:
    """Muppet's slip: a missing cell counts with its age's last residual, or 0 if it has none."""
    rows = np.arange(len(survey.values))[:, None]
    latest = np.maximum.accumulate(np.where(survey.observed > 0, rows, 0), axis=0)
    return survey._replace(stand_ins=latest, counted=in_use * np.ones(survey.values.shape))


def _summed_ages(given: observations.Survey, ages: np.ndarray) -> np.ndarray:
    """(A,) true for the ages in an index without ages. Those of SSB are the spawning ages."""
    if given.kind == "ssb":
        return np.full(len(ages), True)
    last = ages[-1] if given.last_age is None or given.plus_group else given.last_age
    return np.asarray((ages >= (given.first_age or 0)) & (ages <= last))


def _as_total(survey: Survey, name: str, settings: Settings, stock: Stock, grid: Grid) -> Survey:
    """An index without ages, with its timing and what it sums."""
    given, ages = settings.surveys[name], settings.ages
    if given.kind == "ssb" and not has_own_timing(given):
        return survey
    summed = _summed_ages(given, stock.ages)
    allowed = ages.fished if given.kind == "fishable_biomass" else ages.all
    if not np.isin(stock.ages[summed], allowed).any():
        raise SettingError(
            ("surveys", name),
            f"none of its ages is among {allowed[0]} to {allowed[-1]}. Correct 'first_age' and "
            "'last_age'.",
        )
    survey = survey._replace(
        f_before=given.f_before, m_before=given.m_before, summed_ages=summed.astype(float)
    )
    if given.kind != "fishable_biomass":
        return survey
    # A closed year has no selection and year T none yet, so they take that of the last fishery.
    fished = grid.years[open_years(stock, grid)]
    latest = np.searchsorted(fished, grid.years[survey.first_row :], side="right") - 1
    return survey._replace(selection_rows=picker(fished[np.maximum(latest, 0)], grid.years))


def has_own_timing(given: observations.Survey) -> bool:
    """Whether it is an index of SSB at another time than spawning."""
    return given.kind == "ssb" and bool(given.f_before or given.m_before)


def age_0_surveys(settings: Settings, stock: Stock) -> list[str]:
    """The surveys that alone have seen the year class of year T."""
    row = settings.assessment_year - settings.years.first

    def sees_it(given: observations.Survey, data: SurveyData) -> bool:
        has_age_0 = {"at_age": data.ages[0] == 0, "ssb": False}.get(given.kind, not given.first_age)
        is_used = given.in_assessment_year and given.weight > 0
        return bool(has_age_0 and is_used and not np.isnan(data.values[row, 0]))

    if settings.ages.first or settings.recruitment.delay:
        return []
    return [name for name, given in settings.surveys.items() if sees_it(given, stock.surveys[name])]


def estimates_age_0(settings: Settings, stock: Stock) -> bool:
    """Whether the year class of year T has a parameter."""
    return bool(age_0_surveys(settings, stock)) and not settings.muppet_slips.unestimated_age_0


def build_survey(
    name: str, settings: Settings, stock: Stock, grid: Grid, like: Survey | None
) -> Survey:
    """One survey, cut to what the assessment had; `like` is the one whose shapes it keeps."""
    given, data, key = settings.surveys[name], stock.surveys[name], ("surveys", name)
    first_row = int(data.first_year - grid.years[0])
    years = grid.years[first_row:, None]
    in_use = years <= min(data.last_year, grid.last_fitted + given.in_assessment_year)
    index = grid.padded(data.values)[first_row:]
    observed = in_use & ~np.isnan(index)
    pattern = by_age(given.sigma_pattern, data.ages, (*key, "sigma_pattern"))
    survey = Survey(
        kind=given.kind,
        first_row=first_row,
        first_column=int(data.ages[0] - stock.ages[0]),
        values=np.where(observed, index, 1.0),
        observed=observed.astype(float),
        counted=observed.astype(float),
        weight=given.weight,
        epsilon=by_age(given.epsilon, data.ages, (*key, "epsilon")),
        sigma_pattern=np.ones(len(data.ages))
        if has_sigma_by_age(name, settings)
        else positive(pattern, (*key, "sigma_pattern")),
        q_ages=q_ages(given, data.ages)[1],
        heavy_tails=given.heavy_tails,
    )
    if not survey.has_ages:
        return _as_total(survey, name, settings, stock, grid)
    powered = power_ages(given, data.ages)[1]
    survey = survey._replace(
        f_before=given.f_before,
        m_before=given.m_before,
        plus_group=bool(data.plus_group),
        ages=data.ages.astype(float),
        power_ages=powered if len(powered) else None,
        sampling_cv=None if data.cv is None else grid.padded(data.cv, 0.0)[first_row:],
    )
    if given.q_step:
        cells = (years > given.q_step.after_year) & np.isin(data.ages, given.q_step.ages)
        survey = survey._replace(step_cells=cells.astype(float))
    if given.total_power:
        weights = survey_weights(name, settings, stock, grid.years[-1])
        weights = weights[first_row:, np.isin(stock.ages, data.ages)]
        by_biomass = given.total_power.of == "biomass"
        # A year without weights has no index either; ones keep its total above zero.
        has_weights = by_biomass & weights.any(axis=1, keepdims=True)
        survey = survey._replace(total_weights=np.where(has_weights, weights, 1.0))
    has_gaps = (in_use & ~observed).any() if like is None else like.stand_ins is not None
    if has_gaps and settings.muppet_slips.reuse_survey_residuals and not given.heavy_tails:
        survey = _with_stand_ins(survey, in_use)
    return _with_correlation(survey, given)


def has_sigma_by_age(name: str, settings: Settings) -> bool:
    """Whether a survey's σ is free at each age, and not a multiple of its pattern."""
    given = settings.surveys[name]
    return given.kind == "at_age" and (given.sigma_free_by_age or settings.direction == "backward")


def build_tags(given: observations.Tags, data: TagData, settings: Settings, grid: Grid) -> Tags:
    """The tag rows inside their windows, pooled if the likelihood asks for it."""
    age, at_liberty = data.release_year - data.year_class, data.recapture_year - data.release_year
    used = ~np.any(list(unused_tag_rows(given, data, settings).values()), axis=0)
    recaptured, counted, pools = data.recaptured * used, used, None
    if given.likelihood != "negative_binomial":
        pools = groups(np.where(at_liberty > 0, data.release_year * 1000 + at_liberty, -1))[1]
        recaptured = pools @ recaptured
        counted = (recaptured if given.likelihood == "pooled_lognormal" else pools @ used) > 0
    return Tags(
        lognormal=given.likelihood == "pooled_lognormal",
        release_row=(data.release_year - grid.years[0]) * used,
        release_column=(age - settings.ages.first) * used,
        series=data.series - 1,
        exposure=data.released * data.scanned * used,
        years_at_liberty=at_liberty.astype(float),
        pools=pools,
        recaptured=recaptured,
        counted=counted.astype(float),
        weight=given.weight,
    )
