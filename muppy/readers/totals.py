"""Rows and columns of totals: set aside, and checked against their parts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.errors import place, some
from muppy.notices import Code, Notice
from muppy.readers.cells import Row
from muppy.readers.ledger import Action, Entry, Remark
from muppy.readers.table import Table, normalised
from muppy.readers.units import units_within

_TOTAL = re.compile(
    r"(grand|sub)?(tot|totals?|totalt|totaal|totale|totaux|sum|sums|summa|summe|suma|somme|all|alle"
    r"|alls|samtals|samtala|heild|gesamt|insgesamt|ialt|tilsammen|tilsamans|yhteensä|razem|kokku"
    r"|σ|∑|итого|всего)(all)?(ages|years|num|numbers?|n|catch|landings|index)?"
)
_MEAN = re.compile(r"(mean|average|avg|meðaltal|mittel|mittelwert|gjennomsnitt|moyenne)\d*")
_NO_PART = re.compile(r"(agreed)?tac|advice|quota|effort|cv|se|sd|sop\w*|notes?|comments?")
_ADDITIVE = ("catch", "index", "landings", "numbers", "addition")


def is_total(label: str) -> bool:
    """Whether a header or a row's label names a sum."""
    return label == "∑" or _TOTAL.fullmatch(normalised(label)) is not None


def is_summary(label: str) -> bool:
    """Whether it names a sum or a mean, perhaps of some years only."""
    word = re.sub(r"\d{8}$", "", normalised(label))
    return is_total(label) or bool(_TOTAL.fullmatch(word) or _MEAN.fullmatch(word))


class _Sum(NamedTuple):
    """A cell that claims to be the sum of some values."""

    row: Row
    column: int
    parts: np.ndarray


def _last_digit(values: np.ndarray) -> float:
    """The power of ten that all these values seem rounded to. A few round ones may be chance."""
    values = values[values > 0]
    for power in range(3 if len(values) > 3 else 0, -10, -1):
        steps = values / 10.0**power
        if (abs(steps - steps.round()) < 1e-6).all() and (steps > 0.5).all():
            return float(10.0**power)
    return 0.0


def _checked(
    table: Table, sums: Sequence[_Sum], quantity: str, cells: str
) -> tuple[str, Notice | None]:
    """How totals compare with their parts, each of which may be off by half its last digit."""
    written = np.array([table.value(claim.row, claim.column) for claim in sums])
    part_step = _last_digit(np.concatenate([abs(claim.parts) for claim in sums]))
    total_step, misses = _last_digit(written), []
    for (row, column, values), total in zip(sums, written, strict=True):
        parts = values[~np.isnan(values)]
        slack = (len(parts) * part_step + total_step) / 2 + 1e-9 * abs(total)
        # For all ages together, a weight or a share is a mean of some kind.
        is_mean = quantity not in _ADDITIVE and len(parts) and parts.min() <= total <= parts.max()
        if abs(total - parts.sum()) > slack and not is_mean:
            name = table.sheet.cell_name(row, column)
            misses.append(
                f"cell {name} is {total:.10g}, but its parts add up to {parts.sum():.10g}"
            )
    if not misses:
        return "which agrees with its parts", None
    text = (
        f"{place(table.name)}: a total is not the sum of its parts: {some(misses)}. Check the "
        "parts for a slip, or mend the total."
    )
    why = f"which differs from its parts in {len(misses)} of {len(sums)} cells"
    return why, Notice(Code.WRONG_TOTAL, text, f"{quantity}/{cells}")


def _enter(table: Table, cells: str, count: int, why: str, warning: Notice | None = None) -> None:
    table.remarks.append(Remark(Entry(table.name, cells, count, Action.LEFT_OUT, why), warning))


def take_summary_rows(table: Table, keys: Sequence[int]) -> list[Row]:
    """Take out the rows whose year or age is a word such as Total, unless all are."""
    labels = {row.cells[key] for row in table.rows for key in keys}
    words = {label for label in labels if not label.isdigit() and is_summary(label)}
    taken = [row for row in table.rows if any(row.cells[key] in words for key in keys)]
    if len(taken) in (0, len(table)):
        return []
    table.rows = [row for row in table.rows if not any(row.cells[key] in words for key in keys)]
    return taken


def account_for_rows(
    table: Table, taken: list[Row], keys: Sequence[int], columns: Sequence[int], quantity: str
) -> None:
    """A total's parts are the rows that have its year or its age, if it names one."""
    if not taken:
        return
    values = {n: np.array([table.value(row, n) for row in table.rows]) for n in columns}
    labels = {key: np.array([row.cells[key] for row in table.rows]) for key in keys}
    sums, n_others = [], 0
    for row in taken:
        if not any(is_total(row.cells[key]) for key in keys):
            n_others += len(columns)
            continue
        is_part = np.ones(len(table), bool)
        for key in keys:
            if row.cells[key] and not is_total(row.cells[key]):
                is_part &= labels[key] == row.cells[key]
        sums += [_Sum(row, n, values[n][is_part]) for n in columns if table.value(row, n) >= 0]
    cells = "the columns" if table.sheet.lines_across else "the rows"
    _enter(table, f"{cells} of means", n_others, "as they only sum up other years or ages")
    if sums:
        why, warning = _checked(table, sums, quantity, "years")
        _enter(table, f"{cells} of totals", len(sums), f"as a total of {quantity}, {why}", warning)


def account_for_column(table: Table, column: int, parts: Sequence[int], quantity: str) -> None:
    """Enter a column of totals or means beside those of the ages."""
    header, cells = table.header[column], table.column_name(column)
    in_tonnes = quantity != "landings" and {"t", "kt"} & {
        *units_within(header),
        table.units.get(column),
    }
    sums = _across(table, column, parts)
    if not is_total(header) or in_tonnes or not sums:
        _enter(table, cells, len(sums), "as it only sums up the ages, and is not checked")
        return
    why, warning = _checked(table, sums, quantity, "ages")
    _enter(table, cells, len(sums), f"as a total, {why}", warning)


def _across(table: Table, column: int, parts: Sequence[int]) -> list[_Sum]:
    rows = [row for row in table.rows if table.value(row, column) >= 0]
    return [_Sum(row, column, np.array([table.value(row, n) for n in parts])) for row in rows]


def check_total_of_columns(table: Table, column: int, others: Sequence[int], quantity: str) -> None:
    """Check a long table's total of countries or fleets: the columns before it, or else after."""
    others = [
        n
        for n in others
        if not (_NO_PART.fullmatch(normalised(table.header[n])) or is_summary(table.header[n]))
        and "%" not in table.header[n]
        and any(table.value(row, n) >= 0 for row in table.rows)
    ]
    parts = [n for n in others if n < column] or others
    if len(parts) > 1 and (sums := _across(table, column, parts)):
        why, warning = _checked(table, sums, quantity, "columns")
        why = f"as the total of {', '.join(table.header[n] for n in parts)}, {why}"
        entry = Entry(table.name, table.column_name(column), len(sums), Action.REINTERPRETED, why)
        table.remarks.append(Remark(entry, warning))
