"""A retro compares estimates, never projections."""

from xml.etree import ElementTree

import numpy as np
import pytest
from known_stock import write_stock

import muppy
from muppy.formats.ices.standard_graphs import retro_bias
from muppy.jobs.common import load
from muppy.tables import rows_of

pytestmark = pytest.mark.slow

EARLY = ["years.last=2015", "surveys.spring.in_assessment_year=true"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rho")
    write_stock(folder)
    return folder


def rho_by_hand(result, quantity, years):
    """From retro.csv, with the year in which to compare each peel."""
    base = result.tables["retro"]["assessment_year"][0]
    series = {
        (row["assessment_year"], row["year"]): row[quantity]
        for row in rows_of(result.tables["retro"])
    }
    return np.mean([series[base - k, y] / series[base, y] - 1 for k, y in enumerate(years, 1)])


def assert_counted_back_from(result, **years):
    rows = {row["quantity"]: row for row in rows_of(result.tables["mohn_rho"])}
    for quantity, year in years.items():
        assert rows[quantity]["year"] == year
        expected = rho_by_hand(result, quantity, [year - 1, year - 2])
        assert rows[quantity]["rho"] == pytest.approx(expected)


@pytest.mark.parametrize("method", ["catch_at_age", "state_space", "tsa", "xsa", "vpa"])
def test_without_a_survey_in_the_assessment_year_rho_is_of_the_year_before(folder, method):
    result = muppy.retro(folder / f"{method}.yaml", peels=2)
    assert_counted_back_from(result, ssb=2016, ref_biomass=2016, recruitment=2016, fbar=2016)
    assert "Biomass is projected" in str(result)
    # A rule acts on the projected biomass, so that is what a simulation must get wrong.
    table = result.tables["retro"]
    base = table["ref_biomass"][table["assessment_year"] == 2017][[-2, -3]]
    errors = np.log(result.tables["retro_peels"]["ref_biomass"][1:] / base)
    assert result.headline["rule_error"]["bias"] == pytest.approx(errors.mean())


@pytest.mark.parametrize("method", ["catch_at_age", "state_space"])
def test_with_one_it_is_of_the_assessment_year(folder, method):
    result = muppy.retro(folder / f"{method}.yaml", peels=2, overrides=EARLY)
    assert_counted_back_from(result, ssb=2016, ref_biomass=2016, recruitment=2016, fbar=2015)
    assert "Biomass is projected" not in str(result)
    assert result.headline["rule_error"] == result.headline["error"]["ref_biomass"]


def test_a_survey_without_weight_is_no_data(folder):
    data = folder / "survey.csv"
    unused = f"surveys.early={{data: {data}, in_assessment_year: true, weight: 0}}"
    result = muppy.retro(folder / "catch_at_age.yaml", peels=2, overrides=[EARLY[0], unused])
    assert_counted_back_from(result, ssb=2015)


def test_a_peel_that_lacks_its_last_survey_is_compared_a_year_earlier(folder):
    lines = (folder / "survey.csv").read_text().splitlines(keepends=True)
    (folder / "gap.csv").write_text("".join(line for line in lines if line[:4] != "2015"))
    overrides = [*EARLY, f"surveys.spring.data={folder / 'gap.csv'}"]
    result = muppy.retro(folder / "catch_at_age.yaml", peels=2, overrides=overrides)
    assert list(result.tables["retro_peels"]["last_data_year"]) == [2016, 2014, 2014]
    assert result.headline["rho"]["ssb"] == pytest.approx(rho_by_hand(result, "ssb", [2014, 2014]))


def test_recruits_that_are_given_are_not_compared(folder):
    overrides = ["forecast.recruitment={2016: 40000}"]
    result = muppy.retro(folder / "xsa.yaml", peels=2, overrides=overrides)
    assert_counted_back_from(result, ssb=2016, recruitment=2015)


def test_the_ices_file_and_an_ensemble_take_the_same_years(folder, tmp_path):
    settings = folder / "xsa.yaml"
    rho = muppy.retro(settings, peels=2, out=tmp_path).tables["mohn_rho"]
    muppy.assess(settings, out=tmp_path)
    muppy.report(tmp_path)
    root = ElementTree.parse(tmp_path / "standard_graphs.xml")
    bias = {node.tag: node.text for node in root.find("Assessment_retro-bias")}
    assert (bias["SSBrhoYear"], bias["RecruitmentrhoYear"]) == ("N", "N")
    assert float(bias["Recruitmentrho"]) == pytest.approx(rho["rho"][2])
    models = {
        "format_version": 1,
        "base": str(settings),
        "models": {"vpa": str(folder / "vpa.yaml")},
    }
    ensemble = muppy.ensemble(models, peels=2)
    for name in ("rho", "year"):
        assert ensemble.tables["ensemble_retro"][name][:5] == pytest.approx(rho[name])
    assert "last year with data: 2016." in str(ensemble)


def test_each_flag_of_the_ices_file_follows_its_quantity(folder):
    settings = load(folder / "xsa.yaml", ()).settings
    rho = {"quantity": ["ssb", "recruitment", "fbar"], "rho": [0.1] * 3, "peels": [5] * 3}
    for table, flags in ((rho | {"year": [2017, 2016, 2016]}, "YN"), (rho, "YY")):
        bias = retro_bias(settings, table)
        assert bias["SSBrhoYear"] + bias["RecruitmentrhoYear"] == flags
