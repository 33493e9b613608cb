"""`assess --previous`: last year's run against this year's."""

import dataclasses
import json
import shutil

import numpy as np
import openpyxl
import pytest
import yaml
from support import ROOT, SAITHE, columns, command

import muppy
from muppy.methods.catch_at_age import fit as fitting
from muppy.tables import rows_of

pytestmark = pytest.mark.slow

STEPS = [
    "year_on",
    "settings",
    "revised_data",
    "new_catch",
    "new_surveys",
    "new_weights",
    "last_tac",
]
RULE = {"type": "harvest_rate", "harvest_rate": 0.2, "last_tac": 14, "last_tac_weight": 0.4}
NEXT = ["years.last=2025", "forecast.rule.last_tac=16"]


def whiting(folder, cells=(), rule=RULE):
    """Settings for the run of 2025 on the workbook of 2026, with (sheet, year, age) scaled."""
    book = openpyxl.load_workbook(ROOT / "examples" / "whiting-2026.xlsx")
    for (sheet, year, age), factor in dict(cells).items():
        book[sheet].cell(year - 2001, age + 1).value *= factor
    folder.mkdir(exist_ok=True)
    book.save(folder / "data.xlsx")
    sheets = {"catch": "Catch", "catch_weights": "Weights", "maturity": "Maturity"}
    # A survey on 1 January does not depend on that year's catch, so neither does the fit.
    survey = {"data": {"file": "data.xlsx", "sheet": "Survey"}, "in_assessment_year": True}
    settings = {
        "years": {"first": 2005, "last": 2024},
        "ages": {"first": 1, "last": 8, "plus_group": True},
        "data": {key: {"file": "data.xlsx", "sheet": sheet} for key, sheet in sheets.items()},
        "units": {"weight": "kg"},
        "natural_mortality": {"at_age": 0.25},
        "fbar": {"first_age": 3, "last_age": 6},
        "surveys": {"march": survey},
        "forecast": {"rule": rule},
    }
    (folder / "settings.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    return folder / "settings.yaml"


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    return whiting(tmp_path_factory.mktemp("whiting"))


@pytest.fixture(scope="module")
def last_year(settings):
    muppy.assess(settings, out=settings.parent / "2025")
    return settings.parent / "2025"


def steps_of(result, run):
    """The steps, once it is shown that they lead from the stored advice to the printed one."""
    steps, now = result.headline["previous"]["steps"], result.headline
    was = json.loads((run / "fit.json").read_text("utf-8"))["tac"]
    was = was or columns(run / "catch_options.csv")["catch"][0]
    assert was + sum(steps.values()) == pytest.approx(now["tac"] or now["advice_year_catch"], 1e-7)
    return steps


def moved(steps):
    return {name for name, change in steps.items() if change}


def labels(result, code):
    return {notice.subject for notice in result.warnings if notice.code == code}


def test_a_year_on(settings, last_year):
    result = muppy.assess(settings, overrides=NEXT, previous=last_year)
    steps, forecast = steps_of(result, last_year), columns(last_year / "forecast.csv")
    assert list(steps) == STEPS
    assert moved(steps) == set(STEPS) - {"settings", "revised_data"}
    assert steps["year_on"] == pytest.approx(forecast["tac"][1] - forecast["tac"][0])
    assert steps["last_tac"] == pytest.approx(0.4 * (16 - forecast["tac"][0]))
    assert result.headline["previous"]["changed_settings"] == {}
    assert labels(result, "stale-tac") == set()
    assert labels(result, "previous-run") == {"forecast.rule.last_tac"}
    assert {
        row["table"]: row["first_year"] for row in rows_of(result.tables["previous_new_data"])
    } == {
        "catch": 2025,
        "weights and maturity": 2025,
        "surveys.march": 2026,
    }
    rows = rows_of(result.tables["previous_estimates"])
    ssb = [
        (row["year"], row["previous"], row["current"]) for row in rows if row["quantity"] == "ssb"
    ]
    now = result.tables["summary"]["ssb"]
    assert ssb == [(2025, forecast["ssb"][0], now[20]), (2026, forecast["ssb"][1], now[21])]


@pytest.mark.parametrize(
    ("cell", "first_moved"),
    [
        (("Catch", 2025, 4), "new_catch"),
        (("Survey", 2026, 4), "new_surveys"),
        (("Weights", 2025, 4), "new_weights"),
        (("Survey", 2025, 4), "revised_data"),
    ],
)
def test_no_step_sees_later_news(settings, last_year, tmp_path, cell, first_moved):
    plain, edited = (
        steps_of(muppy.assess(path, overrides=NEXT, previous=last_year), last_year)
        for path in (settings, whiting(tmp_path, {cell: 1.5}))
    )
    assert next(name for name in STEPS if abs(plain[name] - edited[name]) > 1e-5) == first_moved


def test_the_first_steps_are_last_years_run_made_again(settings, last_year, tmp_path):
    """With the TAC that was advised, that run's forecast gives this year's advice after each."""
    revised, higher = whiting(tmp_path, {("Catch", 2023, 3): 2}), "natural_mortality.at_age=0.3"
    result = muppy.assess(revised, overrides=[*NEXT, higher], previous=last_year)
    held = f"forecast.rule.next_tac={columns(last_year / 'forecast.csv')['tac'][0]}"
    expected = [
        muppy.assess(path, overrides=[higher, held]).tables["forecast"]["tac"][1]
        for path in (settings, revised)
    ]
    assert result.tables["previous_steps"]["advice"][2:4] == pytest.approx(expected)
    assert result.headline["previous"]["revised_cells"] == {"catch": 1}
    (cell,) = rows_of(result.tables["previous_revisions"])
    assert (cell["year"], cell["age"], cell["change_percent"]) == (2023, 3, 100)
    assert rows_of(result.tables["previous_settings"]) == [
        {"key": "natural_mortality.at_age", "previous": "0.25", "current": "0.3"}
    ]


@pytest.mark.parametrize(
    ("cells", "overrides", "step"),
    [
        ({}, [], None),
        ({}, ["reference_points.b_lim=30", "forecast.years=1"], None),
        ({}, ["spawning.m_before=0.5"], "settings"),
        ({}, ["surveys.march.last_year=2023"], "settings"),
        ({("Weights", 2024, 4): 1.2}, [], "revised_data"),
        ({}, ["forecast.rule.last_tac=15"], "last_tac"),
    ],
)
def test_one_change_lands_in_its_own_step(last_year, tmp_path, cells, overrides, step):
    result = muppy.assess(whiting(tmp_path, cells), overrides=overrides, previous=last_year)
    assert moved(steps_of(result, last_year)) == {step} - {None}
    assert bool(result.headline["previous"]["revised_cells"]) == bool(cells)
    assert labels(result, "previous-run") == {"year"}


@pytest.mark.parametrize(
    "overrides",
    [
        ["ages.last=7", "years.first=2008"],
        ["surveys.june={data: {file: data.xlsx, sheet: Survey}, first_year: 2018, last_age: 3}"],
        ["forecast.rule={type: fbar, f: [0.3], catches: [15], harvest_rate: null}"],
    ],
)
def test_another_model_is_a_change_of_settings(settings, last_year, monkeypatch, overrides):
    monkeypatch.chdir(settings.parent)
    result = muppy.assess(settings, overrides=NEXT + overrides, previous=last_year)
    assert list(steps := steps_of(result, last_year)) == STEPS
    assert steps["settings"] != 0 == steps["revised_data"]
    assert result.headline["previous"]["revised_cells"] == {}
    assert ("ages" in labels(result, "previous-run")) == ("ages.last=7" in overrides)


def test_a_dropped_survey_in_the_backward_model(settings, monkeypatch, tmp_path):
    monkeypatch.chdir(settings.parent)
    june = "surveys.june={data: {file: data.xlsx, sheet: Survey}, first_year: 2018, last_age: 3}"
    muppy.assess(settings, overrides=[june], out=tmp_path)
    result = muppy.assess(settings, overrides=[*NEXT, "direction=backward"], previous=tmp_path)
    assert moved(steps_of(result, tmp_path)) == set(STEPS) - {"revised_data"}
    assert set(result.headline["previous"]["changed_settings"]) == {"direction", "surveys.june"}


def test_reweighting_is_no_change_of_settings(settings, tmp_path):
    muppy.assess(settings, overrides=["reweight=true"], out=tmp_path)
    result = muppy.assess(settings, overrides=["reweight=true"], previous=tmp_path)
    assert result.headline["previous"]["changed_settings"] == {}
    assert moved(steps_of(result, tmp_path)) == set()


def test_a_rule_without_a_tac_after_a_gap(tmp_path):
    path = whiting(tmp_path, rule={"type": "fbar", "f": [0.3], "catches": [9]})
    muppy.assess(path, overrides=["years.last=2023", "forecast.years=5"], out=tmp_path / "run")
    result = muppy.assess(path, overrides=["years.last=2025"], previous=tmp_path / "run")
    steps, catch = (
        steps_of(result, tmp_path / "run"),
        columns(tmp_path / "run/forecast.csv")["catch"],
    )
    assert steps["year_on"] == pytest.approx(catch[3] - catch[1])
    assert steps["settings"] == steps["revised_data"] == 0
    assert steps["last_tac"] > 0  # less is caught first than the forecast took
    assert labels(result, "stale-tac") == {"forecast.rule.catches"}
    assert labels(result, "previous-run") == {"gap"}


@pytest.mark.parametrize(
    "rule",
    [
        "{type: harvest_rate_next_year, harvest_rate: 0.2, last_tac: 14, tac_left: 7}",
        "{type: target_f, f: [0.4, 0.35, 0.2], catches: [14], last_tac_weight: 0.5}",
        "{type: target_f, f: [0.5], catches: [14], last_tac: 12, max_change: 0.1}",
        "{type: catch, catches: [14, 15, 16]}",
        "{type: status_quo}",
    ],
)
def test_a_refit_without_news_gives_last_years_forecast(tmp_path, rule):
    path = whiting(tmp_path, rule=yaml.safe_load(rule))
    both = ["forecast.fishing_year=september", "surveys.march.in_assessment_year=false"]
    muppy.assess(path, overrides=both, out=tmp_path / "run")
    harmless = ["years.last=2025", "fitting.max_iterations=400"]  # a setting that forces a refit
    result = muppy.assess(path, overrides=both + harmless, previous=tmp_path / "run")
    assert steps_of(result, tmp_path / "run")["settings"] == 0


def test_settings_that_shape_only_the_output_are_no_step(tmp_path):
    """Saithe's spring survey depends on the year's catch, which a stage takes as known."""
    muppy.assess(SAITHE, overrides=["years.last=2019", "data.forecast=null"], out=tmp_path)
    for change in ("forecast.draws=50", "forecast.advice={2020: 78}", "fitting.max_iterations=400"):
        result = muppy.assess(SAITHE, overrides=["data.forecast=null", change], previous=tmp_path)
        assert steps_of(result, tmp_path)["settings"] == 0


def test_a_step_that_fails_joins_the_next(settings, last_year, monkeypatch):
    plain = steps_of(muppy.assess(settings, overrides=NEXT, previous=last_year), last_year)
    fit_stock = fitting.fit_stock

    def failing(settings, stock, **options):
        fit = fit_stock(settings, stock, **options)
        return dataclasses.replace(fit, converged=stock.surveys["march"].last_year == 2026)

    monkeypatch.setattr(fitting, "fit_stock", failing)
    result = muppy.assess(settings, overrides=NEXT, previous=last_year)
    merged = steps_of(result, last_year)["new_catch+new_surveys"]
    assert merged == pytest.approx(plain["new_catch"] + plain["new_surveys"])
    assert "New catch + new surveys are one step" in " ".join(result.warnings)


def test_a_fishing_year_with_its_tacs_unmoved(tmp_path):
    given = "forecast.rule.next_tac=70"
    muppy.assess(SAITHE, overrides=["years.last=2019", "data.forecast=null", given], out=tmp_path)
    result = muppy.assess(SAITHE, overrides=[given], previous=tmp_path)
    assert labels(result, "stale-tac") == {
        f"forecast.rule.{key}" for key in ("last_tac", "tac_left", "next_tac")
    }
    assert steps_of(result, tmp_path)["new_surveys"] != 0


def test_the_wrong_run_is_refused(settings, last_year, saithe_run):
    with pytest.raises(muppy.InputError, match="another stock"):
        muppy.assess(settings, previous=saithe_run)
    with pytest.raises(muppy.InputError, match="later than in these settings"):
        muppy.assess(settings, overrides=["years.last=2023"], previous=last_year)


def test_a_released_run_in_the_output_folder(tmp_path):
    released = ROOT / "tests" / "released" / "1"
    shutil.copy(released / "fit.json", tmp_path)
    options = ["--previous", tmp_path, "--out", tmp_path, "--report", "--json"]
    done = command("assess", released / "settings.yaml", *options)
    found = json.loads(done.stdout)["previous"]
    assert found["changed_settings"] == found["revised_cells"] == {}
    assert not np.any(list(found["steps"].values()))
    assert "Why the advice changed" in (tmp_path / "report.html").read_text("utf-8")
    muppy.report(tmp_path, out=tmp_path / "again")
    assert "Why the advice changed" in (tmp_path / "again" / "report.html").read_text("utf-8")
