"""`method: state_space` against SAM's own results, converted and fitted as a user would."""

import csv

import numpy as np
import pytest
from support import ROOT, fitted_once, shared

import muppy
from muppy.jobs.common import load
from muppy.methods.state_space.objective import objective_of

pytestmark = pytest.mark.slow
CASES = sorted(path.parent.name for path in ROOT.parent.glob("shared/sam-cases/*/model.cfg"))
FITTED_ELSEWHERE = ("nscod", "saithe")
SUMS = {"R": "recruitment", "SSB": "ssb", "Fbar": "fbar", "TSB": "total_biomass"}


def expected(case, name):
    with shared("sam-cases", case, "expected", f"{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    numeric = [key for key, cell in rows[0].items() if cell[-1].isdigit()]
    return {
        key: np.array([row[key].replace("NA", "nan") for row in rows], float) for key in numeric
    }


def converted(case, folder):
    muppy.convert(shared("sam-cases", case), out=folder, method="state_space")
    return folder / "settings.yaml"


def test_all_cases_are_tried():
    with shared("sam-cases", "cases.csv").open() as file:
        assert sorted(row["name"] for row in csv.DictReader(file)) == CASES


@pytest.mark.parametrize("case", fitted_once(CASES, but=FITTED_ELSEWHERE))
def test_sams_objective_states_and_errors(case, tmp_path):
    fit = load(converted(case, tmp_path), []).fit()
    assert fit.converged
    assert fit.objective == pytest.approx(expected(case, "objective")["objective"][0], abs=0.01)

    units, (states, sums) = (
        fit.settings.units,
        (fit.extra_tables()[name].columns for name in ("states", "state_summary")),
    )
    numbers = expected(case, "logN")
    assert states["numbers"] == pytest.approx(
        np.exp(numbers["logN"]) * units.to_thousands, rel=2e-3
    )
    assert states["numbers_cv"] == pytest.approx(numbers["se"], rel=0.02)

    f, cells = expected(case, "logF"), list(zip(states["year"], states["age"], strict=True))
    fleets = [name for name in states if name.startswith("f_") and not name.endswith("cv")] or ["f"]
    for number, name in enumerate(fleets, start=1):
        of_fleet = (f["fleet"] == number) & np.isfinite(f["logF"])
        rows = [
            cells.index(cell) for cell in zip(f["year"][of_fleet], f["age"][of_fleet], strict=True)
        ]
        assert len(rows) > 100
        assert states[name][rows] == pytest.approx(np.exp(f["logF"][of_fleet]), rel=2e-3)
        assert states[f"{name}_cv"][rows] == pytest.approx(f["se"][of_fleet], rel=0.02)

    summary, kilotonnes = expected(case, "summary"), units.to_thousands * units.to_grams / 1e6
    for theirs, ours in SUMS.items():
        unit = {"R": units.to_thousands, "Fbar": 1}.get(theirs, kilotonnes)
        assert sums[ours] == pytest.approx(summary[theirs] * unit, rel=2e-3)
        errors = np.log(summary[f"{theirs}_high"] / summary[theirs]) / 2
        assert sums[f"{ours}_cv"] == pytest.approx(errors, rel=0.02)

    errors = fit.parameters()
    logged = np.char.startswith(errors["name"], "n_sigma")
    with shared("sam-cases", case, "expected", "parameters.csv").open() as file:
        sams = [float(row["se"]) for row in csv.DictReader(file) if row["name"] == "logSdLogN"]
    ours = (errors["std_error"] / errors["estimate"])[logged]
    assert sorted(ours) == pytest.approx(sorted(sams), rel=0.02)


def test_a_search_that_is_cut_short_fails_and_names_a_parameter(tmp_path):
    result = muppy.assess(converted("nscod", tmp_path), overrides=["fitting.max_iterations=2"])
    assert not result.converged
    assert any("the largest gradient is" in text and "[" in text for text in result.warnings)


def test_a_search_for_the_states_that_cannot_settle_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("muppy.numerics.laplace._MOST_STEPS", 1)
    result = muppy.assess(converted("nscod", tmp_path))
    assert not result.converged
    assert any("N and F did not settle" in text for text in result.warnings)


def test_a_survey_without_error_has_its_variance_go_to_zero(tmp_path):
    loaded = load(converted("nscod", tmp_path), [])
    fit = loaded.fit()
    name, data = next(iter(fit.stock.surveys.items()))
    rows = fit.residuals()
    chosen = (rows["source"] == f"survey {name}") & (rows["age"] == data.ages[0])
    data.values[rows["year"][chosen] - fit.stock.years[0], 0] = rows["predicted"][chosen]
    again = loaded.method.fit(fit.settings, fit.stock, near=fit)
    assert any(f"gone to zero: sigma[{name}," in text for text in again.warnings)


@pytest.mark.parametrize("stock", ["bluewhiting", "mackerel", "nscod"])
def test_the_defaults_fit_a_stock_and_its_five_peels(stock, tmp_path):
    muppy.convert(shared("lowestoft", stock), out=tmp_path, method="state_space")
    peels = muppy.retro(tmp_path / "settings.yaml", peels=5).tables["retro_peels"]
    assert peels["converged"].tolist() == [True] * 6


@pytest.mark.fits_once
def test_smoothed_m_has_an_exact_gradient_and_keeps_the_stock(tmp_path):
    """SAM gave no such case. The table is smooth already, so the fit should hardly move."""
    table = tmp_path / "data" / "natural_mortality.csv"
    settings = converted("nscod", tmp_path)
    fit = load(settings, [f"state_space.smooth.natural_mortality.data={table}"]).fit()
    ssb = expected("nscod", "summary")["SSB"] / 1000
    assert fit.converged
    assert fit.extra_tables()["state_summary"].columns["ssb"] == pytest.approx(ssb, rel=0.03)

    objective, theta = objective_of(fit.problem), fit.theta + 0.05
    direction = np.random.default_rng(1).standard_normal(len(theta))
    here = objective(theta, fit.states.ravel())
    above, below = (objective(theta + h * direction, here).value for h in (1e-5, -1e-5))
    assert here.gradient @ direction == pytest.approx((above - below) / 2e-5, rel=1e-4)
