"""Data frames are read, checked and accounted for as files are."""

import json

import numpy as np
import pandas as pd
import pytest
import samples
from support import ROOT, SAITHE

import muppy
from muppy.jobs.common import load

EXAMPLE = ROOT / "muppy" / "example"
SETTINGS = EXAMPLE / "settings.yaml"


def wide():
    return pd.read_csv(EXAMPLE / "catch.csv")


def long():
    return wide().melt("year", var_name="age", value_name="catch").astype({"age": int})


FORMS = {
    "wide": wide,
    "year as index": lambda: wide().set_index("year"),
    "year as both": lambda: wide().set_index("year", drop=False),
    "unnamed index": lambda: wide().set_index("year").rename_axis(None).rename(columns=int),
    "years across": lambda: wide().set_index("year").T.rename_axis("age"),
    "floats": lambda: wide().astype(float),
    "nullable": lambda: wide().convert_dtypes(),
    "long": long,
    "shuffled": lambda: long().sample(frac=1, random_state=1),
    "two levels": lambda: long().set_index(["year", "age"]),
    "series": lambda: long().set_index(["year", "age"])["catch"],
    "a column of several": lambda: {
        "file": long().rename(columns={"catch": "n"}).assign(x=1),
        "column": "n",
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_files_data(form):
    from_frame, from_file = load(SETTINGS, {"data.catch": FORMS[form]()}), load(SETTINGS, ())
    assert from_frame.settings.data.catch.file.startswith("data frame 'data.catch")
    assert from_frame.fingerprint == from_file.fingerprint


def test_series_by_year_and_by_age():
    landings = pd.read_csv(EXAMPLE / "landings.csv").set_index("year")["landings"]
    m = pd.Series(np.linspace(0.4, 0.2, 14), index=range(1, 15))
    stock = load(SETTINGS, {"data.landings": 1.01 * landings, "natural_mortality.at_age": m}).stock
    assert stock.reported_landings[0] == pytest.approx(
        1.01 * load(SETTINGS, ()).stock.reported_landings[0]
    )
    assert stock.biology.natural_mortality[0] == pytest.approx(m.to_numpy())


def test_the_ledger_is_that_of_the_same_file(tmp_path):
    frame = wide().convert_dtypes()
    frame.loc[5, "7"] = pd.NA
    frame.to_csv(path := tmp_path / "catch.csv", index=False)
    held, written = (
        muppy.check(SETTINGS, overrides={"data.catch": catch}) for catch in (frame, path)
    )
    notes = [
        note.replace(str(path), "data frame 'data.catch'") for note in written.headline["notes"]
    ]
    assert held.headline["notes"] == notes != muppy.check(SETTINGS).headline["notes"]


def spoilt(value):
    frame = wide().astype(object)
    frame.loc[5, "7"] = value
    return frame


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (spoilt("many"), r", row 6 \(iloc\[5\]\): .*7.*many"),
        (spoilt(-5), r", row 6 \(iloc\[5\]\): .*1985, age 7"),
        (spoilt(np.inf), r", row 6 \(iloc\[5\]\): .*7"),
        (wide().drop(columns="year"), ": no column or index is named"),
        (long().drop(columns="year"), ": the header names no year"),
        (wide()[:0], ": it is empty"),
        (long().pivot(index="year", columns="age"), ": its columns have several levels"),
        (pd.concat([wide(), spoilt(1)[5:6]]), r", row 6 \(iloc\[5\]\): .*1985.* 42"),
    ],
)
def test_a_fault_is_placed_in_its_frame(frame, message):
    with pytest.raises(muppy.InputError, match=r"data frame 'data\.catch'" + message):
        muppy.check(SETTINGS, overrides={"data": {"catch": frame}})


def test_a_run_from_frames_is_stored_whole(tmp_path, saithe_run):
    survey = pd.read_csv(ROOT / "inputs/saithe-2021/survey.dat", sep="\t")
    survey.loc[survey["year"] == 2021, "index"] *= 2
    result = muppy.assess(SAITHE, overrides={"surveys.spring.data": survey}, out=tmp_path)
    assert result.headline["tac"] > 1.02 * json.loads((saithe_run / "fit.json").read_text())["tac"]
    assert muppy.forecast(tmp_path).headline["tac"] == pytest.approx(result.headline["tac"])


def test_samples_can_be_frames(tmp_path):
    fish = pd.DataFrame(samples.maturity_samples())
    fish.to_csv(path := tmp_path / "fish.csv", index=False)
    held, written = (
        muppy.prepare_maturity(given, df=3).frame("maturity") for given in (fish, path)
    )
    pd.testing.assert_frame_equal(held, written)
    with pytest.raises(muppy.InputError, match="data frame 'fish': no column 'age'"):
        muppy.prepare_maturity(fish.drop(columns="age"), df=3)
