"""Make whiting.xlsx, the tutorial's invented stock, laid out as an assessor might keep it."""

from pathlib import Path

import numpy as np
from openpyxl import Workbook

YEARS, AGES, M = range(2005, 2026), np.arange(1, 9), 0.25
random = np.random.default_rng(2026)


def noisy(values: np.ndarray, sigma: float) -> np.ndarray:
    """Values with lognormal errors."""
    return values * random.lognormal(0, sigma, values.shape)


fishing = noisy(np.interp(YEARS, [2005, 2013, 2020], [0.35, 0.6, 0.25]), 0.1)
f = np.outer(fishing, 1 / (1 + np.exp(-1.6 * (AGES - 3))))
numbers = np.tile(60_000 * np.exp(-0.45 * (AGES - 1)), (len(YEARS), 1))  # thousands
for row in range(1, len(YEARS)):
    alive = numbers[row - 1] * np.exp(-f[row - 1] - M)
    numbers[row] = [random.lognormal(np.log(55_000), 0.45), *alive[:-2], alive[-2:].sum()]
weights = noisy(np.tile(2.4 * (1 - np.exp(-0.3 * AGES)) ** 3, (len(YEARS), 1)), 0.04)  # kg
maturity = np.tile(1 / (1 + np.exp(-2 * (AGES - 3.2))), (len(YEARS), 1))
catch = noisy(numbers * f / (f + M) * (1 - np.exp(-f - M)), 0.15)[:-1]
survey = noisy(0.002 * numbers * np.exp(-0.2 * (f + M)), 0.25)[:, :6]
survey[YEARS.index(2020)] = np.nan

book, ages = Workbook(), [*AGES[:-1].tolist(), f"{AGES[-1]}+"]
book.remove(book.active)
for name, title, header, table in (
    ("Catch", "Catch in thousands", ages, catch.round()),
    ("Weights", "Mean weight in kg", ages, weights[:-1].round(3)),
    ("Maturity", "Share mature", ages, maturity[:-1].round(2)),
    ("Survey", "March survey, fish a tow; none in 2020", ages[:6], survey.round(2)),
    ("Landings", "Official landings", ["Tonnes"], (catch * weights[:-1]).sum(1)[:, None].round()),
):
    sheet = book.create_sheet(name)
    for cells in ([f"Fjord whiting (invented). {title}"], [], ["Year", *header]):
        sheet.append(cells)
    for year, values in zip(YEARS, table.tolist(), strict=False):
        sheet.append([year, *(None if np.isnan(value) else value for value in values)])
book.save(Path(__file__).with_name("whiting.xlsx"))
print(f"The true SSB in {YEARS[-1]} is {numbers[-1] @ (weights * maturity)[-1] / 1000:.1f} kt.")
