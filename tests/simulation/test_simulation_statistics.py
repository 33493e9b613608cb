"""Risks and the best rate, against values that are counted by hand or known in closed form."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import norm
from small_stock import MATURITY, WEIGHTS, M

import muppy
from muppy.simulation.noise import Experiment
from muppy.simulation.scenarios import Scenario
from muppy.simulation.series import series_store
from muppy.simulation.statistics import result_tables
from muppy.tables import rows_of

SELECTION = np.array([0.1, 0.4, 0.8, 1, 1.2, 0.7])  # whose mean over ages 3 to 5 is 1


def test_the_three_risks_by_counting(saithe):
    below = np.array(
        [
            [1, 0, 0, 0, 0],
            [1, 0, 1, 1, 0],
            [1, 0, 0, 1, 0],
            [1, 1, 0, 0, 0],
            [0, 0, 0, 0, 1],
        ]
    )
    catch = np.tile([10.0, 14, 12, 15, 9], (5, 1))
    series = {"ssb": 50.0 - 10 * below, "ref_biomass": 5 * catch, "catch": catch, "fbar": 0 * catch}
    settings = saithe.settings.changed(simulation={"long_term_years": 3})
    with series_store(5) as store:
        store.add(("rule", 0.2), series)
        experiment = Experiment(saithe, saithe.vector[None], 5, 5, 1)
        tables = result_tables(experiment, [Scenario("rule", settings, [0.2])], store, 44)
    (row,) = rows_of(tables["long_term"])
    assert (row["risk1"], row["risk2"], row["risk3"]) == pytest.approx((4 / 15, 3 / 5, 2 / 5))
    assert row["risk3_all_years"] == pytest.approx(4 / 5)
    assert not row["precautionary"]
    assert row["mean_abs_catch_change"] == pytest.approx((2 + 3 + 6) / 3)
    assert tables["risk"]["p_ever_below"] == pytest.approx([0.8, 0.8, 0.8, 0.8, 1])


def per_recruit(fbar):
    """Catch and SSB in grams."""
    f = fbar * SELECTION
    alive = np.exp(f + M - np.cumsum(f + M))
    return alive * f / (f + M) * -np.expm1(-f - M) @ WEIGHTS, alive * MATURITY @ WEIGHTS


def points_of(result):
    return result.headline["reference_points"]


@pytest.mark.slow
def test_the_best_rate_is_that_of_the_equilibrium(small):
    def equilibrium(fbar):
        """R = r_max·S / (S + 0.2·breakpoint), and S = R·(SSB per recruit)."""
        catch, ssb = np.array(per_recruit(fbar)) / 1e6
        recruits = 9000 - 0.2 * 20 / ssb
        return recruits * catch, recruits * ssb

    best = minimize_scalar(lambda f: -equilibrium(f)[0], bounds=(0.1, 1.5), method="bounded")
    overrides = [
        "recruitment={model: beverton_holt, r_max: 9000, breakpoint: 20}",
        "simulation.recruitment_noise=false",
    ]
    fbars = np.arange(0.2, 1.2, 0.02).round(2).tolist()
    result = muppy.simulate(
        small, overrides=overrides, fbars=fbars, iterations=2, years=150, b_lim=2
    )
    points, table = points_of(result), result.tables["long_term"]
    assert points["F_MSY"] == pytest.approx(best.x, abs=0.011)
    assert table["catch_p50"].max() == pytest.approx(-best.fun, rel=1e-3)
    assert points["F_lim"] == pytest.approx(
        brentq(lambda f: equilibrium(f)[1] - 2, 0.1, 2), rel=0.01
    )


@pytest.mark.slow
def test_risks_where_ssb_is_one_lognormal_year_class(small):
    """With only age 3 mature, each year is below B_lim with one chance, apart from all others."""
    (small.parent / "mat.csv").write_text(
        "year,1,2,3,4,5,6\n" + "".join(f"{year},0,0,1,0,0,0\n" for year in range(2000, 2013))
    )
    overrides = ["recruitment={r_max: 9000, sigma: 0.5, autocorrelation: 0}"]
    fbars = np.arange(0.1, 0.9, 0.1).round(1).tolist()
    result = muppy.simulate(
        small, overrides=overrides, fbars=fbars, iterations=4000, years=30, b_lim=2
    )

    def chance(fbar):
        median = 9000 * np.exp(-2 * M - 0.5 * fbar) * WEIGHTS[2] / 1e6
        return norm.cdf(np.log(2 / median) / 0.5)

    table, p = result.tables["long_term"], chance(np.array(fbars))
    error = np.sqrt(p * (1 - p) / 4000)
    assert (abs(table["risk1"] - p) < 3 * error / np.sqrt(10)).all()
    assert table["risk2"] == pytest.approx(1 - (1 - p) ** 10, abs=0.025)
    assert (abs(table["risk3"] - p - 1.54 * error) < 2 * error).all()  # the largest of ten
    assert table["precautionary"].tolist() == (table["risk3"] <= 0.05).tolist()
    assert 0 < table["precautionary"].sum() < len(fbars)
