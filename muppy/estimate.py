"""All that later steps may know of a fit, whichever method made it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import nan
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from muppy.errors import UnavailableError
from muppy.model.history import History
from muppy.model.trajectory import Trajectory
from muppy.notices import Notice
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns

RESIDUAL_COLUMNS = (
    "source",
    "year",
    "age",
    "observed",
    "predicted",
    "residual",
    "sigma",
    "standardised",
    "decorrelated",
)
PARAMETER_COLUMNS = ("name", "estimate", "std_error", "lower", "upper", "at_bound", "status")


def residual_table(**columns: np.ndarray) -> Columns:
    """RESIDUAL_COLUMNS. Residuals that are not `decorrelated` count as independent."""
    standardised = columns["residual"] / columns["sigma"]
    table = {"decorrelated": standardised, "standardised": standardised} | columns
    return {name: table[name] for name in RESIDUAL_COLUMNS}


def residual_rows(
    source: str, years: np.ndarray, ages: np.ndarray, used: np.ndarray, **values: np.ndarray | float
) -> Columns:
    """The cells of tables (years, ages) that are in use, as RESIDUAL_COLUMNS."""
    rows, columns = np.nonzero(used)
    table = {"source": np.full(len(rows), source), "year": years[rows], "age": ages[columns]}
    table |= {
        name: np.broadcast_to(value, used.shape)[rows, columns] for name, value in values.items()
    }
    return residual_table(**table)


class Directions(NamedTuple):
    """Steps (k, n) of one standard error each, whose outer products sum to the covariance."""

    steps: np.ndarray


class Replicates(NamedTuple):
    """Vectors (k, n) that the truth is as likely to be as each other, as from a bootstrap."""

    vectors: np.ndarray


class ProcessNoise(NamedTuple):
    """The standard deviations of a year's random steps, on the log scale."""

    survival: np.ndarray  # (A,) by the age that the survivors reach; the first is not used
    fbar: float


class FleetCatch(NamedTuple):
    """One of several fleets in the fitted years, each (years, A)."""

    share: np.ndarray  # of F; the fleets' add up to 1
    weights: np.ndarray
    observed: np.ndarray  # its catch at age, NaN where missing


class ExtraTable(NamedTuple):
    """A table that only this method has, and the sentences under it."""

    title: str
    columns: Columns
    lines: tuple[str, ...] = ()
    is_shown: bool = True  # if not, the screen and the report only name its file
    is_forecast: bool = False  # if so, `muppy forecast` writes it too


@dataclass(frozen=True, kw_only=True)
class Estimate(ABC):
    """A method's result. A subclass gives `history` and `account`, and what else it knows.

    T is the assessment year, which follows the last fitted year. Numbers are in thousands.

    Attributes:
        settings: Those of the fit. They may differ from the written ones, as after reweighting.
        stock: The data, with any tables that the method has smoothed.
        vector: The estimates (n,), in the method's own coordinates. Later steps only hand it, or
            other vectors from `uncertainty`, back to `history`.
        converged: If not, the results are still written, but are marked as unsound.
        warnings: Those of the data and of the fit.
        objective: The minimum, or NaN for a method that minimises nothing.
        max_gradient: The largest gradient there, or NaN likewise.
    """

    uncertainty_is_free: ClassVar[bool] = False
    """Whether it comes with the fit. If not, as with a bootstrap, peels go without."""

    settings: Settings
    stock: Stock
    vector: np.ndarray  # (n,)
    converged: bool = True
    warnings: list[Notice] = field(default_factory=list)
    objective: float = nan  # of a method that minimises something
    max_gradient: float = nan

    def __getstate__(self) -> dict[str, Any]:
        """What goes to another process: not what is cached, which may hold compiled code."""
        return {member.name: getattr(self, member.name) for member in fields(self)}

    @abstractmethod
    def history(self, vectors: np.ndarray) -> History:
        """The stock from the first year to 1 January of year T.

        Args:
            vectors: The estimate's vector, or a batch (..., n) of others like it.

        Returns:
            N, F, the biology and the stock-recruitment curve, with the batch's leading axes.
        """

    @abstractmethod
    def account(self) -> list[str]:
        """Sentences on how the fit ended, and on what it cannot give."""

    @property
    def n_fitted(self) -> int:
        """The number of fitted years, which is also the row of year T."""
        return self.settings.assessment_year - self.settings.years.first

    @cached_property
    def last_class_seen(self) -> int:
        """The last year class that was caught, or is in a fitted cell of the catch or a survey.

        An index without ages sees no class: it cannot tell one from another.
        """
        rows, columns = np.nonzero(self.stock.catch[: self.n_fitted] > 0)
        ages, table = self.stock.ages[columns], self.residuals()
        caught = (self.stock.years[rows] - ages)[np.isin(ages, self.settings.ages.fished)]
        sources = [
            f"survey {name}"
            for name, survey in self.settings.surveys.items()
            if survey.kind == "at_age" and survey.weight > 0
        ]
        fitted = (table["year"] - table["age"])[np.isin(table["source"], ["catch", *sources])]
        return int(np.max([*caught, *fitted], initial=self.settings.years.first))

    @property
    def last_class_in_vector(self) -> int:
        """The last year class whose size and error are in the vector. Later ones are R(S)."""
        return self.settings.years.last - self.settings.ages.first

    @property
    def last_class(self) -> int:
        """The last year class that counts as estimated. Later ones follow forecast.recruitment."""
        return min(self.last_class_seen, self.last_class_in_vector)

    @property
    def n_parameters(self) -> float:
        """How many parameters the data determine, if they can be counted."""
        return nan

    @property
    def period_ends(self) -> list[int] | None:
        """The last year of each selection period but the final one, if F has periods."""
        return None

    def convergence(self) -> str:
        """How the search ended, to open the account of a method that minimises something."""
        verdict = "Converged" if self.converged else "NOT CONVERGED"
        facts = f"objective {self.objective:.3f}, largest gradient {self.max_gradient:.1e}"
        return f"{verdict}: {facts}, {self.n_parameters} parameters"

    def uncertainty(self) -> Directions | Replicates | None:
        """How far the vector may be from the truth.

        Returns:
            Directions for the delta method, or replicates, or None if it is not known.
        """
        return None

    def process_noise(self) -> ProcessNoise | None:
        """The noise that the method fitted in survival and in F, which goes on in the forecast."""
        return None

    def residuals(self) -> Columns:
        """Each fitted observation against its prediction.

        Returns:
            RESIDUAL_COLUMNS, with no rows if nothing is fitted. A source is "catch", "survey NAME"
            and so on.
        """
        return {name: np.empty(0, str if name == "source" else float) for name in RESIDUAL_COLUMNS}

    def one_step_residuals(self) -> Columns:
        """As `residuals`, with each observation predicted from those before it. They are slow.

        Raises:
            UnavailableError: The method has no random effects, or the fit did not converge.
        """
        raise UnavailableError("only a method with random effects has these residuals.")

    def process_residuals(self, rng: np.random.Generator) -> Columns:
        """The steps of the random effects, in one draw of them.

        Returns:
            The columns `source`, `year`, `age` and `standardised`.

        Raises:
            UnavailableError: The method has no random effects, or the fit did not converge.
        """
        raise UnavailableError("only a method with random effects has these residuals.")

    def parameters(self) -> Columns:
        """PARAMETER_COLUMNS for each parameter, on the natural scale."""
        return {name: np.empty(0) for name in PARAMETER_COLUMNS}

    def components(self) -> dict[str, float]:
        """The parts that add up to the objective, by name. A profile shows each one's change."""
        return {}

    def extra_tables(self) -> dict[str, ExtraTable]:
        """Further tables, by the names of their files."""
        return {}

    def fleet_catches(self) -> dict[str, FleetCatch]:
        """Each catch fleet by its name, if there are several."""
        return {}

    def catchabilities(self) -> dict[str, Columns]:
        """`age`, `q` and `power` of each survey at age; with a power, q is that at mean numbers."""
        return {}

    def expected_index(self, survey: str, course: Trajectory) -> np.ndarray:
        """What a survey would see of a stock, in the fitted years and after them.

        Args:
            survey: The survey's name.
            course: The stock from the first year on, such as the fit with its forecast.

        Returns:
            The index (the course's years, the survey's ages).

        Raises:
            UnavailableError: The method fits no survey.
        """
        raise UnavailableError(f"The method {self.settings.method} predicts no survey index.")

    def index_offset(self, survey: str) -> np.ndarray | float:
        """ε by age, which is added to a survey's index and prediction before the log."""
        return 0.0

    def observations_digest(self) -> bytes | None:
        """What two objectives must share for their AICs to be compared; None if there is no AIC."""
        return None

    def under(self, settings: Settings) -> Self:
        """The same estimates, with other settings of the forecast and the report.

        Raises:
            SettingError: The settings ask for a forecast that this fit cannot give.
        """
        return replace(self, settings=settings)
