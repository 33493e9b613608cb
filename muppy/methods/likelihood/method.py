"""Storing, jitter, leaving data out and profiles, for any method with a likelihood."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from muppy.advice.summary import summary_table
from muppy.method import BIOMASS, Axis, M, Method
from muppy.methods.likelihood.estimate import F
from muppy.methods.likelihood.parameters import names_in_use
from muppy.numerics.layout import Layout
from muppy.progress import in_threads
from muppy.settings.assessment import Settings
from muppy.stock import Stock

PROFILE_STEPS = np.linspace(-1, 1, 9)
SAME_OBJECTIVE = 0.01  # between a stored objective and the one that its estimates give
_JITTER_SPREAD = 0.3
_TAGS = "(tags)"


class LikelihoodMethod(Method[F]):
    """A method that minimises a negative log likelihood over parameters θ.

    A subclass says how to refit with one thing changed: `with_data`, `from_shifted_start`,
    `holding_parameter` and `holding_biomass`. The analyses are made of those refits alone, so a
    new one that is written here serves every such method.
    """

    @abstractmethod
    def layout(self, settings: Settings, stock: Stock) -> Layout:
        """The parameters that a fit of these inputs would have."""

    # Refits

    def with_data(self, estimate: F, stock: Stock) -> F:
        """The fit of `estimate.observed_stock` with some values changed or missing."""
        return self.fit(estimate.settings, stock, near=estimate)

    @abstractmethod
    def from_shifted_start(self, estimate: F, shift: np.ndarray) -> F:
        """The same fit, from the usual start values of θ plus `shift` (p,)."""

    @abstractmethod
    def holding_parameter(self, estimate: F, place: int, value: float) -> F:
        """The fit with one element of θ held at a value on its fitted scale."""

    @abstractmethod
    def holding_biomass(self, estimate: F, current: float) -> Callable[[float], F]:
        """How to refit with the last reference biomass held at another value than `current`.

        At `current` itself, the refit must have the estimate's objective.
        """

    def with_m_times(self, estimate: F, factor: float) -> F:
        """The fit with all of M scaled."""
        return self.with_data(estimate, self.scaled_m(estimate, factor))

    def scaled_m(self, estimate: F, factor: float) -> Stock:
        """The data with M scaled in all years, and in any table that M is estimated from."""
        stock = estimate.observed_stock
        biology, future = (
            rows._replace(natural_mortality=factor * rows.natural_mortality)
            for rows in (stock.biology, stock.future)
        )
        tables = dict(stock.method_tables)
        for name, table in stock.method_tables.items():
            if "natural_mortality" in self.table_role(name, estimate.settings).estimates:
                tables[name] = factor * table
        return replace(stock, biology=biology, future=future, method_tables=tables)

    # A source without values keeps the model's shapes, so that nothing is compiled again.

    def without_survey(self, estimate: F, name: str) -> F:
        stock = estimate.observed_stock
        empty = stock.surveys[name]._replace(values=np.nan * stock.surveys[name].values)
        return self.with_data(estimate, replace(stock, surveys=stock.surveys | {name: empty}))

    def without_tags(self, estimate: F) -> F:
        stock = estimate.observed_stock
        unscanned = stock.tags and stock.tags._replace(scanned=0 * stock.tags.scanned)
        return self.with_data(estimate, replace(stock, tags=unscanned))

    # Storing

    @abstractmethod
    def rebuilt(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> F:
        """The estimate from a fit.json, whose θ `stored_parameters` reads and checks."""

    @abstractmethod
    def gives_stored_objective(self, estimate: F, record: Mapping[str, Any]) -> bool:
        """Whether a rebuilt estimate's objective is the record's, within SAME_OBJECTIVE."""

    def stored(self, estimate: F) -> dict[str, Any]:
        """θ with its covariance. A subclass adds any states."""
        names = estimate.layout.names
        return {
            "estimates": {"name": names, "value": estimate.theta, "status": estimate.status},
            "covariance": estimate.covariance,
        }

    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> F:
        """An edit that leaves the file well-formed still shows in the objective."""
        fit = self.rebuilt(settings, stock, record)
        if record["converged"] is True and not (
            np.isfinite(fit.covariance).all() and self.gives_stored_objective(fit, record)
        ):
            raise ValueError("the data and estimates do not give the stored objective")
        return fit

    # Analyses

    def leaving_out(self, estimate: F) -> dict[str, Callable[[], F]]:
        """Each survey, and the tags."""
        refits: dict[str, Callable[[], F]] = {
            name: partial(self.without_survey, estimate, name) for name in estimate.settings.surveys
        }
        if estimate.stock.tags:
            refits[_TAGS] = partial(self.without_tags, estimate)
        return refits

    def jitter_scale(self, layout: Layout) -> np.ndarray:
        """(p,) a notable change in each parameter, to which the jitter is in proportion."""
        return np.ones(len(layout.names))

    def jittered(self, estimate: F, count: int, seed: int) -> Iterator[F]:
        """With normal noise in the start value of every parameter."""
        spread = _JITTER_SPREAD * self.jitter_scale(estimate.layout)
        shifts = spread * np.random.default_rng(seed).standard_normal((count, len(spread)))
        return in_threads(partial(self.from_shifted_start, estimate), list(shifts), "Jitter")

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """M, the reference biomass and every parameter in use."""
        return [M, BIOMASS, *names_in_use(self.layout(settings, stock))]

    def profile_axis(self, estimate: F, name: str) -> Axis:
        if name == M:
            return self._mortality_axis(estimate)
        if name == BIOMASS:
            return self._biomass_axis(estimate)
        return self._parameter_axis(estimate, estimate.layout.names.index(name))

    def widest_profile(self, layout: Layout, place: int) -> float:
        """How far a parameter's profile may reach to each side, on the fitted scale."""
        return 2.0

    def _mortality_axis(self, estimate: F) -> Axis:
        """All of M is scaled by one factor, and named by its fitted mean over the ages of Fbar."""
        ages, fbar = estimate.stock.ages, estimate.settings.fbar
        m = estimate.history(estimate.vector).biology.natural_mortality[: estimate.n_fitted]
        current = float(m[:, (ages >= fbar.first_age) & (ages <= fbar.last_age)].mean())
        values = current * (1 + 0.6 * PROFILE_STEPS)
        return Axis(current, values, lambda value: self.with_m_times(estimate, value / current))

    def _biomass_axis(self, estimate: F) -> Axis:
        """The last reference biomass, and three standard errors to each side of it."""
        summary, row = summary_table(estimate), estimate.n_fitted
        current, cv = summary[BIOMASS][row], np.nan_to_num(summary[f"{BIOMASS}_cv"][row])
        values = current * np.exp(np.clip(3 * cv, 0.05, 1.0) * PROFILE_STEPS)
        return Axis(current, values, self.holding_biomass(estimate, current))

    def _parameter_axis(self, estimate: F, place: int) -> Axis:
        """Three standard errors to each side on the fitted scale, within the bounds."""
        layout, scale, theta = estimate.layout, estimate.scales[place], estimate.theta[place]
        error = np.sqrt(estimate.covariance[place, place])
        reach = min(3 * error or 0.5, self.widest_profile(layout, place))
        grid = np.clip(theta + reach * PROFILE_STEPS, layout.lower[place], layout.upper[place])

        def refit(value: float) -> F:
            return self.holding_parameter(estimate, place, float(scale.fitted(np.array(value))))

        return Axis(float(scale.natural(theta)), scale.natural(np.unique(grid)), refit)
