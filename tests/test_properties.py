"""What must hold for any input."""

from contextlib import suppress

import numpy as np
import pytest
from damage import EDITS, WORDS, survives
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import columns, saithe_copy

import muppy
from muppy.model import population
from muppy.readers.age_tables import read_age_table
from muppy.runs.csv_files import csv_text
from muppy.schema.base import Source
from muppy.tables import by_year_and_age


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return saithe_copy(tmp_path_factory.mktemp("properties")).parent


@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from([*WORDS, " "])).map(lambda w: " ".join(w).encode())
)
def test_any_bytes_end_in_a_result_or_an_input_error(folder, content):
    path = folder / "any"
    path.write_bytes(content)
    for job in (
        lambda: read_age_table(Source(file=str(path)), "catch"),
        lambda: muppy.check(path),
        lambda: muppy.vpa(path),
        lambda: muppy.compare([path]),
        lambda: muppy.prepare_cpue(path),
    ):
        with suppress(muppy.InputError):
            job()


@pytest.mark.slow
@given(st.sampled_from(["settings.yaml", "data/survey.dat", "data/catch_and_stock.dat"]), EDITS)
def test_damaged_settings_and_tables(folder, name, edits):
    survives(folder / name, edits, lambda: muppy.check(folder / "settings.yaml"))


@given(
    arrays(
        float,
        st.tuples(st.integers(1, 5), st.integers(1, 5)),
        elements=st.floats(0, 1e18) | st.just(np.nan),
    )
)
def test_a_table_written_and_read_back_is_unchanged(folder, values):
    years, ages = range(1990, 1990 + len(values)), range(values.shape[1])
    (folder / "table.csv").write_text(csv_text(by_year_and_age(years, ages, values)))
    table = read_age_table(Source(file=str(folder / "table.csv")), "catch")
    np.testing.assert_array_equal(table.grid(years, ages), values)


@given(
    *(
        arrays(float, 6, elements=st.floats(low, high))
        for low, high in ((0, 1e9), (0, 5), (0.01, 2))
    )
)
def test_fish_are_conserved(numbers, f, m):
    caught = population.catch_numbers(numbers, f, m)
    died = population.catch_numbers(numbers, m, f)
    alive = population.survivors(numbers, np.exp(-f - m), plus_group=True)
    assert alive.sum() + caught.sum() + died.sum() == pytest.approx(numbers.sum(), rel=1e-8)


@pytest.mark.parametrize(
    ("units", "per_thousand", "per_gram", "per_tonne"),
    [
        ("{numbers: numbers, weight: kg}", 1e3, 1e-3, 1),
        ("{numbers: millions, landings: kt}", 1e-3, 1, 1e-3),
    ],
)
def test_changing_units_changes_nothing(
    saithe_run, tmp_path, units, per_thousand, per_gram, per_tonne
):
    settings = saithe_copy(tmp_path)
    factors = {"catch": per_thousand, "catch_weight": per_gram, "landings": per_tonne}
    for path in (tmp_path / "data").iterdir():
        table = {
            name: values * factors.get(name, 1) for name, values in columns(path, "\t").items()
        }
        path.write_text(csv_text(table))
    result = muppy.assess(settings, overrides=[f"units={units}"])
    for name, expected in columns(saithe_run / "summary.csv").items():
        np.testing.assert_allclose(result.tables["summary"][name], expected, rtol=1e-4, atol=1e-6)
    assert not any("sum of products" in warning for warning in result.warnings)
