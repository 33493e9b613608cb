"""Unlikely values in the faulty files of the reference material."""

import pytest
from support import shared

import muppy
from muppy.notices import Code

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_zero_weights_of_mature_fish(tmp_path):
    result = muppy.convert(shared("faults", "lowestoft", "zero-weights"), out=tmp_path)
    (warning,) = (notice for notice in result.warnings if notice.code == Code.IMPLAUSIBLE_VALUE)
    assert warning.subject.startswith("stock_weights/")
    assert "weighing nothing" in warning
