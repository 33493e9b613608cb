"""What may become of the stock if the advice is followed. All forecast intervals come from here.

Managers set a catch from the estimates, and it does not change with the true stock. So every future
takes the forecast's own catch up to the advice year. After that it has the forecast's Fbar, since
later advice will know more. The futures differ in the estimates, in the recruits that are assumed,
and in any noise of survival and F that the method has fitted.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from muppy.advice.draws import quick_draws
from muppy.advice.forecast import advice_position, assumed_recruits
from muppy.estimate import Directions, Estimate, Replicates
from muppy.model import decisions
from muppy.model.history import History
from muppy.model.noise import ar1
from muppy.model.projection import Constants, Decision, State, YearAhead, effort_for_fbar
from muppy.model.recruitment import recruitment_sigma
from muppy.model.trajectory import Outlook, Trajectory, trajectory
from muppy.model.year_classes import recruits_by_row
from muppy.registry import method_named

# A year's standard normal deviates are that of its recruits and then, with process noise, one for
# each age. No fish survive into the first age, so its deviate serves F.
_RECRUITS, _F, _SURVIVAL = 0, 1, slice(1, None)


class Futures:
    """A fit's futures, each given by a vector: the estimate's, followed by the years' deviates.

    Attributes:
        expected: The forecast itself, from the estimates and without noise.
        vector: The one that gives `expected`.
    """

    def __init__(self, fit: Estimate, outlook: Outlook) -> None:
        self._fit, self._assumed, self._noise = fit, assumed_recruits(fit), fit.process_noise()
        self._outlook = outlook._replace(assumed=self._assumed)
        self.expected = trajectory(fit.history(fit.vector), outlook)
        self._first_added = fit.n_fitted + max(outlook.recruitment.age, 1)
        self._first_row = min(self._assumed.first_unestimated, fit.n_fitted)
        self._shape = (
            self._first_added + len(outlook.future) - self._first_row,
            1 + (len(fit.stock.ages) if self._noise else 0),
        )
        self.vector = np.append(fit.vector, np.zeros(self._shape))

    def uncertainty(self) -> Directions | Replicates | None:
        """The estimate's, with the deviates as further errors that are independent of it."""
        of_fit, size = self._fit.uncertainty(), len(self._fit.vector)
        if isinstance(of_fit, Replicates):
            return Replicates(self._with_deviates(of_fit.vectors))
        if of_fit is None:
            return None
        count = len(self.vector) - size
        steps = np.pad(of_fit.steps, ((0, count), (0, count)))
        steps[-count:, size:] = np.eye(count)
        return Directions(steps)

    def history(self, vectors: np.ndarray) -> History:
        """The past of each future (..., n), before any class is assumed."""
        return self._fit.history(vectors[..., : len(self._fit.vector)])

    def course(
        self, vectors: np.ndarray, past: History | None = None, *, resamples: bool = False
    ) -> Trajectory:
        """The futures (..., n) themselves.

        Args:
            vectors: `vector`, or others like it.
            past: Their `history`, if it is at hand.
            resamples: Whether recruits from a span of years are drawn from those years. If not,
                they are lognormal, with those years' mean and variance.
        """
        past = past or self.history(vectors)
        deviates = vectors[..., len(self._fit.vector) :].reshape(*vectors.shape[:-1], *self._shape)
        by_row = dict(enumerate(np.moveaxis(deviates, -2, 0), self._first_row))
        white = np.moveaxis(deviates[..., _RECRUITS], -1, 0)
        rho = past.parameters.recruitment_autocorrelation
        around_curve = dict(enumerate(ar1(white, rho), self._first_row))
        years = [
            year._replace(
                recruit_deviate=around_curve[self._first_added + position],
                survival_noise=self._survival(by_row[self._fit.n_fitted + position]),
            )
            for position, year in enumerate(self._outlook.future)
        ]
        return trajectory(
            past,
            self._outlook._replace(future=years),
            recruits=self._recruits(past, by_row, around_curve, resamples),
            decide=partial(self._decide, by_row),
        )

    def drawn(self) -> Trajectory:
        """The `forecast.draws` futures that `forecast.seed` gives."""
        fit, forecast = self._fit, self._fit.settings.forecast
        coordinates = method_named(fit.settings.method).coordinates(fit)
        vectors = quick_draws(fit, coordinates, 1, forecast.n_draws, forecast.seed).flat
        vectors = vectors[np.arange(forecast.n_draws) % len(vectors)]
        return self.course(self._with_deviates(vectors), resamples=True)

    def _with_deviates(self, vectors: np.ndarray) -> np.ndarray:
        """The years are drawn in turn, so that a longer forecast keeps those of a shorter."""
        rng = np.random.default_rng([self._fit.settings.forecast.seed, 1])
        return np.hstack([vectors, rng.standard_normal((np.prod(self._shape), len(vectors))).T])

    def _survival(self, deviates: np.ndarray) -> np.ndarray | None:
        return np.exp(self._noise.survival * deviates[..., _SURVIVAL]) if self._noise else None

    def _recruits(
        self,
        past: History,
        by_row: dict[int, np.ndarray],
        around_curve: dict[int, np.ndarray],
        resamples: bool,
    ) -> Callable[[int], np.ndarray | None]:
        settings, assumed, relation = self._fit.settings, self._assumed, self._outlook.recruitment
        estimated = recruits_by_row(past, relation.age)
        sigma = recruitment_sigma(past.parameters, relation, past.ssb[..., -1:])[..., 0]
        last_in_vector = self._fit.last_class_in_vector + relation.age - settings.years.first

        def from_span(row: int) -> np.ndarray:
            pool = estimated[..., assumed.pool]
            if resamples:
                rng = np.random.default_rng([settings.forecast.seed, 2, row])
                return pool[np.arange(len(pool)), rng.choice(len(assumed.pool), len(pool))]
            logs = np.log(pool)
            return np.exp(logs.mean(axis=-1) + logs.std(axis=-1) * by_row[row][..., _RECRUITS])

        def recruits(row: int) -> np.ndarray | None:
            if row in assumed.given or row < assumed.first_unestimated:
                return assumed.at(past, relation.age, row)
            if assumed.pool:
                return from_span(row)
            # An earlier class has its error in the vector. A later one depends on its parents, so
            # the step that adds it takes the deviate.
            if last_in_vector < row < estimated.shape[-1]:
                return estimated[..., row] * np.exp(sigma * around_curve[row])
            return None

        return recruits

    def _decide(
        self,
        by_row: dict[int, np.ndarray],
        position: int,
        constants: Constants,
        state: State,
        year: YearAhead,
    ) -> Decision:
        settings, row = self._fit.settings, self._fit.n_fitted + position
        planned, advice = self.expected.decisions[position], advice_position(settings)
        is_advised = position == advice and settings.gives_advice
        if year.is_observed:
            return decisions.decide(constants, state, year)
        if is_advised or (planned.by_catch and (position < advice or year.has_catch)):
            return planned._replace(by_catch=True, catch=self.expected.catch[row])
        if position >= advice and settings.gives_advice:
            effort = effort_for_fbar(constants, self.expected.fbar[row], state.numbers)
            return planned._replace(by_catch=False, effort=effort)
        decision, given = decisions.decide(constants, state, year), settings.forecast.intermediate
        if self._noise and position < advice and not (given and given.landings is not None):
            # Nobody sets this F: it is only expected to stay as it was.
            strays = np.exp(self._noise.fbar * by_row[row][..., _F])
            return decision._replace(effort=decision.effort * strays)
        return decision
