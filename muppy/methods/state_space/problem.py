"""Settings and a stock, as the model whose density is fitted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.forecast import modelled_biology
from muppy.errors import SettingError
from muppy.methods.state_space.cells import observations
from muppy.methods.state_space.equations.joint import Recaptures, StateSpaceModel
from muppy.methods.state_space.equations.process import Process
from muppy.methods.state_space.equations.smoothing import YEARS_BEYOND, Field
from muppy.methods.state_space.equations.states import NO_PARAMETER, Shape
from muppy.methods.state_space.fleets import Fleet, catch_fleets, on_rows, surveys
from muppy.methods.state_space.parameters import Parameters, given_values
from muppy.methods.state_space.settings import CatchFleet, Smoothing, StateSpace
from muppy.numerics.layout import Layout
from muppy.readers.tag_tables import unused_tag_rows
from muppy.schema.age_groups import Groups, labelled, labels_by_age
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_CURVES = {
    "ricker": ("recruitment_alpha", "recruitment_beta"),
    "beverton_holt": ("recruitment_alpha", "recruitment_beta"),
    "hockey_stick": ("r_max", "breakpoint"),
}
_INSIDE = 1e-6  # how far a maturity is moved from 0 and 1


class Problem(NamedTuple):
    """The model has a row for each year to T, and perhaps more that only keep the shapes."""

    settings: Settings
    stock: Stock
    model: StateSpaceModel
    fleets: list[Fleet]
    layout: Layout
    held: np.ndarray  # (p,) θ where the settings hold it, and else NaN

    def rounded(self, corner: float) -> "Problem":
        """With this width of the hockey stick's corner."""
        process = self.model.process._replace(corner=corner)
        return self._replace(model=self.model._replace(process=process))

    @property
    def n_years(self) -> int:
        """From the first to year T."""
        return self.settings.assessment_year - self.settings.years.first + 1

    @property
    def n_observed(self) -> int:
        """The years up to the last that any fleet was to observe, which are SAM's."""
        return self.n_years - (not any(fleet.listed[self.n_years - 1] for fleet in self.fleets))


class _FState(NamedTuple):
    """One element of φ."""

    fleet: int
    ages: np.ndarray  # (A,) true for those that have it
    sigma: str | None  # its label


def _f_states(fleets: Sequence[tuple[Fleet, list[str | None]]], stock: Stock) -> list[_FState]:
    states = []
    for number, (fleet, labels) in enumerate(fleets):
        sigmas = dict(
            zip(fleet.ages, fleet.labels("f_sigma_groups", fleet.together, True), strict=True)
        )
        given = labelled(getattr(fleet.errors, "f_groups", None) or [], fleet.name)
        for label in given or dict.fromkeys(filter(None, labels)):
            ages = np.array([other == label for other in labels])
            states.append(_FState(number, ages, sigmas[int(stock.ages[ages][0])]))
    return states


def _curve_keys(block: StateSpace, years: np.ndarray, parameters: Parameters) -> np.ndarray:
    keys = np.full((len(years), 2), NO_PARAMETER)
    if block.recruitment == "constant":
        breaks = sorted(set(block.recruitment_breaks))
        levels = parameters.keys("mean_recruits", [str(k + 1) for k in range(len(breaks) + 1)])
        keys[:, 0] = levels[np.searchsorted(breaks, years)]
    elif block.recruitment in _CURVES:
        keys[:] = [parameters.key(kind) for kind in _CURVES[block.recruitment]]
    return keys


def _process(
    settings: Settings,
    states: Sequence[_FState],
    fleets: Sequence[Fleet],
    parameters: Parameters,
    is_observed: np.ndarray,
) -> Process:
    """Tails count only in the years that are observed, so that year T adds nothing if it is not."""
    block, ages = settings.block(StateSpace), settings.ages.all
    years = settings.years.first + np.arange(1, len(is_observed))
    usual: Groups = [ages[0], f"{ages[1]}+"]
    groups = usual if block.n_sigma_groups is None else block.n_sigma_groups
    n_labels = labels_by_age(groups, "", ages, ("state_space", "n_sigma_groups"), for_all=True)
    owner, place = np.array([state.fleet for state in states]), np.arange(len(states))
    before, correlations = np.zeros((len(states), len(states))), []
    for number, state in enumerate(states):
        fleet = fleets[state.fleet]
        form = fleet.errors.f_correlation if isinstance(fleet.errors, CatchFleet) else "none"
        first = {"none": number, "by_distance": number - 1, "equal": 0}[form]
        before[number] = (owner == state.fleet) & (place >= first) & (place < number)
        correlations.append(fleet.name if before[number].any() else None)
    n_tails = by_age(block.n_heavy_tails, ages, "state_space.n_heavy_tails")
    if n_tails.max() >= 1:
        raise SettingError("state_space.n_heavy_tails", "a share must be below 1.")
    return Process(
        plus_group=settings.ages.plus_group,
        recruitment=block.recruitment,
        lag=ages[0],
        f_sigma_keys=parameters.keys("f_sigma", [state.sigma for state in states]),
        f_correlation_keys=parameters.keys("f_correlation", correlations),
        f_before=before,
        n_sigma_keys=parameters.keys("n_sigma", n_labels),
        curve_keys=_curve_keys(block, years, parameters),
        in_use=1.0 * (years <= settings.assessment_year)[:, None],
        n_tails=n_tails * is_observed[1:, None] if n_tails.any() else None,
        f_tails=block.f_heavy_tails * is_observed[1:, None] if block.f_heavy_tails else None,
    )


def _field(
    name: str, given: Smoothing, rows: tuple[int, int], stock: Stock, parameters: Parameters
) -> Field:
    """`rows` are how many of the table's years are known, and how many the model has."""
    key, ages, is_share = ("state_space", "smooth", name), stock.ages.tolist(), name == "maturity"
    values = on_rows(
        stock.method_tables[f"state_space.smooth.{name}.data"], rows[0], (rows[1], len(ages))
    )
    seen = values >= 0 if is_share else values > 0
    if not seen.any():
        raise SettingError((*key, "data"), "it has no value in the model's years and ages.")
    inside = 0.5 + (1 - _INSIDE) * (np.where(seen, values, 0.5).clip(0, 1) - 0.5)
    groups: Groups = [*ages] if given.mean_groups is None else given.mean_groups
    means = labels_by_age(groups, name, ages, (*key, "mean_groups"), True)
    groups = {name: "0+"} if is_share or given.sigma_groups is None else given.sigma_groups
    sigmas = labels_by_age(groups, name, ages, (*key, "sigma_groups"), True)
    return Field(
        is_share=is_share,
        observed=inside if is_share else np.log(np.where(seen, values, 1.0)),
        seen=1.0 * seen,
        in_use=1.0 * (np.arange(rows[1]) < rows[0] + YEARS_BEYOND)[:, None],
        mean_keys=parameters.keys("mean_share" if is_share else "mean", means),
        sigma_keys=parameters.keys("table_precision" if is_share else "table_sigma", sigmas),
        process_keys=np.array(
            [parameters.key(kind, name) for kind in ("age_link", "cohort_link", "field_sigma")]
        ),
    )


def _tags(settings: Settings, stock: Stock, size: int, parameters: Parameters) -> Recaptures | None:
    if not (settings.tags and (data := stock.tags)):
        return None
    released, scanned = np.trunc(data.released), np.trunc(data.scanned)
    unused = unused_tag_rows(settings.tags, data, settings, counts_older=True).values()
    used = ~np.any([*unused, released * scanned == 0], axis=0)
    column = np.minimum(data.release_year - data.year_class, stock.ages[-1]) - stock.ages[0]
    series = [str(number) for number in data.series]
    return Recaptures(
        places=((data.release_year - settings.years.first) * size + column) * used,
        exposure=np.where(used, released * scanned / 1000, 1.0),
        recaptured=1.0 * data.recaptured * used,
        used=1.0 * used,
        survival_keys=parameters.keys("tag_survival", series),
        dispersion_keys=parameters.keys("tag_dispersion", series),
    )


def build_problem(settings: Settings, stock: Stock, least_rows: int = 0) -> Problem:
    """With `least_rows`, a shorter assessment runs on the executables of a longer one."""
    block, parameters = settings.block(StateSpace), Parameters()
    smoothed = {name: given for name, given in block.smooth if given}
    n_years = settings.assessment_year - settings.years.first + 1
    n_rows = max(n_years + (YEARS_BEYOND if smoothed else 0), least_rows)
    fisheries, rows = catch_fleets(settings, stock, n_rows), np.arange(n_rows)
    fleets = [*(fleet for fleet, _ in fisheries), *surveys(settings, stock, n_rows)]
    n_observed = n_years - (not any(fleet.listed[n_years - 1] for fleet in fleets))

    states = _f_states(fisheries, stock)
    f_cells = np.zeros((len(states), len(fisheries), len(stock.ages)))
    for cells, state in zip(f_cells, states, strict=True):
        cells[state.fleet] = state.ages
    shape = Shape(len(stock.ages), f_cells.reshape(len(states), -1), tuple(smoothed))
    seen = observations(fleets, settings, stock, parameters)
    process = _process(settings, states, fleets, parameters, rows < n_observed)
    known = {name: n_years - 1 if name == "catch_weights" else n_observed for name in smoothed}
    fields = tuple(
        _field(name, given, (known[name], n_rows), stock, parameters)
        for name, given in smoothed.items()
    )
    spare = np.tile(1.0 * (rows >= n_years)[:, None], shape.size)
    for name, field in zip(smoothed, fields, strict=True):
        spare[:, shape.columns_of(name)] = 1 - field.in_use
    biology = modelled_biology(settings, stock, settings.years.first + n_rows - 1)
    tags = _tags(settings, stock, shape.size, parameters)
    model = StateSpaceModel(
        shape, biology, process, seen, fields, tags, spare, 0 * spare, np.zeros_like(seen.used)
    )
    parameters.key("nudge")
    layout = parameters.layout()
    given_values(layout, block.start, "start")
    return Problem(settings, stock, model, fleets, layout, given_values(layout, block.hold, "hold"))
