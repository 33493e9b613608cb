"""What `muppy compare` shows."""

import numpy as np

from muppy.reporting.panels import Printed
from muppy.reporting.quantities import Quantities
from muppy.reporting.table import Table, columns_as
from muppy.rounding import general
from muppy.runs.records import Record

_NOTE = (
    "Each value is the run's last estimate; for muppy, F and harvest rate are a year earlier. AIC "
    "is given only for runs that share method, observations and weights with another."
)
_ADVICE_NOTE = (
    "The advice is the TAC, or else the catch in the advice year. Its change is from the first run "
    "with advice, if both are for the same period."
)


def comparison_results(record: Record) -> list[Printed]:
    """Each run's terminal values, under general labels since the runs may define them apart."""
    table = record.tables["comparison"]
    shown = {name: Quantities().get(name) for name in ("run", "method", *table)}
    # Another model's table may count its recruits in millions.
    shown["recruitment"] = shown["recruitment"]._replace(rounding=general)
    has_advice = np.isfinite(table.get("advice", np.nan)).any()
    notes = [_NOTE, _ADVICE_NOTE] if has_advice else [_NOTE]
    return [Table("Comparison", columns_as(table, shown), notes)]
