"""An SSB in old fish that no survey sees, and a year class that rests on a 0."""

import numpy as np
import pytest
from known_stock import write_stock
from small_stock import F, M, N, write
from support import columns

import muppy
from muppy.runs.csv_files import csv_text


def hardly_seen(path, *overrides):
    return [n for n in muppy.assess(path, overrides=overrides).warnings if n.code == "hardly-seen"]


def with_f(settings, selection):
    f, numbers = F[:, 3:4] * selection, N.copy()
    for row in range(len(f)):
        numbers[row + 1, 1:] = (numbers[row] * np.exp(-f[row] - M))[:-1]
    write(settings.parent / "f.csv", f)
    write(settings.parent / "n.csv", numbers)
    return settings


def test_old_fish_with_a_low_f_and_no_survey_are_warned_of(small):
    (notice,) = hardly_seen(with_f(small, [0.1, 0.4, 1, 0.6, 0.2, 0.1]))
    assert "age 5 and over" in notice
    assert "level from age 3." in notice  # this method has no key for it
    assert notice.can_change_advice


def test_a_mild_dome_passes_and_so_does_one_with_little_ssb_in_it(small):
    assert not hardly_seen(with_f(small, [0.1, 0.4, 1, 0.9, 0.7, 0.6]))
    assert not hardly_seen(with_f(small, [0.5, 1, 1.5, 2, 2, 0.2]))


def with_newest_index(folder, value):
    write_stock(folder)
    survey = columns(folder / "survey.csv")
    survey["value"][(survey["year"] == 2016) & (survey["age"] == 1)] = value
    (folder / "survey.csv").write_text(csv_text(survey), encoding="utf-8")
    return folder / "catch_at_age.yaml"


@pytest.mark.slow
def test_a_class_that_a_0_cuts_is_warned_of(tmp_path):
    keys = ("surveys.spring.epsilon=5", "catch.sigma_pattern=[2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2]")
    (notice,) = hardly_seen(with_newest_index(tmp_path, 0), *keys)
    assert notice.subject == "surveys.spring/2016/1"
    assert not hardly_seen(with_newest_index(tmp_path, np.nan), *keys)
