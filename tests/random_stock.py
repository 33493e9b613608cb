"""Seeded stocks of many shapes, as settings mappings with data frames."""

from typing import NamedTuple

import numpy as np
import pandas as pd

M = 0.25


class Shape(NamedTuple):
    n_years: int
    first_age: int
    n_ages: int
    plus_group: bool
    has_last_survey: bool  # one in the assessment year
    unsurveyed: int  # how many of the youngest ages the survey lacks
    spawns_in_autumn: bool


SHAPES = [
    Shape(14, 1, 6, True, False, 0, True),
    Shape(16, 3, 4, True, True, 1, False),
    Shape(12, 0, 7, False, True, 0, False),
    Shape(20, 2, 9, False, False, 2, True),
]


def random_stock(seed, method, scale=1.0):
    """Settings for the stock of this seed, with `scale` times its fish."""
    shape, rng = SHAPES[seed % len(SHAPES)], np.random.default_rng(seed)
    years, ages = 2000 + np.arange(shape.n_years + 1), shape.first_age + np.arange(shape.n_ages)
    selection = np.minimum(0.3 + 3 * np.arange(shape.n_ages) / shape.n_ages, 1)
    f = (
        rng.uniform(0.3, 0.6, (len(years), 1))
        * selection
        * rng.lognormal(0, 0.1, (len(years), len(ages)))
    )
    numbers = scale * 5e4 * rng.lognormal(-0.6 * np.arange(shape.n_ages), 0.4, f.shape)
    for row in range(shape.n_years):
        alive = numbers[row] * np.exp(-f[row] - M)
        numbers[row + 1, 1:] = alive[:-1]
        numbers[row + 1, -1] += shape.plus_group * alive[-1]
    catch = numbers * f / (f + M) * -np.expm1(-f - M) * rng.lognormal(0, 0.1, f.shape)
    index = numbers / scale / 100 * rng.lognormal(0, 0.2, f.shape)

    def frame(table):
        rows = np.broadcast_to(table, f.shape)
        return pd.DataFrame(rows, pd.Index(years, name="year"), ages)

    survey = frame(index).iloc[: shape.n_years + shape.has_last_survey, shape.unsurveyed : -1]
    settings = {
        "method": method,
        "years": {"first": 2000, "last": years[-2]},
        "ages": {"first": ages[0], "last": ages[-1], "plus_group": shape.plus_group},
        "data.catch": frame(catch)[:-1],
        "data.catch_weights": frame(300.0 * (ages + 1))[:-1],
        "data.maturity": frame(np.minimum(np.arange(shape.n_ages) / 3, 1))[:-1],
        "natural_mortality.at_age": M,
        "recruitment.model": "constant",
        "fbar": {"first_age": ages[1], "last_age": ages[-2]},
        "spawning": {"f_before": 0.8, "m_before": 0.7} if shape.spawns_in_autumn else {},
    }
    if method == "given":
        tables = {"data.numbers": frame(numbers)[:-1], "data.fishing_mortality": frame(f)[:-1]}
        return settings | tables | {"given.numbers_cv": 0.2}
    if method == "vpa":
        return settings | {"vpa": {"terminal_f": 0.45, "selection": selection}}
    if method == "xsa":
        settings["xsa"] = {
            "f_shrinkage": {"ages": 1, "sigma": 0.3},
            "bootstrap": {"replicates": 10},
        }
    return settings | {
        "surveys.spring": {"data": survey, "in_assessment_year": shape.has_last_survey}
    }
