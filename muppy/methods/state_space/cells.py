"""The fleets' tables side by side, with each cell's parameters."""

from collections.abc import Sequence

import numpy as np

from muppy.errors import SettingError
from muppy.methods.state_space.equations.observations import Chain, Free, Link, Observations, Total
from muppy.methods.state_space.equations.states import NO_PARAMETER
from muppy.methods.state_space.fleets import Fleet
from muppy.methods.state_space.parameters import Parameters
from muppy.methods.state_space.settings import WITH_POWER, WITH_THE_CATCHS_ERRORS
from muppy.schema.age_groups import ages_in, flat_from
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def spans(fleets: Sequence[Fleet]) -> list[slice]:
    """Where each fleet's cells stand."""
    ends = np.cumsum([0, *(len(fleet.ages) for fleet in fleets)]).tolist()
    return list(map(slice, ends, ends[1:]))


def _q_labels(fleet: Fleet, settings: Settings) -> list[str | None]:
    if fleet.kind in (None, *WITH_THE_CATCHS_ERRORS):
        return [None] * len(fleet.ages)
    usual = flat_from(fleet.ages, settings.surveys[fleet.name].q_flat_from_age)
    return fleet.labels("q_groups", usual if fleet.kind == "at_age" else fleet.together)


def _power_labels(fleet: Fleet) -> list[str | None]:
    if fleet.kind in WITH_POWER:
        return fleet.labels("power_groups", [])
    return [None] * len(fleet.ages)


def _link_labels(fleet: Fleet) -> list[str | None]:
    return fleet.labels("link_groups", []) if fleet.kind in (None, "at_age") else [None]


def _sigma_labels(fleet: Fleet) -> list[str | None]:
    if fleet.kind in WITH_THE_CATCHS_ERRORS:
        return [None]
    labels = fleet.labels("sigma_groups", fleet.together)
    needs = (fleet.values > 0) & ~(
        np.isfinite(fleet.weights) & (fleet.errors.weights_are != "relative")
    )
    for age, label, is_needed in zip(fleet.ages, labels, needs.any(axis=0), strict=True):
        if label is None and is_needed:
            problem = f"age {age} has values, but is in no group. Add it to one."
            raise SettingError((*fleet.key, "sigma_groups"), problem)
    return labels


def _factor_keys(
    fleet: Fleet, setting: str, kind: str, years: np.ndarray, parameters: Parameters
) -> np.ndarray:
    """(years, its ages) for a list of Cells."""
    keys = np.full(fleet.values.shape, NO_PARAMETER)
    for number, cells in enumerate(getattr(fleet.errors, setting, [])):
        chosen = np.isin(years, cells.years)[:, None] & np.isin(fleet.ages, [*ages_in(cells.ages)])
        if keys[chosen].any():
            problem = "it has cells of an earlier entry. Give each cell one."
            raise SettingError((*fleet.key, setting, number), problem)
        keys[chosen] = parameters.key(kind, cells.name or f"{fleet.name},{number + 1}")
    return keys


def _sums(fleets: Sequence[Fleet], stock: Stock) -> np.ndarray:
    """The quantities are all ages of each fleet in turn, and then the totals."""
    n_ages, has_ages = len(stock.ages), [fleet.kind in (None, "at_age") for fleet in fleets]
    sums = np.zeros((len(fleets) * n_ages + has_ages.count(False), spans(fleets)[-1].stop))
    totals = iter(range(len(fleets) * n_ages, len(sums)))
    for number, (fleet, span) in enumerate(zip(fleets, spans(fleets), strict=True)):
        if not has_ages[number]:
            sums[next(totals), span] = 1
            continue
        of_fleet = sums[number * n_ages : (number + 1) * n_ages, span]
        of_fleet[:] = stock.ages[:, None] == fleet.ages
        if fleet.kind and stock.surveys[fleet.name].plus_group:
            of_fleet[:, -1] = stock.ages >= fleet.ages[-1]
    return sums


def _totals(fleets: Sequence[Fleet], settings: Settings, stock: Stock) -> tuple[Total, ...]:
    totals, unit = [], np.eye(spans(fleets)[-1].stop)
    for fleet, span in zip(fleets, spans(fleets), strict=True):
        if fleet.kind not in (None, "at_age"):
            survey = settings.surveys[fleet.name]
            limits = settings.fbar if fleet.kind == "fbar" else survey
            last = None if survey.plus_group else limits.last_age
            ages = (stock.ages >= (limits.first_age or 0)) & (
                stock.ages <= (last or stock.ages[-1])
            )
            place = list(settings.surveys).index(fleet.name)
            totals.append(Total(survey.kind, place, 1.0 * ages, unit[span.start]))
    return tuple(totals)


def _chain(fleets: Sequence[Fleet], used: np.ndarray, parameters: Parameters) -> Chain | None:
    previous, keys = np.zeros((*used.shape, used.shape[1])), np.zeros(used.shape[1], int)
    for fleet, span in zip(fleets, spans(fleets), strict=True):
        if fleet.errors.correlation == "by_distance" and len(fleet.ages) > 1:
            labels = fleet.labels("distance_groups", fleet.together, True, fleet.ages[:-1])
            keys[span][1:] = parameters.keys("distance", labels)
            rows, cells = np.nonzero(used[:, span])
            follows, cells = rows[1:] == rows[:-1], cells + span.start
            previous[rows[1:][follows], cells[1:][follows], cells[:-1][follows]] = 1
    return Chain(previous, keys) if keys.any() else None


def _free(fleets: Sequence[Fleet], parameters: Parameters) -> tuple[Free, ...]:
    found, unit = [], np.eye(spans(fleets)[-1].stop)
    for fleet, span in zip(fleets, spans(fleets), strict=True):
        if fleet.errors.correlation == "free" and (size := len(fleet.ages)) > 1:
            keys, below = np.full((size, size), NO_PARAMETER), np.tril_indices(size, -1)
            labels = [f"{fleet.name},{k + 1}" for k in range(len(below[0]))]
            keys[below] = parameters.keys("free_correlation", labels)
            found.append(Free(unit[span], keys))
    return tuple(found)


def _landed_weights(settings: Settings, stock: Stock, n_rows: int) -> np.ndarray | None:
    names = [name for name, survey in settings.surveys.items() if survey.kind == "landings"]
    if not names:
        return None
    if stock.split is None:
        problem = f"survey {names[0]} is of the landings. Give this table, to say what is landed."
        raise SettingError("data.landed_fraction", problem)
    split = stock.split.over(n_rows, settings.forecast.biology_years)
    return np.asarray(split.landed_fraction * split.landings_weights)


def gaps(fleets: Sequence[Fleet]) -> np.ndarray:
    """(years, cells) true where a value was to be observed, and is not."""
    return np.hstack([fleet.listed[:, None] & ~(fleet.values > 0) for fleet in fleets])


def observations(
    fleets: Sequence[Fleet], settings: Settings, stock: Stock, parameters: Parameters
) -> Observations:
    """Catch fleets come first. A cell's weight goes before an extra σ, and that before a link."""

    def by_cell(values: Sequence[object]) -> np.ndarray:
        return np.repeat(np.array(values), [len(fleet.ages) for fleet in fleets])

    def keys(kind: str, labels: Sequence[Sequence[str | None]]) -> np.ndarray:
        return parameters.keys(kind, [label for row in labels for label in row])

    def factors(setting: str, kind: str) -> np.ndarray:
        years = settings.years.first + np.arange(len(values))
        return np.hstack(
            [_factor_keys(fleet, setting, kind, years, parameters) for fleet in fleets]
        )

    values, weights = (
        np.hstack([getattr(fleet, name) for fleet in fleets]) for name in ("values", "weights")
    )
    used, is_weighted = values > 0, np.isfinite(weights)
    is_variance = by_cell([fleet.errors.weights_are == "variances" for fleet in fleets])
    q_keys = keys("q", [_q_labels(fleet, settings) for fleet in fleets])
    power_keys = keys("power", [_power_labels(fleet) for fleet in fleets])
    sigma_keys = keys("sigma", [_sigma_labels(fleet) for fleet in fleets])
    has_ages = by_cell([fleet.kind in (None, "at_age") for fleet in fleets])
    scale_keys = factors("scaling", "scale")
    extra_keys = factors("extra_sigma", "extra_sigma") * ~is_weighted
    link_keys = keys("link", [_link_labels(fleet) for fleet in fleets])
    linked = (link_keys > 0) & ~is_weighted & (extra_keys == NO_PARAMETER)
    shift = by_cell([0 if fleet.kind else -np.log(settings.units.to_thousands) for fleet in fleets])
    tails = by_cell([fleet.errors.heavy_tails for fleet in fleets]) * has_ages
    timing = np.array([(survey.f_before, survey.m_before) for survey in settings.surveys.values()])
    first_sigmas = np.full(len(stock.ages), NO_PARAMETER)
    first_sigmas[np.isin(stock.ages, fleets[0].ages)] = sigma_keys[spans(fleets)[0]]
    return Observations(
        values=np.log(np.where(used, values, 1.0)),
        used=1.0 * used,
        sums=_sums(fleets, stock),
        f_before=timing.reshape(-1, 2)[:, :1],
        m_before=timing.reshape(-1, 2)[:, 1:],
        q_keys=q_keys,
        power_keys=power_keys,
        sigma_keys=sigma_keys,
        has_sigma=1.0 * ~(is_weighted & is_variance),
        log_factor=np.log(np.where(is_weighted, weights, 1.0)) * np.where(is_variance, 0.5, -0.5),
        totals=_totals(fleets, settings, stock),
        catch_sigma_keys=first_sigmas,
        landed_weights=_landed_weights(settings, stock, len(values)),
        scale_keys=scale_keys
        if any(getattr(fleet.errors, "scaling", 0) for fleet in fleets)
        else None,
        extra_keys=extra_keys if any(fleet.errors.extra_sigma for fleet in fleets) else None,
        link=Link(
            link_keys,
            1.0 * (linked & (used | gaps(fleets))),
            1.0 * (linked & gaps(fleets)),
            1.0 * shift,
        )
        if link_keys.any()
        else None,
        chain=_chain(fleets, used, parameters),
        free=_free(fleets, parameters),
        tails=tails if tails.any() else None,
    )
