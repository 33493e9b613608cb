"""Make the workbooks of the tutorial's invented stock, laid out as an assessor might keep them."""

from pathlib import Path

import numpy as np
from openpyxl import Workbook

YEARS, AGES, M = range(2005, 2026), np.arange(1, 9), 0.25
random = np.random.default_rng(2026)


def noisy(values: np.ndarray, sigma: float) -> np.ndarray:
    """Values with lognormal errors."""
    return values * random.lognormal(0, sigma, values.shape)


def a_year_on(numbers: np.ndarray, f: np.ndarray) -> list[float]:
    """New recruits, and the survivors a year older."""
    alive = numbers * np.exp(-f - M)
    return [random.lognormal(np.log(55_000), 0.45), *alive[:-2], alive[-2:].sum()]


def surveyed(numbers: np.ndarray, f: np.ndarray) -> np.ndarray:
    """The March index of ages 1 to 6."""
    return noisy(0.002 * numbers * np.exp(-0.2 * (f + M)), 0.25)[..., :6]


def save(name: str, n_years: int, survey: np.ndarray) -> None:
    """A workbook with this many years of the fishery, and the survey."""
    book, ages = Workbook(), [*AGES[:-1].tolist(), f"{AGES[-1]}+"]
    book.remove(book.active)
    landings = (catch * weights).sum(axis=1, keepdims=True)
    for sheet_name, title, header, table in (
        ("Catch", "Catch in thousands", ages, catch[:n_years].round()),
        ("Weights", "Mean weight in kg", ages, weights[:n_years].round(3)),
        ("Maturity", "Share mature", ages, maturity[:n_years].round(2)),
        ("Survey", "March survey, fish a tow; none in 2020", ages[:6], survey.round(2)),
        ("Landings", "Official landings", ["Tonnes"], landings[:n_years].round()),
    ):
        sheet = book.create_sheet(sheet_name)
        for cells in ([f"Fjord whiting (invented). {title}"], [], ["Year", *header]):
            sheet.append(cells)
        for year, values in enumerate(table.tolist(), YEARS[0]):
            sheet.append([year, *(None if np.isnan(value) else value for value in values)])
    book.save(Path(__file__).with_name(name))


fishing = noisy(np.interp(YEARS, [2005, 2013, 2020], [0.35, 0.6, 0.25]), 0.1)
f = np.outer(fishing, 1 / (1 + np.exp(-1.6 * (AGES - 3))))
numbers = np.tile(60_000 * np.exp(-0.45 * (AGES - 1)), (len(YEARS), 1))  # thousands
for row in range(1, len(YEARS)):
    numbers[row] = a_year_on(numbers[row - 1], f[row - 1])
weights = noisy(np.tile(2.4 * (1 - np.exp(-0.3 * AGES)) ** 3, (len(YEARS), 1)), 0.04)  # kg
maturity = np.tile(1 / (1 + np.exp(-2 * (AGES - 3.2))), (len(YEARS), 1))
catch = noisy(numbers * f / (f + M) * (1 - np.exp(-f - M)), 0.15)
survey = surveyed(numbers, f)
survey[YEARS.index(2020)] = np.nan
save("whiting.xlsx", len(YEARS) - 1, survey)
print(f"The true SSB in {YEARS[-1]} is {numbers[-1] @ (weights * maturity)[-1] / 1000:.1f} kt.")

# A year later the last year's catch is in, and so is one more survey.
next_survey = surveyed(np.array(a_year_on(numbers[-1], f[-1])), f[-1])
save(f"whiting-{YEARS[-1] + 1}.xlsx", len(YEARS), np.vstack([survey, next_survey]))
