"""Numbers as people write them, with a point or a comma for decimals."""

import math
import re
from collections.abc import Iterable

MISSING = frozenset({"", "na", "n/a", "nan", "#n/a", "null", "none", "-", "."})

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_LOOSE = re.compile(r"[-+]?[0-9.,][0-9., ']*([eE][-+]?[0-9]+)?\+?")
_THOUSAND_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}([, '][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}([. '][0-9]{3})+(,[0-9]*)?"),
}
_OTHER = {".": ",", ",": "."}
_STORED = re.compile(r"-?[0-9]\.[0-9]{17}e[-+][0-9]{2}")


def stored_text(value: float) -> str:
    """A workbook's stored number, in a form that no decimal mark of its text cells affects."""
    return str(int(value)) if value.is_integer() else f"{value:.17e}"


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number in any of the spellings that are read."""
    return _LOOSE.fullmatch(cell) is not None and any(map(str.isdigit, cell))


def is_grouped(cell: str) -> bool:
    """Whether a cell is one number with its thousands set apart."""
    return any(pattern.fullmatch(cell) for pattern in _GROUPED.values())


def _convert(cell: str, decimal: str) -> float | None:
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(f"[{_OTHER[decimal]} ']", "", cell)
    if _OTHER[decimal] in cell:
        return None
    cell = cell.replace(decimal, ".")
    return float(cell) if _PLAIN.fullmatch(cell) and math.isfinite(float(cell)) else None


class NumberStyle:
    """How one file writes numbers, from what it declares or else from its unambiguous cells."""

    def __init__(
        self, cells: Iterable[str], delimiter: str = " ", declared: str | None = None
    ) -> None:
        self.declared = declared
        shown: set[str] = set()
        self.grouped = False  # whether some cell beyond doubt has a mark between thousands
        marks: set[str] = set()
        # A point is in doubt only where it often marks thousands: between semicolons, and in
        # the text cells of a workbook, which has no delimiter.
        points_are_ambiguous = delimiter in (";", "")
        for cell in {
            cell for cell in cells if "," in cell or ("." in cell and points_are_ambiguous)
        }:
            if _STORED.fullmatch(cell):
                continue
            readings = [mark for mark in ".," if _convert(cell, mark) is not None]
            marks.update(mark for mark in ".," if mark in cell and readings)
            if len(readings) == 1:
                shown.add(readings[0])
                self.grouped |= _OTHER[readings[0]] in cell
        if not shown and delimiter == ";":
            shown = {","} if marks == {","} else set()
        elif not shown and not marks:
            shown = {"."}
        self.decimal = declared or (shown.pop() if len(shown) == 1 else None)

    def parse(self, cell: str) -> float:
        """A cell's value, NaN if it is marked missing; a ValueError says what is wrong."""
        if cell.lower() in MISSING:
            return math.nan
        if _STORED.fullmatch(cell):
            return float(cell)
        if not self.declared and _THOUSAND_OR_DECIMAL.fullmatch(cell):
            mark = cell[-4]
            if self.decimal is None or (mark != self.decimal and not self.grouped):
                raise ValueError(
                    f"'{cell}' could be {cell.replace(mark, '')} or "
                    f"{float(cell.replace(',', '.'))}. Remove marks between thousands and write "
                    "decimals with a point, or name the "
                    "file with its decimal mark: {file: ..., decimal: ','}"
                )
        for mark in self.decimal or ".,":
            if (value := _convert(cell, mark)) is not None:
                return value
        if self.decimal and _convert(cell, _OTHER[self.decimal]) is not None:
            raise ValueError(
                f"'{cell}' lacks this file's decimal mark '{self.decimal}'. Use one mark"
            )
        raise ValueError(f"'{cell[:40]}' is not a number. Write a number, or NA if it is missing")


def number_list(text: str, most: int = 1000) -> list[float]:
    """Read numbers with commas between, or FIRST:LAST:STEP with both ends included.

    Raises:
        ValueError: If the text is neither, or the range has more than `most` values.
    """
    values = [_convert(part.strip(), ".") for part in re.split("[:,]", text)]
    numbers = [value for value in values if value is not None]
    if len(numbers) < len(values):
        raise ValueError("not all are numbers")
    if ":" not in text:
        return numbers
    if len(numbers) != 3 or "," in text or numbers[2] <= 0 or numbers[1] < numbers[0]:
        raise ValueError("not a rising range")
    first, last, step = numbers
    if (last - first) / step >= most:
        raise ValueError(f"more than {most} values")
    return [round(first + n * step, 12) for n in range(int((last - first) / step + 1e-9) + 1)]
