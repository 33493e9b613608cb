"""Prepared tables against those that were used for saithe."""

import numpy as np
import pytest
import statsmodels.api as sm
from support import columns, largest_miss, shared

import muppy
from muppy.tables import where


def test_weights_of_2018():
    folder = shared("muppet-cases", "saithe-2018", "Files")
    data, forecast = folder / "catchandstockdata.dat", folder / "ProgWts10.dat"
    tables = muppy.prepare_weights(data, surveys=[forecast], ages=(4, 9), first_year=1985).tables
    expected = columns(forecast, "\t")
    expected = where(expected, (expected["year"] == 2018) & (expected["age"] >= 3))
    assert tables["weights"]["age"].tolist() == expected["age"].tolist()
    assert largest_miss(tables["weights"]["catch_weight"], expected["cwt"]) < 0.003

    catch, survey = np.loadtxt(data, usecols=(3, 4)).T.reshape(2, -1, 14)
    logs = [np.log(part).ravel() for part in (catch[5:, 3:9], catch[4:-1, 2:8], survey[5:, 3:9])]
    peer = sm.OLS(logs[0], sm.add_constant(np.column_stack(logs[1:]))).fit()
    assert tables["weights_fit"]["estimate"] == pytest.approx(peer.params)
    assert tables["weights_fit"]["std_error"] == pytest.approx(peer.bse)
    with pytest.raises(muppy.InputError, match="survey_weights for 2018, age 4 is missing"):
        muppy.prepare_weights(data, ages=(4, 9))
