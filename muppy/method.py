"""What a method does: it turns a Stock and settings into an Estimate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from muppy.errors import UnavailableError
from muppy.estimate import Estimate
from muppy.notices import Notice
from muppy.settings.assessment import Settings
from muppy.settings.idle import Table
from muppy.stock import Stock

E = TypeVar("E", bound=Estimate)
M, BIOMASS = "M", "ref_biomass"  # what is profiled unless something else is asked for


class Plan(NamedTuple):
    """What a method will make of its input."""

    model: str  # in a few words
    parameters: Mapping[str, int] = {}  # how many of each kind
    warnings: Sequence[Notice] = ()


class Axis(NamedTuple):
    """A quantity's value in the fit, the values to profile it over, and how to refit at one."""

    current: float
    values: np.ndarray
    refit: Callable[[float], Estimate]


class Method(ABC, Generic[E]):
    """A subclass plans, fits, stores and restores. The rest is there for those that can give it."""

    title: str
    """As it stands in a sentence, such as "XSA"."""
    reads: tuple[str, ...] = ()
    """Which of the default method's keys it reads too, such as "surveys.*.m_before"."""
    idle: Table = ()
    """When the keys that it reads are without effect."""

    @abstractmethod
    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """Refuse, with a SettingError, what cannot be fitted; and say what would be."""

    @abstractmethod
    def fit(self, settings: Settings, stock: Stock, near: E | None = None) -> E:
        """Fit afresh, or `near` an estimate of the same stock with as many years or more."""

    @abstractmethod
    def stored(self, estimate: E) -> dict[str, Any]:
        """What fit.json must hold besides the settings, the data and the headline."""

    @abstractmethod
    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> E:
        """The estimate from a fit.json. A ValueError or KeyError marks the file as damaged."""

    def departures(self, settings: Settings, stock: Stock) -> list[str]:
        """Where an earlier release made another model of these inputs, for the fingerprint."""
        return []

    def refit(self, estimate: E, settings: Settings, stock: Stock) -> E:
        """Fit other data of the same years, with no head start from the estimate's values."""
        self.plan(settings, stock)
        return self.fit(settings, stock, near=estimate)

    def leaving_out(self, estimate: E) -> dict[str, Callable[[], E]]:
        """How to refit without each survey, or other source of data, by its name."""

        def without(name: str) -> E:
            settings, stock = estimate.settings, estimate.stock
            others = {key: own for key, own in settings.surveys.items() if key != name}
            data = {key: stock.surveys[key] for key in others}
            return self.refit(
                estimate, settings.changed(surveys=others), replace(stock, surveys=data)
            )

        return {name: partial(without, name) for name in estimate.settings.surveys}

    def jittered(self, estimate: E, count: int, seed: int) -> Iterator[E]:
        """Fits from start values with noise in them."""
        raise UnavailableError(f"{self.title} has no start values to jitter.")

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """What `profile_axis` takes, known before any fit. Empty if there is no likelihood."""
        return []

    def profile_axis(self, estimate: E, name: str) -> Axis:
        """How to hold "M", "ref_biomass" or a parameter at other values."""
        raise UnavailableError(f"{self.title} has no likelihood to profile.")

    def synthetic(self, estimate: E, rng: np.random.Generator) -> Stock:
        """The data drawn anew around the estimate, with its own errors."""
        raise UnavailableError(f"{self.title} has no errors to draw data from.")
