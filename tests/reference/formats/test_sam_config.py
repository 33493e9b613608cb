"""SAM's model.cfg and its extra files, to and from the state-space settings."""

import csv
import re
from math import exp, log, tanh
from pathlib import Path

import numpy as np
import pytest
from support import edit, shared, writable_copy

import muppy
from muppy.errors import InputError
from muppy.formats.documents import read_inputs
from muppy.formats.sam.data import read_sam_data
from muppy.formats.sam.keys import default_keys, read_keys
from muppy.readers.log import Log

CHANGED = {
    "nscod": "biomass biopar constrec hockey missing plusgroup robust us weights",
    "nsher": "bevholt ricker",
    "saithe": "ar qpow ricker",
    "mackerel": "default",
}
CASES = [
    *CHANGED,
    *(f"{stock}-{change}" for stock, changes in CHANGED.items() for change in changes.split()),
    *("bluewhiting-default", "plaice-default", "cod-in3", "neahaddock", "wbss-fleets"),
    *("cod-ns-2021", "her-nss-2025", "her-wbss-2026", "pok-ns-2025"),
]


def case_copy(name, tmp_path):
    writable_copy(shared("sam-cases", name), tmp_path / "data")
    return tmp_path / "data"


def set_key(folder, name, values):
    path = folder / "model.cfg"
    text, count = re.subn(
        rf"(?ms)^\${name}\s.*?(?=^\$|\Z)", f"${name}\n{values}\n", path.read_text()
    )
    assert count == 1
    path.write_text(text)


def converted(folder, out, *overrides):
    muppy.convert(folder, out=out, method="state_space", overrides=overrides)
    return read_inputs(out / "settings.yaml")


def keys_of(folder):
    return read_keys(read_sam_data(folder, {}, Log()), Log())


def model_of(settings):
    """The block, without the folders of its files."""
    return re.sub(r'"file":"[^"]*/', '"file":"', settings.state_space.model_dump_json())


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def survey_cells(inputs):
    """Each log value by survey, year and age. An index of catch is in tonnes in SAM."""
    cells = {}
    for name, survey in inputs.stock.surveys.items():
        kind = inputs.settings.surveys[name].kind
        values = survey.values * (1e3 if kind in ("catch", "landings") else 1)
        for row, column in np.argwhere(values > 0):
            age = survey.ages[column] if kind == "at_age" else -1
            cells[name, inputs.settings.years.first + row, age] = log(values[row, column])
    return cells


def sams_survey_cells(case, inputs):
    catch_fleets = len(inputs.settings.state_space.fleets) or 1
    names = dict(enumerate(inputs.stock.surveys, start=catch_fleets + 1))
    return {
        (names[int(row["fleet"])], int(row["year"]), int(row["age"])): float(row["observed"])
        for row in rows_of(shared("sam-cases", case, "expected", "observations.csv"))
        if int(row["fleet"]) in names and row["observed"] not in ("", "NA")
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_case_keeps_sams_years_ages_and_observations_there_and_back(name, tmp_path):
    case = next(row for row in rows_of(shared("sam-cases", "cases.csv")) if row["name"] == name)
    first = converted(shared("sam-cases", name), tmp_path / "first")
    settings, stock = first.settings, first.stock
    muppy.check(tmp_path / "first/settings.yaml")
    last = max(settings.years.last, *(survey.last_year for survey in stock.surveys.values()))
    assert f"{settings.years.first}-{last}" == case["years"]
    assert f"{settings.ages.first}-{settings.ages.last}" == case["ages"]
    assert survey_cells(first) == pytest.approx(sams_survey_cells(name, first))

    muppy.convert(tmp_path / "first/settings.yaml", to="lowestoft", out=tmp_path / "sam")
    second = converted(tmp_path / "sam", tmp_path / "second")
    assert model_of(second.settings) == model_of(settings)
    assert (second.settings.fbar, second.settings.ages) == (settings.fbar, settings.ages)
    fished = np.s_[:, -len(settings.ages.fished) :]
    np.testing.assert_allclose(second.stock.catch[fished], stock.catch[fished], rtol=1e-9)
    for survey, data in stock.surveys.items():
        np.testing.assert_allclose(second.stock.surveys[survey].values, data.values, rtol=1e-9)
        assert second.stock.surveys[survey].plus_group == data.plus_group
    np.testing.assert_allclose(second.stock.split or (), stock.split or (), rtol=1e-9)
    for path in (tmp_path / "first/data").iterdir():
        if re.match(r"weights_|tags|catch_fleet|landed|.*_observed", path.name):
            back = np.genfromtxt(tmp_path / "second/data" / path.name, delimiter=",")
            np.testing.assert_allclose(back, np.genfromtxt(path, delimiter=","), rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if name.endswith("-default")])
def test_the_defaults_are_sams(name, tmp_path):
    folder = case_copy(name, tmp_path)
    given = converted(folder, tmp_path / "given").settings
    keys = keys_of(folder)
    (folder / "model.cfg").unlink()
    defaults = default_keys(read_sam_data(folder, {}, Log()))
    for key, values in keys.items():
        np.testing.assert_array_equal(defaults[key], values, err_msg=key)
    assert model_of(converted(folder, tmp_path / "default").settings) == model_of(given)


def test_the_older_form_in_a_conf_folder_is_the_same_model(tmp_path):
    folder = case_copy("cod-in3", tmp_path)
    new = converted(folder, tmp_path / "new").settings
    (folder / "model.cfg").unlink()
    (tmp_path / "conf").mkdir()
    (folder / "model-old-form.cfg").rename(tmp_path / "conf/model.cfg")
    old = converted(folder, tmp_path / "old").settings
    assert (model_of(old), old.ages, old.fbar) == (model_of(new), new.ages, new.fbar)
    assert (old.ages.first_catch, old.state_space.catch.f_correlation) == (3, "none")


@pytest.mark.parametrize("rows_of_f", [1, 3])
def test_the_admb_form_is_the_same_model(rows_of_f, tmp_path):
    folder = case_copy("nscod", tmp_path)
    new, keys = converted(folder, tmp_path / "new").settings, keys_of(folder)
    parts = [1, 6, 1, keys["keyLogFsta"][:rows_of_f] + 1, 2, keys["keyLogFpar"] + 1]
    parts += [keys["keyQpow"] + 1, keys["keyVarF"][:rows_of_f] + 1, keys["keyVarLogN"] + 1]
    parts += [keys["keyVarObs"] + 1, 0, 13, range(1993, 2006), keys["keyParScaledYA"] + 1, [2, 4]]
    lines = [" ".join(map(str, row)) for part in parts for row in np.atleast_2d(part)]
    (folder / "model.cfg").write_text("\n# a comment\n".join(lines))
    old = converted(folder, tmp_path / "old").settings
    assert (model_of(old), old.ages, old.fbar) == (model_of(new), new.ages, new.fbar)

    (folder / "model.cfg").write_text("\n".join(lines[:-1]))
    with pytest.raises(InputError, match=r"model.cfg, line \d+: .* ends before all of fbarRange"):
        converted(folder, tmp_path / "short")


@pytest.mark.parametrize(
    ("name", "values", "problem"),
    [
        ("corFlag", "3", "3 is not covered"),
        ("stockRecruitmentModelCode", "50", "50 is not covered"),
        ("obsLikelihoodFlag", '"LN" "ALN" "LN"', "ALN is not covered"),
        ("stockWeightModel", "2", "2 is not covered"),
        ("catchWeightModel", "2", "2 is not covered"),
        ("matureModel", "2", "2 is not covered"),
        ("mortalityModel", "2", "2 is not covered"),
        ("initState", "1", "1 is not covered"),
        ("logNMeanAssumption", "0 1", "1 is not covered"),
        ("keyVarLogP", "0", "is not covered"),
        ("keyVarLogN", "0 1 1 1 1", "has 5 values, but expected 6"),
        ("keyVarLogN", "0 1 1 1 1 x", "has 'x'"),
        ("keyVarLogN", "0 1 1 1 1 1.5", "has 1.5"),
        ("keyVarLogN", "0 1 1 1 1 -1", "has no parameter for age 6"),
        ("fracMixF", "1", "has 1"),
        ("fbarRange", "4 2", "is 4 to 2"),
        ("maxAge", "5", "leaves out ages of the catch"),
    ],
)
def test_a_key_is_refused_by_name_and_line(name, values, problem, tmp_path):
    folder = case_copy("nscod", tmp_path)
    set_key(folder, name, values)
    with pytest.raises(InputError, match=rf"model.cfg, line \d+: {name} {problem}") as error:
        converted(folder, tmp_path / "out")
    line = int(re.search(r"line (\d+)", str(error.value))[1])
    assert (folder / "model.cfg").read_text().split("\n")[line - 1] in (values, f"${name}")


def test_a_misspelt_key_is_warned_of(tmp_path):
    folder = case_copy("nscod", tmp_path)
    edit(folder / "model.cfg", "$corFlag", "$corflag")
    result = muppy.convert(folder, out=tmp_path / "out", method="state_space")
    assert any("Is it $corFlag?" in warning for warning in result.warnings)


def test_shared_and_held_parameters_get_muppys_names_and_units(tmp_path):
    folder = case_copy("nscod", tmp_path)
    set_key(folder, "keyVarObs", "0 1 1 1 1 1\n2 3 3 3 3 -1\n4 3 3 3 -1 -1")
    set_key(folder, "stockRecruitmentModelCode", "1")
    rows = "rec_pars,0,2,1\nrec_pars,1,-12,1\nlogSdLogObs,3,-1,1\nitrans_rho,0,0.5,1\n"
    rows += "logSdLogN,1,-2,1\nlogFpar,0,-5,1\nlogFpar,1,-5,0\n"
    (folder / "start.csv").write_text(f"name,index,value,fixed\n{rows}")
    units = "units.numbers=millions", "units.weight=kg"
    block = converted(folder, tmp_path / "out", *units).settings.state_space
    assert block.surveys["IBTS_Q3_gam"].sigma_groups == {"IBTS_Q3_gam,1": 1, "shared_3": "2-4"}
    # Millions of fish times kg are thousand tonnes.
    assert block.hold == pytest.approx(
        {
            "recruitment_alpha": 1e3 * exp(2),
            "recruitment_beta": exp(-12),
            "sigma[shared_3]": exp(-1),
            "f_correlation[catch]": tanh(0.5),
            "n_sigma[2+]": exp(-2),
            "q[IBTS_Q1_gam,1]": exp(-5) / 1e3,
        }
    )
    muppy.convert(tmp_path / "out/settings.yaml", to="lowestoft", out=tmp_path / "sam")
    back = {
        (row["name"], row["index"]): float(row["value"])
        for row in rows_of(tmp_path / "sam/start.csv")
    }
    assert back["rec_pars", "0"] == pytest.approx(2)
    assert back["rec_pars", "1"] == pytest.approx(-12 - log(1e3))
    np.testing.assert_array_equal(
        *(keys_of(source)["keyVarObs"] for source in (folder, tmp_path / "sam"))
    )


@pytest.mark.slow
def test_every_parameter_of_sams_fit_can_be_held_and_written_back(tmp_path):
    for name in ("mackerel", "nscod-us", "nscod-robust", "nscod-constrec", "neahaddock"):
        folder = case_copy(name, tmp_path / name)
        fitted = rows_of(folder / "expected/parameters.csv")
        rows = [",".join([*list(row.values())[:3], "1"]) for row in fitted]
        (folder / "start.csv").write_text("\n".join(["name,index,value,fixed", *rows]))
        hold = converted(folder, folder / "out").settings.state_space.hold
        assert len(hold) == len(fitted)
        muppy.check(folder / "out/settings.yaml")  # refuses a name that the model lacks
        muppy.convert(folder / "out/settings.yaml", to="lowestoft", out=folder / "sam")
        back = converted(folder / "sam", folder / "back").settings.state_space.hold
        assert back == pytest.approx(hold)


def test_the_weights_of_an_index_without_ages_go_there_and_back(tmp_path):
    folder = case_copy("mackerel-default", tmp_path)
    (folder / "weights.csv").write_text("fleet,year,age,weight\n2,1995,-1,4\n")
    converted(folder, tmp_path / "out")
    muppy.convert(tmp_path / "out/settings.yaml", to="lowestoft", out=tmp_path / "sam")
    assert rows_of(tmp_path / "sam/weights.csv") == rows_of(folder / "weights.csv")


def test_an_f_state_at_an_age_without_catch_is_kept(tmp_path):
    folder = case_copy("cod-in3", tmp_path)
    set_key(folder, "keyLogFsta", "-1 0 1 2 3 4 5 6 7 7\n" + "-1 " * 20)
    settings = converted(folder, tmp_path / "out").settings
    assert settings.state_space.catch.f_groups == [2, 3, 4, 5, 6, 7, 8, "9+"]


def test_parallel_f_is_a_held_correlation(tmp_path):
    folder = case_copy("nscod", tmp_path)
    set_key(folder, "corFlag", "4")
    block = converted(folder, tmp_path / "out").settings.state_space
    assert (block.catch.f_correlation, block.hold) == ("equal", {"f_correlation[catch]": 0.99})
    muppy.convert(tmp_path / "out/settings.yaml", to="lowestoft", out=tmp_path / "sam")
    assert keys_of(tmp_path / "sam")["corFlag"] == [4]
    assert not Path(tmp_path, "sam/start.csv").exists()


@pytest.mark.parametrize(
    ("file", "rows", "problem"),
    [
        ("weights.csv", "fleet,year,age,weight\n4,1990,1,2", "fleet is '4'"),
        ("weights.csv", "fleet,year,age,weight\n2,1970,1,2", "fleet 2 has no cell for 1970"),
        ("weights.csv", "fleet,year,age,weight\n1,1990,1,0", "weight is '0'"),
        ("start.csv", "name,index,value,fixed\nrec_pars,0,1,1", "the model has no rec_pars 0"),
        ("start.csv", "name,index,value,fixed\nlogQ,0,1,1", "logQ cannot be held"),
        ("tags.csv", "ReleaseY,RecaptureY,Yearclass,Nscan,R,r,Type\n1,2,1,1,1,-1,1", "r is '-1'"),
        ("tags.csv", "ReleaseY,RecaptureY,Yearclass,Nscan,r,R,Type\n1,2,1,1,9,1,1", "r is '9'"),
    ],
)
def test_a_row_of_an_extra_file_is_refused(file, rows, problem, tmp_path):
    folder = case_copy("nscod", tmp_path)
    (folder / file).write_text(f"{rows}\n")
    with pytest.raises(InputError, match=f"{file}, line 2: {problem}"):
        converted(folder, tmp_path / "out")


def said(folder, tmp_path, method="state_space"):
    result = muppy.convert(folder, out=tmp_path / "said", method=method)
    return "\n".join(result.warnings), "\n".join(result.headline["notes"])


def test_an_unknown_key_is_warned_of_unless_it_is_switched_off(tmp_path):
    warnings, notes = said(shared("faults", "lowestoft", "newer-sam-keys"), tmp_path)
    assert "$recruitmentAutocorrelation is unknown" in warnings
    assert "$fecundityScaling is unknown" in warnings
    assert "keyLogFmu" not in warnings
    assert "$keyLogFmu is unknown but switched off" in notes
    assert re.search("take SAM's defaults: minAge, .*corFlag", notes)
    assert "cut short" not in warnings


@pytest.mark.parametrize("end", ["$stockRecruitmentModelCode", "\n$fbarRange", "$fixVarToWeight"])
def test_the_keys_that_a_cut_file_lacks_are_named(end, tmp_path):
    folder = case_copy("nscod", tmp_path)
    assert "SAM's defaults" not in "".join(said(folder, tmp_path))
    text = (folder / "model.cfg").read_text()
    (folder / "model.cfg").write_text(text[: text.index(end) + len(end)])
    assert re.search(f"defaults: {end.strip()[1:]}, .*cut short", said(folder, tmp_path)[0])


@pytest.mark.parametrize("place", ["config", "Conf", "data/config"])
def test_a_model_cfg_near_the_data_is_found(place, tmp_path):
    folder = case_copy("nscod", tmp_path)
    (tmp_path / place).mkdir()
    (folder / "model.cfg").rename(tmp_path / place / "model.cfg")
    assert keys_of(folder)["noScaledYears"] == [13]
    assert f"{place}/model.cfg gives only plus groups" in said(folder, tmp_path, None)[1]


@pytest.mark.parametrize("name", ["model.cfg", "data/sam.cfg", "data/run/model.cfg"])
def test_a_cfg_that_is_not_taken_is_warned_of(name, tmp_path):
    folder = case_copy("nscod", tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (folder / "model.cfg").rename(tmp_path / name)
    assert f"not that of {tmp_path / name}" in said(folder, tmp_path)[0]


def test_a_remark_on_the_line_of_a_key_is_passed_over(tmp_path):
    folder = case_copy("nscod-biomass", tmp_path)
    before = keys_of(folder)
    remark = '$obsCorStruct | Possible values are: "ID" "AR" "US"'
    edit(folder / "model.cfg", "$obsCorStruct", remark)
    edit(folder / "model.cfg", "$keyBiomassTreat", "$keyBiomassTreat is 0 for SSB")
    edit(folder / "model.cfg", "$fbarRange\n", "$fbarRange ")
    np.testing.assert_equal(keys_of(folder), before)
    assert "is a guess" not in said(folder, tmp_path, None)[0]


@pytest.mark.parametrize(("name", "fleets"), [("wbss-fleets", 4), ("nscod", 0)])
def test_each_fleet_gets_a_landed_fraction_and_the_index_gives_the_total(name, fleets, tmp_path):
    stock, sam = converted(shared("sam-cases", name), tmp_path / "first").stock, tmp_path / "sam"
    muppy.convert(tmp_path / "first/settings.yaml", to="lowestoft", out=sam)
    copies = sorted(sam.glob("lf_*"))
    assert [path.name for path in copies] == [f"lf_0000{n + 1}.dat" for n in range(fleets)]
    assert all(path.read_text() == (sam / "lf.dat").read_text() for path in copies)
    listed = (sam / "index.txt").read_text().splitlines()[2:]
    codes = [int((sam / file).read_text().splitlines()[1].split()[1]) for file in listed]
    assert codes == list(range(1, 9))
    for source in (sam / "index.txt", sam):
        muppy.convert(source, out=tmp_path / "back")
        catch = read_inputs(tmp_path / "back/settings.yaml").stock.catch
        np.testing.assert_allclose(catch, stock.catch, rtol=1e-9)
    (sam / "lf.dat").unlink()
    assert "not kept apart" not in said(sam, tmp_path)[0]
