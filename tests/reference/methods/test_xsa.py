"""XSA on FLXSA's cases: the early survey, the taper, drawn data and `convert --method`."""

import numpy as np
import pytest
from support import CONFIGS, columns, edit, fitted, largest_miss, shared, writable_copy

import muppy
from muppy.errors import InputError
from muppy.jobs.common import load
from muppy.methods.xsa.method import METHOD


def converted(case, folder, **options):
    muppy.convert(shared("xsa-cases", case), out=folder, **{"method": "xsa"} | options)
    return folder / "settings.yaml"


def test_an_early_survey_counts_as_flxsas_relabelled_one():
    settings = [
        "ages={last: 11, plus_group: true}",
        "xsa={power_to_age: 3, q_flat_from_age: 6, taper: {years: 30, power: 1}}",
        "xsa.f_shrinkage={years: 3, ages: 3, sigma: 0.8}",
    ]
    fit = fitted(CONFIGS / "saithe-2021-xsa.yaml", *settings)
    theirs = columns(shared("xsa-cases", "saithe-2021-shifted", "expected", "numbers_and_f.csv"))
    numbers = fit.history(fit.vector).numbers
    assert largest_miss(numbers[:-1, 2:].ravel(), theirs["N"]) < 1e-5
    assert fit.residuals()["year"].max() == 2021


def test_the_default_taper_leaves_out_a_fleet_that_is_too_old(tmp_path):
    muppy.convert(shared("lowestoft", "plaice"), out=tmp_path)
    fit = load(tmp_path / "settings.yaml", ["method=xsa"]).fit()
    assert fit.converged
    assert "data-left-out:surveys.SNS1" in [notice.label for notice in fit.warnings]


def test_without_shrinkage_drawn_data_give_the_fit_back(tmp_path):
    fit = load(converted("ple4-no-shrinkage", tmp_path), ["xsa.q_flat_from_age=1"]).fit()
    rng = np.random.default_rng(0)
    refits = [METHOD.fit(fit.settings, METHOD.synthetic(fit, rng)) for _ in range(40)]
    ssb = np.median([refit.history(refit.vector).ssb[-1] for refit in refits])
    assert ssb == pytest.approx(fit.history(fit.vector).ssb[-1], rel=0.1)


def test_convert_writes_only_the_keys_of_its_method(tmp_path):
    xsa, vpa = (converted("nscod", tmp_path / name, method=name) for name in ("xsa", "vpa"))
    for path, absent in ((xsa, "sigma_pattern"), (vpa, "surveys:")):
        assert absent not in path.read_text(encoding="utf-8")
        assert "unused-setting" not in [notice.code for notice in load(path, []).fit().warnings]
    with pytest.raises(InputError, match="another program's N and F"):
        converted("nscod", tmp_path / "given", method="given")
    with pytest.raises(InputError, match="Did you mean 'xsa'"):
        converted("nscod", tmp_path / "typo", method="xas")


@pytest.mark.parametrize(
    ("new", "words"),
    [("fse 1,5", "line 4: fse is '1,5'"), ("fsee 1.5", "Did you mean 'fse'"), ("tol 1", "twice")],
)
def test_a_bad_control_value_is_refused_with_its_line(tmp_path, new, words):
    folder = writable_copy(shared("xsa-cases", "nscod"), tmp_path / "in")
    edit(folder / "settings.txt", "fse 1.5", new)
    with pytest.raises(InputError, match=words):
        muppy.convert(folder, out=tmp_path / "out", method="xsa")
