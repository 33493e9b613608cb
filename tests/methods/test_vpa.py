"""`muppy vpa` against a published table, a known stock, and awkward catches."""

import numpy as np
import pytest
from small_stock import matrix
from support import CONFIGS, columns, command, largest_miss

import muppy
from muppy.runs.csv_files import csv_text
from muppy.tables import by_year_and_age, rows_of

ARCTIC = CONFIGS / "arctic-cod-1971.yaml"


def run(folder, catch, vpa, *overrides, **tables):
    """A VPA of a small table from the year 2000 and age 1, with M = 0.2 and fish of 1 kg."""
    catch = np.array(catch, float)
    years, ages = range(2000, 2000 + len(catch)), range(1, catch.shape[1] + 1)
    ones = np.ones(catch.shape)
    for name, values in ({"catch": catch, "weights": 1000 * ones, "ones": ones} | tables).items():
        (folder / f"{name}.csv").write_text(csv_text(by_year_and_age(years, ages, values)))
    (folder / "vpa.yaml").write_text(
        f"years: {{first: 2000, last: {years[-1]}}}\nages: {{first: 1, last: {ages[-1]}}}\n"
        "data: {catch: catch.csv, catch_weights: weights.csv, maturity: ones.csv}\n"
        f"natural_mortality: {{at_age: 0.2}}\nvpa: {vpa}\n"
    )
    return muppy.vpa(folder / "vpa.yaml", overrides=overrides)


def baranov(numbers, f, m=0.2):
    return numbers * f / (f + m) * (1 - np.exp(-f - m))


@pytest.mark.slow
def test_arctic_cod_gives_table_11(tmp_path):
    assert command("vpa", ARCTIC, "--out", tmp_path).returncode == 0
    table = columns(tmp_path / "catch_options.csv")
    second = [354, 488, 621, 748, 302, 418, 534, 644, 251, 350, 449, 545, 204, 285, 366, 447]
    assert (
        table["f_first"][::4].tolist() == table["f_second"][:4].tolist() == [0.53, 0.8, 1.12, 1.5]
    )
    assert largest_miss(table["catch_first"][::4], [387, 531, 679, 818]) < 0.09
    assert largest_miss(table["catch_second"], second) < 0.06
    assert (tmp_path / "catch_options.png").read_bytes().startswith(b"\x89PNG")


def test_saithe_vpa_agrees_with_the_model_where_it_has_converged(saithe_run, tmp_path):
    muppy.vpa(CONFIGS / "saithe-vpa.yaml", out=tmp_path / "vpa")
    table = muppy.compare([saithe_run, tmp_path / "vpa"]).tables["trajectories"]
    middle = (table["year"] >= 1995) & (table["year"] <= 2012)
    model, vpa = (table["ref_biomass"][middle & (table["run"] == n)] for n in ("run", "vpa"))
    assert largest_miss(vpa, model) < 0.15
    with pytest.raises(muppy.InputError, match="holds an assessment"):
        muppy.vpa(CONFIGS / "saithe-vpa.yaml", out=saithe_run)


@pytest.mark.parametrize("plus_group", [False, True])
def test_a_known_stock_comes_back(tmp_path, plus_group):
    f = np.outer([0.3, 0.9, 0.5, 0.4, 0.6], [0.2, 0.6, 1, 1, 1])
    numbers = np.full((6, 5), 1000.0)
    for year, alive in enumerate(np.exp(-f - 0.2)):
        numbers[year + 1, 1:] = (numbers[year] * alive)[:-1]
        numbers[year + 1, -1] += plus_group * (numbers[year] * alive)[-1]
    vpa = "{terminal_f: 0.6, selection: [0.2, 0.6, 1, 1, 1], oldest_f: {mean_of: 1}}"
    result = run(tmp_path, baranov(numbers[:-1], f), vpa, f"ages.plus_group={plus_group}")
    numbers[-1, 0] = np.nan
    np.testing.assert_allclose(matrix(result.tables["numbers"]), numbers, rtol=1e-8)
    np.testing.assert_allclose(matrix(result.tables["fishing_mortality"]), f, rtol=1e-8)
    assert result.warnings == []


def test_zero_catches_lose_no_fish(tmp_path):
    catch = [[10, 20, 5, 3], [0, 15, 9, 0], [12, 18, 0, 0], [9, 14, 0, 2]]
    result = run(tmp_path, catch, "{terminal_f: 0.4, oldest_f: 0.5}")
    numbers, f = (matrix(result.tables[name]) for name in ("numbers", "fishing_mortality"))
    np.testing.assert_allclose(baranov(numbers[:-1], f), catch, rtol=1e-8)
    np.testing.assert_allclose(numbers[1:, 1:], (numbers[:-1] * np.exp(-f - 0.2))[:, :-1])
    assert f[1, 0] == 0
    assert "never caught again" in result.warnings[0]
    assert "2002 age 2" in result.warnings[0]


@pytest.mark.parametrize(
    ("last_row", "vpa", "message"),
    [
        ([1, 2, 3], "{terminal_f: [0, 1, 1]}", r"line 5: vpa.terminal_f: 2002 .* age 1, .* F of 0"),
        ([1, np.nan, 3], "{terminal_f: 1}", "catch of 2002 at age 2 is missing"),
        ([1, 2, 3], "{terminal_f: 1, oldest_f: {mean_of: 3}}", "only 2 fished ages"),
        ([1, 2, 3], "{terminal_f: 1, oldest_f: {value: {2000: 1}}}", "no F for 2001"),
        ([1, 2, 3], "{terminal_F: 1}", "Did you mean 'terminal_f'"),
        ([1, 2, 3], "{method: pope}", "needs 'years', 'data' and 'vpa.terminal_f'"),
        ([1, 2, 3], "{terminal_f: 1, closures: {north: 40}}", "shares from 0 to 1"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, last_row, vpa, message):
    with pytest.raises(muppy.InputError, match=message):
        run(tmp_path, [[1, 2, 3], [1, 2, 3], last_row], vpa)


def test_ratios_by_hand(tmp_path):
    total = [[100, 60, 30], [200, 50, 20], [np.nan] * 3]
    national = np.array([[50, 20, 10], [50, 10, 0], [40, 30, 5]])
    cpue = np.array([[8, 4, 1], [9, 4, 1], [7, 3, 0]])
    vpa = "{terminal_f: 0.5, raising: {national_catch: national.csv}, cpue: cpue.csv}"
    tables = run(tmp_path, total, vpa, national=national, cpue=cpue).tables
    assert tables["raised_catch"]["catch"] == pytest.approx([40 * 3, 30 * 4, 5 * 3])
    assert tables["summary"]["catch"][-1] == pytest.approx(0.255)
    assert tables["cpue_mortality"]["z"] == pytest.approx(np.log([2, 4, 3]))
    assert tables["cpue_mortality"]["f"] == pytest.approx(np.log([2, 4, 3]) - 0.2)
    expected = [140, 120 * (50 / 100 + 120 / 200) / 2, 120 * (20 / 60 + 15 / 50) / 2]
    assert tables["catch_ratios"]["catch"] == pytest.approx(expected)


def test_two_year_table_from_a_vpa_by_hand(tmp_path):
    vpa = "{terminal_f: 0.5, f_options: [0, 0.3], recruits: [1000, 2000, 500]}"
    tables = run(tmp_path, [[100, 60, 30]] * 3, vpa).tables
    first = np.array([1000, *matrix(tables["numbers"])[-1, 1:]])
    second = np.array([2000, *first[:-1] * np.exp(-0.5)])
    row = rows_of(tables["catch_options"])[-1]
    assert row["catch_first"] == pytest.approx(baranov(first, 0.3).sum() / 1000)
    assert row["catch_second"] == pytest.approx(baranov(second, 0.3).sum() / 1000)
    assert row["ssb_after"] == pytest.approx(0.5 + second[:-1].sum() * np.exp(-0.5) / 1000)
    assert tables["catch_options"]["catch_first"][0] == 0


def test_per_recruit_points_are_fbar_whatever_the_scale_of_the_selection(tmp_path):
    weights, points = np.tile([100, 2000, 3000], (3, 1)), []
    for selection in ([0.5, 1, 1.5], [1, 2, 3]):
        vpa = f"{{terminal_f: 0.3, selection: {selection}}}"
        result = run(tmp_path, [[100, 60, 30]] * 3, vpa, weights=weights)
        points.append(result.tables["reference_points"])
        assert ("times the selection" in " ".join(str(result).split())) == (selection[0] == 1)
    assert points[1]["value"] == pytest.approx(points[0]["f_multiplier"], rel=1e-5)
    assert points[1]["value"] == pytest.approx(2 * np.array(points[1]["f_multiplier"]))


def test_closure_gain_and_f_max_by_hand(tmp_path):
    vpa = "{terminal_f: 0.6, closures: {coast: [1, 0.5, 0]}}"
    weights = np.tile([100, 2000, 3000], (3, 1))
    result = run(tmp_path, [[100, 60, 30]] * 3, vpa, weights=weights)
    before = weights[0] @ np.exp([0, -0.8, -1.6])
    after = weights[0] @ np.exp([0, -0.2, -0.7])
    assert result.tables["closures"]["ssb_gain"] == pytest.approx([after / before])
    f = np.linspace(0, 3, 3001)[:, None]
    yields = baranov(np.exp(-(f + 0.2) * np.arange(3)), f) @ weights[0]
    assert result.headline["reference_points"]["F_max"] == pytest.approx(
        f[yields.argmax(), 0], abs=1e-3
    )
