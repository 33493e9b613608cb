"""Simulated stocks whose truth is known, sound or with one fault. None of muppy's code is used.

The stocks of one seed share all random numbers, so a fault's effect is a difference between twins.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

FAULTS = ("drifting q", "unreported catch", "change in M", "change in selection", "survey of noise")
SOUND = "sound"
FIRST_YEAR, N_YEARS, M = 1991, 30, 0.2
AGES = np.arange(1, 11)
WEIGHTS = 6000 * (1 - np.exp(-0.25 * AGES)) ** 3
MATURITY = 1 / (1 + np.exp(4 - AGES))
SURVEY_AGES, SURVEY_SIGMA, SURVEY_CORRELATION, CATCH_SIGMA = 7, 0.3, 0.4, 0.15
TIMING = {"spring": 0.0, "autumn": 0.75}
SETTINGS = f"""
years: {{first: {FIRST_YEAR}, last: {FIRST_YEAR + N_YEARS - 1}}}
ages: {{first: 1, last: 10, plus_group: true}}
data: {{catch: catch.csv, catch_weights: weights.csv, maturity: maturity.csv}}
natural_mortality: {{at_age: {M}}}
selection: {{flat_from_age: 7}}
recruitment: {{model: constant}}
fbar: {{first_age: 4, last_age: 7}}
reference_biomass: {{from_age: 3}}
forecast: {{years: 1}}
surveys:
"""
SURVEYS = {
    "spring": "  spring: {data: spring.csv, in_assessment_year: true, q_flat_from_age: 6}\n",
    "autumn": "  autumn: {data: autumn.csv, f_before: 0.75, m_before: 0.75, q_flat_from_age: 6}\n",
}


class Truth(NamedTuple):
    """What an assessment should find."""

    ref_biomass: float  # in the assessment year
    ssb: float
    fbar: float  # in the year before
    numbers: np.ndarray  # (A,) in the assessment year
    f: np.ndarray  # (A,) in that year


def _ar1(rng: np.random.Generator, shape: tuple[int, ...], rho: float) -> np.ndarray:
    """Of unit variance, along the last axis."""
    values = rng.standard_normal(shape)
    for n in range(1, shape[-1]):
        values[..., n] = rho * values[..., n - 1] + np.sqrt(1 - rho**2) * values[..., n]
    return values


def _write(path: Path, table: np.ndarray) -> None:
    header = ",".join(["year", *map(str, AGES[: table.shape[1]])])
    rows = np.column_stack([FIRST_YEAR + np.arange(len(table)), table])
    np.savetxt(path, rows, "%.6g", ",", header=header, comments="")


def write_stock(folder: Path, seed: int, fault: str) -> Truth:
    """Settings and data. Even seeds have one survey and odd ones two; faults are in the first."""
    rng, left = np.random.default_rng(seed), np.arange(N_YEARS, -1, -1)[:, None]
    size, sign = rng.uniform(), rng.choice([-1, 1])

    def strength(name: str, low: float, high: float) -> float:
        return (low + size * (high - low)) * (fault == name)

    midpoint = 3.5 + sign * strength("change in selection", 0.75, 1.5) * (left <= 6)
    selection = 1 / (1 + np.exp(1.5 * (midpoint - np.minimum(AGES, 7))))
    f = 0.35 * np.exp(0.3 * _ar1(rng, (N_YEARS + 1,), 0.8))[:, None] * selection
    m = M * (1 + strength("change in M", 0.5, 2) * (left <= 8))
    numbers = np.zeros(f.shape)
    numbers[:, 0] = 50_000 * np.exp(0.5 * rng.standard_normal(N_YEARS + 1))
    numbers[0] = numbers[0, 0] * np.exp(f[0] + M - np.cumsum(f[0] + M))
    numbers[0, 1:] *= np.exp(0.5 * rng.standard_normal(len(AGES) - 1))
    for row in range(N_YEARS):
        alive = numbers[row] * np.exp(-f[row] - m[row])
        numbers[row + 1, 1:] = alive[:-1]
        numbers[row + 1, -1] += alive[-1]

    catch = numbers * f / (f + m) * -np.expm1(-f - m)
    catch *= np.exp(CATCH_SIGMA * rng.standard_normal(f.shape))
    catch *= 1 - strength("unreported catch", 0.2, 0.5) * (left <= 8)
    tables = {
        "catch": catch[:-1],
        "weights": WEIGHTS + 0 * f[:-1],
        "maturity": MATURITY + 0 * f[:-1],
    }
    surveys = list(SURVEYS)[: 1 + seed % 2]
    for name in surveys:
        seen = (numbers * np.exp(-TIMING[name] * (f + m)))[:, :SURVEY_AGES]
        if name == surveys[0]:
            seen = np.exp(np.log(seen).mean(axis=0)) + 0 * seen if fault == FAULTS[-1] else seen
            seen *= (1 + strength("drifting q", 0.03, 0.1)) ** np.maximum(12 - left, 0)
        q = 0.01 / (1 + np.exp(2 - np.minimum(AGES[:SURVEY_AGES], 6)))
        index = q * seen * np.exp(SURVEY_SIGMA * _ar1(rng, seen.shape, SURVEY_CORRELATION))
        tables[name] = index[:-1] if TIMING[name] else index
    for name, table in tables.items():
        _write(folder / f"{name}.csv", table)
    (folder / "settings.yaml").write_text(SETTINGS + "".join(SURVEYS[name] for name in surveys))
    mass = numbers[-1] * WEIGHTS / 1e6
    return Truth(mass[AGES >= 3].sum(), mass @ MATURITY, f[-2, 3:7].mean(), numbers[-1], f[-1])
