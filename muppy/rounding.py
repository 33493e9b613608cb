"""How numbers are rounded for people to read. Files keep full precision."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import NamedTuple


class Cell(NamedTuple):
    """One value as a page shows it, and as a workbook holds it."""

    text: str
    number: float | None = None
    """With all its digits. None for words, and where there is no value."""
    number_format: str = ""
    """The code that makes a spreadsheet round `number` as `text` does."""
    tail: str = ""
    """The end of `text` after the whole part of the number, by which a column is aligned."""


@dataclass(frozen=True)
class Rounding:
    """A way to write numbers. Called with a value, it gives the text.

    Attributes:
        decimals: How many are shown, or a function from the value to that count. A negative
            count rounds to tens or hundreds.
        factor: What a value is multiplied by to be in the unit shown, such as 100 for a share.
        percent_sign: Whether the number is followed by %.
        signed: Whether a positive number is led by +.
        half_up: Whether a 5 is always rounded up, as ICES has it.
        grouped: Whether commas part the thousands.
        zero_within: A number no larger than this is written as a bare 0.
        exponent_below: A smaller number is written with an exponent.
        least: A smaller number is written only as being below this one.
        missing: The text for a value that is not finite.
    """

    decimals: int | Callable[[float], int]
    factor: float = 1
    percent_sign: bool = False
    signed: bool = False
    half_up: bool = False
    grouped: bool = False
    zero_within: float = -math.inf
    exponent_below: float = 0
    least: float = -math.inf
    missing: str = ""

    def __call__(self, value: float) -> str:
        """The value as text."""
        return self.cell(value).text

    def decimals_of(self, shown: float) -> int:
        """How many decimals a number has, in the unit shown."""
        return self.decimals if isinstance(self.decimals, int) else self.decimals(shown)

    def cell(self, value: object) -> Cell:
        """Any value of a table. Words stay as they are, and a truth value is yes or no."""
        if isinstance(value, bool):
            return Cell("yes" if value else "no")
        if value is None or isinstance(value, str):
            return Cell(value or "")
        shown = self.factor * float(value)  # type: ignore[arg-type]
        if not math.isfinite(shown):
            return Cell(self.missing)
        if shown < self.least:
            return Cell(f"<{self.least:g}", shown, f'[<{self.least:g}]"<{self.least:g}";General')
        if 0 < abs(shown) < self.exponent_below:
            text = f"{shown:.4g}"
            return Cell(text, shown, "0.000E+00", text[1 + (shown < 0) :])
        if abs(shown) <= self.zero_within:
            digits, decimals = "0", 0
        else:
            digits, decimals = self._digits(shown)
        sign = "%" if self.percent_sign else ""
        whole_part = "#,##0" if self.grouped else "0"
        return Cell(
            text=digits + sign,
            number=shown / 100 if self.percent_sign else shown,  # a spreadsheet's % is a share
            number_format=whole_part + (f".{'0' * decimals}" if decimals else "") + sign,
            tail=(digits[-decimals - 1 :] if decimals else "") + sign,
        )

    def _digits(self, shown: float) -> tuple[str, int]:
        """The rounded number, and how many digits follow its point."""
        decimals, number = self.decimals_of(shown), Decimal(shown)
        if self.half_up:
            number = _as_typed(shown).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)
        decimals = max(decimals, 0)
        options = ("+" if self.signed else "") + ("," if self.grouped else "")
        return f"{number:{options}.{decimals}f}", decimals


def _as_typed(value: float) -> Decimal:
    """Without the error of binary fractions, so that 0.205 ends in 5."""
    return Decimal(f"{value:.12g}")


def _ices_decimals(value: float) -> int:
    exact = _as_typed(value)
    figures = 3 if exact.as_tuple().digits[0] == 1 else 2
    return figures - 1 - exact.adjusted()


def _percentage_decimals(value: float) -> int:
    return 1 if abs(value) < 1 else _ices_decimals(value)


def _amount_decimals(value: float) -> int:
    return max(2 - math.floor(math.log10(abs(value))), 1) if abs(value) > 1e-7 else 1


def _significant_decimals(figures: int, value: float) -> int:
    return max(-int(Decimal(f"{value:.{figures}g}").as_tuple().exponent), 0)


def significant(figures: int) -> Rounding:
    """So many significant figures, without zeros at the end. The whole part is never rounded."""
    return Rounding(partial(_significant_decimals, figures), exponent_below=1e-4)


general = significant(4)
"""For a number of which nothing more is known."""

whole = Rounding(0)
"""A year or a count."""

three_decimals = Rounding(3)
"""A statistic, such as Mohn's ρ."""

p_value = Rounding(3, least=0.001)
"""The chance of a test's result."""

amount = Rounding(_amount_decimals)
"""Biomass or catch in thousand tonnes: one decimal, or three figures for a small stock."""

tonnes = Rounding(0, factor=1000)
"""Thousand tonnes as whole tonnes, which advice sheets print."""

ices = Rounding(_ices_decimals, half_up=True, zero_within=0)
"""ICES rounding of F and rates: three figures if the first is 1, else two."""

percent = Rounding(_percentage_decimals, 100, percent_sign=True, half_up=True, zero_within=0)
"""A share, such as a CV, in per cent. Under 1% a single decimal is all that is known."""

change = replace(percent, factor=1, signed=True, zero_within=1e-9)
"""A change that is already in per cent, with its sign."""

relative_change = replace(change, factor=100, zero_within=0.005)
"""A change that is a share, in per cent with its sign."""
