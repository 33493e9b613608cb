"""Years or ages that the data lack are one fault."""

import pytest
from known_stock import SETTINGS, write_stock
from small_stock import WEIGHTS, write

import muppy


def refusal(settings, *overrides):
    with pytest.raises(muppy.InputError) as refused:
        muppy.check(settings, overrides=overrides)
    assert "\n" not in str(refused.value)
    return str(refused.value)


@pytest.mark.parametrize("method", SETTINGS)
@pytest.mark.parametrize(
    ("change", "edge"),
    [
        ("ages.last=30", "ends at age 7"),
        ("years.last=2030", "ends in 2016"),
        ("years.last_landings=2018", "ends in 2016"),
        ("years.first=1990", "starts in 2001"),
    ],
)
def test_a_key_beyond_the_data_is_the_one_cause(tmp_path, method, change, edge):
    write_stock(tmp_path)
    message = refusal(tmp_path / f"{method}.yaml", change)
    assert message.startswith(f"--set {change}: {change.partition('=')[0]}: ")
    assert f"catch.csv {edge}" in message


@pytest.mark.parametrize(("shape", "lack"), [((9, 6), "2009-2011"), ((13, 4), "age 5-6")])
def test_one_short_table_is_at_fault_itself(small, shape, lack):
    write(small.parent / "mat.csv", (WEIGHTS / 1e4)[None].repeat(13, 0)[: shape[0], : shape[1]])
    message = refusal(small)
    assert "mat.csv" in message
    assert f"as is all of {lack}" in message
