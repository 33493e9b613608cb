"""The small slips in a table of biology that are mended, each with a note."""

from dataclasses import replace

import numpy as np

from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.readers.stock_tables import check_values, with_rounded_shares

# These are assumed and not measured each year, so their files are often not brought up to date.
_ASSUMED = ("natural_mortality", "f_before_spawning", "m_before_spawning")


def checked(table: AgeTable, log: Log) -> AgeTable:
    """The table without any value that its quantity cannot have."""
    table = with_rounded_shares(table)
    check_values(table)
    log.notes += [
        remark.entry._replace(table=table.file).sentence() for remark in table.origin.remarks
    ]
    return table


def up_to(table: AgeTable, year: int, is_caught: bool, log: Log) -> AgeTable:
    """A table that ends just before the last year, with its last row repeated if that is safe.

    Args:
        table: Of biology.
        year: The last of the catch's table.
        is_caught: Whether that year has a catch. If so, weights and maturity must be given for it.
        log: Gets a note of the repeat.
    """
    last = table.years[~np.isnan(table.values)].max(initial=0)
    if last != year - 1 or (is_caught and table.quantity not in _ASSUMED):
        return table
    log.notes.append(f"{table.file} ends in {last}, and that row stands for {year} too")
    kept, repeated = np.flatnonzero(table.years <= last), np.flatnonzero(table.years == last)
    cells = np.concatenate([kept, repeated])
    return replace(
        table,
        years=np.concatenate([table.years[kept], table.years[repeated] + 1]),
        ages=table.ages[cells],
        values=table.values[cells],
        lines=table.lines[cells],
    )
