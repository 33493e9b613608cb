"""`muppy vpa` against published answers."""

from small_stock import matrix
from support import columns, largest_miss, shared

import muppy


def test_pope_gives_the_courses_cod(tmp_path):
    folder = shared("vpa", "cod-pope")
    (tmp_path / "cod.yaml").write_text(
        "years: {first: 1963, last: 2018}\nages: {first: 1, last: 10}\n"
        f"data: {{catch: {folder}/catch.csv, catch_weights: {folder}/weights.csv, "
        f"maturity: {folder}/maturity.csv}}\nunits: {{weight: kg}}\n"
        f"natural_mortality: {{at_age: {[0.1] * 2 + [0.3] * 8}}}\n"
        "vpa: {method: pope, terminal_f: 0.1, oldest_f: {mean_of: 3}}\n"
    )
    f = matrix(muppy.vpa(tmp_path / "cod.yaml").tables["fishing_mortality"])
    assert abs(f - matrix(columns(folder / "expected_f.csv"))).max() <= 0.0005


def test_exact_solution_gives_noaas_herring(tmp_path):
    folder = shared("vpa", "herring-exact")
    terminal = matrix(columns(folder / "expected_f.csv"))[-1].tolist()
    (tmp_path / "herring.yaml").write_text(
        "years: {first: 1987, last: 2016}\nages: {first: 3, last: 13, plus_group: true}\n"
        f"data: {{catch: {folder}/catch.csv, natural_mortality: {folder}/natural_mortality.csv}}\n"
        f"vpa: {{terminal_f: {terminal}, oldest_f: {{data: {folder}/expected_f.csv}}}}\n"
    )
    expected = matrix(columns(folder / "expected_numbers.csv"))[:-1, :-1]
    misses = [
        largest_miss(matrix(result.tables["numbers"])[:-1, :-1], expected)
        for method in ("exact", "pope")
        for result in [muppy.vpa(tmp_path / "herring.yaml", overrides=[f"vpa.method={method}"])]
    ]
    assert misses[0] < 1e-4
    assert 1e-3 < misses[1] < 0.0066
