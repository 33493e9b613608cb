"""Sampling, and the simulation of harvest rules."""

import numpy as np
import pytest
from support import columns, saithe_case

import muppy
from muppy.tables import rows_of, where


@pytest.fixture(scope="module")
def draws(tmp_path_factory):
    folder = tmp_path_factory.mktemp("draws")
    return folder, muppy.sample(saithe_case("simulation"), out=folder)


@pytest.mark.slow
def test_posterior_agrees_with_muppets(draws):
    result = draws[1]
    row = rows_of(result.tables["posterior"])[40]
    assert [row[name] for name in ("year", "ssb_p05", "ssb_p50", "ssb_p95")] == pytest.approx(
        [2020, 162, 212, 274], rel=0.05
    )
    assert result.headline["ssb"]["ess"] > 1000
    assert result.headline["ssb"]["r_hat"] < 1.01


@pytest.mark.slow
def test_short_chains_draw_a_warning():
    result = muppy.sample(saithe_case("simulation"), draws=20, chains=2)
    assert any("effective sample size is only" in text for text in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("maturity_noise", ["yes", "no"])
def test_simulation_agrees_with_muppets(draws, maturity_noise, tmp_path):
    control = saithe_case("simulation")
    result = muppy.simulate(
        control,
        out=tmp_path,
        draws=draws[0],
        harvest_rates=[0.15, 0.2, 0.25],
        iterations=2500,
        b_lim=61,
        overrides=["simulation.maturity_noise=false"] * (maturity_noise == "no"),
    )
    theirs = columns(control.parent / "expected" / "last_ten_years.csv")
    theirs, ours = (
        where(theirs, theirs["maturity_noise"] == maturity_noise),
        result.tables["long_term"],
    )
    for name, column in (("ssb", "ssb"), ("ref_biomass", "b4plus"), ("catch", "catch")):
        for level, limit in (("p05", 0.1), ("p50", 0.05), ("p95", 0.1)):
            assert ours[f"{name}_{level}"] == pytest.approx(theirs[f"{column}_{level}"], rel=limit)
    assert (abs(ours["p_below_blim"] - theirs["p_ssb_below_61"]) < [0.02, 0.02, 0.04]).all()
    assert ours["mean_abs_catch_change"] == pytest.approx(theirs["mean_abs_catch_change"], rel=0.05)
    assert ((ours["risk1"] <= ours["risk3"]) & (ours["risk3"] <= ours["risk2"])).all()

    ssb = columns(tmp_path / "ssb.mcmc", " ")
    assert (next(iter(ssb)), list(ssb)[-1], len(ssb["Spawningstock.1980"])) == (
        "Spawningstock.1980",
        "Spawningstock.2080",
        2500,
    )
    assert np.median([ssb[f"Spawningstock.{year}"] for year in range(2071, 2081)]) == pytest.approx(
        ours["ssb_p50"][1], rel=1e-4
    )
    assert len(list(tmp_path.glob("*.mcmc"))) == 10
