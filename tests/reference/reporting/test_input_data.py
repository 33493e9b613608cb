"""The report's tables of input data against the published ones."""

import numpy as np
import pytest
from support import columns, shared

from muppy.advice.assessment import assessment_of
from muppy.reporting.sections import input_data
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Table


def test_the_input_tables_are_the_published_ones(saithe):
    sources = Sources(assessment_of(saithe))
    parts = (input_data.catch, input_data.biology, input_data.surveys)
    found = [block for part in parts for block in part(sources) if isinstance(block, Table)]
    tables = {table.name: table for table in found}
    assert len(tables) == len(found)
    for name, file in (
        ("catch_at_age", "catch_thousands"),
        ("catch_weights", "weight_grams"),
        ("maturity", "maturity"),
        ("survey_spring_at_age", "survey"),
    ):
        published = columns(shared("published", "saithe-2021", f"{file}.csv"))
        shown = {column.heading: column.texts for column in tables[name].columns}
        years = next(iter(published.values()))
        rows = [shown["Year"].index(f"{year:.0f}") for year in years[years <= 2020]]
        ours = np.array(shown["6"], float)[rows]
        assert ours == pytest.approx(published["6"][years <= 2020], rel=1e-3), name
    assert "stock_weights" not in tables
    assert tables["natural_mortality"].columns[0].texts == ["1980–2022"]
