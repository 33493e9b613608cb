"""Simulated samples with a known truth."""

import numpy as np
from scipy.special import expit

from muppy.runs.csv_files import csv_text


def grid(*axes):
    return (values.ravel() for values in np.meshgrid(*axes, indexing="ij"))


def true_maturity(year, age):
    return expit(-6 + 0.9 * age + 0.5 * np.sin((year - 1985) / 6))


def maturity_samples():
    year, age = grid(range(1985, 2022), range(3, 12))
    mature = np.random.default_rng(1).binomial(300, true_maturity(year, age))
    return {"year": year, "age": age, "mature": mature, "examined": np.full(len(age), 300)}


def catch_samples():
    """The three tables of two gears, and the thousands of fish that they caught at ages 3 to 6."""
    random, tables = np.random.default_rng(2), {"lengths": [], "ages": [], "landings": []}
    caught = {"trawl": [90, 60, 30, 10], "net": [5, 15, 30, 40]}
    for gear, thousands in caught.items():
        age = random.permutation(np.repeat(range(3, 7), 1000 * np.array(thousands)))
        length = np.round(random.normal(20 + 9 * age, 5))
        tables["landings"].append([2000, gear, (0.0245 * length**2.757).sum() / 1e6])
        tables["lengths"] += [[2000, gear, each] for each in length[:6000]]
        tables["ages"] += [[2000, gear, *fish] for fish in zip(length, age, strict=True)][-3000:]
    last = {"lengths": ["length"], "ages": ["length", "age"], "landings": ["landings"]}
    return {
        name: dict(
            zip(["year", "gear", *last[name]], map(np.array, zip(*rows, strict=True)), strict=True)
        )
        for name, rows in tables.items()
    }, np.sum(list(caught.values()), axis=0)


def stations():
    """Stations, strata, and the index that every year and age has in truth."""
    year, station, age = grid(range(1985, 2022), range(60), range(3, 11))
    random, is_deep = np.random.default_rng(3), station >= 40
    rows = {
        "year": year,
        "stratum": np.where(is_deep, "deep", "shelf"),
        "station": station,
        "age": age,
        "number": random.negative_binomial(1, 1 / (1 + np.where(is_deep, 0.3, 2))),
        "weight": 100 * age**1.8 * random.lognormal(0, 0.2, len(age)),
    }
    rows["number"] *= (station > 0) | (year > 1985)
    return rows, {"stratum": ["shelf", "deep"], "area": [30, 100]}, 30 * 2 + 100 * 0.3


def hauls():
    """Hauls, and each year's abundance. Freezing spreads with time and doubles the catch."""
    random, abundance = np.random.default_rng(4), 1.5 + np.sin(np.arange(20) / 3)
    year = np.repeat(range(20), 300)
    hours, frozen = random.uniform(1, 6, len(year)), random.random(len(year)) < (year + 2) / 25
    catch = 200 * abundance[year] * hours**0.7 * (1 + frozen) * random.lognormal(0, 0.5, len(year))
    return {
        "year": 2000 + year,
        "catch": catch,
        "hours": hours,
        "total_catch": catch / random.uniform(0.1, 1, len(year)),
        "frozen": np.where(frozen, "yes", "no"),
    }, abundance


def write_all(folder, catch_tables):
    """These tables of catch samples and one of every other kind, as CSV files by name."""
    rows, strata, _ = stations()
    tables = catch_tables | {"stations": rows, "strata": strata}
    tables |= {"fish": maturity_samples(), "hauls": hauls()[0]}
    paths = {name: folder / f"{name}.csv" for name in tables}
    for name, table in tables.items():
        paths[name].write_text(csv_text(table))
    return paths
