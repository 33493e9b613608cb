"""An invented stock with a catch and a survey, and settings of every method for it."""

import numpy as np
from samples import grid

from muppy.runs.csv_files import csv_text

STOCK = """
years: {first: 2001, last: 2016}
ages: {first: 1, last: 7}
data: {catch: catch.csv, catch_weights: weights.csv, maturity: maturity.csv}
natural_mortality: {at_age: 0.2}
fbar: {first_age: 3, last_age: 5}
recruitment: {model: constant}
forecast: {rule: {type: harvest_rate, harvest_rate: 0.2, last_tac: 20}}
"""
SURVEY = "surveys: {spring: {data: survey.csv}}"
SETTINGS = {
    "catch_at_age": SURVEY,
    "xsa": SURVEY + "\nxsa: {f_shrinkage: {ages: 2, sigma: 1}, bootstrap: {replicates: 20}}",
    "given": "data: {numbers: numbers.csv, fishing_mortality: f.csv}",
    "vpa": "vpa: {terminal_f: 0.4, selection: [0.2, 0.5, 0.8, 1, 1, 1, 1]}",
    "state_space": SURVEY,
    "tsa": SURVEY,
}
YEARS, AGES = np.arange(2001, 2017), np.arange(1, 8)
WEIGHTS, MATURITY = 400.0 * AGES, 1 / (1 + np.exp(3.5 - AGES))


def true_stock(random, plus_group=False):
    """N and F, by the population equation written out here. The last year's full F is 0.4."""
    f = np.outer(0.4 + 0.15 * np.sin((YEARS - YEARS[-1]) / 2), [0.2, 0.5, 0.8, 1, 1, 1, 1])
    numbers = np.tile(5e4 * np.exp(-0.45 * (AGES - 1)), (len(YEARS), 1))
    numbers[:, 0] *= random.lognormal(0, 0.4, len(YEARS))
    for row in range(1, len(YEARS)):
        left = (numbers * np.exp(-f - 0.2))[row - 1]
        numbers[row, 1:] = left[:-1]
        numbers[row, -1] += plus_group * left[-1]
    return numbers, f


def write_stock(folder, catch_sigma=0.08, survey_sigma=0.12, plus_group=False):
    """Write the data, and METHOD.yaml for each method. Returns the true N and F."""
    random = np.random.default_rng(1)
    numbers, f = true_stock(random, plus_group)
    catch = numbers * f / (f + 0.2) * -np.expm1(-f - 0.2)
    tables = {
        "numbers": numbers,
        "f": f,
        "catch": catch * random.lognormal(0, catch_sigma, f.shape),
        "survey": numbers / 100 * random.lognormal(0, survey_sigma, f.shape),
        "weights": WEIGHTS,
        "maturity": MATURITY,
    }
    year, age = grid(YEARS, AGES)
    for name, values in tables.items():
        table = {"year": year, "age": age, "value": np.broadcast_to(values, f.shape).ravel()}
        (folder / f"{name}.csv").write_text(csv_text(table), encoding="utf-8")
    stock = STOCK.replace("last: 7}", "last: 7, plus_group: true}") if plus_group else STOCK
    (folder / "stock.yaml").write_text(stock, encoding="utf-8")
    for method, keys in SETTINGS.items():
        text = f"extends: stock.yaml\nmethod: {method}\n{keys}\n"
        (folder / f"{method}.yaml").write_text(text, encoding="utf-8")
    return numbers, f
