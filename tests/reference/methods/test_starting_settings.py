"""Stocks whose shape does not suit the defaults."""

import pytest
from support import fitted, shared

import muppy


def small():
    return shared("faults", "small-stock", "settings.yaml")


def converted(name, method, out):
    muppy.convert(shared("faults", "lowestoft", name), method=method, out=out)
    return out / "settings.yaml"


def last_ssb(fit):
    return fit.history(fit.vector).ssb[-1]


def labels(result):
    return [notice.label for notice in result.warnings]


def test_xsa_warns_of_shrinkage_to_ages_that_are_hardly_fished():
    label = "implausible-setting:xsa.f_shrinkage.ages"
    (notice,) = (n for n in fitted(small(), "method=xsa").warnings if n.label == label)
    assert "xsa.f_shrinkage.ages to 2" in notice
    mended = fitted(small(), "method=xsa", "xsa.f_shrinkage.ages=2")
    assert label not in labels(mended)
    assert last_ssb(mended) == pytest.approx(199, rel=0.2)


def test_convert_writes_a_shrinkage_that_suits_the_ages(tmp_path):
    fit = fitted(converted("seven-ages", "xsa", tmp_path))
    assert last_ssb(fit) == pytest.approx(56, rel=0.2)
    assert "implausible-setting:xsa.f_shrinkage.ages" not in labels(fit)


@pytest.mark.slow
def test_the_state_space_model_starts_with_zeros_in_the_first_year(tmp_path):
    fit = fitted(converted("first-year-zeros", "state_space", tmp_path))
    assert fit.converged
    assert last_ssb(fit) == pytest.approx(61.6, rel=0.02)
    assert "no-information:years.first" in labels(fit)


@pytest.mark.slow
def test_hidden_old_fish_are_warned_of_with_the_remedy():
    settings, remedy = shared("faults", "hidden-old-fish", "settings.yaml"), "flat_from_age=4"
    with pytest.raises(muppy.InputError, match=f"selection.{remedy}.*hardly-seen"):
        muppy.assess(settings, strict=True)
    summary = muppy.assess(settings, overrides=[f"selection.{remedy}"], strict=True).tables[
        "summary"
    ]
    assert summary["ssb"][summary["year"] == 2022] == pytest.approx([10.2], abs=0.05)


@pytest.mark.slow
def test_a_0_in_the_newest_survey_is_warned_of(tmp_path):
    result = muppy.assess(converted("newest-survey-zero", "catch_at_age", tmp_path))
    assert "hardly-seen:surveys.Spring/2023/1" in labels(result)


def test_a_plus_group_does_not_inflate_the_rough_ssb():
    keys = ["natural_mortality.at_age=0.25", "reference_points.b_lim=60"]
    assert not muppy.check(small(), overrides=keys, strict=True).warnings
