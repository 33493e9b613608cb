"""Zeros and gaps at every edge of the tables. The shapes stay, so each method compiles once."""

from contextlib import suppress

import numpy as np
import pytest
from known_stock import MATURITY, WEIGHTS, write_stock
from support import columns

import muppy
from muppy.errors import InputError
from muppy.jobs.common import load
from muppy.runs.csv_files import csv_text

pytestmark = pytest.mark.slow

EDGES = {
    "first year": np.s_[0],
    "first years' oldest": np.s_[:3, -3:],
    "first year's two oldest": np.s_[0, -2:],
    "first year's oldest": np.s_[0, -1],
    "first year's next oldest": np.s_[0, -2],
    "first years' youngest": np.s_[:3, :2],
    "last year": np.s_[-1],
    "last years' oldest": np.s_[-2:, -2:],
    "last years' youngest": np.s_[-2:, :2],
    "youngest age": np.s_[:, 0],
    "oldest age": np.s_[:, -1],
    "two oldest ages": np.s_[:, -2:],
}
DAMAGE = {"zeros": (("catch", "survey"), 0), "gaps in the catch": (("catch",), np.nan)}
# The methods that add it to an index take no 0 without it, and `convert` writes one for them.
EPSILON = ["surveys.spring.epsilon=1"]


def write_damaged(folder, tables, edge, value, plus_group):
    """Returns the true SSB. With `plus_group`, the last age holds the survivors of its own."""
    numbers, _ = write_stock(folder, plus_group=plus_group)
    for name in tables:
        table = columns(folder / f"{name}.csv")
        table["value"].reshape(numbers.shape)[EDGES[edge]] = value
        (folder / f"{name}.csv").write_text(csv_text(table), encoding="utf-8")
    return numbers @ (WEIGHTS * MATURITY) / 1e6


def fit_of(folder, method):
    keys = EPSILON if method in ("catch_at_age", "tsa") else []
    return load(folder / f"{method}.yaml", keys).fit()


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize("method", ["catch_at_age", "state_space", "tsa"])
def test_a_method_with_a_likelihood_fits(tmp_path, method, edge, damage):
    tables, value = DAMAGE[damage]
    true_ssb = write_damaged(tmp_path, tables, edge, value, plus_group=True)
    fit = fit_of(tmp_path, method)
    assert np.isfinite(fit.objective)
    if (method, damage) == ("tsa", "zeros") and edge in ("last years' oldest", "two oldest ages"):
        # It has no process error in N, so only an F without bound makes these fish vanish.
        assert "not-converged" in [notice.code for notice in fit.warnings]
        return
    assert fit.converged
    # The other methods believe a 0, and the sum of products lacks an age that is never sampled.
    if method == "state_space" or (value != 0 and not edge.endswith(("age", "ages"))):
        assert fit.history(fit.vector).ssb[-2] == pytest.approx(true_ssb[-1], rel=0.25)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize("method", ["xsa", "vpa"])
def test_a_method_that_takes_the_catch_as_exact_fits_or_refuses(tmp_path, method, edge, damage):
    tables, value = DAMAGE[damage]
    write_damaged(tmp_path, tables, edge, value, plus_group=True)
    with suppress(InputError):
        fit = fit_of(tmp_path, method)
        assert fit.converged
        assert np.isfinite(fit.history(fit.vector).ssb).all()


def test_a_fit_with_a_prior_on_its_first_year_opens_again(tmp_path):
    write_damaged(tmp_path, ("catch", "survey"), "first year's two oldest", 0, plus_group=True)
    result = muppy.assess(tmp_path / "state_space.yaml", out=tmp_path / "run")
    assert "no-information:years.first" in [notice.label for notice in result.warnings]
    again = muppy.forecast(tmp_path / "run")
    for name in ("ssb", "ssb_cv"):
        expected = result.tables["summary"][name]
        assert np.isfinite(expected[0])
        assert again.tables["summary"][name] == pytest.approx(expected, rel=1e-4, nan_ok=True)


def test_whole_tables_need_no_prior(tmp_path):
    write_stock(tmp_path, plus_group=True)
    assert "years.first" not in [n.subject for n in fit_of(tmp_path, "state_space").warnings]
