"""Sampling, and the simulation of harvest rules."""

from math import exp

import numpy as np
import pytest
from support import SAITHE, columns, problem_of

import muppy
from muppy.methods.catch_at_age.problem import build_problem
from muppy.model.population import Biology
from muppy.reference_points.per_recruit import PerRecruit
from muppy.settings.simulation import Simulation
from muppy.simulation.noise import Experiment, prepared
from muppy.simulation.open_loop import runner

QUICK = {"method": "normal", "iterations": 200, "years": 15}


RULES = [
    "{stabiliser: steep, b_trigger: 200}",
    pytest.param("{type: harvest_rate_next_year, b_trigger: 200}", marks=pytest.mark.slow),
    pytest.param(
        "{type: target_f, catches: [70], f: [0.3], b_trigger: 200, max_change: 0.1}",
        marks=pytest.mark.slow,
    ),
    pytest.param("{type: fbar, catches: [70], f: [0.2, 0.3]}", marks=pytest.mark.slow),
]


@pytest.mark.parametrize("rule", RULES)
def test_without_noise_it_is_the_forecast(saithe, rule):
    settings = problem_of(SAITHE, f"forecast.rule={rule}", "forecast.years=12").settings
    settings = settings.changed(simulation=Simulation(recruitment_noise=False))
    level = 0.2 if settings.forecast.rule.type.startswith("harvest") else None
    series = runner(Experiment(saithe, saithe.vector[None], 3, 12, 1), settings, 0)(level)
    forecast = build_problem(settings, saithe.problem.stock).trajectory(saithe.vector)
    for name in ("ssb", "ref_biomass", "catch", "fbar"):
        assert series[name] == pytest.approx(
            np.tile(getattr(forecast, name)[-12:], (3, 1)), rel=1e-9
        )


def test_each_noise_has_its_size_and_memory(saithe):
    noise = {"sigma": 0.2, "autocorrelation": 0.6}
    given = Simulation(
        assessment=noise | {"bias": 0.1},
        implementation=noise,
        weights=noise,
        maturity_noise=True,
        recruitment_autocorrelation=0.6,
        assessor_weight_years=2,
        assessed_ssb=250,
    )
    years = prepared(
        Experiment(saithe, saithe.vector[None], 500, 60, 1),
        saithe.settings.changed(simulation=given),
        0,
    ).years
    errors, growth = years.errors, years.growth
    series = [
        (np.log(errors.assessment) - 0.1) / 0.2,
        np.log(errors.implementation) / 0.2,
        errors.recruitment,
        np.log(growth.catch_weights) / 0.2,
    ]
    for values, is_cut in zip(series, (True, True, True, False), strict=True):
        assert (abs(values).max() < 2 + 1e-9) == is_cut
        assert values[5:].std() == pytest.approx(0.96 if is_cut else 1, abs=0.03)
        assert np.corrcoef(values[6:].ravel(), values[5:-1].ravel())[0, 1] == pytest.approx(
            0.6, abs=0.03
        )
    assert abs(np.corrcoef([values[5:].ravel() for values in series]) - np.eye(4)).max() < 0.04
    assert errors.assessment[0] == pytest.approx(250 / 218.555 * exp(0.1), rel=1e-3)
    assert (np.log(growth.catch_weights[0]).std(), growth.stock_weights[0].std()) == pytest.approx(
        (0.07, 0), abs=0.01
    )
    assert np.log(growth.maturity_odds / growth.stock_weights**4).std() == pytest.approx(
        0.45, abs=0.02
    )
    assert (errors.assumed_weights * growth.catch_weights)[7] == pytest.approx(
        growth.catch_weights[5:7].mean(axis=0)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "forecast.rule={type: catch, catches: [5000]}",
        "forecast.rule.harvest_rate=0",
        "simulation.start_scaler=1e-9",
    ],
)
def test_extremes_stay_finite(change):
    tables = muppy.simulate(SAITHE, overrides=[change], **QUICK).tables
    for name in ("long_term", "simulated_years", "risk"):
        for column, values in tables[name].items():
            assert column in ("rule", "harvest_rate", "target_f") or np.isfinite(values).all(), (
                column
            )


@pytest.mark.slow
def test_rates_share_their_luck_and_give_the_reference_points(saithe_run, tmp_path):
    rates = list(np.arange(14, 32, 2) / 100)
    result = muppy.simulate(SAITHE, out=tmp_path, harvest_rates=rates, **QUICK | {"years": 40})
    table, points = result.tables["long_term"], result.headline["reference_points"]
    alone = muppy.simulate(SAITHE, harvest_rates=[0.2], **QUICK | {"years": 40}).tables["long_term"]
    assert alone["ssb_p50"][0] == table["ssb_p50"][3]
    assert points["HR_MSY"] == rates[np.argmax(table["catch_p50"])]
    assert (
        points["HR_p05"]
        == points["HR_pa"]
        == table["harvest_rate"][table["risk3"] <= 0.05].max()
        < rates[-1]
    )
    assert points["B_loss"] == pytest.approx(columns(saithe_run / "summary.csv")["ssb"].min())
    assert points["F_0.1"] < points["F_max"]
    plain = ["forecast.rule.b_trigger=0", "simulation.assessment.sigma=0"]
    at_limit = muppy.simulate(
        SAITHE, harvest_rates=[points["HR_lim"]], overrides=plain, **QUICK | {"years": 40}
    ).tables["long_term"]
    assert (at_limit["ssb_p50"][0], at_limit["fbar_p50"][0]) == pytest.approx(
        (44, points["F_lim"]), rel=0.011
    )

    muppy.assess(SAITHE, out=tmp_path, report=True)
    for name in ("yield_and_risk", "rule_shapes", "fan_chart_1"):
        assert (tmp_path / "figures" / f"{name}.png").exists()


@pytest.mark.slow
def test_noise_from_a_retro_and_stale_draws(tmp_path):
    error = muppy.retro(SAITHE, out=tmp_path, peels=6).headline["error"]["ref_biomass"]
    by_hand = [
        f"simulation.assessment={{sigma: {error['cv']}, bias: {error['bias']}, "
        f"autocorrelation: {error['autocorrelation']}}}"
    ]
    first = muppy.simulate(SAITHE, out=tmp_path, noise_from=tmp_path, **QUICK)
    assert (
        first.headline["long_term"]
        == muppy.simulate(SAITHE, overrides=by_hand, draws=tmp_path, **QUICK).headline["long_term"]
    )
    with pytest.raises(muppy.InputError, match="from other data or model settings"):
        muppy.simulate(SAITHE, draws=tmp_path, overrides=["natural_mortality.at_age=0.3"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {
                "overrides": [
                    "simulation={density_dependent_growth: true, growth: {start: {age: 30}}}"
                ]
            },
            "simulation.growth.start.age: it is 30",
        ),
        (
            {"overrides": ["simulation.rules={mine: {stabilizer: none}}"]},
            "simulation.rules.mine.stabilizer: unknown key",
        ),
        ({"harvest_rates": [20]}, "0.2, not 20"),
        ({"fbars": [0.2]}, "needs a rule on F"),
        ({"iterations": 10**7}, "from 1 to 1000000"),
        ({"scheduler": "tcp://127.0.0.1:1"}, "--closed-loop"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(muppy.InputError, match=words):
        muppy.simulate(SAITHE, **options)


def test_per_recruit_against_the_closed_form():
    # With one weight and one F at all ages, yield is w·F/Z and SSB is w / (1 - e^(-Z)).
    ones = np.ones(4)
    curve = PerRecruit(
        ones, Biology(2000 * ones, None, 2000 * ones, ones, 0.2 * ones, None, None), plus_group=True
    )
    assert curve.yield_kg(np.array(0.3)) == pytest.approx(2 * 0.3 / 0.5)
    assert curve.effort_at_slope(0.1) == pytest.approx(0.2 * (10**0.5 - 1), rel=1e-5)
    assert curve.effort_at_spr(0.35) == pytest.approx(
        -np.log(1 - (1 - exp(-0.2)) / 0.35) - 0.2, rel=1e-5
    )
    assert np.isnan(curve.effort_at_most_yield())
