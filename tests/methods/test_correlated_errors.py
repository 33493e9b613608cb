"""The state-space model says when a survey's errors are not the independent ones that it fits."""

import numpy as np
import pytest
from known_stock import AGES, YEARS, write_stock
from support import columns

import muppy
from muppy.runs.csv_files import csv_text

KEY = "state_space.surveys.spring.correlation"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("year_effect", "form", "warns"),
    [(0, "none", False), (0.3, "none", True), (0.3, "by_distance", False)],
)
def test_a_year_effect_in_a_survey(tmp_path, year_effect, form, warns):
    write_stock(tmp_path)
    table = columns(tmp_path / "survey.csv")
    table["value"] *= (
        np.random.default_rng(2).lognormal(0, year_effect, len(YEARS)).repeat(len(AGES))
    )
    (tmp_path / "survey.csv").write_text(csv_text(table), encoding="utf-8")
    result = muppy.assess(tmp_path / "state_space.yaml", overrides=[f"{KEY}={form}"])
    assert (f"understated-risk:{KEY}" in [notice.label for notice in result.warnings]) == warns
