"""`method: given` on the stocks of eqsim's cases."""

import numpy as np
import pytest
from support import columns, shared

import muppy


@pytest.mark.parametrize("case", ["codNS", "saiNS", "solKA", "saithe-2021"])
def test_one_long_table_holds_everything(case, tmp_path):
    path = shared("eqsim-cases", case, "stock.csv")
    table = columns(path)
    years, ages = (sorted(set(table[name].astype(int).tolist())) for name in ("year", "age"))
    (tmp_path / "s.yaml").write_text(
        f"method: given\nyears: {{first: {years[0]}, last: {years[-1]}}}\n"
        f"ages: {{first: {ages[0]}, last: {ages[-1]}, plus_group: {case != 'saithe-2021'}}}\n"
        f"data: {{catch_and_stock: {path}, numbers: {path}, fishing_mortality: {path}}}\n"
        "units: {weight: kg}\nnatural_mortality: {by_year: true}\n"
        f"fbar: {{first_age: 4, last_age: 5}}\nforecast: {{rule: {{type: fbar, f: [0.3]}}}}\n"
    )
    before = table["F"] * table["f_before_spawning"] + table["M"] * table["m_before_spawning"]
    spawners = table["N"] * np.exp(-before) * table["maturity"] * table["stock_weight"] / 1e3
    result = muppy.assess(tmp_path / "s.yaml")
    expected = [spawners[table["year"] == year].sum() for year in years]
    assert result.tables["summary"]["ssb"][: len(years)] == pytest.approx(expected)
    assert [notice for notice in result.warnings if "numbers/" in notice.subject] == []
