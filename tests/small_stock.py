"""A small stock whose N and F are known, for `method: given`."""

import numpy as np

M, FIRST = 0.2, 2000
SETTINGS = """
name: Small
method: given
years: {first: 2000, last: 2011}
ages: {first: 1, last: 6}
data: {numbers: n.csv, fishing_mortality: f.csv, catch_weights: w.csv, maturity: mat.csv}
natural_mortality: {at_age: 0.2}
recruitment: {model: constant}
fbar: {first_age: 3, last_age: 5}
forecast: {rule: {type: fbar, f: [0.3]}}
"""


def population(n_years=12):
    """N (years + 1, 6) and F (years, 6) that follow the population equation."""
    rng = np.random.default_rng(1)
    f = rng.uniform(0.2, 0.7, (20, 1))[:n_years] * [0.1, 0.4, 0.8, 1, 1.2, 0.7]
    n = np.empty((n_years + 1, 6))
    n[0], n[:, 0] = 1e4 * 0.6 ** np.arange(6), rng.lognormal(9, 0.3, 20)[: n_years + 1]
    for year in range(n_years):
        n[year + 1, 1:] = (n[year] * np.exp(-f[year] - M))[:-1]
    return n, f


N, F = population()
WEIGHTS, MATURITY = 300.0 * np.arange(1, 7), np.array([0, 0.2, 0.5, 0.7, 0.9, 1])
CATCH = N[:-1] * F / (F + M) * (1 - np.exp(-F - M))


def write(path, table, first_age=1):
    rows = [["year", *range(first_age, first_age + table.shape[1])]]
    rows += [[FIRST + row, *values] for row, values in enumerate(table.tolist())]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def matrix(table):
    """The values of a table with a column for the year and one for each age."""
    return np.column_stack(list(table.values())[1:])


def write_small(folder):
    tables = {"n": N, "f": F, "c": CATCH}
    tables |= {"w": np.tile(WEIGHTS, (13, 1)), "mat": np.tile(MATURITY, (13, 1))}
    for name, table in tables.items():
        write(folder / f"{name}.csv", table)
    (folder / "s.yaml").write_text(SETTINGS)
    return folder / "s.yaml"
