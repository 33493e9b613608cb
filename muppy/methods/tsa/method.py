"""TSA, as the rest of muppy knows it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from muppy.errors import SettingError, nearest
from muppy.method import ErrorModel, InverseHessians, Plan, Refit
from muppy.methods.likelihood.method import SAME_OBJECTIVE, LikelihoodMethod
from muppy.methods.likelihood.parameters import count_by_kind, names_in_use, stored_parameters
from muppy.methods.tsa.cells import zeros_left_out
from muppy.methods.tsa.fit import fit_near, fit_setup
from muppy.methods.tsa.held_biomass import holding_biomass
from muppy.methods.tsa.result import TsaFit, fit_at
from muppy.methods.tsa.settings import Tsa
from muppy.methods.tsa.setup import build_setup
from muppy.methods.tsa.synthetic import TsaErrors, simulated_stock
from muppy.numerics.layout import Layout
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _n_rows(fit: TsaFit | None) -> int:
    return len(fit.setup.model.path) if fit else 0


class TimeSeriesAnalysis(LikelihoodMethod[TsaFit]):
    """N and F are the states of an extended Kalman filter."""

    title = "TSA"

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """Building the model makes every other check."""
        block = settings.block(Tsa)
        for name in sorted(block.surveys.keys() - settings.surveys.keys()):
            hint = nearest(name, settings.surveys) if settings.surveys else "Remove it."
            raise SettingError(("tsa", "surveys", name), f"no survey has this name. {hint}")
        setup = build_setup(settings, stock)
        model = (
            f"TSA, a Kalman filter with {setup.model.basis.shape[1] - 1} polynomials in the "
            f"selection; recruitment {block.recruitment}"
        )
        counts = count_by_kind(names_in_use(setup.layout))
        return Plan(model, counts, list(zeros_left_out(settings, stock)))

    def fit(self, settings: Settings, stock: Stock, near: TsaFit | None = None) -> TsaFit:
        """Near another fit, it runs on that one's executable."""
        return fit_near(build_setup(settings, stock, _n_rows(near)), near)

    def refit(self, estimate: TsaFit, settings: Settings, stock: Stock) -> TsaFit:
        """From the usual start values."""
        return fit_setup(build_setup(settings, stock, _n_rows(estimate)))

    def numbers_held(self, settings: Settings, stock: Stock) -> float:
        """The larger of two gradients at once and the states' joint covariance, as measured."""
        n_years, size = len(stock.years), len(build_setup(settings, stock).model.prior_mean)
        return max(2 * 120 * n_years * size**2, 2.5 * (n_years * size) ** 2)

    def layout(self, settings: Settings, stock: Stock) -> Layout:
        return build_setup(settings, stock).layout

    def from_shifted_start(self, estimate: TsaFit, shift: np.ndarray) -> TsaFit:
        """The filter's first path is the rough cohort analysis again."""
        setup = build_setup(estimate.settings, estimate.stock, _n_rows(estimate))
        return fit_setup(setup, None, shift)

    def holding_parameter(self, estimate: TsaFit, place: int, value: float) -> TsaFit:
        layout = estimate.layout
        is_held = np.arange(len(layout.names)) == place
        held = layout._replace(
            start=np.where(is_held, value, layout.start), in_use=layout.in_use & ~is_held
        )
        return fit_near(estimate.setup._replace(layout=held), estimate)

    def holding_biomass(self, estimate: TsaFit, current: float) -> Callable[[float], TsaFit]:
        return holding_biomass(estimate, current)

    def stored(self, estimate: TsaFit) -> dict[str, Any]:
        """With the smoothed states, and the filter's first path."""
        states = estimate.states_in(estimate.vector)
        return super().stored(estimate) | {"states": states, "path": estimate.setup.model.path}

    def rebuilt(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> TsaFit:
        setup = build_setup(settings, stock, len(record["path"]))
        found = stored_parameters(record, setup.layout)
        path = np.array(record["path"], float).reshape(setup.model.path.shape)
        states = np.array(record["states"], float).reshape(setup.n_years, path.shape[1])
        return fit_at(setup.along(path), states, *found)

    def gives_stored_objective(self, estimate: TsaFit, record: Mapping[str, Any]) -> bool:
        """The filter is run again, and must give the stored states too."""
        point, states = estimate.point, estimate.states_in(estimate.vector)
        return bool(
            abs(point.value - record["objective"]) < SAME_OBJECTIVE
            and abs(point.found.smoothed[: len(states)] - states).max() < 1e-4
        )

    def synthetic(self, estimate: TsaFit, rng: np.random.Generator) -> Stock:
        """Around the smoothed states."""
        return simulated_stock(
            estimate.setup, estimate.states_in(estimate.vector), estimate.theta, rng
        )

    def error_model(
        self,
        estimate: TsaFit,
        truth: np.ndarray,
        padded: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        return TsaErrors(estimate, truth, build_setup(*padded), rng)

    def refitter(
        self, padded: tuple[Settings, Stock], inverse_hessians: InverseHessians
    ) -> Refit[TsaFit]:
        """All years run on the executable of the last."""
        n_rows = build_setup(*padded).n_years
        return lambda settings, stock, earlier, _rule_state: fit_near(
            build_setup(settings, stock, n_rows), earlier if isinstance(earlier, TsaFit) else None
        )


METHOD = TimeSeriesAnalysis()
