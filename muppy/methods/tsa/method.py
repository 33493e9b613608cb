"""TSA, as the rest of muppy knows it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from muppy.errors import SettingError, nearest
from muppy.method import BIOMASS, JITTER_SPREAD, Axis, ErrorModel, Lessons, M, Method, Plan, Refit
from muppy.methods.tsa.cells import zeros_left_out
from muppy.methods.tsa.fit import fit_near, fit_setup
from muppy.methods.tsa.profiles import biomass_axis, mortality_axis, parameter_axis
from muppy.methods.tsa.result import TsaFit, fit_at
from muppy.methods.tsa.settings import Tsa
from muppy.methods.tsa.setup import build_setup
from muppy.methods.tsa.synthetic import TsaErrors, simulated_stock
from muppy.numerics.curvature import check_statuses
from muppy.progress import in_threads
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _n_rows(fit: TsaFit | None) -> int:
    return len(fit.setup.model.path) if fit else 0


class TimeSeriesAnalysis(Method[TsaFit]):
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
        names = np.array(setup.layout.names)[setup.layout.in_use]
        counts = Counter(str(name).partition("[")[0] for name in names)
        return Plan(model, counts, list(zeros_left_out(settings, stock)))

    def fit(self, settings: Settings, stock: Stock, near: TsaFit | None = None) -> TsaFit:
        """Near another fit, it runs on that one's executable."""
        return fit_near(build_setup(settings, stock, _n_rows(near)), near)

    def refit(self, estimate: TsaFit, settings: Settings, stock: Stock) -> TsaFit:
        """From the usual start values."""
        return fit_setup(build_setup(settings, stock, _n_rows(estimate)))

    def stored(self, estimate: TsaFit) -> dict[str, Any]:
        """θ with its covariance, the smoothed states, and the filter's first path."""
        own = {"name": estimate.setup.layout.names, "value": estimate.theta}
        return {
            "estimates": own | {"status": estimate.status},
            "covariance": estimate.covariance,
            "states": estimate.states_in(estimate.vector),
            "path": estimate.setup.model.path,
        }

    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> TsaFit:
        """An edit that leaves the file well-formed shows when the filter is run again."""
        setup, own = build_setup(settings, stock, len(record["path"])), record["estimates"]
        if own["name"] != (names := setup.layout.names):
            raise ValueError("the estimates do not belong to the settings")
        shape = setup.model.path.shape
        states = np.array(record["states"], float).reshape(setup.n_years, shape[1])
        fit = fit_at(
            setup.along(np.array(record["path"], float).reshape(shape)),
            states,
            np.array(own["value"], float).reshape(len(names)),
            np.array(record["covariance"], float).reshape(len(names), len(names)),
            np.array(own["status"], str).reshape(len(names)),
        )
        check_statuses(fit.status, fit.covariance)
        if record["converged"] is True and not (
            abs(fit.point.value - record["objective"]) < 0.01
            and abs(fit.point.found.smoothed[: len(states)] - states).max() < 1e-4
            and np.isfinite(fit.covariance).all()
        ):
            raise ValueError("the data and estimates do not give the stored objective and states")
        return fit

    def leaving_out(self, estimate: TsaFit) -> dict[str, Callable[[], TsaFit]]:
        """A survey without values keeps the model's shapes, so that nothing is compiled again."""

        def without(name: str) -> TsaFit:
            stock, own = estimate.stock, estimate.stock.surveys[name]
            surveys = stock.surveys | {name: own._replace(values=np.nan * own.values)}
            return self.fit(estimate.settings, replace(stock, surveys=surveys), estimate)

        return {name: partial(without, name) for name in estimate.settings.surveys}

    def jittered(self, estimate: TsaFit, count: int, seed: int) -> Iterator[TsaFit]:
        """With normal noise in every parameter, and from the cohort analysis."""
        setup = build_setup(estimate.settings, estimate.stock, _n_rows(estimate))
        noise = np.random.default_rng(seed).standard_normal((count, len(estimate.theta)))
        return in_threads(partial(fit_setup, setup, None), list(JITTER_SPREAD * noise), "Jitter")

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """M, the reference biomass and every parameter."""
        layout = build_setup(settings, stock).layout
        return [M, BIOMASS, *np.array(layout.names)[layout.in_use].tolist()]

    def profile_axis(self, estimate: TsaFit, name: str) -> Axis:
        """Around the estimate."""
        if name in (M, BIOMASS):
            return mortality_axis(estimate) if name == M else biomass_axis(estimate)
        return parameter_axis(estimate, name)

    def synthetic(self, estimate: TsaFit, rng: np.random.Generator) -> Stock:
        """Around the smoothed states."""
        return simulated_stock(
            estimate.setup, estimate.states_in(estimate.vector), estimate.theta, rng
        )

    def error_model(
        self,
        estimate: TsaFit,
        truth: np.ndarray,
        room: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        """The model's own errors."""
        return TsaErrors(estimate, truth, build_setup(*room), rng)

    def refitter(self, room: tuple[Settings, Stock], lessons: Lessons) -> Refit[TsaFit]:
        """All years run on the executable of the last."""
        n_rows = build_setup(*room).n_years
        return lambda settings, stock, earlier, _standing: fit_near(
            build_setup(settings, stock, n_rows), earlier if isinstance(earlier, TsaFit) else None
        )


METHOD = TimeSeriesAnalysis()
