"""Words, rounding and labels that could mislead the reader of a right result."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from small_stock import F

import muppy
from muppy import rounding
from muppy.reporting.figures.assessment import stock_and_recruitment


def page(run):
    return (run / "report.html").read_text("utf-8")


def test_a_percentage_under_one_has_one_decimal():
    shares = (0, 1.31e-5, 0.001, 0.0096, 0.013, np.nan)
    assert list(map(rounding.percent, shares)) == ["0%", "0.0%", "0.1%", "1.0%", "1.30%", ""]
    assert rounding.change(-0.33) == "-0.3%"


def test_a_repeated_row_of_a_frame_is_named_as_a_row(small):
    weights = pd.read_csv(small.parent / "w.csv")
    twice = pd.concat([weights, weights[:1].assign(**{"1": 310})])
    with pytest.raises(muppy.InputError, match=r"300 here and 310 on row 14 \(iloc\[13\]\)"):
        muppy.check(small, overrides={"data.catch_weights": twice})


def test_an_f_that_equals_its_point_is_at_it(small):
    fbar = float(F[-1, 2:5].mean())
    for factor, word in ((1, "at"), (1.001, "below"), (0.999, "above")):
        result = muppy.assess(small, overrides={"reference_points.f_msy": factor * fbar})
        assert f": {word} Fmsy" in str(result)


def test_the_guessed_encoding_of_an_ensemble_file_is_named(small):
    path = small.parent / "models.yaml"
    text = "base: s.yaml\nmodels:\n  hærra: {natural_mortality: {at_age: 0.21}}\n"
    for encoding, count in (("utf-8", 0), ("cp1252", 1)):
        path.write_bytes(text.encode(encoding))
        warnings = muppy.ensemble(path, peels=0).warnings
        assert sum(notice.code == "guessed-encoding" for notice in warnings) == count


@pytest.mark.slow
def test_year_labels_do_not_overlap(saithe):
    figure = stock_and_recruitment(saithe).figure
    FigureCanvasAgg(figure).draw()
    texts = figure.axes[0].texts
    assert len(texts) > 35
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.slow
def test_the_report_of_a_projection_from_given_numbers(small):
    old, new = small.parent / "old", small.parent / "new"
    said = ("Each row has its own SSB in 2013", "names the model SCA", "is only a projection")
    options = ["report.stock_code=abc", "spawning.f_before=0.4"]
    muppy.assess(small, out=old, overrides=options)
    muppy.assess(small, out=new, overrides=options, previous=old, report=True)
    assert [words for words in said if words not in page(new)] == []

    options = ["report.stock_code=abc", "report.model_name=SAM", "reference_points.b_lim=1"]
    old, new = small.parent / "old advice", small.parent / "new advice"
    muppy.assess(small, out=old, overrides=options)
    muppy.assess(small, out=new, overrides=options, previous=old, report=True)
    assert [words for words in said if words in page(new)] == []
