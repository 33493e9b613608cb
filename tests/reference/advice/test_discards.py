"""Landings, discards and the catch by fleet: from the files to the tables and the ICES file."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from advice.test_discards import stock_of
from effects import state_space_stand_in
from support import shared, writable_copy

import muppy
from muppy.advice.catch_parts import catch_parts
from muppy.advice.summary import summary_table
from muppy.jobs.common import load


def converted(source, out, *overrides):
    muppy.convert(source, out=out, overrides=overrides)
    return out / "settings.yaml"


def sams_table(name):
    return np.loadtxt(shared("lowestoft", "nscod", f"{name}.dat"), skiprows=5)


@pytest.mark.slow
def test_north_sea_cod_from_its_files_to_the_ices_file(tmp_path):
    overrides = ["method=xsa", "report.stock_code=cod", "report.model_name=XSA"]
    path, run = converted(shared("lowestoft", "nscod"), tmp_path, *overrides), tmp_path / "run"
    rho = muppy.retro(path, out=run, peels=2).headline["rho"]
    result = muppy.assess(path, out=run, report=True)
    cn, lf, lw, dw = (sams_table(name)[:52] for name in ("cn", "lf", "lw", "dw"))
    summary = result.tables["summary"]
    for name, weights in (("landings", lf * lw), ("discards", (1 - lf) * dw)):
        np.testing.assert_allclose(summary[name][:52], (cn * weights).sum(axis=1) / 1e3, rtol=0.005)
    np.testing.assert_allclose(summary["landings"] + summary["discards"], summary["catch"])
    np.testing.assert_allclose(summary["fbar_landings"] + summary["fbar_discards"], summary["fbar"])

    root = ElementTree.parse(run / "standard_graphs.xml").getroot()
    bias = {node.tag: node.text for node in root.find("Assessment_retro-bias")}
    for tag, name in (("Fbarrho", "fbar"), ("SSBrho", "ssb"), ("Recruitmentrho", "recruitment")):
        assert float(bias.pop(tag)) == pytest.approx(rho[name])
    expected = {"TerminalYear": "2014", "RetroAssessment": "2"}
    # XSA leaves out the survey of 2015, so the last estimates are of 2014.
    assert bias == expected | {"SSBrhoYear": "N", "RecruitmentrhoYear": "N"}
    assert root.findtext("ModelName") == "XSA"
    assert not [warning for warning in result.warnings if warning.code == "not-exported"]


@pytest.mark.slow
def test_a_revised_fraction_leaves_the_advised_catch_alone(tmp_path):
    path = converted(shared("lowestoft", "nscod"), tmp_path)
    muppy.assess(path, out=tmp_path / "old", overrides=["years.last=2013"])
    table = tmp_path / "data/landed_fraction.csv"
    table.write_text(re.sub(r"\n2010,[^,]*", r"\n2010,0.5", table.read_text()))
    steps = muppy.assess(path, previous=tmp_path / "old").tables["previous_steps"]
    changes = dict(zip(steps["step"], steps["change"], strict=True))
    assert changes["revised_data"] == 0
    assert abs(changes["new_catch"]) > 0.1


@pytest.mark.slow
def test_plaice_keeps_its_parts_there_and_back(tmp_path):
    path = converted(shared("lowestoft", "plaice"), tmp_path / "first")
    split = stock_of(path).split
    assert [table[0, 1] for table in split] == pytest.approx([4315 / 49911, 165, 104])
    muppy.convert(path, to="lowestoft", out=tmp_path / "sam")
    back = stock_of(converted(tmp_path / "sam", tmp_path / "second")).split
    np.testing.assert_allclose(back, split, rtol=1e-6)


def test_a_stock_that_lands_all_has_no_split(tmp_path):
    assert stock_of(converted(shared("lowestoft", "bluewhiting"), tmp_path)).split is None


def test_a_faulty_fraction_does_not_stop_a_conversion(tmp_path):
    writable_copy(shared("lowestoft", "nscod"), tmp_path / "in")
    (tmp_path / "in/lf.dat").write_text("Percent landed\n1 2\n1963 2014\n1 6\n3\n80\n")
    warnings = muppy.convert(tmp_path / "in", out=tmp_path / "out").warnings
    assert any("not kept apart" in text and "lf.dat, line 6" in text for text in warnings)
    assert stock_of(tmp_path / "out/settings.yaml").split is None


@pytest.mark.slow
def test_fleets_divide_the_catch(tmp_path):
    path = converted(shared("sam-cases", "wbss-fleets"), tmp_path, "method=state_space")
    loaded = load(path, [])
    fit = state_space_stand_in(loaded.settings, loaded.stock)
    summary, rows = summary_table(fit, with_errors=False), fit.n_fitted
    names = [f"fleet_{number}" for number in range(1, 5)]
    for column in ("catch", "fbar"):
        np.testing.assert_allclose(sum(summary[f"{column}_{n}"] for n in names), summary[column])
    caught = np.nan_to_num(loaded.stock.method_tables["state_space.fleets.fleet_2.data"][:rows])
    observed = (caught * loaded.stock.biology.catch_weights).sum(axis=1) / 1e6
    np.testing.assert_allclose(summary["catch_fleet_2"][:rows], observed)
    f = fit.population(fit.vector).fleet_f[:rows][-loaded.settings.forecast.selection_years :]
    ahead = catch_parts(fit, loaded.settings.assessment_year)["catch_fleet_2"].share[-1]
    np.testing.assert_allclose(ahead, (f[:, 1] / f.sum(axis=1)).mean(axis=0), atol=1e-9)
