"""All that later steps may know of a fit, whichever method made it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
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


class FleetCatch(NamedTuple):
    """One of several fleets in the fitted years, each (years, A)."""

    share: np.ndarray  # of F; the fleets' add up to 1
    weights: np.ndarray
    observed: np.ndarray  # its catch at age, NaN where missing


class OwnTable(NamedTuple):
    """A table that only this method has, and the sentences under it."""

    title: str
    columns: Columns
    lines: tuple[str, ...] = ()
    is_shown: bool = True  # if not, the screen and the report only name its file
    is_forecast: bool = False  # if so, `muppy forecast` writes it too


@dataclass(frozen=True, kw_only=True)
class Estimate(ABC):
    """A method's result. A subclass gives `history`, and whatever else its method knows.

    `vector` is in the method's own coordinates. Later steps only hand it, or other vectors from
    the uncertainty, back to `history`.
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
        """N, F and M from the first year to 1 January of year T, at vectors (..., n)."""

    @abstractmethod
    def account(self) -> list[str]:
        """Sentences on how the fit ended, and on what it cannot give."""

    @property
    def n_fitted(self) -> int:
        """The number of fitted years, which is also the row of year T."""
        return self.settings.assessment_year - self.settings.years.first

    @property
    def last_class(self) -> int:
        """The last year class that is estimated. Later ones are R(S)."""
        return self.settings.years.last - self.settings.ages.first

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
        """How far the vector may be from the truth, if that is known."""
        return None

    def residuals(self) -> Columns:
        """RESIDUAL_COLUMNS for each observation; a source is "catch", "survey NAME" and so on."""
        return {name: np.empty(0, str if name == "source" else float) for name in RESIDUAL_COLUMNS}

    def one_step_residuals(self) -> Columns:
        """As `residuals`, with each observation predicted from those before it. They are slow."""
        raise UnavailableError("only a method with random effects has these residuals.")

    def process_residuals(self, rng: np.random.Generator) -> Columns:
        """`source`, `year`, `age` and `standardised` for each step of the random effects."""
        raise UnavailableError("only a method with random effects has these residuals.")

    def parameters(self) -> Columns:
        """PARAMETER_COLUMNS for each parameter, on the natural scale."""
        return {name: np.empty(0) for name in PARAMETER_COLUMNS}

    def components(self) -> dict[str, float]:
        """The parts of the objective."""
        return {}

    def own_tables(self) -> dict[str, OwnTable]:
        """Further tables, by the names of their files."""
        return {}

    def fleet_catches(self) -> dict[str, FleetCatch]:
        """Each catch fleet by its name, if there are several."""
        return {}

    def catchabilities(self) -> dict[str, Columns]:
        """`age`, `q` and `power` of each survey at age; with a power, q is that at mean numbers."""
        return {}

    def expected_index(self, survey: str, course: Trajectory) -> np.ndarray:
        """A survey's index (years, its ages) in each year of a course, fitted or not."""
        raise UnavailableError(f"The method {self.settings.method} predicts no survey index.")

    def index_offset(self, survey: str) -> np.ndarray | float:
        """ε by age, which is added to a survey's index and prediction before the log."""
        return 0.0

    def observations_digest(self) -> bytes | None:
        """What two objectives must share for their AICs to be compared; None if there is no AIC."""
        return None

    def under(self, settings: Settings) -> Self:
        """The same estimates, with other settings of the forecast and the report."""
        return replace(self, settings=settings)
