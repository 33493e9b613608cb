"""Real stocks in Lowestoft files."""

import numpy as np
import pytest
from conversion import converted
from support import shared, writable_copy

import muppy


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "surveys", "ages"),
    [
        ("nscod", 2, (1, 6)),
        ("bluewhiting", 3, (1, 10)),
        ("mackerel", 3, (0, 12)),
        ("plaice/index.txt", 4, (1, 10)),
    ],
)
def test_each_stock_converges_as_written(tmp_path, source, surveys, ages):
    settings = converted(shared("lowestoft", source), tmp_path)[0].settings
    assert (len(settings.surveys), (settings.ages.first, settings.ages.last)) == (surveys, ages)
    result = muppy.assess(tmp_path / "settings.yaml")
    summary = result.tables["summary"]
    assert result.converged
    assert result.headline["ssb_cv"] < 0.3
    assert np.nanmedian(abs(summary["fitted_catch"] / summary["catch"] - 1)) < 0.1


def test_landings_and_discards_are_added(tmp_path):
    stock = converted(shared("lowestoft", "plaice"), tmp_path)[0].stock
    assert stock.catch[0, :2].tolist() == [32356, 4315 + 45596]
    assert stock.biology.catch_weights[0, 1] == pytest.approx((4315 * 165 + 45596 * 104) / 49911)
    assert stock.landings == pytest.approx(stock.reported_landings, rel=0.1)


def test_a_guessed_encoding_is_named(tmp_path):
    folder = writable_copy(shared("faults", "lowestoft", "clean"), tmp_path / "sam")
    title, rest = (folder / "cn.dat").read_bytes().split(b"\n", 1)
    (folder / "cn.dat").write_bytes("Ýsa ".encode("cp1252") + title + b"\n" + rest)
    result = muppy.convert(folder, out=tmp_path / "out")
    assert any("cn.dat" in text and "1252" in text for text in result.warnings)
