"""What a method does: it turns a Stock and settings into an Estimate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from muppy.errors import UnavailableError
from muppy.estimate import Estimate
from muppy.model.population import Biology
from muppy.model.simulation import RuleState
from muppy.notices import Notice
from muppy.readers.method_reader import MethodReader
from muppy.settings.assessment import Settings
from muppy.stock import Stock

E = TypeVar("E", bound=Estimate)
M, BIOMASS = "M", "ref_biomass"  # what is profiled unless something else is asked for


class Plan(NamedTuple):
    """What a method will make of its input.

    Attributes:
        model: The model in a few words, as `muppy check` prints it.
        parameters: How many of each kind would be estimated.
        warnings: What can be said of the model without fitting it.
    """

    model: str  # in a few words
    parameters: Mapping[str, int] = {}  # how many of each kind
    warnings: Sequence[Notice] = ()


class Axis(NamedTuple):
    """A quantity's value in the fit, the values to profile it over, and how to refit at one."""

    current: float
    values: np.ndarray
    refit: Callable[[float], Estimate]


class TableRole(NamedTuple):
    """What the peels and `--previous` need to know of one of `Stock.method_tables`.

    The defaults suit a table of data by year, or by year and age.

    Attributes:
        has_ages: If not, only its first column is a value of the year.
        reaches_year_t: Whether a run uses its row of the assessment year too.
        survey: The survey that it goes with, whose new years are also the table's.
        is_compared: Whether `--previous` counts a changed cell as revised data.
        set_by: Keys of the settings that fill it, so that their change is no revision.
        gaps_are_estimated: Whether a value in place of last year's gap is news, and no revision.
        news: What `--previous` calls its new years, if it lists them.
        is_from_a_fit: Whether a fit to all years made it, so that a peel must do without.
        estimates: The fields of `Biology` that the fit estimates from it.
    """

    has_ages: bool = True
    reaches_year_t: bool = False
    survey: str | None = None
    is_compared: bool = True
    set_by: tuple[str, ...] = ()
    gaps_are_estimated: bool = False
    news: str = ""
    is_from_a_fit: bool = False
    estimates: tuple[str, ...] = ()


class Coordinates(NamedTuple):
    """What each element (n,) of a vector is. Values and bounds are logs where `logged`."""

    names: list[str]
    logged: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class ErrorModel(ABC):
    """How a true stock is observed in one iteration of a closed loop. Tables are of one year."""

    @abstractmethod
    def catch(self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        """The catch at age (A,) as it is sampled."""

    @abstractmethod
    def indices(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology, surveys: Sequence[str]
    ) -> dict[str, np.ndarray]:
        """The values (its ages,) of each of these surveys that is made in the year of this row."""


Refit = Callable[[Settings, Stock, E, RuleState], E]
"""A closed loop's assessment, from a year's inputs, the last good one and the rule's state."""

InverseHessians = dict[int, tuple[np.ndarray, np.ndarray]]
"""By a closed loop's year: which parameters its first iteration had in use, and their H⁻¹."""


class Method(ABC, Generic[E]):
    """A way to estimate N and F. Each folder of muppy/methods has one, as METHOD in method.py.

    A subclass must plan, fit, store and restore. All else is optional: by default it either does
    the general thing, or raises an UnavailableError whose sentence the user reads in place of that
    result. A method with a likelihood gets most of the rest from `LikelihoodMethod`.

    One instance serves all fits and threads, so it keeps no state.
    """

    title: str
    """As it stands in a sentence, such as "XSA"."""
    peel_note: str = ""
    """What a retro of it does not show."""
    can_refit: bool = True
    """Whether it can fit fewer years, as a retro needs."""
    peels_ended_surveys: bool = False
    """Whether a peel also takes its last years off a survey that ended earlier, as SAM's does."""
    has_posterior: bool = False
    """Whether it gives `posterior_draws`."""
    has_random_effects: bool = False
    """Whether its estimates give `one_step_residuals` and `process_residuals`."""
    reader: type[MethodReader] = MethodReader
    """Reads the files that only this method has."""
    keys_outside_the_model: tuple[str, ...] = ()
    """Keys of its block that cannot move the advice while the data stay as they were read."""

    to_save_memory: str = "Use fewer years or ages"
    """The remedy if `numbers_held` are too many."""

    @abstractmethod
    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """Check the inputs, and say what would be fitted. It must be quick, and compile nothing.

        Raises:
            SettingError: These settings and data cannot be fitted.
        """

    @abstractmethod
    def fit(self, settings: Settings, stock: Stock, near: E | None = None) -> E:
        """Estimate N and F.

        Args:
            settings: Validated settings. In a peel, their last year is before the data's.
            stock: The data, which must not be changed.
            near: An estimate of the same stock with as many years or more. The fit may start from
                it and use its compiled code, but its result must not depend on it.

        Returns:
            The estimate. If the search fails, it is returned too, with `converged` false.

        Raises:
            SettingError: These settings and data cannot be fitted.
            UnavailableError: The method cannot fit other data than those that were read.
        """

    @abstractmethod
    def stored(self, estimate: E) -> dict[str, Any]:
        """What fit.json must hold besides the settings, the data and the headline.

        Returns:
            Further keys of the file, with numbers, text or arrays. They must keep their meaning
            in later releases.
        """

    @abstractmethod
    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> E:
        """Make the estimate again from a fit.json, without the files that it was read from.

        Args:
            settings: The stored settings.
            stock: The stored data, with the method's tables.
            record: The whole file, with the keys of `stored`. Arrays are lists, and NaN is None.

        Returns:
            The estimate. The caller sets its objective, convergence and warnings.

        Raises:
            ValueError: The file is damaged. A LookupError or TypeError says the same.
        """

    def numbers_held(self, settings: Settings, stock: Stock) -> float:
        """About how many numbers a fit and its uncertainty hold at their peak, from sizes alone.

        An assessment that cannot fit in memory is refused by it. It is asked after `plan`.
        """
        return 20 * stock.catch.size

    def table_role(self, name: str, settings: Settings) -> TableRole:
        """How the peels and `--previous` treat the table of this name in `Stock.method_tables`."""
        return TableRole()

    def observed_tables(self, settings: Settings, stock: Stock) -> dict[str, np.ndarray]:
        """Those of the stock's `method_tables` that no fit has made."""
        return {
            name: table
            for name, table in stock.method_tables.items()
            if not self.table_role(name, settings).is_from_a_fit
        }

    def fingerprinted(self, block: dict[str, Any]) -> dict[str, Any] | None:
        """The part of its block of settings that a fit depends on.

        Args:
            block: The keys that differ from their defaults, less those that name files.

        Returns:
            Those that count in the fingerprint, or None to count the block as absent.
        """
        return block

    def departures(self, settings: Settings, stock: Stock) -> list[str]:
        """Where an earlier release made another model of these inputs.

        Returns:
            A fixed word for each. They enter the fingerprint, so that results of the two models
            are not taken for one run's.
        """
        return []

    def refit(self, estimate: E, settings: Settings, stock: Stock) -> E:
        """Fit other data of the same years, with no head start from the estimate's values.

        A self-test needs that, since there the estimate is the truth.

        Raises:
            SettingError: These settings and data cannot be fitted.
        """
        self.plan(settings, stock)
        return self.fit(settings, stock, near=estimate)

    def leaving_out(self, estimate: E) -> dict[str, Callable[[], E]]:
        """How to refit without each survey, or other source of data.

        Returns:
            For each source's name, a function that makes the fit. It raises an InputError if the
            data that are left cannot be fitted.
        """

        def without(name: str) -> E:
            settings, stock = estimate.settings, estimate.stock
            others = {key: survey for key, survey in settings.surveys.items() if key != name}
            data = {key: stock.surveys[key] for key in others}
            return self.refit(
                estimate, settings.changed(surveys=others), replace(stock, surveys=data)
            )

        return {name: partial(without, name) for name in estimate.settings.surveys}

    def with_catchability(self, estimate: E, survey: str, factors: np.ndarray, near: E) -> E:
        """Refit as if a survey's q changed from year to year by known factors.

        Dividing the index does that, unless the likelihood adds something to it before the log.

        Args:
            estimate: The fit with a constant q.
            survey: The survey's name.
            factors: The multiple of q in each row of its data.
            near: A fit with like factors to start from.
        """
        stock, data = estimate.stock, estimate.stock.surveys[survey]
        surveys = stock.surveys | {survey: data._replace(values=data.values / factors[:, None])}
        return self.fit(estimate.settings, replace(stock, surveys=surveys), near=near)

    def jittered(self, estimate: E, count: int, seed: int) -> Iterator[E]:
        """Refit `count` times from start values with noise in them, which the `seed` fixes.

        Raises:
            UnavailableError: The method has no start values.
        """
        raise UnavailableError(f"{self.title} has no start values to jitter.")

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """What `profile_axis` takes, known before any fit. Empty if there is no likelihood."""
        return []

    def profile_axis(self, estimate: E, name: str) -> Axis:
        """How to hold a quantity at other values than the estimate's.

        Args:
            estimate: The fit to profile.
            name: One of `profile_names`: "M", "ref_biomass" or a parameter.

        Raises:
            UnavailableError: The method has no likelihood, or cannot hold that quantity.
        """
        raise UnavailableError(f"{self.title} has no likelihood to profile.")

    def synthetic(self, estimate: E, rng: np.random.Generator) -> Stock:
        """Draw the data anew around the estimate, with the errors that it has estimated.

        Raises:
            UnavailableError: The method has no model of its errors.
        """
        raise UnavailableError(f"{self.title} has no errors to draw data from.")

    def coordinates(self, estimate: E) -> Coordinates | None:
        """The names and bounds of the vector's elements, if they are parameters."""
        return None

    def posterior_draws(
        self, estimate: E, chains: int, count: int, warmup: int, seed: int
    ) -> tuple[np.ndarray, int]:
        """Sample the posterior by NUTS.

        Args:
            estimate: The fit, near which the chains start.
            chains: How many chains to run.
            count: The draws to keep of each.
            warmup: The steps of each chain that tune the sampler, and are not kept.
            seed: Fixes the draws.

        Returns:
            Vectors (chains, count, n), and how many steps diverged.

        Raises:
            UnavailableError: The method has no posterior.
        """
        raise UnavailableError(f"{self.title} has no posterior for NUTS, so leave out --method.")

    def error_model(
        self,
        estimate: E,
        truth: np.ndarray,
        padded: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        """How one iteration of a closed loop observes its true stock.

        Args:
            estimate: The fit to the real data.
            truth: The iteration's vector, which has the true q and σ.
            padded: The assessment as it will be at the loop's end, with stand-ins for the data.
            rng: The source of all its errors.

        Raises:
            UnavailableError: The method has no model of its errors.
        """
        raise UnavailableError(
            f"{self.title} has no errors to draw data from, so leave out --closed-loop."
        )

    def refitter(
        self, padded: tuple[Settings, Stock], inverse_hessians: InverseHessians
    ) -> Refit[E]:
        """How to assess each year of a closed loop, whichever method gave the truth.

        Only the history and `converged` are read, so a method may be quicker here than `fit` is.

        Args:
            padded: The assessment as it will be at the loop's end, with stand-ins for the data.
            inverse_hessians: What the first iteration adds to these, every other one starts with.
        """
        return lambda settings, stock, _earlier, _rule_state: self.fit(settings, stock)
