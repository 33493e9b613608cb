"""Muppet's 24 runs, against Muppet's own results."""

import re
from collections import Counter

import numpy as np
import pytest
from muppet_estimates import muppet_vector, read_par, read_std
from support import SHARED, columns, fitted_once, largest_miss, problem_of, shared

import muppy
from muppy.advice.assessment import assessment_of
from muppy.advice.forecast import biomass_definition
from muppy.formats.muppet.call import Call
from muppy.jobs.as_muppet import finish_call, load_call
from muppy.model import decisions
from muppy.model.population import reference_biomass
from muppy.model.trajectory import biology_by_year
from muppy.runs.fit_file import read_fit

CASE_LIST = SHARED / "muppet-cases" / "cases.csv"
CASES = columns(CASE_LIST)["case"].tolist() if CASE_LIST.exists() else ["absent"]
FITTED_ELSEWHERE = ("saithe-2021-base", "haddock", "mackerel")
BACKWARD = ("saithe-2021-vpa", "saithe-2021-vpa-plus")

# Where muppy corrects Muppet; docs/muppet.md gives each cause.
OBJECTIVE_LIMIT = {"saithe-2021-vpa-plus": 0.03}
FORECAST_LIMIT = {"saithe-2021-vpa": 0.02}
# Misses of the 1% target, held here so that they do not grow; the target is tested on its own.
KNOWN_MISSES = {("saithe-2021-robust-survey", "RefF"): 0.0125}
WITHOUT_FORECAST = ("saithe-2021-vpa-plus",)  # Muppet's is worthless
# Muppet ends in a poorer optimum, so the series are compared only at Muppet's estimates.
LOWER_OPTIMUM = ("saithe-2021-robust-catch",)
STOPS_SHORT = ("saithe-2021-robust-survey",)
OLDER_LAYOUT = ("saithe-2018", "faroe-cod")  # their Muppet had other parameters
# The rows of muppet.std that differ from Muppet's, by name. docs/muppet-files.md gives each cause.
OTHER_ROWS = {
    "saithe-2021-vpa": {"RefF": 1, "RelSpawningstock": 1},
    "saithe-2021-vpa-plus": {
        "meanlogSurvivors": 1,
        "logSurvivors": 10,
        "RefF": 1,
        "Spawningstock": 5,
        "RelSpawningstock": 5,
    },
    "saithe-2021-robust-survey": {
        "estSSBRecParameters[2]": 1,
        "RefF": 6,
        "Spawningstock": 5,
        "RelSpawningstock": 1,
    },
    "saithe-2021-robust-catch": {
        "lnMeanInitialpop": 1,
        "lnInitialpop": 13,
        "Spawningstock": 2,
        "RelSpawningstock": 2,
    },
    "saithe-2021-correlation-2": {"RefF": 6, "Spawningstock": 5, "RelSpawningstock": 2},
    "saithe-2021-logistic": {"estSSBRecParameters[2]": 1},
    "plaice": {"lnMeanInitialpop": 1, "lnInitialpop": 13},
}


def case_of(name):
    cases = columns(shared("muppet-cases", "cases.csv"))
    row = cases["case"].tolist().index(name)
    control = shared("muppet-cases", cases["control_file"][row])
    return control, control.parent / "expected", cases["objective"][row]


def test_every_case_is_run():
    shared()
    assert len(CASES) == 24


@pytest.mark.parametrize("name", CASES)
def test_function_equals_muppets_at_muppets_estimates(name, monkeypatch):
    control, expected, objective = case_of(name)
    # With Muppet's slip put back, the rules that look a year ahead must agree as well.
    look_ahead = decisions.look_ahead
    monkeypatch.setattr(
        decisions,
        "look_ahead",
        lambda setting, *rest: look_ahead(setting._replace(plus_group=True), *rest),
    )
    problem = problem_of(control)
    vector = muppet_vector(control, problem)
    assert sum(problem.components(vector).values()) == pytest.approx(
        objective, abs=OBJECTIVE_LIMIT.get(name, 0.004)
    )
    course, theirs = problem.trajectory(vector), columns(expected / "resultsbyyear", "\t")
    definition = biomass_definition(problem.settings.muppet_tables.ref_bio_2, problem.settings.ages)
    stock = reference_biomass(course.numbers, biology_by_year(course), definition)
    rows = slice(problem.n_fitted if name in BACKWARD else None)
    limit = 0.005 if name in BACKWARD else 0.0015
    for ours, column in ((course.ssb, "Spawningstock"), (course.fbar, "RefF"), (stock, "RefBio2")):
        assert largest_miss(ours[rows], theirs[column][rows]) < limit, column


@pytest.mark.slow
@pytest.mark.parametrize("name", fitted_once(CASES, but=FITTED_ELSEWHERE))
def test_fit_from_own_start_values(name, tmp_path, monkeypatch):
    control, expected, objective = case_of(name)
    result = muppy.assess(control, out=tmp_path)
    assert result.converged
    call, fit = Call(control.resolve()), read_fit(tmp_path).fit
    (folder := tmp_path / "as-muppet").mkdir()
    with monkeypatch.context() as patch:
        patch.chdir(folder)
        finish_call(call, load_call(call), assessment_of(fit))
    assert_reports_agree(name, folder, expected)
    if name not in OLDER_LAYOUT:
        assert_parameters_agree(folder, expected)
        assert rows_that_differ(folder, expected, fit) == OTHER_ROWS.get(name, {})
    tables = {}
    for table in ("resultsbyyear", "resultsbyyearandage", "resultsbyage"):
        ours, theirs = tables[table] = [
            columns(folder / table, "\t") for folder in (tmp_path, expected)
        ]
        assert list(ours) == list(theirs)
        assert [len(column) for column in ours.values()] == [
            len(column) for column in theirs.values()
        ]
    if name in LOWER_OPTIMUM:
        assert result.headline["objective"] < objective
        return
    assert result.headline["objective"] == pytest.approx(
        objective, abs=OBJECTIVE_LIMIT.get(name, 0.02)
    )

    ours, theirs = tables["resultsbyyear"]
    fitted = ours["year"] < result.headline["assessment_year"]
    for column in {"Spawningstock", "RefBio1", "RefBio2", "HCRrefbio", "RefF"} & set(theirs):
        assert largest_miss(ours[column][fitted], theirs[column][fitted]) < 0.005, column
        if name in WITHOUT_FORECAST:
            continue
        limit = KNOWN_MISSES.get((name, column), FORECAST_LIMIT.get(name, 0.01))
        assert largest_miss(ours[column][~fitted], theirs[column][~fitted]) < limit, column
    if name not in BACKWARD + STOPS_SHORT:
        for ours, theirs in tables.values():
            assert_columns_agree(ours, theirs)


@pytest.mark.slow
@pytest.mark.fits_once
@pytest.mark.xfail(strict=True, raises=AssertionError, reason="two slips of Muppet's are corrected")
@pytest.mark.parametrize(("name", "column"), KNOWN_MISSES)
def test_forecast_of_a_known_miss_is_within_one_percent(name, column, tmp_path):
    control, expected, _ = case_of(name)
    year = muppy.assess(control, out=tmp_path).headline["assessment_year"]
    ours, theirs = (columns(folder / "resultsbyyear", "\t") for folder in (tmp_path, expected))
    forecast = ours["year"] >= year
    assert largest_miss(ours[column][forecast], theirs[column][forecast]) < 0.01


def layout_of(path):
    """A file with its spacing, and a mark for each number."""
    return re.sub(r"(?<![\w\[])-?\d[\d.]*(e[-+]\d+)?", "0", path.read_text())


def assert_reports_agree(name, ours, theirs):
    files = [folder / "muppet.rep" for folder in (ours, theirs)]
    assert layout_of(files[0]) == layout_of(files[1])
    if name not in LOWER_OPTIMUM + STOPS_SHORT:
        numbers = [[float(x) for x in re.findall(r" (\S+)", file.read_text())] for file in files]
        assert numbers[0] == pytest.approx(numbers[1], rel=0.005, abs=0.02)


def assert_parameters_agree(ours, theirs):
    """The layout of both files, the count, and the values that are not estimated."""
    pars, stds = ([folder / f"muppet.{end}" for folder in (ours, theirs)] for end in ("par", "std"))
    assert layout_of(pars[0]) == layout_of(pars[1])
    assert pars[0].read_text().split(" ")[5] == pars[1].read_text().split(" ")[5]
    heads = [[(line[:31], len(line)) for line in std.read_text().split("\n")] for std in stds]
    assert heads[0] == heads[1]
    values, estimated = read_par(pars[0]), read_std(stds[1])[0]
    for name, expected in read_par(pars[1]).items():
        assert name in estimated or values[name] == pytest.approx(expected), name


def rows_that_differ(ours, theirs, fit):
    """How many rows of each name are off by over 1/20 of the error, or have it off by over 10%."""
    names, values, errors = read_std(ours / "muppet.std")
    _, their_values, their_errors = read_std(theirs / "muppet.std")
    informed = (their_errors < 50) | np.isin(names, ("Spawningstock", "fullselwt"))
    # A parameter on a bound is held. ADMB's error there only shows how near it came.
    held = (errors == 0) & (np.arange(len(names)) < names.tolist().index("RefF"))
    assert held.sum() == np.isin(fit.status, ("lower_bound", "upper_bound")).sum()
    is_off = abs(values - their_values) > their_errors / 20 + 1e-4 * abs(their_values)  # 5 figures
    is_off |= ~held & (abs(errors - their_errors) > 0.1 * their_errors + 1e-10)
    return Counter(names[np.where(informed, is_off, errors < 50)].tolist())


def assert_columns_agree(ours, theirs):
    """Every column, but for the cells where Muppet prints what its arrays happened to hold."""
    for name, expected in theirs.items():
        cells = np.ones(len(expected), bool)
        if name.startswith(("SurveylnQ", "ObsCno", "ObsSurvey")):
            cells = (ours[name] != -1) | (name.startswith("ObsSurveyB") & (expected > 0))
        elif name.endswith(("Weights", "Maturity")):
            cells = expected != -1
        is_residual = name.startswith(("CatchDiff", "SurveyResiduals"))
        np.testing.assert_allclose(
            ours[name][cells],
            expected[cells],
            rtol=0.012,
            atol=0.01 if is_residual else 1e-9,
            err_msg=name,
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_converted_settings_have_the_same_objective(name, tmp_path):
    control = case_of(name)[0]
    muppy.convert(control, out=tmp_path)
    original, converted = problem_of(control), problem_of(tmp_path / "settings.yaml")
    assert converted.layout.names == original.layout.names
    for field in ("start", "lower", "upper"):
        assert getattr(converted.layout, field) == pytest.approx(getattr(original.layout, field))
    vector = muppet_vector(control, original)
    assert converted.components(vector) == pytest.approx(original.components(vector), abs=1e-7)
    assert converted.trajectory(vector).catch == pytest.approx(original.trajectory(vector).catch)
