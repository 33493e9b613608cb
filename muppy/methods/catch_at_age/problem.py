"""An assessment put together for fitting: the model's arrays and the list of parameters."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.advice.forecast import build_management, build_outlook, build_years, forecast_length
from muppy.methods.catch_at_age import blocks
from muppy.methods.catch_at_age.assembly import assemble
from muppy.methods.catch_at_age.dynamics import build_catches, build_dynamics
from muppy.methods.catch_at_age.equations.history import history
from muppy.methods.catch_at_age.equations.likelihood import CatchAtAgeModel, evaluate
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.observations import (
    age_0_surveys,
    build_survey,
    build_tags,
    estimates_age_0,
)
from muppy.model.grid import Grid
from muppy.model.history import History
from muppy.model.projection import YearAhead
from muppy.model.trajectory import Trajectory, trajectory
from muppy.notices import Code, Notice
from muppy.numerics.layout import Layout
from muppy.rough_cohorts import rough_cohorts
from muppy.settings.assessment import Settings
from muppy.stock import Stock


class Problem(NamedTuple):
    """Settings and data, and the model that they make."""

    settings: Settings
    stock: Stock
    grid: Grid
    model: CatchAtAgeModel
    layout: Layout
    future: list[YearAhead]

    @property
    def n_fitted(self) -> int:
        """The number of fitted years, which is also the row of year T."""
        return int(self.grid.fitted.sum())

    @property
    def years(self) -> np.ndarray:
        """The fitted and the forecast years."""
        return self.settings.years.first + np.arange(self.n_fitted + len(self.future))

    def history(self, vector: np.ndarray) -> History:
        """The stock up to year T at vectors (..., n)."""
        parameters = unpack(vector, self.model.slots, self.model.fixed)
        return history(parameters, self.model.dynamics).first_rows(self.n_fitted + 1)

    def trajectory(self, vector: np.ndarray) -> Trajectory:
        """History and forecast at vectors (..., n)."""
        return trajectory(self.history(vector), build_outlook(self.settings, self.stock))

    def components(self, vector: np.ndarray) -> dict[str, float]:
        """The weighted parts of the objective, with surveys under their own names."""
        names = {f"survey {n}": f"survey {name}" for n, name in enumerate(self.settings.surveys)}
        parts = evaluate(vector, self.model).components
        return {names.get(part, part): float(value) for part, value in parts.items()}

    def warnings(self) -> list[Notice]:
        """The kept slips of Muppet's that change this fit, and the periods that it drops."""
        return [*self._slips(), *self._empty_periods()]

    def _slips(self) -> Iterator[Notice]:
        def slip(name: str, effect: str) -> Notice:
            text = f"As in Muppet, {effect}. Correct it with --set muppet_slips.{name}=false."
            return Notice(Code.MUPPET_SLIP, text)

        settings = self.settings
        for name, survey in zip(settings.surveys, self.model.surveys, strict=True):
            if survey.stand_ins is not None:
                effect = f"each missing cell of survey {name} reuses its age's last residual"
                yield slip("reuse_survey_residuals", effect)
        if self.model.tags and settings.muppet_slips.skip_last_tag_row:
            yield slip("skip_last_tag_row", "the last tag row is not used")
        names = age_0_surveys(settings, self.stock)
        if names and settings.muppet_slips.unestimated_age_0:
            yield slip(
                "unestimated_age_0",
                f"the year class of {settings.assessment_year} is not estimated, so its index in "
                f"survey {' and '.join(names)} bends the stock-recruitment curve instead",
            )

    def _empty_periods(self) -> Iterator[Notice]:
        settings, key = self.settings, "selection.period_ends"
        is_peel = self.grid.years[-1] > settings.assessment_year  # which may well lose a period
        if is_peel or settings.direction != "forward" or settings.selection.model != "by_age":
            return
        ends = settings.period_ends
        for period in np.flatnonzero(~self.model.dynamics.fishing.periods.any(axis=0)).tolist():
            span = f"up to {ends[period]}" if period < len(ends) else f"after {ends[-1]}"
            yield Notice(
                Code.UNUSED_SETTING,
                f"Selection period {period + 1}, {span}, has none of the fitted years "
                f"{settings.years.first}-{settings.years.last} and is dropped. Remove "
                f"{settings.selection.period_ends[min(period, len(ends) - 1)]} from {key}.",
                key,
            )


def build_problem(settings: Settings, stock: Stock, like: Problem | None = None) -> Problem:
    """The problem of these settings and data.

    With `like`, a problem of as many or more years, it takes that one's shapes, so that both
    run on one compiled function.
    """
    years = like.grid.years if like else np.arange(settings.years.first, settings.years.last + 2)
    grid, is_forward = Grid(years, settings.years.last), settings.direction == "forward"
    with_age_0 = estimates_age_0(settings, stock)
    last_class = grid.last_fitted - settings.recruitment.delay + with_age_0
    dynamics, rough = (
        build_dynamics(settings, stock, grid, last_class),
        rough_cohorts(settings, stock),
    )
    surveys = tuple(
        build_survey(name, settings, stock, grid, like.model.surveys[number] if like else None)
        for number, name in enumerate(settings.surveys)
    )
    parts = [*blocks.mortality_blocks(settings), *blocks.recruitment_blocks(settings, stock, rough)]
    if is_forward:
        parts += blocks.forward_blocks(settings, rough, dynamics, grid)
    else:
        parts += blocks.backward_blocks(settings, rough, with_age_0)
    for number, (name, survey) in enumerate(zip(settings.surveys, surveys, strict=True)):
        of_survey = blocks.survey_blocks(name, settings, survey, rough, dynamics)
        parts += [block._replace(survey=number) for block in of_survey]
    tags = None
    if settings.tags and stock.tags:
        tags = build_tags(settings.tags, stock.tags, settings, grid)
        parts += blocks.tag_blocks(settings.tags, stock.tags)
    layout, slots, fixed = assemble(parts, len(surveys))

    future = build_years(settings, stock, forecast_length(settings))
    needs_first_year = any(survey.in_assessment_year for survey in settings.surveys.values())
    model = CatchAtAgeModel(
        slots=slots,
        fixed=fixed,
        dynamics=dynamics,
        management=build_management(settings, stock, grid),
        first_year=future[0] if needs_first_year else None,
        catches=build_catches(settings, stock, grid, like.model.catches if like else None)
        if is_forward
        else None,
        surveys=surveys,
        tags=tags,
        counted_classes=(years <= last_class).astype(float),
        recruitment_weight=settings.recruitment.weight,
    )
    return Problem(settings, stock, grid, model, layout, future)
