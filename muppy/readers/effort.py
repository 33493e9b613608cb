"""A column of effort beside an index, which is divided by it only when the settings say so."""

import numpy as np

from muppy.errors import InputError
from muppy.notices import Code, Notice
from muppy.readers.ledger import Action, Entry, Remark
from muppy.readers.table import Table, matches

_EFFORT = (
    *("eff", "fishing_effort", "hours", "hours_fished", "days_fished", "days_at_sea", "kw_days"),
    *("hauls", "tows", "sókn", "innsats", "indsats", "aufwand", "esfuerzo"),
)


def is_effort(header: str) -> bool:
    """Whether a header is that of effort."""
    return matches(header, "effort", _EFFORT) or header.lower().startswith("effort")


def divisor(table: Table, quantity: str) -> np.ndarray:
    """(rows,) what the quantity is divided by. The ledger says which it was."""
    choice, is_index = table.source.effort, quantity == "index"
    found = [
        n
        for n, header in enumerate(table.header)
        if is_effort(header) and n != table.positions.get(quantity)
    ]
    if choice and not (is_index and found):
        lack = "has no column 'effort'" if is_index else f"holds {quantity}, not an index"
        raise InputError(f"{table.name}: 'effort' is set, but it {lack}. Remove that key.")
    if choice == "divide" and len(found) > 1:
        twins = " and ".join(f"'{table.header[n]}'" for n in found)
        raise InputError(f"{table.name}: {twins} both mean effort. Rename or remove one.")
    for column in found:
        effort = np.array([table.value(row, column) for row in table.rows])
        entry = Entry(table.name, table.column_name(column), len(table), Action.LEFT_OUT, "")
        if choice == "divide":
            table.positions["effort"] = column
            others = [
                n for name, n in table.positions.items() if name.startswith(("age ", "index"))
            ]
            has_fish = [any(table.value(row, n) > 0 for n in others) for row in table.rows]
            table.require((effort > 0) | ~np.array(has_fish), "effort", "a number above 0")
            why = "into the index, which is divided by it"
            table.remarks.append(Remark(entry._replace(action=Action.MERGED, why=why)))
            return np.where(effort > 0, effort, np.nan)
        why, warning = f"as effort, and the {quantity} is not divided by it", None
        given = effort[effort > 0]
        if len(given) and np.ptp(given) == 0:
            why += f": it is {given[0]:g} throughout"
        elif len(given) and is_index and choice is None:
            text = (
                f"{table.name}: the index is not divided by {entry.cells}, which runs from "
                f"{given.min():g} to {given.max():g}. If the values are catches, name the file as "
                "{file: ..., effort: divide}; if they are per effort already, with "
                "'effort: ignore'."
            )
            warning = Notice(Code.DATA_LEFT_OUT, text, "columns/effort")
        table.remarks.append(Remark(entry._replace(why=why), warning))
    return np.ones(len(table))
