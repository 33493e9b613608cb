"""When the keys that the state-space method reads are without effect."""

from collections.abc import Callable, Iterator

import numpy as np

from muppy.checks.idle.rows import MODEL_AGES, Case, Entries, Row, Table, value_at
from muppy.errors import SettingError
from muppy.methods.state_space.cells import WITH_POWER, WITH_THE_CATCHS_ERRORS, gaps
from muppy.methods.state_space.fleets import Fleet, catch_fleets, surveys
from muppy.methods.state_space.settings import StateSpace
from muppy.schema.age_groups import ages_in
from muppy.settings.population import CURVE_KEYS

_FISHERIES, _SURVEY = ("state_space.catch", "state_space.fleets.*"), "state_space.surveys.*"
_TIMED = ("at_age", "total_biomass", "total_numbers", "fishable_biomass")
_EXTENT = "years ages"


def _block(case: Case) -> StateSpace:
    block: StateSpace = case.settings.block(StateSpace)
    return block


def _years(case: Case) -> np.ndarray:
    return np.arange(case.settings.years.first, case.settings.assessment_year + 1)


def _of_fleet(when: Callable[[Case, Fleet], object]) -> Callable[[Case], bool]:
    """A condition on the fleet under whose settings the case stands."""

    def asked(case: Case) -> bool:
        inputs = case.settings, case.stock, len(_years(case))
        try:
            fleets = [*(fleet for fleet, _ in catch_fleets(*inputs)), *surveys(*inputs)]
            return any(when(case, own) for own in fleets if case.key[: len(own.key)] == own.key)
        except SettingError:  # the plan refuses it
            return False

    return asked


def _first_ages(case: Case, fleet: Fleet) -> set[int]:
    """The youngest age of each of a fishery's groups of F."""
    fisheries = catch_fleets(case.settings, case.stock, len(_years(case)))
    labels = next(labels for own, labels in fisheries if own.key == fleet.key)
    return {case.settings.ages.first + labels.index(label) for label in labels if label}


def _unweighted(fleet: Fleet) -> np.ndarray:
    return np.asarray((fleet.values > 0) & np.isnan(fleet.weights))


def _years_met(case: Case, fleet: Fleet) -> set[int]:
    """The years in which the case's entry of `scaling` or `extra_sigma` has a cell to act on."""
    entry = case.key[: len(fleet.key) + 2]
    cells = value_at(case.settings, entry)
    open_ = (fleet.values > 0) | (gaps([fleet]) & bool(fleet.errors.link_groups))
    if entry[-2] == "extra_sigma":
        open_ &= np.isnan(fleet.weights)
    has_cell = open_[:, np.isin(fleet.ages, [*ages_in(cells.ages)])].any(axis=1)
    return set(_years(case)[has_cell].tolist()) & set(cells.years)


def _has_no_sigma(case: Case, fleet: Fleet) -> bool:
    """An index of the catch in weight takes the σ of the catch at age, whatever its weights."""
    kinds = {survey.kind for survey in case.settings.surveys.values()}
    is_lent = not fleet.kind and not kinds.isdisjoint(WITH_THE_CATCHS_ERRORS)
    return fleet.errors.weights_are == "variances" and not (_unweighted(fleet).any() or is_lent)


def _splits_recruits(case: Case) -> bool:
    """The first year's recruits have no mean, and those of year T count only if it is observed."""
    fleets = surveys(case.settings, case.stock, len(_years(case)))
    last = case.settings.years.last + any(fleet.listed[-1] for fleet in fleets)
    return bool(case.settings.years.first < case.it < last)


def _factor_rows(section: str, cell: str) -> Iterator[Row]:
    yield Row(
        f"{section}.*",
        "",
        _of_fleet(lambda case, fleet: not _years_met(case, fleet)),
        _EXTENT,
        f"the fleet has no {cell} in those years and ages",
        "name years and ages that are fitted",
    )
    yield Row(
        f"{section}.*.years.*",
        "",
        _of_fleet(lambda case, fleet: case.it not in _years_met(case, fleet)),
        _EXTENT,
        f"the fleet has no {cell} at those ages in {{it}}",
        "name a year that is fitted",
    )


def _error_rows(section: str) -> Iterator[Row]:
    yield Row(
        section,
        "correlation distance_groups",
        _of_fleet(lambda _, fleet: len(fleet.ages) == 1),
        "ages",
        "the fleet has one value a year",
        "give it two ages or more",
    )
    yield Row(
        section,
        "distance_groups",
        lambda case: case.it.correlation != "by_distance",
        f"{section}.correlation",
        "the correlation is '{it.correlation}'",
        "set 'correlation: by_distance'",
    )
    yield Row(
        section,
        "weights_are",
        lambda case: not case.it.weights,
        f"{section}.weights",
        "there are no weights",
        "name their table in 'weights'",
    )
    yield Row(
        section,
        "sigma_groups",
        _of_fleet(_has_no_sigma),
        f"{section}.weights {section}.weights_are",
        "every value has its variance in 'weights'",
        "set 'weights_are: relative'",
    )
    yield Row(
        section,
        "link_groups",
        _of_fleet(lambda _, fleet: np.isfinite(fleet.weights[fleet.listed]).all()),
        f"{section}.weights",
        "every value has a weight, which comes first",
        "empty those cells of 'weights'",
    )
    yield from _factor_rows(f"{section}.extra_sigma", "value without a weight")


def _fishery_rows(section: str) -> Iterator[Row]:
    groups = f"ages selection.flat_from_age {section}.f_groups"
    yield from _factor_rows(f"{section}.scaling", "catch")
    yield Row(
        section,
        "f_correlation",
        _of_fleet(lambda case, fleet: len(_first_ages(case, fleet)) == 1),
        groups,
        "all ages share one F",
        "give two 'f_groups' or more",
    )
    yield Row(
        section,
        "f_correlation",
        _of_fleet(
            lambda case, own: case.it.f_correlation == "equal" and len(_first_ages(case, own)) == 2
        ),
        groups,
        "two groups of F have only one correlation anyway",
        "give three 'f_groups' or more",
    )
    yield Row(
        f"{section}.f_sigma_groups.*",
        "",
        _of_fleet(lambda case, fleet: ages_in(case.it).isdisjoint(_first_ages(case, fleet))),
        groups,
        "each F has the σ of its youngest age, and none begins at {it}",
        "split 'f_groups' there too",
    )


def _kind_row(keys: str, lacks: Callable[[str | None], bool], since: str) -> Row:
    when = _of_fleet(lambda _, fleet: lacks(fleet.kind))
    return Row(_SURVEY, keys, when, "surveys", since, "choose another 'kind' for the survey")


_KINDS = (
    _kind_row(
        "correlation distance_groups link_groups heavy_tails",
        lambda kind: kind != "at_age",
        "an index without ages has one normal error a year",
    ),
    _kind_row(
        "q_groups sigma_groups",
        lambda kind: kind in WITH_THE_CATCHS_ERRORS,
        "the catch or landings in weight have no q, and take the σ of the catch at age",
    ),
    _kind_row(
        "power_groups",
        lambda kind: kind not in WITH_POWER,
        f"only the kinds {', '.join(WITH_POWER)} have a power",
    ),
)

_SHARED_KEYS = (
    Row(
        "surveys.*",
        "f_before m_before",
        lambda case: case.it.kind not in _TIMED,
        "method surveys.*.kind",
        "the state-space model has no timing for an index of kind {it.kind}",
        "choose another 'kind'",
    ),
    Row(
        "surveys.*",
        "q_flat_from_age",
        lambda case: len(case.stock.surveys[case.name].ages) == 1,
        "ages surveys.*.kind surveys.*.first_age surveys.*.last_age",
        "the survey has one value a year",
        "give it two ages or more",
    ),
    Row(
        "surveys.*",
        "q_flat_from_age",
        lambda case: value_at(_block(case), ("surveys", case.name, "q_groups")) is not None,
        "method state_space.surveys",
        "its q_groups in state_space come first",
        "remove those",
    ),
    Row(
        "selection",
        "flat_from_age",
        lambda case: all(
            own.f_groups is not None for own in _block(case).fleets.values() or [_block(case).catch]
        ),
        "method state_space.catch.f_groups state_space.fleets",
        "the f_groups in state_space come first",
        "remove those",
    ),
)

_PROCESS = (
    Row(
        "state_space",
        "recruitment_breaks",
        lambda case: case.it.recruitment != "constant",
        "state_space.recruitment",
        "state_space.recruitment is {it.recruitment}",
        "set that to constant",
    ),
    Row(
        "state_space.recruitment_breaks.*",
        "",
        lambda case: not _splits_recruits(case),
        "years",
        "all recruits that are fitted lie on one side of {it}",
        "give a year after the first and before the last",
    ),
    Entries("state_space", "n_heavy_tails", lambda case: case.settings.ages.all, **MODEL_AGES),
    Row(
        "state_space.smooth.maturity",
        "sigma_groups",
        lambda _: True,
        "",
        "maturity has one precision for all ages",
        "put it under a table of weights or of M",
    ),
    Row(
        "state_space.forecast",
        "draws seed",
        lambda case: case.it.deterministic,
        "state_space.forecast.deterministic",
        "the forecast is deterministic",
        "remove 'deterministic'",
    ),
    Row(
        "state_space.start.*",
        "",
        lambda case: case.key[-1] in _block(case).hold,
        "state_space.hold",
        "that parameter is held",
        "remove it from state_space.hold",
    ),
)

_TABLES = (
    Row(
        "state_space",
        "catch",
        lambda case: case.it.fleets,
        "state_space.fleets",
        "'fleets' takes its place",
        "move its keys to each fleet",
    ),
    Row(
        "state_space.catch",
        "data",
        lambda _: True,
        "",
        "a single fleet has the stock's catch",
        "name the file in data.catch",
    ),
)

IDLE: Table = (
    *_TABLES,
    *_KINDS,
    *(row for section in (*_FISHERIES, _SURVEY) for row in _error_rows(section)),
    *(row for section in _FISHERIES for row in _fishery_rows(section)),
    *_SHARED_KEYS,
    *_PROCESS,
)

READS = (
    *CURVE_KEYS,
    "selection.flat_from_age",
    "fitting.max_iterations",
    *(f"surveys.*.{key}" for key in ("f_before", "m_before", "q_flat_from_age")),
    *(
        f"tags.{key}"
        for key in ("data", "rows", "release_years", "recapture_years", "release_ages")
    ),
)
