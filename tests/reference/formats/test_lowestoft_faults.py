"""What Lowestoft files leave unsaid: closed years, plus groups, kinds of index and fleets."""

import shutil

import numpy as np
import pytest
from conversion import converted
from support import edit, problem_of, saithe_case, shared, writable_copy

import muppy


def fault(name):
    return shared("faults", "lowestoft", name)


@pytest.fixture
def clean(tmp_path):
    return writable_copy(fault("clean"), tmp_path / "clean")


def codes(result):
    return [notice.code for notice in result.warnings]


def change_catch(folder, change):
    lines = (folder / "cn.dat").read_text().splitlines()
    catch = np.loadtxt(lines[5:])
    change(catch)
    np.savetxt(folder / "cn.dat", catch, "%.9g", header="\n".join(lines[:5]), comments="")


def ssb(result, year):
    summary = result.tables["summary"]
    return summary["ssb"][list(summary["year"]).index(year)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "year", "expected", "within", "warned"),
    [
        ("clean", 2020, 41.0, 0.002, []),
        ("tonnes-in-kt", 2020, 41.0, 0.002, []),
        ("prefixed-names", 2020, 41.0, 0.002, []),
        ("small-fish-grams", 2020, 2.05, 0.002, ["unit-in-doubt"]),
        ("closed-last-year", 2021, 50.2, 0.002, []),
        ("plus-group-moves", 2020, 41.7, 0.03, []),
        ("missing-catch-year", 2020, 42.0, 0.05, ["data-filled-in"]),
        ("survey-plus-group", 2020, 42.0, 0.1, ["plus-group"]),
        ("biomass-index", 2020, 42.0, 0.15, ["index-kind"]),
    ],
)
def test_convert_then_assess(tmp_path, name, year, expected, within, warned):
    assert codes(muppy.convert(fault(name), out=tmp_path)) == warned
    result = muppy.assess(tmp_path / "settings.yaml")
    assert result.converged
    assert ssb(result, year) == pytest.approx(expected, rel=within)


@pytest.mark.slow
def test_herring_with_two_years_unknown_is_fitted_over_all_its_years(tmp_path):
    problem = converted(shared("sam-cases", "nsher"), tmp_path)[0]
    assert problem.stock.years.tolist() == list(range(1947, 2015))
    assert problem.stock.surveys["IBTS0"].values[-1, 0] > 0
    assert muppy.assess(tmp_path / "settings.yaml").converged


def test_a_stock_weight_of_0_is_warned_of(tmp_path):
    (warning,) = muppy.convert(fault("zero-weights"), out=tmp_path).warnings
    assert warning.code == "implausible-value"
    assert "stock_weights for 2020" in warning


@pytest.mark.parametrize("row", [0, 9, 19])
@pytest.mark.parametrize("value", [0, -1])
def test_a_closed_or_unknown_year_is_kept(clean, row, value):
    change_catch(clean, lambda catch: catch[row].fill(value))
    problem, result = converted(clean, clean / "out")
    assert len(problem.stock.years) == 20
    np.testing.assert_array_equal(problem.stock.landings[row], np.nan if value else 0)
    assert result.headline["catch_tonnes"][str(2001 + row)] == (None if value else 0)


@pytest.mark.parametrize("padding", [0, -1])
def test_a_plus_group_that_moves_twice(clean, padding):
    def pool(catch):
        for rows, column in ((slice(0, 5), 4), (slice(5, 10), 5)):
            catch[rows, column] = catch[rows, column:].sum(axis=1)
            catch[rows, column + 1 :] = padding

    change_catch(clean, pool)
    groups = converted(clean, clean / "out")[0].settings.catch.plus_groups
    assert [tuple(dict(group).values()) for group in groups] == [(5, 2001, 2005), (6, 2006, 2010)]


def test_old_fish_that_were_not_recorded_are_no_plus_group(clean):
    change_catch(clean, lambda catch: catch[:8, 5:].fill(-1))
    problem, result = converted(clean, clean / "out")
    assert not problem.settings.catch.plus_groups
    assert "add {age: 5, first_year: 2001, last_year: 2008}" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("old", "new"), [("2 5\n", "2 5+\n"), ("2 5\n", "2 5 plus group\n"), ("Invented", "Ages 2-5+")]
)
def test_a_survey_that_names_its_plus_group_needs_no_warning(tmp_path, old, new):
    folder = writable_copy(fault("survey-plus-group"), tmp_path / "in")
    edit(folder / "survey.dat", old, new)
    problem, result = converted(folder, tmp_path / "out")
    assert problem.stock.surveys["trawl"].plus_group
    assert not result.warnings


def test_set_settles_a_plus_group_and_a_kind(tmp_path):
    key = "surveys.trawl.plus_group=false"
    problem, result = converted(fault("survey-plus-group"), tmp_path / "a", key)
    assert not problem.stock.surveys["trawl"].plus_group
    assert not result.warnings
    key = "surveys.fishable_biomass.kind=total_biomass"
    problem, result = converted(fault("biomass-index"), tmp_path / "b", key)
    survey = problem.settings.surveys["fishable_biomass"]
    assert (survey.kind, survey.f_before, survey.m_before) == ("total_biomass", 0.5, 0.5)
    assert not result.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("her-wbss-2026", ["HERAS"]),
        *((case, []) for case in ("nscod", "neahaddock", "plaice-default", "saithe", "cod-in3")),
    ],
)
def test_plus_groups_of_real_stocks_from_their_numbers_alone(tmp_path, case, expected):
    folder = writable_copy(shared("sam-cases", case), tmp_path / "in")
    (folder / "model.cfg").unlink()
    problem, result = converted(folder, tmp_path / "out")
    assert [
        name for name, survey in problem.settings.surveys.items() if survey.plus_group
    ] == expected
    assert not problem.settings.catch.plus_groups
    assert codes(result).count("plus-group") == len(expected)


def test_model_cfg_gives_kinds_and_export_gives_them_back(tmp_path):
    problem, result = converted(shared("sam-cases", "nscod-biomass"), tmp_path)
    kinds = [survey.kind for survey in problem.settings.surveys.values()]
    assert kinds[2:] == ["ssb", "fishable_biomass", "total_biomass", "total_numbers"]
    assert codes(result).count("data-left-out") == 4
    assert not {"index-kind", "unused-setting"} & set(codes(result))
    changes = [
        "surveys.IBTS_Q3_gam.plus_group=true",
        "catch.plus_groups=[{age: 5, last_year: 1970}]",
    ]
    settings, out = tmp_path / "settings.yaml", tmp_path / "sam"
    said = " ".join(muppy.convert(settings, out=out, to="lowestoft", overrides=changes).warnings)
    for words in (
        "Treat to -1 -1 -1 0 2 5 6.",
        "PlusGroup to 1 0 1 0 0 0 0.",
        "younger plus group",
    ):
        assert words in said
    assert (out / "survey.dat").read_text().count("\n-1 -1\n") == 4


@pytest.mark.parametrize("form", ["COD_{}.dat", "{}_2021.DAT", "cod{}.txt", "SW-{}-v2.dat"])
def test_names_with_a_prefix_or_suffix(tmp_path, form):
    for path in fault("prefixed-names").iterdir():
        shutil.copyfile(path, tmp_path / form.format(path.stem.removeprefix("COD_").upper()))
    stock = converted(tmp_path, tmp_path / "out")[0].stock
    assert np.isnan(stock.reported_landings).all()
    assert stock.catch[0, 0] == 3144.2


def test_an_old_copy_gives_way_to_the_plain_name(clean):
    shutil.copyfile(clean / "cn.dat", clean / "cn_old.dat")
    edit(clean / "cn_old.dat", "3144.2", "1")
    (clean / "survey_notes.txt").write_text("Gear changed in 2010.\n")
    assert converted(clean, clean / "out")[0].stock.catch[0, 0] == 3144.2


def test_fleets_are_added_up_with_their_own_weights(clean):
    shutil.copyfile(clean / "cn.dat", clean / "cn_00002.dat")
    shutil.copyfile(clean / "cw.dat", clean / "cw_00002.dat")
    edit(clean / "cn_00002.dat", "3144.2", "9432.6")
    edit(clean / "cw_00002.dat", "0.1 ", "0.2 ")
    assert converted(clean, clean / "total")[0].stock.catch[0, 0] == 3144.2
    (clean / "cn.dat").rename(clean / "cn_00001.dat")
    stock = converted(clean, clean / "out")[0].stock
    assert stock.catch[0, :2] == pytest.approx([4 * 3144.2, 2 * 3582.8])
    assert stock.biology.catch_weights[0, :2] == pytest.approx([175, 350])


def test_real_fleets_are_added_up(tmp_path):
    folder = shared("sam-cases", "wbss-fleets")
    total = sum(np.loadtxt(path, skiprows=5) for path in folder.glob("cn_*.dat"))
    np.testing.assert_allclose(converted(folder, tmp_path)[0].stock.catch, total)


def test_a_key_from_set_that_has_no_effect_is_kept_and_warned_of(tmp_path):
    result = muppy.convert(fault("clean"), out=tmp_path, overrides=["units.landings=t"])
    assert codes(result) == ["unused-setting"]


def test_settings_from_a_control_file_hold_no_key_without_effect(tmp_path):
    muppy.convert(saithe_case(), out=tmp_path)
    warnings = problem_of(tmp_path / "settings.yaml").stock.warnings
    assert "unused-setting" not in [notice.code for notice in warnings]
