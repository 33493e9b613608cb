"""The data that the state-space model does not fit, though the readers took them."""

from collections.abc import Iterator

import numpy as np

from muppy.errors import some
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.reader import table_name
from muppy.notices import Code, Notice


def _listed(values: np.ndarray) -> str:
    return some([str(value) for value in values])


def left_out(problem: Problem) -> Iterator[Notice]:
    """Those that can move the advice. Single zeros are in the ledger."""
    stock, n_fitted = problem.stock, problem.n_years - 1
    years, fisheries = stock.years[:n_fitted], [fleet for fleet in problem.fleets if not fleet.kind]
    for fleet in fisheries:
        catch = stock.method_tables.get(table_name("fleets", fleet.name, "data"), stock.catch)
        catch = catch[:n_fitted]
        ages = np.setdiff1d(problem.settings.ages.fished, fleet.ages)
        lost = np.nansum(catch[:, ages - stock.ages[0]], axis=0)
        if lost.any():
            yield Notice(
                Code.DATA_LEFT_OUT,
                f"The {fleet.source} at age {_listed(ages[lost > 0])} is left out, as its F is in "
                f"no group and so 0. It is {lost.sum() / np.nansum(catch):.1%} of the fish. Add "
                "the age to f_groups.",
                ".".join(map(str, (*fleet.key, "f_groups"))),
            )
    is_fitted = np.any([(fleet.values[:n_fitted] > 0).any(axis=1) for fleet in fisheries], axis=0)
    if (unused := ~is_fitted & ~np.isnan(stock.landings[:n_fitted])).any():
        yield Notice(
            Code.DATA_LEFT_OUT,
            f"The catch of {_listed(years[unused])} is not fitted, as it is 0 or has no ages, so F "
            "there follows its random walk. For a closed year, write a very small catch at age.",
            "catch",
        )
    if stock.catch_plus_ages is not None:
        grouped = years[stock.catch_plus_ages[:n_fitted] < stock.ages[-1]]
        if len(grouped):
            yield Notice(
                Code.DATA_LEFT_OUT,
                f"The catch's lower plus group in {_listed(grouped)} is left out, as this method "
                "fits single ages. To keep it, lower ages.last to that age.",
                "catch.plus_groups",
            )
