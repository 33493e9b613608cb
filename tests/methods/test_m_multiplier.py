"""A fixed multiplier scales M under every method."""

import numpy as np
import pytest
from known_stock import write_stock

from muppy.errors import InputError
from muppy.jobs.common import load
from muppy.methods import METHODS


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    write_stock(folder := tmp_path_factory.mktemp("multiplier"))
    rows = "".join(f"{year}{',0.3' * 7}\n" for year in range(2001, 2017))
    (folder / "m.csv").write_text(f"year,1,2,3,4,5,6,7\n{rows}", encoding="utf-8")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_it_gives_the_fit_of_the_scaled_m(folder, method):
    fits = [
        load(folder / f"{method}.yaml", [f"natural_mortality.{key}"]).fit()
        for key in ("multiplier=1.5", "at_age=0.3")
    ]
    scaled, written = (fit.history(fit.vector) for fit in fits)
    assert scaled.biology.natural_mortality == pytest.approx(0.3)
    assert scaled.ssb == pytest.approx(written.ssb, rel=1e-3)
    assert not [notice for notice in fits[0].warnings if "multiplier" in notice.subject]


def test_it_acts_on_what_a_table_adds_to_m_at_age(folder):
    table = f"{{data: {folder / 'm.csv'}}}"
    keys = [
        f"data.natural_mortality={folder / 'm.csv'}",
        f"state_space.smooth.natural_mortality={table}",
        "natural_mortality.multiplier=2",
    ]
    stock = load(folder / "state_space.yaml", keys).stock
    assert stock.biology.natural_mortality == pytest.approx(0.2 + 2 * 0.1)
    assert np.nanmax(*stock.method_tables.values()) == pytest.approx(0.4)


def test_one_of_0_is_refused(folder):
    with pytest.raises(InputError, match="must be above 0"):
        load(folder / "xsa.yaml", ["natural_mortality.multiplier=0"])
