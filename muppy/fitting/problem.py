"""An assessment put together for fitting: the model's arrays and the list of parameters."""

from typing import NamedTuple

import numpy as np

from muppy.fitting import blocks
from muppy.fitting.dynamics import build_catches, build_dynamics
from muppy.fitting.future import build_management, build_years
from muppy.fitting.grid import Grid
from muppy.fitting.layout import Layout, assemble
from muppy.fitting.observations import build_survey, build_tags
from muppy.fitting.start_values import sketch
from muppy.model.likelihood import Model, evaluate
from muppy.model.projection import Year
from muppy.model.trajectory import Trajectory, trajectory
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings
from muppy.stock import Stock


class Problem(NamedTuple):
    """Settings and data, and the model that they make."""

    settings: Settings
    stock: Stock
    grid: Grid
    model: Model
    layout: Layout
    future: list[Year]

    @property
    def n_fitted(self) -> int:
        """The number of fitted years, which is also the row of year T."""
        return int(self.grid.fitted.sum())

    @property
    def years(self) -> np.ndarray:
        """The fitted and the forecast years."""
        return self.settings.years.first + np.arange(self.n_fitted + len(self.future))

    def trajectory(self, vector: np.ndarray) -> Trajectory:
        """History and forecast at vectors (..., n)."""
        return trajectory(vector, self.model, self.future, self.stock.landings[: self.n_fitted])

    def components(self, vector: np.ndarray) -> dict[str, float]:
        """The weighted parts of the objective, with surveys under their own names."""
        names = {f"survey {n}": f"survey {name}" for n, name in enumerate(self.settings.surveys)}
        parts = evaluate(vector, self.model).components
        return {names.get(part, part): float(value) for part, value in parts.items()}

    def slip_warnings(self) -> list[Notice]:
        """One warning for each kept slip of Muppet's that changes this fit."""
        warnings = [
            Notice(
                Code.MUPPET_SLIP,
                f"As in Muppet, each missing cell of survey {name} reuses its age's last residual. "
                "Correct it with --set muppet_slips.reuse_survey_residuals=false.",
            )
            for name, survey in zip(self.settings.surveys, self.model.surveys, strict=True)
            if survey.stand_ins is not None
        ]
        if self.model.tags and self.settings.muppet_slips.skip_last_tag_row:
            warnings.append(
                Notice(
                    Code.MUPPET_SLIP,
                    "As in Muppet, the last tag row is not used. Correct it with --set "
                    "muppet_slips.skip_last_tag_row=false.",
                )
            )
        return warnings


def build_problem(settings: Settings, stock: Stock, like: Problem | None = None) -> Problem:
    """The problem of these settings and data.

    With `like`, a problem of as many or more years, it takes that one's shapes, so that both
    run on one compiled function.
    """
    years = like.grid.years if like else np.arange(settings.years.first, settings.years.last + 2)
    grid, is_forward = Grid(years, settings.years.last), settings.direction == "forward"
    dynamics, rough = build_dynamics(settings, stock, grid), sketch(settings, stock)
    surveys = tuple(
        build_survey(name, settings, stock, grid, like.model.surveys[number] if like else None)
        for number, name in enumerate(settings.surveys)
    )
    parts = [*blocks.mortality_blocks(settings), *blocks.recruitment_blocks(settings, rough)]
    if is_forward:
        parts += blocks.forward_blocks(settings, rough, dynamics, grid)
    else:
        parts += blocks.backward_blocks(settings, rough)
    for number, (name, survey) in enumerate(zip(settings.surveys, surveys, strict=True)):
        own = blocks.survey_blocks(name, settings, survey, rough)
        parts += [block._replace(survey=number) for block in own]
    tags = None
    if settings.tags and stock.tags:
        tags = build_tags(settings.tags, stock.tags, settings, grid)
        parts += blocks.tag_blocks(settings.tags, stock.tags)
    layout, slots, fixed = assemble(parts, len(surveys))

    n_known = settings.years.last_known - settings.years.last
    future = build_years(settings, stock, max(settings.forecast.years, n_known + 1))
    needs_first_year = any(survey.in_assessment_year for survey in settings.surveys.values())
    model = Model(
        slots=slots,
        fixed=fixed,
        dynamics=dynamics,
        management=build_management(settings, grid),
        first_year=future[0] if needs_first_year else None,
        catches=build_catches(settings, stock, grid) if is_forward else None,
        surveys=surveys,
        tags=tags,
        counted_classes=(years <= grid.last_fitted - settings.recruitment.delay).astype(float),
        recruitment_weight=settings.recruitment.weight,
    )
    return Problem(settings, stock, grid, model, layout, future)
