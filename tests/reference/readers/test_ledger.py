"""The ledger of Muppet's cases."""

import pytest
from support import saithe_case, shared

import muppy
from muppy.jobs.common import load
from muppy.methods.catch_at_age.problem import build_problem


@pytest.mark.parametrize(
    "likelihood", ["negative_binomial", "pooled_lognormal", "pooled_negative_binomial"]
)
def test_the_rows_of_tags_add_up(likelihood):
    control = shared("muppet-cases", "mackerel", "GeoMean2Periods", "mackerel.dat.opt.final")
    inputs = load(control, [f"tags.likelihood={likelihood}"]).inputs
    problem = build_problem(inputs.settings, inputs.stock)
    tags, left_out = problem.model.tags, [entry for entry in inputs.ledger if entry.table == "tags"]
    fitted = (tags.exposure > 0) & (
        (tags.counted if tags.pools is None else tags.counted @ tags.pools) > 0
    )
    in_rows = sum(entry.values for entry in left_out if entry.cells.startswith("released"))
    assert 0 < in_rows == len(fitted) - fitted.sum()


def test_a_control_files_cuts_are_listed_without_a_warning():
    result = muppy.check(saithe_case(), strict=True)
    assert len(result.tables["check_ledger"]["table"]) >= len(result.headline["notes"]) > 0
