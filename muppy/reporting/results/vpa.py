"""What `muppy vpa` shows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import KT, Quantities, Quantity
from muppy.reporting.results.assessment import UNITS_NOTE, series_columns
from muppy.reporting.table import Table, columns_as, columns_as_in_file
from muppy.rounding import amount, ices
from muppy.tables import Columns, rows_of

_PLAIN_TABLES = {
    "raised_catch": "The national catch raised to the total (thousands)",
    "cpue_mortality": "Mortality from catch per effort, from each year and age to the next",
    "closures": "The most that closures could gain, as factors on today's (kg per recruit)",
}


def _per_recruit_point(row: dict[str, Any]) -> str:
    if not row["value"] > 0:
        return f"{row['name']} does not exist"
    fbar, multiplier = ices(row["value"]), ices(row["f_multiplier"])
    other = "" if fbar == multiplier else f" as Fbar, which is {multiplier} times the selection"
    return f"{row['name']} is {fbar}{other}"


def vpa_results(tables: dict[str, Columns], year: int) -> Iterator[Printed]:
    """Whichever tables the settings asked for. `year` is the first after the catches."""
    if "summary" in tables:
        columns = series_columns(tables["summary"], Quantities())
        yield Table("Virtual population analysis", columns, [UNITS_NOTE])
        if np.isfinite(total := tables["catch_ratios"]["yield"].sum()):
            line = f"If year classes go on as lately, the yield of {year} is {amount(total)} kt."
            yield Panel("Prediction from catch ratios", [line])
    for name, title in _PLAIN_TABLES.items():
        if name in tables:
            yield Table(title, columns_as_in_file(tables[name]))
    if "reference_points" in tables:
        points = map(_per_recruit_point, rows_of(tables["reference_points"]))
        yield Panel("Yield per recruit", ["; ".join(points) + "."])
    if options := tables.get("catch_options"):
        f, caught = Quantity("F"), Quantity("Yield", KT, amount)
        shown = {
            "f_first": f.in_year(year),
            "catch_first": caught.in_year(year),
            "f_second": f.in_year(year + 1),
            "catch_second": caught.in_year(year + 1),
            "stock_after": Quantity("Stock", KT, amount).in_year(year + 2),
            "ssb_after": Quantities().get("ssb").in_year(year + 2),
        }
        yield Table("Two years' yield (thousand tonnes)", columns_as(options, shown))
