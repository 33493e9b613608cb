"""From a stock and a selection: the two-year table, yield per recruit, and closures."""

from collections.abc import Mapping, Sequence

import numpy as np

from muppy.model import population
from muppy.model.population import Biology
from muppy.model.step import LifeCycle, given, step
from muppy.reference_points.per_recruit import PerRecruit
from muppy.tables import Columns, from_rows


def two_year_table(
    numbers: np.ndarray,
    recruits: np.ndarray,
    options: Sequence[float],
    curve: PerRecruit,
    biology: Biology,
) -> Columns:
    """The yield for each pair of F, and the stock on 1 January after the second year.

    `recruits` (2,) enter in the second and third year, and `biology` has all three.
    """
    first, second = (grid.ravel() for grid in np.meshgrid(options, options, indexing="ij"))
    table = {"f_first": first, "f_second": second}
    for row, (name, effort) in enumerate({"catch_first": first, "catch_second": second}.items()):
        f, year = effort[:, None] * curve.selection, biology.row(row)
        table[name] = population.landings(numbers, f, year)
        numbers = step(
            numbers,
            f,
            biology=year,
            next_biology=biology.row(row + 1),
            life_cycle=LifeCycle(curve.plus_group),
            births=given(np.asarray(recruits[row])),
        ).numbers
    return table | {
        "stock_after": population.biomass(numbers, biology.row(2).stock_weights),
        "ssb_after": population.spawning_biomass(numbers, f, biology.row(2)),
    }


def per_recruit_table(curve: PerRecruit, highest: float) -> Columns:
    """Kilograms per recruit against F."""
    f = np.linspace(0, highest, 101)
    return {"f": f, "yield_per_recruit": curve.yield_kg(f), "ssb_per_recruit": curve.ssb_kg(f)}


def closure_table(present: PerRecruit, shares: Mapping[str, np.ndarray]) -> Columns:
    """Gains per recruit if a share of the present F, the curve's selection, is removed.

    They are upper bounds, since none of the effort is taken to move elsewhere.
    """
    one = np.ones(())
    rows = []
    for name, share in shares.items():
        closed = present._replace(selection=present.selection * (1 - share))
        rows.append(
            {
                "closure": name,
                "ssb_per_recruit": closed.ssb_kg(one),
                "ssb_gain": closed.ssb_kg(one) / present.ssb_kg(one),
                "yield_per_recruit": closed.yield_kg(one),
                "yield_gain": closed.yield_kg(one) / present.yield_kg(one),
            }
        )
    return from_rows(rows)
